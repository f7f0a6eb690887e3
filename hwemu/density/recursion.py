"""One iteration of density evolution, for many cases at once: a case is an input distribution with its fault rates.

Probabilities are only added and multiplied. A difference would leave 1e-16 where there should be nothing, and that
acts as a noisy adder.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hwemu.channels import Floats, error_probability
from hwemu.channels.overflow import limited
from hwemu.density.check_node import CheckNodes
from hwemu.density.coverage import decoder_reason, injection_reason, refuse
from hwemu.density.ensemble import Ensemble, Kind
from hwemu.density.folds import mixture, padded
from hwemu.density.injection import check_adder_matrix, fault_matrix
from hwemu.density.memory import RATE_OF, Memory, Stored, can_flip
from hwemu.density.variable_node import AlphaExit, VariableNodes, adder_width
from hwemu.design import Design
from hwemu.errors import InputError, check_choice

FaultRate = Literal["pm", "pm_channel", "pa", "pc", "px"]
FAULT_RATES: tuple[FaultRate, ...] = get_args(FaultRate)

NEGLIGIBLE = 1e-300
SMALLEST_RATE = 1e-250

_GAMMA, _BETA, _ZERO = range(3)  # the inputs of an ensemble's variable nodes
_ENTRIES = 1 << 15  # of an ensemble's α, in one batch
_STORED: tuple[Stored, ...] = ("gamma", "alpha", "beta")


@dataclass(frozen=True, eq=False)
class Cases:
    gamma: Floats
    """Axes (value, case)."""
    varied: Floats | None = None
    """Each case's value of the fault rate that the recursion varies."""

    def __len__(self) -> int:
        return int(self.gamma.shape[1])

    def __getitem__(self, which: slice | NDArray[np.bool_]) -> Self:
        return type(self)(
            np.ascontiguousarray(self.gamma[:, which]), None if self.varied is None else self.varied[which]
        )


class Messages(NamedTuple):
    """β and α are means over the edges, as they are written to memory."""

    beta: Floats
    alpha: Floats
    posterior: Floats | None
    state: Floats
    """All that the next iteration depends on, with axes (entry, case)."""


class Recursion(ABC):
    """A decoder on distributions. With `vary`, the cases give that fault rate, and the design's is not used."""

    batch: int
    """How many cases are best iterated together."""
    is_costly = False
    """Whether each further case adds much to an iteration's time, so that searches should try few."""
    settled_change = 1e-11
    """An entry's relative change in one iteration, up to which it counts as having reached its limit."""

    def __init__(
        self, design: Design, ensemble: Ensemble, adder_matrix: ArrayLike | None, vary: FaultRate | None
    ) -> None:
        self.design = design
        self.ensemble = ensemble
        self._vary = vary
        if vary is not None:
            design = design.replace(**{check_choice("vary", vary, FAULT_RATES): 0.5})
        if vary == "pa" and adder_matrix is not None:
            raise InputError(
                "pa cannot vary when an adder matrix takes the injection's place; "
                "vary another rate, or leave the matrix out"
            )
        rates = {"pa": design.pa if adder_matrix is None else 1.0, "pc": design.pc, "px": design.px}
        rates |= {RATE_OF[signal]: getattr(design, RATE_OF[signal]) for signal in _STORED if can_flip(design, signal)}
        for name, rate in rates.items():
            if 0 < rate < SMALLEST_RATE:
                raise InputError(f"{name} must be 0 or at least {SMALLEST_RATE:g} in density evolution, not {rate:g}")
        self._rates = {name: np.array([rate]) for name, rate in rates.items() if rate}
        self._faults = self._fault_matrices(design, adder_matrix)
        self._memories = {signal: Memory(design, signal) for signal in _STORED}
        self._to_alpha = AlphaExit(design)
        self._prepare(design, rates["pa"])

    @abstractmethod
    def _prepare(self, design: Design, pa: float) -> None:
        """Work out the nodes' steps. In this design the rate that varies is above 0."""

    @abstractmethod
    def __call__(self, cases: Cases, state: Floats, *, posterior: bool) -> Messages:
        """One iteration."""

    @abstractmethod
    def first_alpha(self, cases: Cases) -> Floats:
        """α before the first iteration, as a mean over the edges."""

    @abstractmethod
    def start(self, cases: Cases) -> Floats:
        """The state before the first iteration."""

    @property
    def noiseless(self) -> bool:
        return not self._rates

    def lower_bound(self, pa: float | None = None) -> float:
        """Proposition 1, for any injection: the error that the last adder leaves, whichever sum is best for it."""
        if not self._faults:
            return 0.0
        pa = float(self._rates["pa"][0]) if pa is None else pa
        bound = 0.0
        for kind in self.ensemble.counted:
            faults = self._faults[adder_width(self.design, kind.degree)]
            faulty, sound = (
                error_probability(limited(outputs, self.design.encoding("posterior"), self.design.sum_overflow).T)
                for outputs in (faults.T, np.eye(len(faults)))
            )
            bound += kind.share * float((pa * faulty + (1 - pa) * sound).min())
        return bound

    def _varied(self, cases: Cases, name: str) -> Floats | None:
        return cases.varied if self._vary == name else None

    def _rate(self, cases: Cases, name: str) -> Floats | None:
        """One for each case, or one for all. None where there are no such faults."""
        return cases.varied if self._vary == name else self._rates.get(name)

    def _read(self, signal: Stored, cases: Cases, written: Floats) -> Floats:
        """Stored words after their flips. `written` may hold the cases several times over."""
        varied = self._varied(cases, RATE_OF[signal])
        return self._memories[signal](written, for_each_column(varied, written))

    def _fault_matrices(self, design: Design, adder_matrix: ArrayLike | None) -> dict[int, Floats]:
        refuse(decoder_reason(design, self.ensemble, "pa" in self._rates))
        if adder_matrix is not None:
            return {design.posterior_bits: check_adder_matrix(design, adder_matrix)}
        refuse(injection_reason(design, self.ensemble.largest_variable_degree))
        widths = {adder_width(design, degree) for degree, _ in self.ensemble.variable_edges}
        return {width: fault_matrix(design, width) for width in widths if design.pa}


