"""A port map: the TOML file that says how a module's pins carry the model's ports."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from hwemu.errors import InputError, check_choice, check_integer, check_probability, check_real, shown, suggestion
from hwemu.files import StrPath, read_toml
from hwemu.hdl.text import check_name

FORMAT_VERSION = 1

Parameter = int | float | str | bool

INPUT_STROBES = ("reset", "in_valid", "in_first", "in_last", "out_ready", "start")
OUTPUT_STROBES = ("in_ready", "out_valid", "out_last", "done")


@dataclass(frozen=True)
class Route:
    """Where some of the model's ports go."""

    port: tuple[str, ...]
    """References to the module's pins, as `Pins.elements` reads them. `{}` stands for the lane's number."""
    order: str = "low-first"
    first: int = 0
    per_beat: int | None = None
    lane_bits: int | None = None
    pad: int = 0
    early: int = 0
    """How many cycles before the other outputs this one is valid."""


@dataclass(frozen=True)
class Timing:
    clock: str | None = None
    edge: str = "rising"
    strobes: Mapping[str, str] = field(default_factory=dict)
    """The module's port for each strobe. A leading `!` makes it active low."""
    latency: int | None = None
    gap: int = 0
    start_lead: int = 0
    overlap: bool = True
    stall: float = 0.25
    reset_cycles: int = 8
    max_cycles: int = 100_000
    first_beat: int | None = None
    """Idle cycles between the end of reset and the first beat. None leaves it to `Binding.first_beat`."""


@dataclass(frozen=True)
class PortMap:
    top: str | None = None
    files: tuple[Path, ...] = ()
    include: tuple[Path, ...] = ()
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    ports: Mapping[str, Route | None] = field(default_factory=dict)
    """By the model's port or bus, or several with commas between. None is a port that the module lacks."""
    constants: Mapping[str, int] = field(default_factory=dict)
    timing: Timing = Timing()
    defines: Mapping[str, str] = field(default_factory=dict)
    tied: Mapping[str, int] = field(default_factory=dict)
    """Inputs of the model that the module lacks, each with the value that it behaves as if they had."""

    @classmethod
    def load(cls, path: StrPath) -> Self:
        data = read_toml(path, limit=4 << 20, free_text=("files", "include", "parameters", "defines"))
        try:
            return cls.from_dict(data, Path(path).parent)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path}: {error}") from None

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], folder: StrPath = ".") -> Self:
        """Paths in `data` are relative to `folder`."""
        _table("a port map", data, ["format_version", *(name for name in _fields(cls) if name != "tied")])
        if (version := check_integer("format_version", data.get("format_version", 1), 1)) > FORMAT_VERSION:
            raise InputError(f"its format version, {version}, needs a newer hwemu")
        parameters, ports, constants = (_table(key, data.get(key, {})) for key in ("parameters", "ports", "constants"))
        defines = _table("defines", data.get("defines", {}))
        tied = {key: value for key, value in ports.items() if type(value) is int}
        return cls(
            check_name("top", data["top"]) if "top" in data else None,
            tuple(Path(folder, name) for name in _strings("files", data.get("files", []))),
            tuple(Path(folder, name).absolute() for name in _strings("include", data.get("include", []))),
            {check_name("a parameter", name): _parameter(name, value) for name, value in parameters.items()},
            {key: None if key in tied else _route(key, value) for key, value in ports.items()},
            {name: _constant(name, value) for name, value in constants.items()},
            _timing(data.get("timing", {})),
            {name: check_define(name, value) for name, value in defines.items()},
            tied,
        )


def _fields(kind: Any) -> list[str]:
    return [member.name for member in dataclasses.fields(kind)]


def _table(what: str, value: object, known: Iterable[str] | None = None) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be a table, not {shown(value)}")
    for key in value:
        if known is not None and key not in known:
            raise InputError(f"unknown key {shown(key)} in {what}{suggestion(key, known)}")
    return value


