"""One iteration of density evolution, for many cases at once: a case is an input distribution with its fault rates.

Probabilities are only added and multiplied. A difference would leave 1e-16 where there should be nothing, and that
acts as a noisy adder.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hwemu.channels import Floats, error_probability
from hwemu.channels.overflow import limited
from hwemu.density.check_node import CheckNodes
from hwemu.density.coverage import decoder_reason, injection_reason, refuse
from hwemu.density.ensemble import EnsembleLike, Fractions, as_ensemble
from hwemu.density.folds import mixture, padded
from hwemu.density.injection import check_adder_matrix, fault_matrix
from hwemu.density.variable_node import VariableNodes, adder_width
from hwemu.design import Design
from hwemu.errors import InputError, check_choice

FaultRate = Literal["pa", "pc", "px"]
FAULT_RATES: tuple[FaultRate, ...] = get_args(FaultRate)

NEGLIGIBLE = 1e-300
SMALLEST_RATE = 1e-250

_GAMMA, _BETA, _ZERO = range(3)  # the inputs of the variable nodes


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
    beta: Floats
    alpha: Floats
    posterior: Floats | None


class Recursion:
    """The decoder of an ensemble. With `vary`, the cases give that fault rate, and the design's is not used."""

    def __init__(
        self,
        design: Design,
        ensemble: EnsembleLike,
        adder_matrix: ArrayLike | None = None,
        vary: FaultRate | None = None,
    ) -> None:
        self.design, self.ensemble, self._vary = design, as_ensemble(ensemble), vary
        if vary is not None:
            design = design.replace(**{check_choice("vary", vary, FAULT_RATES): 0.5})
        if vary == "pa" and adder_matrix is not None:
            raise InputError("pa cannot vary when an adder matrix takes the injection's place")
        rates = {"pa": design.pa if adder_matrix is None else 1.0, "pc": design.pc, "px": design.px}
        for name, rate in rates.items():
            if 0 < rate < SMALLEST_RATE:
                raise InputError(f"{name} must be 0 or at least {SMALLEST_RATE:g} in density evolution, not {rate:g}")
        self._rates = {name: np.array([rate]) for name, rate in rates.items() if rate}
        self._faults = self._fault_matrices(design, adder_matrix)
        checks = [([0] * (degree - 1), fraction) for degree, fraction in self.ensemble.check_edges]
        alphas = [(gamma, [_BETA] * (d - 1), share) for gamma, d, share in self._split(self.ensemble.variable_edges)]
        posteriors = [(gamma, [_BETA] * d, share) for gamma, d, share in self._split(self.ensemble.variable_nodes)]
        self._checks = CheckNodes(design, 1, checks, noisy_minimum=design.pc > 0)
        self._variables = VariableNodes(design, 3, alphas, posteriors, self._faults, rates["pa"])

    @property
    def noiseless(self) -> bool:
        return not self._rates

    def start(self, cases: Cases) -> Floats:
        """α before the first iteration."""
        inputs = {_GAMMA: cases.gamma, _ZERO: np.ones((1, len(cases)))}
        parts = [(inputs[gamma], share) for gamma, _, share in self._split(self.ensemble.variable_edges)]
        return self._variables.to_alpha.limited(padded(mixture(parts), len(cases.gamma) // 2))

    def __call__(self, cases: Cases, alpha: Floats, *, posterior: bool) -> Messages:
        rates = self._rates if cases.varied is None else {**self._rates, str(self._vary): cases.varied}
        beta = self._checks([alpha], rates.get("pc"), rates.get("px"))
        zero = np.ones((1, len(cases))) if self.ensemble.punctured else beta  # unused without punctured nodes
        varied = cases.varied if self._vary == "pa" else None
        alpha, total = self._variables([cases.gamma, beta, zero], posterior=posterior, varied=varied)
        return Messages(beta, _normalised(alpha), None if total is None else _normalised(total))

    def lower_bound(self, pa: float | None = None) -> float:
        """Proposition 1, for any injection: the error that the last adder leaves, whichever sum is best for it."""
        if not self._faults:
            return 0.0
        pa = float(self._rates["pa"][0]) if pa is None else pa
        bound = 0.0
        for degree, fraction in self.ensemble.variable_nodes:
            faults = self._faults[adder_width(self.design, degree)]
            faulty, sound = (
                error_probability(limited(outputs, self.design.encoding("posterior"), self.design.sum_overflow).T)
                for outputs in (faults.T, np.eye(len(faults)))
            )
            bound += fraction * float((pa * faulty + (1 - pa) * sound).min())
        return bound

    def _split(self, fractions: Fractions) -> list[tuple[int, int, float]]:
        """Each kind of variable node: the input that is its γ, its degree, and its share of the whole."""
        punctured = dict(self.ensemble.punctured)
        kinds = [(_GAMMA, d, fraction * (1 - punctured.get(d, 0))) for d, fraction in fractions]
        kinds += [(_ZERO, d, fraction * punctured.get(d, 0)) for d, fraction in fractions]
        return [kind for kind in kinds if kind[2]]

    def _fault_matrices(self, design: Design, adder_matrix: ArrayLike | None) -> dict[int, Floats]:
        degree = self.ensemble.largest_variable_degree
        refuse(decoder_reason(design, degree, "pa" in self._rates))
        if adder_matrix is not None:
            return {design.posterior_bits: check_adder_matrix(design, adder_matrix)}
        refuse(injection_reason(design, degree))
        widths = {adder_width(design, degree) for degree, _ in self.ensemble.variable_edges}
        return {width: fault_matrix(design, width) for width in widths if design.pa}


def _normalised(mass: Floats) -> Floats:
    """Left alone, a rounding error in the total is raised to a power in each iteration."""
    result: Floats = mass / mass.sum(axis=0)
    result[result < NEGLIGIBLE] = 0
    return result
