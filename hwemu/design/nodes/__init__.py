"""`Nodes`: the parts of a design that are the user's own, and the netlists that stand for them once they are traced."""

import base64
import binascii
import dataclasses
import hashlib
import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from hwemu.design.nodes.file import FUNCTIONS, NodesFile
from hwemu.errors import InputError
from hwemu.files import StrPath

MODULE = "rtl"
"""In `Nodes.functions`, marks a node that is a module of RTL."""

_MOST_BYTES = 1 << 28


class Traced(NamedTuple):
    """One function or module at one degree, as JSON text."""

    netlist: str
    notes: str = "[]"
    """The names and lines of the user's variables. They are no part of the hash."""


class Module(NamedTuple):
    """A module of RTL in a node's place."""

    name: str
    netlist: Callable[[Any], Traced]
    """From the built-in unit whose place it takes."""
    flags: tuple[str, ...] = ()
    """What gives it on the command line, if anything does."""
    bound: Callable[[Any], Any] | None = None
    """The module as it is written, with its pins bound to the ports of that unit."""


@dataclass(frozen=True, eq=False, repr=False)
class Nodes:
    """Two are equal if their `sha256` is. Only netlists are stored or pickled, never code.

    A unit or a decoder traces what it needs, and its own design then has nodes with just those netlists.
    """

    name: str
    """The files that they came from, for messages."""
    functions: Mapping[str, tuple[str, ...]]
    """Each function that is the user's, with those of `iteration` and `last` that it takes; or with `MODULE`."""
    sha256: str
    """Of the netlists. Until something has been traced, of the file."""
    netlists: Mapping[str, Traced] = field(default_factory=dict)
    """By the function, the degree, and whatever else the netlist depends on."""
    file: NodesFile | None = None
    modules: Mapping[str, Module] = field(default_factory=dict)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Run a Python file, and take its functions. A mistake in it raises `InputError` with the line."""
        file = NodesFile(path)
        return cls(file.path.name, file.extras, file.sha256, file=file)

    @classmethod
    def with_modules(cls, nodes: "Nodes | None", modules: Mapping[str, Module]) -> Self:
        """Some nodes, or none, with modules in the places of these functions."""
        names = [*([nodes.name] if nodes else []), *(module.name for module in modules.values())]
        functions = {**(nodes.functions if nodes else {}), **dict.fromkeys(modules, (MODULE,))}
        digest = _sha256([nodes and nodes.sha256, names, list(modules)])
        if nodes is None:
            return cls(", ".join(names), functions, digest, modules=modules)
        return cls(", ".join(names), functions, digest, nodes.netlists, nodes.file, {**nodes.modules, **modules})

    def takes(self, argument: str, *functions: str) -> bool:
        """Whether one of these functions, or else any, takes `iteration` or `last`."""
        return any(argument in self.functions.get(name, ()) for name in functions or self.functions)

    def is_module(self, *functions: str) -> bool:
        """Whether one of these functions, or else any, is RTL."""
        return self.takes(MODULE, *functions)

    def holding(self, netlists: Mapping[str, Traced]) -> Self:
        """The same nodes with just these netlists, and known by their hash."""
        ordered = dict(sorted(netlists.items()))
        digest = _sha256([self.functions, {key: traced.netlist for key, traced in ordered.items()}])
        return dataclasses.replace(self, netlists=ordered, sha256=digest)

    def to_dict(self, *, netlists: bool = False) -> dict[str, Any]:
        data: dict[str, Any] = {"sha256": self.sha256}
        data["functions"] = {name: list(extras) for name, extras in self.functions.items()}
        if netlists and self.netlists:
            data["name"] = self.name
            data["netlists"] = base64.b64encode(zlib.compress(json.dumps(self.netlists).encode(), 9)).decode()
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. It runs no code, and raises `InputError` if the netlists do not match the hash."""
        try:
            functions = {name: tuple(map(str, extras)) for name, extras in data["functions"].items()}
            nodes = cls(str(data.get("name", "its nodes file")), functions, str(data["sha256"]))
            if not set(functions) <= set(FUNCTIONS):
                raise InputError("the stored nodes have a function that needs a newer hwemu")
            if "netlists" not in data:
                return nodes
            text = zlib.decompressobj().decompress(base64.b64decode(data["netlists"]), _MOST_BYTES)
            whole = nodes.holding({key: Traced(*texts) for key, texts in json.loads(text).items()})
        except InputError:
            raise
        except (LookupError, TypeError, AttributeError, ValueError, binascii.Error, zlib.error):
            raise InputError("nodes must name a Python file, or be the undamaged table that hwemu stored") from None
        if whole != nodes:
            raise InputError(
                "the stored netlists of the nodes do not match their hash, so the file was edited or damaged; "
                "write it again"
            )
        return whole

    def __reduce__(self) -> tuple[Any, ...]:
        return Nodes, (self.name, self.functions, self.sha256, self.netlists)

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Nodes) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<{', '.join(self.functions)} of {self.name}>"


def _sha256(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
