"""`Node`: a unit with a degree, whose arithmetic is the design's own, a user's Python function, or a user's RTL."""

import dataclasses
import warnings
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar

from hwemu.design import Design
from hwemu.design.nodes import Traced
from hwemu.errors import check_integer
from hwemu.logic.bits import Bus
from hwemu.units import corners
from hwemu.units.circuit import Circuit
from hwemu.units.own.function import OwnFunction
from hwemu.units.own.module import OwnModule
from hwemu.units.ports import Port
from hwemu.units.unit import MAX_DEGREE, Corner, Unit

_MOST_CONSTANTS = 32
_OPERATORS = {"pa": ("error", "add"), "pc": ("cflip", "minimum"), "px": ("xflip", "parity")}
"""For each fault rate, its ports and the operator of `hwemu.fixed` that has them."""


def holding(design: Design, netlists: Mapping[str, Traced]) -> Design:
    """The design, with just these netlists of its nodes."""
    return design if design.nodes is None else dataclasses.replace(design, nodes=design.nodes.holding(netlists))


@dataclass(frozen=True)
class Node(Unit):
    function: ClassVar[str]
    """The name of the user's function that takes its place."""
    options: ClassVar[tuple[str, ...]]
    """The design's options that shape only this node's own arithmetic, and the fault rates of its operators."""
    least_degree: ClassVar[int] = 1
    _: KW_ONLY
    degree: int = 6

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("degree", check_integer("degree", self.degree, self.least_degree, MAX_DEGREE))
        if self.design.nodes is not None:
            self._set("design", holding(self.design, self.netlists()))
            self._warn_of_unused_options()

    @abstractmethod
    def data_ports(self) -> Iterable[Port]:
        """The data inputs that the node has whatever its arithmetic."""

    @abstractmethod
    def noise_ports(self) -> Iterable[Port]:
        """Those of the design's own arithmetic."""

    @abstractmethod
    def arithmetic(self, circuit: Circuit) -> dict[str, Bus]:
        """The design's own arithmetic."""

    @cached_property
    def own_function(self) -> OwnFunction | None:
        nodes = self.design.nodes
        if nodes is None or self.function not in nodes.functions or nodes.is_module(self.function):
            return None
        return OwnFunction(self.design, self.function, self.degree)

    @cached_property
    def own_module(self) -> OwnModule | None:
        nodes = self.design.nodes
        if nodes is None or not nodes.is_module(self.function) or not self.degree:
            return None
        built_in = type(self)(self.design.replace(nodes=None), degree=self.degree)
        return OwnModule(self, self.function, built_in.with_outputs(()))

    @property
    def own_functions(self) -> tuple[str, ...]:
        return (self.function,) if self.own_function or self.own_module else ()

    def netlists(self) -> dict[str, Traced]:
        """Those of the user's parts, as `Nodes.netlists` holds them."""
        return {own.key: own.traced for own in (self.own_function, self.own_module) if own}

    def declare_inputs(self) -> Iterator[Port]:
        yield from self.data_ports()
        if self.own_function:
            yield from self.own_function.data_ports()
            yield from self.own_function.noise_ports()
        else:
            yield from self.noise_ports()

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        own = self.own_module or self.own_function
        return own.gates(circuit) if own else self.arithmetic(circuit)

    def own_corners(self) -> dict[str, Iterable[Corner]]:
        """For a user's function: values on and beside its constants, and each of its faults."""
        if self.own_function is None:
            return {}
        words = [port for port in self.inputs.values() if port.kind == "data" and port.encoding.signed]
        first = [port for port in words if port.bus == words[0].bus]
        constants = self.own_function.constants()[:_MOST_CONSTANTS]
        values = dict.fromkeys(sign * (c + step) for c in constants for step in (0, 1, -1) for sign in (1, -1))
        strong = corners.uniform(first, first[0].encoding.largest)
        ramp = {port.name: min(j + 1, port.encoding.largest) for j, port in enumerate(words)}
        faults = [port for port in self.own_function.noise_ports() if port.kind != "coin"]
        return {
            "the function's constants": (
                row
                for value in values
                for row in (corners.uniform(first, value), strong | corners.uniform(first[:1], value))
            ),
            "the function's faults": (ramp | {port.name: corners.faults(port)[-1]} for port in faults),
        }

    def _warn_of_unused_options(self) -> None:
        for message in self._unused_options():
            warnings.warn(message, UserWarning, stacklevel=1)

    def _unused_options(self) -> Iterator[str]:
        """Nothing is said of stored netlists, since it was said when they were made."""
        nodes = self.design.nodes
        assert nodes is not None
        function = self.own_function if nodes.file else None
        module = self.own_module if nodes.modules else None
        # The design's own arithmetic gives the outputs that a module lacks.
        is_whole = module is not None and module.is_whole
        node = "layer" if self.function == "layer" else f"{self.function} node"
        if module:
            source = f"the module {nodes.modules[self.function].name}"
        else:
            source = f"the function {self.function}() of {nodes.file.path.name if nodes.file else nodes}"
        for option in (name for name in self.design.changes() if name in self.options):
            if option not in _OPERATORS and (function or is_whole):
                yield f"{option} has no effect, since the {node} is {source}"
            elif function and self.degree > 2:
                bus, operator = _OPERATORS[option]
                if all(port.bus != bus for port in function.noise_ports()):
                    yield f"{option} has no effect on the {node}, since {source} calls no {operator}()"
