"""Files as slang's syntax trees, and what their preprocessor did."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pyslang
from pyslang import parsing, syntax

from hwemu.errors import InputError
from hwemu.files import read_text
from hwemu.hdl.sources import MOST_BYTES, Sources

_PRAGMA_PREFIXES = ("synthesis", "synopsys", "pragma", "cadence")
_PRAGMAS = {"translate_off": "translate_on", "synthesis_off": "synthesis_on"}
_CONDITIONS = (syntax.SyntaxKind.IfDefDirective, syntax.SyntaxKind.IfNDefDirective, syntax.SyntaxKind.ElsIfDirective)


class SlangOwner:
    """Holds memory that slang's nodes and symbols point into.

    pyslang aborts the process if that memory is used again while a Python object still stands for a node in it. Such
    objects can wait for the garbage collector, in a reference cycle. So the owner puts itself in a cycle too. It is
    older than they are, and is therefore never collected before them.
    """

    def __init__(self) -> None:
        self._itself = self


class Parsed(SlangOwner):
    """Some files as one compilation unit, so that a macro of one holds in the next, as in the simulators."""

    def __init__(
        self, files: Sequence[Path], sources: Sources, *, old_language: bool = False, synthesis: bool = False
    ) -> None:
        super().__init__()
        self._sources = sources
        self._names = {file.resolve(): str(file) for file in files}
        self.old_language = old_language
        self.manager = pyslang.SourceManager()
        self.manager.setDisableProximatePaths(True)
        beside = [*(file.parent for file in sources.named), *sources.header_folders, Path.cwd()]
        self._other_folders = list(dict.fromkeys(folder.resolve() for folder in beside))
        preprocessor = parsing.PreprocessorOptions()
        preprocessor.additionalIncludePaths = [str(folder) for folder in (*sources.include, *self._other_folders)]
        defines = sources.defines | ({"SYNTHESIS": "1"} if synthesis else {})
        preprocessor.predefines = [f"{name}={text}" for name, text in defines.items()]
        if old_language:
            preprocessor.languageVersion = pyslang.LanguageVersion.v1364_2005
        lexer = parsing.LexerOptions()
        if synthesis:
            skip = syntax.CommentHandler.Kind.TranslateOff
            handlers = {start: syntax.CommentHandler(skip, end) for start, end in _PRAGMAS.items()}
            lexer.commentHandlers = dict.fromkeys(_PRAGMA_PREFIXES, handlers)
        buffers = [self.manager.assignText(str(file.resolve()), read_text(file, MOST_BYTES)) for file in files]
        self.tree: Any = syntax.SyntaxTree.fromBuffers(buffers, self.manager, pyslang.Bag([preprocessor, lexer]))
        self._engine = pyslang.DiagnosticEngine(self.manager)

    def path(self, location: Any) -> Path:
        return Path(self.manager.getFullPath(self.manager.getFullyExpandedLoc(location).buffer))

    def place(self, location: Any) -> str:
        """`file:line`, with the file as the user named it."""
        path = self.path(location)
        if path not in self._names:
            self._names[path] = os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)
        return f"{self._names[path]}:{self.manager.getLineNumber(self.manager.getFullyExpandedLoc(location))}"

    def message(self, diagnostic: Any) -> str:
        text = self._engine.formatMessage(diagnostic)[:300]
        return f"{self.place(diagnostic.location)}: {text}" if self.path(diagnostic.location).is_file() else text

    @property
    def errors(self) -> list[str]:
        return [self.message(diagnostic) for diagnostic in self.tree.diagnostics if diagnostic.isError()]

    def _includes(self) -> Iterator[tuple[Path, str, Path]]:
        """For each `include that was found: the file that has it, the name in it, and the file that this names."""
        for include in self.tree.getIncludeDirectives():
            if include.buffer:
                includer = self.path(include.syntax.sourceRange.start)
                yield includer, include.path, Path(self.manager.getFullPath(include.buffer.id))

    @property
    def included(self) -> list[Path]:
        return list(dict.fromkeys(file.resolve() for _, _, file in self._includes()))

    def include_folders(self) -> list[Path]:
        """Where files were found that are not beside their includer. Refuses a name that two folders could supply."""
        used = set()
        for includer, name, _ in self._includes():
            if (includer.parent / name).is_file():
                continue
            given = [folder for folder in self._sources.include if (folder / name).is_file()]
            folders = given[:1] or [folder for folder in self._other_folders if (folder / name).is_file()]
            if len({(folder / name).read_bytes() for folder in folders}) > 1:
                raise InputError(
                    f"{includer} includes {name}, which differs in {folders[0]} and {folders[-1]}; "
                    "name the right folder under `include` in a port map"
                )
            used.update(folders[:1])
        return [folder for folder in dict.fromkeys([*self._sources.include, *self._other_folders]) if folder in used]

    def switches(self) -> tuple[dict[str, str], list[str]]:
        """The macros from outside that `ifdef tests, each with a place; and the places of translate_off comments."""
        tested: dict[str, str] = {}
        defined = set()
        pragmas = []

        def tokens(node: Any) -> None:
            if isinstance(node, parsing.Token):
                for trivia in node.trivia:
                    inspect(trivia, node)

        def inspect(trivia: Any, token: Any) -> None:
            directive = trivia.syntax()
            if directive is None:
                with contextlib.suppress(UnicodeDecodeError):
                    words = trivia.getRawText().strip("/* \t").split()
                    if len(words) > 1 and words[0] in _PRAGMA_PREFIXES and words[1] in _PRAGMAS:
                        pragmas.append(self.place(token.location))
                return
            tokens(directive.getFirstToken())
            if directive.kind == syntax.SyntaxKind.DefineDirective:
                defined.add(directive.name.valueText)
            elif directive.kind in _CONDITIONS:
                for name in identifiers(directive.expr):
                    tested.setdefault(name, self.place(directive.directive.location))

        self.tree.root.visit(tokens)
        return {name: place for name, place in tested.items() if name not in defined}, pragmas


def identifiers(node: Any) -> list[str]:
    names = []

    def note(part: Any) -> None:
        if isinstance(part, parsing.Token) and part.kind == parsing.TokenKind.Identifier:
            names.append(part.valueText)

    node.visit(note)
    return names


def parse(files: Sequence[Path], sources: Sources, *, synthesis: bool = False) -> Parsed:
    """As SystemVerilog, or else as Verilog-2005 if no file says otherwise."""
    parsed = Parsed(files, sources, synthesis=synthesis)
    if parsed.errors and not any(file.suffix.lower() == ".sv" for file in files):
        old = Parsed(files, sources, old_language=True, synthesis=synthesis)
        if len(old.errors) < len(parsed.errors):
            return old
    return parsed