class EnsembleRecursion(Recursion):
    """One distribution for all edges. The state is α."""

    def _prepare(self, design: Design, pa: float) -> None:
        ensemble = self.ensemble
        self.batch = max(_ENTRIES >> design.bits, 1)
        self._edge_kinds = ensemble.kinds(ensemble.variable_edges)
        checks = [([0] * (degree - 1), fraction) for degree, fraction in ensemble.check_edges]
        alphas = [(_input(kind), [_BETA] * (kind.degree - 1), kind.share) for kind in self._edge_kinds]
        posteriors = [(_input(kind), [_BETA] * kind.degree, kind.share) for kind in ensemble.counted]
        self._checks = CheckNodes(design, 1, checks, noisy_minimum=design.pc > 0)
        self._variables = VariableNodes(design, 3, alphas, posteriors, self._faults, pa)

    def first_alpha(self, cases: Cases) -> Floats:
        inputs = {_GAMMA: self._read("gamma", cases, cases.gamma), _ZERO: self._unsent(cases)}
        parts = [(inputs[_input(kind)], kind.share) for kind in self._edge_kinds]
        return self._to_alpha.limited(padded(mixture(parts), len(cases.gamma) // 2))

    def start(self, cases: Cases) -> Floats:
        return self.first_alpha(cases)

    def __call__(self, cases: Cases, state: Floats, *, posterior: bool) -> Messages:
        beta = self._checks([self._read("alpha", cases, state)], self._rate(cases, "pc"), self._rate(cases, "px"))
        unsent = self._unsent(cases) if self.ensemble.punctured else beta  # unused without punctured nodes
        inputs = [self._read("gamma", cases, cases.gamma), self._read("beta", cases, beta), unsent]
        alpha, total = self._variables(inputs, posterior=posterior, varied=self._varied(cases, "pa"))
        alpha = normalised(alpha)
        return Messages(beta, alpha, None if total is None else normalised(total), alpha)

    def _unsent(self, cases: Cases) -> Floats:
        """The γ of a punctured bit."""
        return self._read("gamma", cases, np.ones((1, len(cases))))


def _input(kind: Kind) -> int:
    return _ZERO if kind.punctured else _GAMMA


def for_each_column(rates: Floats | None, mass: Floats) -> Floats | None:
    """The cases' rates, repeated for distributions that hold the cases several times over."""
    if rates is None or len(rates) in (1, mass.shape[-1]):
        return rates
    return np.tile(rates, mass.shape[-1] // len(rates))


def normalised(mass: Floats) -> Floats:
    """Left alone, a rounding error in the total is raised to a power in each iteration."""
    result: Floats = mass / mass.sum(axis=0)
    result[result < NEGLIGIBLE] = 0
    return result
