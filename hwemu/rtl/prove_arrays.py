"""Yosys takes no unpacked array as a port, so the top module's header is rewritten with packed ones."""

import dataclasses
import re
from collections.abc import Iterator
from pathlib import Path

from hwemu.errors import ToolError
from hwemu.files import read_text
from hwemu.rtl.pins import ModulePort, Pins
from hwemu.rtl.wrapper import Wrapped
from hwemu.vectors.hdl import templates

_COMMENT = re.compile(r'//[^\n]*|/\*.*?\*/|("(?:\\.|[^"\\\n])*")', re.DOTALL)


def with_packed_ports(wrapped: Wrapped) -> tuple[str, dict[Path, str]]:
    """The wrapper's text, and new text for a source file, by its path, if the module has arrays as ports."""
    binding, sources = wrapped.binding, wrapped.sources
    arrays = {name: p for pins in (binding.inputs, binding.outputs) for name, p in pins.ports.items() if p.indices}
    if not arrays:
        return wrapped.text, {}
    inputs, outputs = (
        Pins(pins.top, pins.direction, map(_packed, pins.ports.values())) for pins in (binding.inputs, binding.outputs)
    )
    binding = dataclasses.replace(binding, inputs=inputs, outputs=outputs)
    wrapper = templates("hwemu.rtl").get_template("wrapper.sv.j2").render(sources=sources, binding=binding)
    for file in sources.files:
        if rewritten := _rewritten(read_text(file), sources.top, arrays):
            return wrapper, {file: rewritten}
    raise ToolError(f"Yosys takes no unpacked array as a port: declare {min(arrays)} in the header of {sources.top}")


def _packed(port: ModulePort) -> ModulePort:
    return ModulePort(f"hwemu_packed_{port.name}", port.direction, port.size) if port.indices else port


def _rewritten(text: str, top: str, arrays: dict[str, ModulePort]) -> str | None:
    """Each array becomes a variable of the body, wired to a packed port. Lines keep their numbers."""
    code = _COMMENT.sub(lambda match: match[1] or re.sub(r".", " ", match[0]), text)
    header = re.search(rf"\bmodule\s+{re.escape(top)}\b(?:\s*import[^;]*;)*([^;]*)\)\s*;", code)
    if header is None:
        return None
    opening = [place for place, character in _outside_brackets(header[1]) if character == "("][-1]
    listed = header[1][opening + 1 :]
    commas = [place for place, character in _outside_brackets(listed) if character == ","]
    ports, body, direction, kind = [], [], "", ""
    for start, end in zip([-1, *commas], [*commas, len(listed)]):
        item = listed[start + 1 : end]
        last = [place for place, character in _outside_brackets(item) if character == "["][-1:]
        split = last[0] if last and item.rstrip().endswith("]") else len(item)
        parts = re.fullmatch(r"\s*(input\b|output\b)?(.*?)(\w+)\s*", item[:split], re.DOTALL)
        if parts is None or not (direction := parts[1] or direction):
            return None
        # A port with neither a direction nor a type takes those of the one before.
        kind = " ".join(parts[2].split()) if parts[1] or parts[2].strip() else kind
        declaration = f"{direction} {kind} {parts[3]}"
        if port := arrays.get(parts[3]):
            declaration = f"{direction} wire [{port.size - 1}:0] {_packed(port).name}"
            body += _array(port, kind, " ".join(item[split:].split()))
        ports.append(declaration + "\n" * item.count("\n"))
    return f"{text[: header.start(1) + opening]}({', '.join(ports)}); {' '.join(body)}{text[header.end() :]}"


def _array(port: ModulePort, kind: str, dimension: str) -> Iterator[str]:
    kind = re.sub(r"^var\b|^wire\s+(?=logic\b)", "", kind).strip()
    untyped = re.match(r"$|\[|(un)?signed\b", kind)
    yield f"{'wire ' if untyped else ''}{kind} {port.name} {dimension};"
    for place, index in enumerate(sorted(port.indices)):
        element, pins = f"{port.name}[{index}]", f"{_packed(port).name}[{place * port.width}+:{port.width}]"
        yield f"assign {element} = {pins};" if port.direction == "input" else f"assign {pins} = {element};"


def _outside_brackets(text: str) -> Iterator[tuple[int, str]]:
    """Each character that no bracket encloses, opening brackets included, with its place."""
    depth = 0
    for place, character in enumerate(text):
        if depth == 0:
            yield place, character
        depth += (character in "([{") - (character in ")]}")
