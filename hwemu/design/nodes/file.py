"""A user's Python file of node functions: running it, and telling a mistake in it by its line."""

import ast
import contextlib
import difflib
import hashlib
import inspect
import sys
import traceback
import types
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from hwemu.errors import HwemuError, InputError, shown
from hwemu.files import StrPath, read_text

FUNCTIONS: Mapping[str, tuple[str, ...]] = {
    "load": ("gamma",),
    "check": ("alpha",),
    "variable": ("gamma", "beta"),
    "layer": ("posterior", "beta"),
    "decide": ("posterior",),
    "satisfied": ("posterior",),
}
"""The functions that a file may have, and the arguments of each."""

_EXTRAS = {
    "iteration": ("check", "variable", "layer", "decide", "satisfied"),
    "last": ("check", "variable", "layer"),
}
"""Arguments that are given to a function that names them, and the functions that may."""

_MODULE_NAME = "hwemu_user_nodes"
_HOOK = "__note_assignment__"


class NodesFile:
    """The file is run once, here. `traces` keeps what has been traced from it."""

    def __init__(self, path: StrPath) -> None:
        self.path = Path(path)
        self.location = str(self.path.resolve())
        self.traces: dict[str, Any] = {}
        text = read_text(path)
        self.sha256 = hashlib.sha256(text.encode()).hexdigest()
        with self.running():
            tree = ast.parse(text, self.location)
            names = self._run(tree)
        self._functions: dict[str, Callable[..., Any]] = {name: names[name] for name in FUNCTIONS if name in names}
        self.extras = {name: self._extras(name) for name in self._functions}
        """For each function that the file has, those of `iteration` and `last` that it takes."""
        self._check_names(tree)

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {cause}")

    def first_line(self, function: str) -> int | None:
        code = getattr(self._functions[function], "__code__", None)
        return code.co_firstlineno if code and code.co_filename == self.location else None

    def call(self, function: str, arguments: Sequence[Any], extras: Mapping[str, Any]) -> Any:
        """Call a function with its usual arguments in order, and with its extra ones wherever it names them."""
        waiting = list(arguments)
        by_place = []
        by_name = dict(extras)
        for name, parameter in inspect.signature(self._functions[function]).parameters.items():
            if not waiting and parameter.kind != parameter.POSITIONAL_ONLY:
                break
            by_place.append(by_name.pop(name) if name in by_name else waiting.pop(0))
        return self._functions[function](*by_place, *waiting, **by_name)

    @contextlib.contextmanager
    def running(self, doing: str = "") -> Iterator[None]:
        """Around the file's code. What it prints goes to standard error, and what it raises becomes `InputError`."""
        try:
            with contextlib.redirect_stdout(sys.stderr):
                yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            line = next((frame.lineno for frame in reversed(frames) if frame.filename == self.location), None)
            cause = str(error) if isinstance(error, HwemuError) else f"{type(error).__name__}: {error}"
            if isinstance(error, SyntaxError) and error.filename == self.location:
                line = error.lineno
                cause = error.msg
            elif isinstance(error, NameError) and error.name in getattr(sys.modules.get("hwemu.fixed"), "__all__", ()):
                cause += "; import it from hwemu.fixed"
            raise self.error(line, doing + " ".join(cause.split()).removesuffix(":")) from None

    def _run(self, tree: ast.Module) -> dict[str, Any]:
        """Modules beside the file can be imported. They are forgotten afterwards, so that no other file gets them."""
        module = types.ModuleType(_MODULE_NAME)
        vars(module).update({"__file__": self.location, _HOOK: _note_assignment})
        code = compile(ast.fix_missing_locations(_Noting().visit(tree)), self.location, "exec", dont_inherit=True)
        folder = Path(self.location).parent
        known = set(sys.modules)
        sys.modules[_MODULE_NAME] = module
        sys.path.append(str(folder))
        try:
            exec(code, vars(module))
        finally:
            sys.path.remove(str(folder))
            for name in set(sys.modules) - known:
                if Path(getattr(sys.modules[name], "__file__", None) or "").parent == folder:
                    del sys.modules[name]
        return vars(module)

    def _extras(self, function: str) -> tuple[str, ...]:
        usual = FUNCTIONS[function]
        allowed = [name for name, takers in _EXTRAS.items() if function in takers]
        try:
            signature = inspect.signature(self._functions[function])
        except (TypeError, ValueError):
            raise self.error(None, f"{function} must be a function, not {shown(self._functions[function])}") from None
        extras = tuple(name for name in allowed if name in signature.parameters)
        rest = [parameter for name, parameter in signature.parameters.items() if name not in extras]
        try:
            signature.replace(parameters=rest).bind(*usual)
        except TypeError:
            more = f", and may name {' or '.join(allowed)}" if allowed else ""
            rule = f"{function} takes ({', '.join(usual)}){more}; this one takes {signature}"
            raise self.error(self.first_line(function), rule) from None
        return extras

    def _check_names(self, tree: ast.Module) -> None:
        """A misspelt function would leave the design's own in its place."""
        used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        absent = [name for name in FUNCTIONS if name not in self._functions]
        hints = [
            (node.lineno, f"nothing calls {node.name}; did you mean '{near[0]}'?")
            for node in tree.body
            if isinstance(node, ast.FunctionDef) and node.name not in {*used, *FUNCTIONS}
            if (near := difflib.get_close_matches(node.name.lower(), absent, n=1))
        ]
        if not self._functions:
            raise self.error(*(hints[0] if hints else (None, f"it has none of the functions {', '.join(FUNCTIONS)}")))
        for line, hint in hints:
            warnings.warn(str(self.error(line, hint)), UserWarning, stacklevel=2)


