"""What each of a user's functions is given and must give back: ports, and the values that each can have."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from hwemu.design import DEFAULT_ITERATIONS, Design
from hwemu.fixed.functions import Hardware
from hwemu.fixed.program import Range
from hwemu.units.ports import BIT, Port, word_port
from hwemu.words import Encoding

SignalName = Literal["gamma", "alpha", "beta", "posterior", "truth"]


class Term(NamedTuple):
    """An argument or a result: one value, or a list with a value for each edge."""

    name: str
    signal: SignalName
    bus: str
    is_list: bool = False


_GAMMA = Term("gamma", "gamma", "gamma")
_POSTERIOR = Term("posterior", "posterior", "posterior")
_POSTERIORS = _POSTERIOR._replace(is_list=True)
_ALPHAS = Term("alpha", "alpha", "alpha", is_list=True)
_BETAS = Term("beta", "beta", "beta", is_list=True)

_ARGUMENTS = {
    "load": [_GAMMA],
    "check": [_ALPHAS],
    "variable": [_GAMMA, _BETAS],
    "layer": [_POSTERIORS, _BETAS],
    "decide": [_POSTERIOR],
    "satisfied": [_POSTERIORS],
}
_LAST = {"check": _BETAS._replace(bus="last_beta"), "variable": _ALPHAS._replace(bus="last_alpha"), "layer": _BETAS}
_RESULTS = {
    "load": [_POSTERIOR, _ALPHAS],  # the one value is both; at degree 0, only the posterior
    "check": [_BETAS],
    "variable": [_ALPHAS, _POSTERIOR],
    "layer": [_POSTERIORS._replace(bus="new_posterior"), _BETAS._replace(bus="new_beta")],
    "decide": [Term("decision", "truth", "decision")],
    "satisfied": [Term("verdict", "truth", "satisfied")],
}
_RATES = ("pa", "pc", "px")
_NEVER_FAIL = ("load", "decide", "satisfied")


def makes_zeta_posteriors(design: Design) -> bool:
    """Whether the design's own sums can be ζ. A posterior is then read at face value, whatever `zeta` says."""
    return design.sum_overflow != "saturate" if design.format == "twos" else design.negative_zero == "keep"


def iteration_port(design: Design) -> Port:
    limit = design.iterations or DEFAULT_ITERATIONS
    return Port("iteration", Encoding(limit.bit_length()), values=range(1, limit + 1))


@dataclass(frozen=True)
class Interface:
    """Of one function of a design's nodes, at one degree."""

    design: Design
    function: str
    degree: int

    @property
    def arguments(self) -> list[Term]:
        return _ARGUMENTS[self.function]

    @property
    def results(self) -> list[Term]:
        return _RESULTS[self.function]

    @property
    def last(self) -> Term | None:
        return _LAST[self.function] if self._takes("last") else None

    @property
    def iterations(self) -> Range | None:
        """The values of `iteration`. The test before the first iteration has 0."""
        if not self._takes("iteration"):
            return None
        tests_first = self.design.stop == "before" and self.function in _NEVER_FAIL
        return Range(0 if tests_first else 1, iteration_port(self.design).values[-1])

    @property
    def hardware(self) -> Hardware:
        return Hardware.of(self.design, () if self.function in _NEVER_FAIL else _RATES)

    def _takes(self, argument: str) -> bool:
        return self.design.nodes is not None and self.design.nodes.takes(argument, self.function)

    def names(self, term: Term) -> list[str]:
        return [f"{term.bus}{j}" for j in range(self.degree)] if term.is_list else [term.bus]

    def encoding(self, signal: SignalName) -> Encoding:
        return BIT if signal == "truth" else self.design.encoding(signal)

    def keeps_zeta(self, signal: SignalName) -> bool:
        """Whether ζ is read at face value."""
        return self.design.zeta == "keep" or (signal == "posterior" and makes_zeta_posteriors(self.design))

    def given(self, signal: SignalName) -> Range:
        """The values that the function can be given."""
        encoding = self.encoding(signal)
        return Range(encoding.smallest if self.keeps_zeta(signal) else -encoding.largest, encoding.largest)

    def allowed(self, signal: SignalName) -> Range:
        """The values that it may give back: all that fit, but ζ only if the next node takes it."""
        encoding = self.encoding(signal)
        if self.design.zeta == "reject" and encoding.signed:
            return self.given(signal)
        return Range(encoding.smallest, encoding.largest)

    @cached_property
    def inputs(self) -> dict[str, SignalName]:
        """The signal of each port but `iteration`."""
        terms = [*self.arguments, *([self.last] if self.last else [])]
        return {name: term.signal for term in terms for name in self.names(term)}

    @cached_property
    def outputs(self) -> dict[str, SignalName]:
        return {name: term.signal for term in self.results for name in self.names(term)}

    def extra_ports(self) -> list[Port]:
        """The data inputs that the design's own node does not have."""
        ports = [iteration_port(self.design)] if self.iterations else []
        if self.last and self.last not in self.arguments:
            encoding = self.encoding(self.last.signal)
            return [
                *(word_port(name, encoding, self.design.zeta != "reject") for name in self.names(self.last)),
                *ports,
            ]
        return ports

    @cached_property
    def key(self) -> str:
        """All that a netlist of the function depends on, besides the function."""
        given = {signal: self.given(signal) for signal in self.inputs.values()}
        allowed = {signal: self.allowed(signal) for signal in self.outputs.values()}
        return json.dumps([self.function, self.degree, given, allowed, self.iterations, self.hardware])

    def __str__(self) -> str:
        has_degree = any(term.is_list for term in self.arguments)
        return f"{self.function} at degree {self.degree}" if has_degree else self.function
