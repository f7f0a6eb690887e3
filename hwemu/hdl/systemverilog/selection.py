"""Which module is the top one, and which files it needs."""

import functools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pyslang.syntax import SyntaxKind

from hwemu.errors import InputError
from hwemu.hdl.module import Definition, Library, choose_top, defined_twice, no_such, only_top
from hwemu.hdl.sources import Sources
from hwemu.hdl.systemverilog.parsing import Parsed, parse

_DEFINITIONS = (SyntaxKind.ModuleDeclaration, SyntaxKind.InterfaceDeclaration, SyntaxKind.PackageDeclaration)
_REFERENCES = (
    SyntaxKind.HierarchyInstantiation,
    SyntaxKind.PackageImportItem,
    SyntaxKind.ScopedName,
    SyntaxKind.InterfacePortHeader,
    SyntaxKind.NamedType,
)
"""Each starts with the name of what it may refer to."""


class _File:
    """One file, parsed alone. Errors do not matter yet, since the top module may not need it."""

    def __init__(self, path: Path, sources: Sources) -> None:
        self.path = path
        self._parsed = parse([path], sources)
        self.included = self._parsed.included
        root = self._parsed.tree.root
        self._members = [member for member in root.members if member.kind in _DEFINITIONS]
        self.names = [member.header.name.valueText for member in self._members]
        self.has_package = any(member.kind == SyntaxKind.PackageDeclaration for member in self._members)

    @functools.cached_property
    def uses(self) -> frozenset[str]:
        return _uses(self._parsed.tree.root)

    @functools.cached_property
    def definitions(self) -> list[Definition]:
        return [_definition(self._parsed, member) for member in self._members]

    @functools.cached_property
    def macros(self) -> set[str]:
        """Those that a file without definitions defines."""
        directives = (trivia.syntax() for trivia in self._parsed.tree.root.getFirstToken().trivia)
        return {one.name.valueText for one in directives if one is not None and one.kind == SyntaxKind.DefineDirective}

    @property
    def lacks_macros(self) -> bool:
        return any("unknown macro" in error for error in self._parsed.errors)


def _uses(node: Any) -> frozenset[str]:
    names = set()
    node.visit(lookup_table=dict.fromkeys(_REFERENCES, lambda part: names.add(part.getFirstToken().valueText)))
    return frozenset(names)


def _definition(parsed: Parsed, member: Any) -> Definition:
    header = member.header
    has_ports = header.ports is not None and len(getattr(header.ports, "ports", [0])) > 0
    is_module = member.kind == SyntaxKind.ModuleDeclaration
    return Definition(header.name.valueText, parsed.place(header.name.location), _uses(member), is_module, has_ports)


def check_distinct(parsed: Parsed) -> list[Definition]:
    """The definitions of a compilation unit. Simulators differ on which of two with one name they take."""
    seen: dict[tuple[str, bool], Definition] = {}
    for member in parsed.tree.root.members:
        if member.kind in _DEFINITIONS:
            definition = _definition(parsed, member)
            key = (definition.name, member.kind == SyntaxKind.PackageDeclaration)
            if key in seen:
                raise defined_twice(seen[key], definition)
            seen[key] = definition
    return list(seen.values())


def select(sources: Sources, top: str | None, library: Library) -> tuple[str, list[Path]]:
    """The top module, and the files to compile, each package before what uses it."""
    named = [_File(path, sources) for path in sources.named]
    found = [_File(path, sources) for path in sources.found]
    included = {path for file in (*named, *found) for path in file.included}
    found = [file for file in found if file.path.resolve() not in included]
    # A named file that another includes would be read twice.
    named = [file for file in named if not (file.names and file.path.resolve() in included)]
    spare = {path.stem: path for path in library.folder.glob("*.sv")}
    top = (top or _top([*named, *found], spare, library)).removeprefix("\\")

    chosen = list(named)
    known = {name for file in named for name in file.names}
    wanted = [top, *(name for file in named for name in sorted(file.uses))]
    while wanted:
        if (name := wanted.pop()) in known:
            continue
        known.add(name)
        homes = [file for file in found if name in file.names]
        if len(homes) > 1:
            raise defined_twice(*(file.definitions[file.names.index(name)] for file in homes[:2]))
        if not homes and name in spare:
            homes = [_File(spare[name], sources)]
        for file in homes:
            if file not in chosen:
                chosen.append(file)
                wanted += sorted(file.uses)
    own = [*named, *found]
    if own and top in spare and not any(spare.keys() & file.names or file.lacks_macros for file in own):
        raise InputError(f"the RTL defines neither {top} nor another module of rtlmodels")
    if not any(top in file.names or file.lacks_macros for file in chosen):
        raise no_such("module", top, [definition for file in own for definition in file.definitions])
    if any(file.lacks_macros for file in chosen):
        chosen = [*_macro_files(found), *chosen]
    return top, [file.path for file in _in_order(chosen)]


def _top(files: Sequence[_File], spare: dict[str, Path], library: Library) -> str:
    if library.top and not files:
        return library.top
    roots = choose_top([definition for file in files for definition in file.definitions], "module")
    return library.top if library.top and set(roots) <= set(spare) else only_top(roots)


def _macro_files(found: Sequence[_File]) -> list[_File]:
    """A folder has no order, so its files of macros go first. They must not disagree."""
    files = [file for file in found if not file.names]
    for index, file in enumerate(files):
        for other in files[:index]:
            if both := file.macros & other.macros:
                raise InputError(f"{other.path} and {file.path} both define `{min(both)}; name the files, in order")
    return files


def _in_order(files: Sequence[_File]) -> list[_File]:
    """The given order, except that a package moves up to before its first use."""
    packages = {name: file for file in files if file.has_package for name in file.names}
    seen: set[_File] = set()

    def with_packages(file: _File) -> Iterator[_File]:
        if file not in seen:
            seen.add(file)
            for name in sorted(file.uses & packages.keys()):
                yield from with_packages(packages[name])
            yield file

    return [each for file in files for each in with_packages(file)]
