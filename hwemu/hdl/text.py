"""Names and values as Verilog and VHDL text. Whatever a user calls something, it stays a name."""

import functools
import re

import jinja2

from hwemu.errors import InputError, shown


def check_name(what: str, name: object) -> str:
    """An escaped identifier may hold any printable character but a space. A backtick would start a macro."""
    if not isinstance(name, str) or not re.fullmatch(r"[!-_a-~]{1,1000}", name):
        raise InputError(f"{what} must be an HDL name, without spaces or backticks, not {shown(name)}")
    return name


def verilog_name(name: str) -> str:
    """Always escaped, which leaves a plain name the same name and makes a keyword one."""
    return f"\\{name} "


def vhdl_name(name: str) -> str:
    plain = re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name)
    return name if plain else "\\" + name.strip("\\").replace("\\", "\\\\") + "\\"


def verilog_value(value: int | float | str) -> str:
    if isinstance(value, str):
        return (
            '"'
            + "".join(chr(b) if chr(b) not in '"\\`' and 32 <= b < 127 else f"\\{b:03o}" for b in value.encode())
            + '"'
        )
    if isinstance(value, float):
        return repr(value)
    return (
        str(int(value)) if abs(value) < 1 << 31 else f"{'-' * (value < 0)}{max(value.bit_length(), 40)}'d{abs(value)}"
    )


def vhdl_value(value: int | float | str) -> str:
    if isinstance(value, str):
        if not value.isascii() or not value.isprintable():
            raise InputError(f"a VHDL generic takes printable ASCII, not {shown(value)}")
        return '"' + value.replace('"', '""') + '"'
    return f"{value:.17e}" if isinstance(value, float) else str(value).lower()


@functools.cache
def templates(package: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {f.__name__: f for f in (verilog_name, verilog_value, vhdl_name, vhdl_value)}
    return environment
