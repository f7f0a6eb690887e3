"""Yosys takes no unpacked array as a port, so the top module's header is rewritten with packed ones."""

import dataclasses
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from hwemu.cosim.wrapper import Wrapped
from hwemu.errors import ToolError
from hwemu.hdl.pins import ModulePort, Pins
from hwemu.proofs.lowering import outside_brackets, without_comments


def with_packed_ports(wrapped: Wrapped, texts: Mapping[Path, str]) -> tuple[str, Mapping[Path, str]]:
    """The wrapper's text and the sources' texts, changed if the module has arrays as ports."""
    binding, sources = wrapped.binding, wrapped.sources
    arrays = {name: p for pins in (binding.inputs, binding.outputs) for name, p in pins.ports.items() if p.indices}
    if not arrays:
        return wrapped.text, texts
    inputs, outputs = (
        Pins(pins.top, pins.direction, map(_packed, pins.ports.values())) for pins in (binding.inputs, binding.outputs)
    )
    packed = Wrapped(sources, dataclasses.replace(binding, inputs=inputs, outputs=outputs))
    for file, text in texts.items():
        if rewritten := _rewritten(text, sources.top, arrays):
            return packed.text, {**texts, file: rewritten}
    raise ToolError(f"Yosys takes no unpacked array as a port: declare {min(arrays)} in the header of {sources.top}")


def _packed(port: ModulePort) -> ModulePort:
    return ModulePort(f"hwemu_packed_{port.name}", port.direction, port.size) if port.indices else port


def _rewritten(text: str, top: str, arrays: dict[str, ModulePort]) -> str | None:
    """Each array becomes a variable of the body, wired to a packed port. Lines keep their numbers."""
    code = without_comments(text)
    header = re.search(rf"\bmodule\s+{re.escape(top)}\b(?:\s*import[^;]*;)*([^;]*)\)\s*;", code)
    if header is None:
        return None
    opening = [place for place, character in outside_brackets(header[1]) if character == "("][-1]
    listed = header[1][opening + 1 :]
    commas = [place for place, character in outside_brackets(listed) if character == ","]
    body: list[str] = []
    ports, direction, kind = [], "", ""
    for start, end in zip([-1, *commas], [*commas, len(listed)]):
        item = listed[start + 1 : end]
        last = [place for place, character in outside_brackets(item) if character == "["][-1:]
        split = last[0] if last and item.rstrip().endswith("]") else len(item)
        parts = re.fullmatch(r"\s*(input\b|output\b)?(.*?)(\w+)\s*", item[:split], re.DOTALL)
        if parts is None or not (direction := parts[1] or direction):
            return None
        # A port with neither a direction nor a type takes those of the one before.
        kind = " ".join(parts[2].split()) if parts[1] or parts[2].strip() else kind
        declaration = f"{direction} {kind} {parts[3]} {' '.join(item[split:].split())}"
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
