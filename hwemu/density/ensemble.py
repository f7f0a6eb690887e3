"""An ensemble of LDPC codes, given by the degrees of its nodes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

from hwemu.errors import InputError, check_choice, check_integer, check_probability, shown

MAX_DEGREE = 1000
_SLACK = 1e-4  # published fractions are rounded to five digits or so

Fractions = tuple[tuple[int, float], ...]


@dataclass(frozen=True, init=False)
class Ensemble:
    """The fraction at each degree: of the edges (λ and ρ) for `perspective="edge"`, of the nodes for `"node"`.

    A key is a degree, not the exponent of a polynomial: λ(x) = 0.4x + 0.6x² is `{2: 0.4, 3: 0.6}`.

    >>> Ensemble.regular(3, 6).rate
    0.5
    >>> Ensemble({2: 0.5, 6: 0.5}, {8: 1}, perspective="node").variable_edges
    ((2, 0.25), (6, 0.75))
    """

    variable_edges: Fractions
    """λ: each degree, ascending, with the fraction of edges that end at a variable node of that degree."""
    check_edges: Fractions
    """ρ: the same for check nodes."""

    def __init__(
        self, variable: Mapping[int, float], check: Mapping[int, float], *, perspective: Literal["edge", "node"]
    ) -> None:
        power = int(check_choice("perspective", perspective, ("edge", "node")) == "node")
        object.__setattr__(self, "variable_edges", _weighted(_checked("variable", variable, 1), power))
        object.__setattr__(self, "check_edges", _weighted(_checked("check", check, 2), power))
        if self.rate < 1e-12:
            raise InputError(f"the ensemble's rate is {self.rate:.4g}: check degrees must exceed variable degrees")

    @classmethod
    def regular(cls, variable: int, check: int) -> Self:
        return cls({variable: 1}, {check: 1}, perspective="edge")

    @property
    def variable_nodes(self) -> Fractions:
        """The fraction of variable nodes at each degree."""
        return _weighted(self.variable_edges, -1)

    @property
    def largest_variable_degree(self) -> int:
        return self.variable_edges[-1][0]

    @property
    def rate(self) -> float:
        """The design rate: one less the checks for each bit."""
        return 1 - sum(f / d for d, f in self.check_edges) / sum(f / d for d, f in self.variable_edges)

    def to_dict(self) -> dict[str, object]:
        return {
            "perspective": "edge",
            "variable": {str(degree): fraction for degree, fraction in self.variable_edges},
            "check": {str(degree): fraction for degree, fraction in self.check_edges},
            "rate": self.rate,
        }

    def __str__(self) -> str:
        if len(self.variable_edges) == len(self.check_edges) == 1:
            return f"({self.variable_edges[0][0]},{self.check_edges[0][0]})"
        variable, check = (",".join(f"{d}:{f:.5g}" for d, f in e) for e in (self.variable_edges, self.check_edges))
        return f"variable {variable}, check {check} (fractions of edges)"


EnsembleLike = Ensemble | tuple[int, int]


def as_ensemble(ensemble: EnsembleLike) -> Ensemble:
    if isinstance(ensemble, Ensemble):
        return ensemble
    if not isinstance(ensemble, tuple | list) or len(ensemble) != 2:
        raise InputError(f"ensemble must be an Ensemble or two degrees, such as (3, 6), not {shown(ensemble)}")
    return Ensemble.regular(*ensemble)


def _checked(side: str, fractions: Mapping[int, float], least: int) -> Fractions:
    if not isinstance(fractions, Mapping):
        raise InputError(f"the {side} degrees must map each degree to its fraction, not {shown(fractions)}")
    pairs = [
        (
            check_integer(f"a {side} degree", degree, least, MAX_DEGREE),
            check_probability(f"the fraction of {side} degree {degree}", fraction),
        )
        for degree, fraction in fractions.items()
    ]
    total = math.fsum(fraction for _, fraction in pairs)
    if abs(total - 1) > _SLACK:
        raise InputError(f"the fractions of the {side} degrees sum to {total:.6g}, not 1")
    return tuple(sorted(pair for pair in pairs if pair[1]))


def _weighted(fractions: Fractions, power: int) -> Fractions:
    total = math.fsum(fraction * degree**power for degree, fraction in fractions)
    return tuple((degree, fraction * degree**power / total) for degree, fraction in fractions)