def _strings(what: str, value: object) -> tuple[str, ...]:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list) or not all(isinstance(item, str) and item and "\0" not in item for item in items):
        raise InputError(f"{what} must be a name or a list of names, not {shown(value)}")
    return tuple(items)


def _parameter(name: str, value: object) -> Parameter:
    if not isinstance(value, Parameter):
        raise InputError(f"parameter {name} must be a number, a string, true or false, not {shown(value)}")
    return check_real(f"parameter {name}", value) if isinstance(value, float) else value


def check_define(name: str, value: object) -> str:
    """A macro's text."""
    if not (name.isascii() and name.replace("$", "_").isidentifier()):
        raise InputError(f"a define must have a Verilog identifier as its name, not {shown(name)}")
    if not isinstance(value, int | str) or value is False or not str(value).isprintable():
        raise InputError(f"the define {name} must be true, a whole number or a line of text, not {shown(value)}")
    return "1" if value is True else str(value)


def _constant(name: str, value: object) -> Any:
    if value == "{degree}":
        return value
    if not isinstance(value, int):
        raise InputError(f"the constant on {name} must be a whole number, not {shown(value)}")
    return int(value)


def _route(key: str, value: object) -> Route | None:
    if value is False:
        return None
    table = _table(f"ports.{key}", value if isinstance(value, Mapping) else {"port": value}, _fields(Route))
    if not (port := _strings(f"ports.{key}", table.get("port", []))):
        raise InputError(f"ports.{key} names no port of the module")
    lows = {"first": 0, "per_beat": 1, "lane_bits": 1, "pad": -(1 << 31), "early": 0}
    numbers = {
        name: check_integer(f"{key}.{name}", table[name], low, 1 << 32) for name, low in lows.items() if name in table
    }
    check_integer(f"{key}.early", numbers.get("early", 0), 0, 1000)
    order = check_choice(f"{key}.order", table.get("order", "low-first"), ("low-first", "high-first"))
    return Route(port, order, **numbers)


def _timing(value: object) -> Timing:
    names = (*INPUT_STROBES, *OUTPUT_STROBES)
    table = _table("timing", value, [*names, *(name for name in _fields(Timing) if name != "strobes")])
    if not table:
        return Timing()
    if "clock" not in table:
        raise InputError("timing needs a clock")
    strobes = {name: check_name(name, table[name]) for name in names if name in table}
    limits = dict.fromkeys(("latency", "gap", "start_lead", "reset_cycles", "first_beat"), 10**5)
    limits["max_cycles"] = 10**9
    numbers = {name: check_integer(name, table[name], 0, high) for name, high in limits.items() if name in table}
    if "latency" not in table and not {"out_valid", "done"} & set(strobes):
        raise InputError("timing needs latency, out_valid or done, to say when a result is there")
    for name, partner in (("out_ready", "out_valid"), ("start_lead", "start")):
        if name in table and partner not in table:
            raise InputError(f"{name} needs {partner}")
    if "in_ready" in table and not {"in_valid", "start"} & set(strobes):
        raise InputError("in_ready needs in_valid or start; name one of them under [timing]")
    if "latency" in table and "out_ready" in table:
        raise InputError("with out_ready, stalls change the latency; leave `latency` out")
    if (stall := check_probability("stall", table.get("stall", Timing.stall))) > 0.95:
        raise InputError(f"stall must be at most 0.95, not {stall:g}")
    one_at_a_time = "start" in strobes or "done" in strobes
    may_overflow = "out_ready" in strobes and "in_ready" not in strobes
    if not isinstance(overlap := table.get("overlap", not one_at_a_time and not may_overflow), bool):
        raise InputError(f"overlap must be true or false, not {shown(overlap)}")
    if overlap and "done" in strobes:
        raise InputError("with done, vectors go one at a time; for results that overlap, call it out_valid")
    return Timing(
        check_name("clock", table["clock"]),
        check_choice("edge", table.get("edge", "rising"), ("rising", "falling")),
        strobes,
        overlap=overlap,
        stall=stall,
        **{"gap": 2 * one_at_a_time, **numbers},
    )
