"""An ensemble of LDPC codes, given by the degrees of its nodes."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple, Self, get_args

import numpy as np

from hwemu.errors import InputError, check_choice, check_integer, check_probability, check_real, shown

if TYPE_CHECKING:
    from hwemu.codes import Code

MAX_DEGREE = 1000
NO_LAYERS = "the layered schedule needs a code with a base matrix, whose rows give the order of the layers"

_SLACK = 1.000001e-4  # published fractions are rounded to five digits or so
_FEW = 0.01  # of the bits: so many do not change a threshold much

Fractions = tuple[tuple[int, float], ...]
Method = Literal["protograph", "ensemble"]
CountBits = Literal["all", "message"]


class Kind(NamedTuple):
    """A kind of variable node, and its share of a whole."""

    degree: int
    punctured: bool
    share: float


@dataclass(frozen=True, init=False)
class Ensemble:
    """The degree distributions of a family of long codes.

    A key is a degree, not the exponent of a polynomial: λ(x) = 0.4x + 0.6x² is `{2: 0.4, 3: 0.6}`.

    Args:
        variable: The fraction at each degree of the variable nodes.
        check: The fraction at each degree of the check nodes.
        perspective: `"edge"` if these are fractions of the edges (λ and ρ), or `"node"` if they are of the nodes.
        punctured: For some variable degrees, the fraction of those nodes that is not sent.
        rate: The code's rate. By default, the design rate.

    Raises:
        InputError: A degree or a fraction is not valid, or the rate is not between 0 and 1.

    >>> Ensemble.regular(3, 6).rate
    0.5
    >>> Ensemble({2: 0.5, 6: 0.5}, {8: 1}, perspective="node").variable_edges
    ((2, 0.25), (6, 0.75))
    """

    method: ClassVar[Method] = "ensemble"

    variable_edges: Fractions
    """λ: each degree, ascending, with the fraction of edges that end at a variable node of that degree."""
    check_edges: Fractions
    """ρ: the same for check nodes."""
    punctured: Fractions
    """For some variable degrees, the fraction of the nodes of that degree that are not sent, so that their γ is 0."""
    rate: float
    """Message bits for each bit sent. Unless it is given, the design rate, which takes the checks as independent."""
    counted: tuple[Kind, ...]
    """The variable nodes whose errors are counted."""
    count_bits: CountBits
    code_name: str | None = field(compare=False)
    """Of the code that it stands for, if there is one."""
    caveat: str | None = field(compare=False)
    """Why its figures may be far from that code's."""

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
        object.__setattr__(self, "counted", self.kinds(self.variable_nodes))
        object.__setattr__(self, "count_bits", "all")
        object.__setattr__(self, "code_name", None)
        object.__setattr__(self, "caveat", None)

    @classmethod
    def regular(cls, variable: int, check: int) -> Self:
        """The ensemble in which every variable node has one degree, and every check node another."""
        return cls({variable: 1}, {check: 1}, perspective="edge")

    @classmethod
    def from_code(cls, code: "Code", *, count_bits: CountBits = "all") -> "Ensemble":
        """The ensemble with a code's degrees, punctured bits and rate. Any other structure of the code is lost."""
        if len(code.shortened):
            raise InputError("density evolution does not cover shortened bits without a base matrix")
        ensemble = cls.__new__(cls)
        ensemble._take_degrees(code, count_bits)
        object.__setattr__(ensemble, "caveat", degrees_caveat(ensemble, structured=_is_structured(code)))
        return ensemble

    def _take_degrees(self, code: "Code", count_bits: CountBits) -> None:
        columns = Counter(code.column_degrees.tolist())
        if columns[0]:
            raise InputError(f"density evolution needs every bit in a check, but the code has {columns[0]} in none")
        rows = Counter(code.row_degrees.tolist())
        del rows[0]  # an empty row checks nothing
        unsent = Counter(code.column_degrees[code.punctured].tolist())
        Ensemble.__init__(
            self,
            {degree: count / columns.total() for degree, count in columns.items()},
            {degree: count / rows.total() for degree, count in rows.items()},
            perspective="node",
            punctured={degree: count / columns[degree] for degree, count in unsent.items()},
            rate=code.rate,
        )
        counted = counted_columns(code, count_bits)
        if len(counted) < code.n:
            kinds = Counter(zip(code.column_degrees[counted].tolist(), np.isin(counted, code.punctured).tolist()))
            shares = tuple(Kind(*kind, count / len(counted)) for kind, count in sorted(kinds.items()))
            object.__setattr__(self, "counted", shares)
        object.__setattr__(self, "count_bits", count_bits)
        object.__setattr__(self, "code_name", code.name)

    def kinds(self, fractions: Fractions) -> tuple[Kind, ...]:
        """Fractions by variable degree, each split between the nodes that are sent and those that are punctured."""
        punctured = dict(self.punctured)
        kinds = [Kind(d, False, fraction * (1 - punctured.get(d, 0))) for d, fraction in fractions]
        kinds += [Kind(d, True, fraction * punctured.get(d, 0)) for d, fraction in fractions]
        return tuple(kind for kind in kinds if kind.share)

    @property
    def layering_reason(self) -> str | None:
        """Why its layered schedule cannot be followed."""
        return NO_LAYERS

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
        """The fractions of the edges, the punctured fractions and the rate, ready for JSON."""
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


def counted_columns(code: "Code", count_bits: CountBits) -> np.ndarray:
    if check_choice("count_bits", count_bits, get_args(CountBits)) == "message":
        return code.encoder.message_columns
    return np.delete(np.arange(code.n), code.shortened)


def degrees_caveat(ensemble: Ensemble, *, structured: bool = False) -> str | None:
    """Why a code may be far from the random codes with its degrees."""
    nodes = dict(ensemble.variable_nodes)
    if sum(nodes[degree] * fraction for degree, fraction in ensemble.punctured) > _FEW:
        cause = "punctured bits, so its threshold can be several dB from theirs"
    elif nodes.get(1, 0) > _FEW:
        cause = "many bits of degree 1, so its threshold can be several dB from theirs"
    elif structured:
        cause = "a structure that they lack, so its threshold and its floor can differ from theirs"
    else:
        return None
    return f"degrees alone mislead: they stand for random codes, and this code has {cause}"


def _is_structured(code: "Code") -> bool:
    """Whether the bits of some degree are spread over the checks much more evenly, or less, than by chance."""
    edge_degrees = code.column_degrees[code.columns]
    for degree in np.unique(edge_degrees):
        share = np.mean(edge_degrees == degree)
        if 0.05 < share < 0.95:
            counts = np.bincount(code.rows[edge_degrees == degree], minlength=code.m)
            spread = ((counts - share * code.row_degrees) ** 2).sum() / (code.edges * share * (1 - share))
            if not 0.5 < spread < 2:
                return True
    return False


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
