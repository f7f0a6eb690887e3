"""GHDL's analysis of the sources: which entity is the top one, which files it needs, and their syntax tree."""

import contextlib
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from hwemu.errors import InputError, ToolError
from hwemu.files import read_text
from hwemu.hdl.module import Definition, Module, choose_top, defined_twice, no_such, only_top
from hwemu.hdl.port_map import Parameter
from hwemu.hdl.sources import MOST_BYTES, Sources
from hwemu.hdl.tools import run_tool
from hwemu.hdl.vhdl.ports import elaborate, top_ports
from hwemu.hdl.vhdl.tree import Node, Tree

_PATIENCE = 300
_MOST_CANDIDATES = 24


def ghdl_flags(*, old_language: bool) -> list[str]:
    return ["--std=93c" if old_language else "--std=08", "-frelaxed", "-fsynopsys"]


class _Ghdl:
    """A scratch library. GHDL sees copies of the files, under plain names."""

    def __init__(self, folder: Path, files: Sequence[Path], *, old_language: bool) -> None:
        self._folder = folder
        self.old_language = old_language
        self.files = {f"hwemu_source_{number}.vhd": file for number, file in enumerate(files)}
        for name, file in self.files.items():
            (folder / name).write_text(read_text(file, MOST_BYTES), encoding="latin-1", errors="replace")

    def run(self, command: str, *arguments: str) -> bytes:
        flags = ghdl_flags(old_language=self.old_language)
        finished = run_tool(["ghdl", command, *flags, *arguments], self._folder, _PATIENCE)
        errors = [line for line in finished.errors.splitlines() if re.match(r"\S+:(?!\d*:?\s*(warning|note))", line)]
        errors = [line for line in errors if not re.match(r"\S+:\s*(warning|note)", line)]
        if finished.status or (errors and not finished.output):
            reason = re.sub(r"hwemu_source_\d+\.vhd", lambda name: str(self.files[name[0]]), [*errors, "no reason"][0])
            raise ToolError(f"GHDL cannot compile the RTL: {reason[:400]}")
        return finished.output

    def units(self, name: str) -> list[tuple[str, str]]:
        """The kind and name of each entity and package of a file."""
        lines = (line.split() for line in self.run("-f", name).decode(errors="replace").splitlines())
        return [(words[0], words[1]) for words in lines if words[0] in ("entity", "package") and words[1] != "body"]

    def order(self, entity: str) -> list[str]:
        return [line.split()[-1] for line in self.run("--elab-order", entity).decode().splitlines()]

    def tree(self, names: Sequence[str]) -> Tree:
        for library in self._folder.glob("*.cf"):
            library.unlink()
        return Tree(self.run("--file-to-xml", *names), {name: str(file) for name, file in self.files.items()})


@contextlib.contextmanager
def _ghdl(files: Sequence[Path], *, old_language: bool) -> Iterator[_Ghdl]:
    if not shutil.which("ghdl"):
        raise ToolError("GHDL was not found: install GHDL (the package ghdl)")
    with tempfile.TemporaryDirectory(prefix="hwemu-") as folder:
        yield _Ghdl(Path(folder), files, old_language=old_language)


def defines_entity(files: Sequence[Path], name: str) -> bool:
    if not shutil.which("ghdl"):
        return False
    with _ghdl(files, old_language=False) as ghdl:
        return any(("entity", name.lower()) in units for units in _contents(ghdl, set()).values())


def read_vhdl(sources: Sources, top: str | None, generics: Mapping[str, Parameter]) -> Module:
    """As VHDL-2008, or else as VHDL-93."""
    try:
        return _read(sources, top, generics, old_language=False)
    except ToolError as error:
        try:
            return _read(sources, top, generics, old_language=True)
        except ToolError:
            raise error from None


def _contents(ghdl: _Ghdl, needed: set[Path]) -> dict[str, list[tuple[str, str]]]:
    """The units of each file. One in a folder may have errors, as long as the top entity does not need it."""
    contents = {}
    for name, file in ghdl.files.items():
        try:
            contents[name] = ghdl.units(name)
        except ToolError:
            if file in needed or len(ghdl.files) == 1:
                raise
    return contents


def _read(sources: Sources, top: str | None, generics: Mapping[str, Parameter], *, old_language: bool) -> Module:
    with _ghdl(sources.files, old_language=old_language) as ghdl:
        contents = _contents(ghdl, set(sources.named))
        definitions = [
            (name, Definition(unit, str(ghdl.files[name]), frozenset(), kind == "entity", has_ports=True))
            for name, units in contents.items()
            for kind, unit in units
        ]
        entities = list(dict.fromkeys(definition.name for _, definition in definitions if definition.can_be_top))
        if top is not None and top.lower() not in entities:
            _contents(ghdl, set(sources.files))
            raise no_such("entity", top, [definition for _, definition in definitions])
        candidates = [top.lower()] if top else entities
        if not 0 < len(candidates) <= _MOST_CANDIDATES:
            raise InputError(f"give --top: the RTL has {len(candidates) or 'no'} entities")
        ghdl.run("-i", *contents)
        orders = {entity: ghdl.order(entity) for entity in candidates}
        names = list(dict.fromkeys(name for order in orders.values() for name in order))
        _check_distinct(definitions, names)
        tree = ghdl.tree(names)
    found = [_definition(unit) for unit in tree.units if unit.kind == "entity_declaration"]
    chosen = top.lower() if top else only_top(choose_top(found, "entity"))
    entity = tree.unit("entity_declaration", chosen)
    assert entity is not None
    files = [ghdl.files[name] for name in dict.fromkeys(orders[chosen])]
    skipped = [str(file) for file in files if _hides_code_from_synthesis(file)]
    return Module(
        chosen,
        vhdl=True,
        files=files,
        parameters=generics,
        ports=top_ports(entity, generics),
        elaborate=partial(elaborate, entity, generics),
        old_language=old_language,
        not_checked=[f"what synthesis makes of {file}, whose code under translate_off was read" for file in skipped],
        notes=list(_architecture_notes(tree)),
    )


def _hides_code_from_synthesis(file: Path) -> bool:
    text = read_text(file, MOST_BYTES).lower()
    return "translate_off" in text or "synthesis_off" in text


def _check_distinct(definitions: Sequence[tuple[str, Definition]], needed: Sequence[str]) -> None:
    """GHDL would take whichever came last."""
    for index, (name, definition) in enumerate(definitions):
        for other_name, other in definitions[:index]:
            if other.name == definition.name and (name in needed or other_name in needed):
                raise defined_twice(other, definition)


def _definition(entity: Node) -> Definition:
    parts = (part for body in entity.tree.architectures(entity) for part in body.walk())
    units = (part.instantiated_unit for part in parts if part.kind == "component_instantiation_statement")
    uses = frozenset((unit.entity_name or unit)["identifier"] for unit in units)
    return Definition(entity["identifier"], entity.place, uses, can_be_top=True, has_ports=bool(entity.port_chain))


def _architecture_notes(tree: Tree) -> Iterator[str]:
    for entity in tree.units:
        if entity.kind == "entity_declaration" and len(bodies := tree.architectures(entity)) > 1:
            last = bodies[-1]
            yield f"the default architecture of {entity['identifier']} is its last, {last['identifier']} ({last.place})"