class _Noting(ast.NodeTransformer):
    """Follows each assignment, and each `append`, with a call that tells a traced value its name, for `explain`."""

    def _followed(self, statement: ast.stmt, calls: Sequence[str]) -> list[ast.stmt]:
        notes = ast.parse("\n".join(calls))
        for node in ast.walk(notes):
            ast.copy_location(node, statement)
        return [statement, *notes.body]

    def _noted(self, statement: ast.stmt, targets: Sequence[ast.expr]) -> list[ast.stmt]:
        names = [name for target in targets for name in _assigned_names(target)]
        return self._followed(statement, [f"{_HOOK}({name!r}, {statement.lineno}, {name})" for name in names])

    def visit_Expr(self, node: ast.Expr) -> list[ast.stmt]:
        match node.value:
            case ast.Call(func=ast.Attribute(value=ast.Name(id=name), attr="append")):
                return self._followed(node, [f"{_HOOK}({name!r}, {node.lineno}, {name}, appended=True)"])
        return [node]

    def visit_Assign(self, node: ast.Assign) -> list[ast.stmt]:
        return self._noted(node, node.targets)

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        return self._noted(node, [node.target])

    def visit_AnnAssign(self, node: ast.AnnAssign) -> list[ast.stmt]:
        return self._noted(node, [node.target] if node.value else [])


def _assigned_names(target: ast.expr) -> list[str]:
    match target:
        case ast.Name(id=name):
            return [name]
        case ast.Starred(value=inner):
            return _assigned_names(inner)
        case ast.Tuple(elts=parts) | ast.List(elts=parts):
            return [name for part in parts for name in _assigned_names(part)]
    return []


def _note_assignment(variable: str, line: int, assigned: Any, *, appended: bool = False) -> None:
    if appended and isinstance(assigned, list):
        variable += str(len(assigned) - 1)
        assigned = assigned[-1]
    for item in assigned if isinstance(assigned, list | tuple) else [assigned]:
        if hasattr(type(item), "note_assignment"):
            item.note_assignment(variable, line, assigned)
            return
