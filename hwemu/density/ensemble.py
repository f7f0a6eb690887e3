"""An ensemble of LDPC codes, given by the degrees of its nodes."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Self

from hwemu.errors import InputError, check_choice, check_integer, check_probability, check_real, shown

if TYPE_CHECKING:
    from hwemu.codes import Code

MAX_DEGREE = 1000
_SLACK = 1.000001e-4  # published fractions are rounded to five digits or so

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
    punctured: Fractions
    """For some variable degrees, the fraction of the nodes of that degree that are not sent, so that their γ is 0."""
    rate: float
    """Message bits for each bit sent. Unless it is given, the design rate, which takes the checks as independent."""

    def __init__(
        self,
        variable: Mapping[int, float],
        check: Mapping[int, float],
        *,
        perspective: Literal["edge", "node"],
        punctured: Mapping[int, float] | None = None,
        rate: float | None = None,
    ) -> None:
        power = int(check_choice("perspective", perspective, ("edge", "node")) == "node")
        object.__setattr__(self, "variable_edges", _weighted(_checked("variable", variable), power))
        object.__setattr__(self, "check_edges", _weighted(_checked("check", check), power))
        object.__setattr__(self, "punctured", _pairs("punctured", {} if punctured is None else punctured))
        for degree in dict(self.punctured).keys() - dict(self.variable_edges).keys():
            raise InputError(f"no variable node has the punctured degree {degree}")
        object.__setattr__(self, "rate", self._design_rate() if rate is None else check_real("rate", rate))
        if not 0 < self.rate < 1:
            raise InputError(f"the ensemble's rate must be above 0 and below 1, not {self.rate:.4g}")

    @classmethod
    def regular(cls, variable: int, check: int) -> Self:
        return cls({variable: 1}, {check: 1}, perspective="edge")

    @classmethod
    def from_code(cls, code: "Code") -> Self:
        """The ensemble with a code's degrees, punctured bits and rate. Any other structure of the code is lost."""
        if len(code.shortened):
            raise InputError("density evolution does not cover shortened bits")
        columns, rows = Counter(code.column_degrees.tolist()), Counter(code.row_degrees.tolist())
        if columns[0]:
            raise InputError(f"density evolution needs every bit in a check, but the code has {columns[0]} in none")
        del rows[0]  # an empty row checks nothing
        unsent = Counter(code.column_degrees[code.punctured].tolist())
        return cls(
            {degree: count / columns.total() for degree, count in columns.items()},
            {degree: count / rows.total() for degree, count in rows.items()},
            perspective="node",
            punctured={degree: count / columns[degree] for degree, count in unsent.items()},
            rate=code.rate,
        )

    @property
    def variable_nodes(self) -> Fractions:
        """The fraction of variable nodes at each degree."""
        return _weighted(self.variable_edges, -1)

    @property
    def largest_variable_degree(self) -> int:
        return self.variable_edges[-1][0]

    @property
    def _sent_share(self) -> float:
        nodes = dict(self.variable_nodes)
        return 1 - sum(nodes[degree] * fraction for degree, fraction in self.punctured)

    def _design_rate(self) -> float:
        message = 1 - sum(f / d for d, f in self.check_edges) / sum(f / d for d, f in self.variable_edges)
        if message < 1e-12:
            raise InputError(f"the ensemble's rate is {message:.4g}: check degrees must exceed variable degrees")
        return message / max(self._sent_share, message)

    def to_dict(self) -> dict[str, object]:
        return {
            "perspective": "edge",
            "variable": {str(degree): fraction for degree, fraction in self.variable_edges},
            "check": {str(degree): fraction for degree, fraction in self.check_edges},
            "punctured": {str(degree): fraction for degree, fraction in self.punctured},
            "rate": self.rate,
        }

    def __str__(self) -> str:
        unsent = f", {1 - self._sent_share:.2%} of the bits punctured" if self.punctured else ""
        if len(self.variable_edges) == len(self.check_edges) == 1:
            return f"({self.variable_edges[0][0]},{self.check_edges[0][0]}){unsent}"
        variable, check = (",".join(f"{d}:{f:.5g}" for d, f in e) for e in (self.variable_edges, self.check_edges))
        return f"variable {variable}, check {check} (fractions of edges){unsent}"


EnsembleLike = Ensemble | tuple[int, int]


def as_ensemble(ensemble: EnsembleLike) -> Ensemble:
    if isinstance(ensemble, Ensemble):
        return ensemble
    if not isinstance(ensemble, tuple | list) or len(ensemble) != 2:
        raise InputError(f"ensemble must be an Ensemble or two degrees, such as (3, 6), not {shown(ensemble)}")
    return Ensemble.regular(*ensemble)


def _pairs(side: str, fractions: Mapping[int, float]) -> Fractions:
    if not isinstance(fractions, Mapping):
        raise InputError(f"the {side} degrees must map each degree to its fraction, not {shown(fractions)}")
    pairs = [
        (
            check_integer(f"a {side} degree", degree, 1, MAX_DEGREE),
            check_probability(f"the fraction of {side} degree {degree}", fraction),
        )
        for degree, fraction in fractions.items()
    ]
    return tuple(sorted(pair for pair in pairs if pair[1]))


def _checked(side: str, fractions: Mapping[int, float]) -> Fractions:
    pairs = _pairs(side, fractions)
    total = math.fsum(fraction for _, fraction in pairs)
    if abs(total - 1) > _SLACK:
        raise InputError(f"the fractions of the {side} degrees sum to {total:.6g}, not 1")
    return pairs


def _weighted(fractions: Fractions, power: int) -> Fractions:
    total = math.fsum(fraction * degree**power for degree, fraction in fractions)
    return tuple((degree, fraction * degree**power / total) for degree, fraction in fractions)
