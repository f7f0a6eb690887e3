"""The ports of the module under a probe, from Verilator's syntax tree: JSON from version 5.022, and XML before it."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from hwemu.errors import InputError
from hwemu.hdl.pins import ModulePort, span

_TWO_STATE = ("bit", "byte", "shortint", "int", "longint")


@dataclass(frozen=True)
class _Type:
    kind: str
    keyword: str
    signed: bool
    indices: Sequence[int]
    parts: Sequence[str]
    """The types that it is made of."""


def json_ports(path: Path) -> list[ModulePort]:
    def walk(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
        yield node
        for children in node.values():
            for child in children if isinstance(children, list) else ():
                yield from walk(child)

    def described(node: dict[str, Any]) -> _Type:
        bounds = [int(bound) for bound in re.findall(r"-?\d+", node.get("declRange") or node.get("range") or "")]
        members = [member["addr"] for member in node.get("membersp", ())]
        parts = members or [
            node.get("refDTypep") if node.get("refDTypep", "UNLINKED") != "UNLINKED" else node["dtypep"]
        ]
        indices = span(*bounds) if bounds else range(1)
        return _Type(node["type"].lower(), node.get("keyword", ""), bool(node.get("signed")), indices, parts)

    nodes = {node.get("addr"): node for node in walk(json.loads(path.read_text(errors="replace")))}
    types = {
        str(key): described(node) for key, node in nodes.items() if node["type"].endswith("DTYPE") and "dtypep" in node
    }
    probe = next(node for node in nodes.values() if node["type"] == "MODULE" and node["name"] == "hwemu_probe")
    module = nodes[next(node for node in walk(probe) if node["type"] == "CELL")["modp"]]
    variables = [node for node in module["stmtsp"] if node["type"] == "VAR" and node.get("direction", "NONE") != "NONE"]
    return [_port(re.sub(r"\\(.)", r"\1", v["name"]), v["direction"].lower(), v["dtypep"], types) for v in variables]


def xml_ports(path: Path) -> list[ModulePort]:
    def number(constant: ElementTree.Element) -> int:
        value = int(constant.attrib["name"].partition("h")[2], 16)
        return value - (value >> 31 << 32)

    def described(node: ElementTree.Element) -> _Type:
        bounds = [number(constant) for constant in node.iterfind("range/const")]
        bounds = bounds or [int(node.get(side, "0")) for side in ("left", "right")]
        parts = [member.attrib["id"] for member in node.iterfind("memberdtype")] or [node.get("sub_dtype_id", "")]
        return _Type(node.tag, node.get("name", ""), node.get("signed") == "true", span(*bounds), parts)

    tree = ElementTree.fromstring(path.read_text(errors="replace"))
    types = {
        node.attrib["id"]: described(node) for node in tree.iter() if node.tag.endswith("dtype") and "id" in node.attrib
    }
    name = next(tree.iterfind("netlist/module[@name='hwemu_probe']/instance")).attrib["defName"]
    module = next(node for node in tree.iterfind("netlist/module") if node.get("name") == name)
    variables = [node.attrib for node in module.iterfind("var") if node.get("dir")]
    return [_port(v["name"], v["dir"], v["dtype_id"], types) for v in variables]


def _port(name: str, direction: str, key: str, types: Mapping[str, _Type]) -> ModulePort:
    def resolved(key: str) -> _Type:
        kind = types[key]
        alias = kind.kind in ("refdtype", "enumdtype", "memberdtype", "constdtype", "paramtypedtype")
        return resolved(kind.parts[0]) if alias and kind.parts[0] != key else kind

    def leaves(kind: _Type) -> Iterator[tuple[_Type, int]]:
        """The basic types in a packed one, each with the bits that it takes in all."""
        if kind.kind == "basicdtype":
            yield kind, len(kind.indices)
        elif kind.kind in ("packarraydtype", "structdtype"):
            for part in kind.parts:
                yield from ((leaf, bits * len(kind.indices)) for leaf, bits in leaves(resolved(part)))
        else:
            raise InputError(f"the port {name} is neither packed bits nor an array of them with one dimension")

    kind, indices = resolved(key), range(0)
    if kind.kind != "unpackarraydtype":
        return ModulePort(name, direction, sum(bits for _, bits in leaves(kind)))
    kind, indices = resolved(kind.parts[0]), span(kind.indices[0], kind.indices[-1])
    parts = list(leaves(kind))
    element = "bit" if all(leaf.keyword in _TWO_STATE for leaf, _ in parts) else "wire"
    return ModulePort(name, direction, sum(bits for _, bits in parts), indices, element + " signed" * kind.signed)
