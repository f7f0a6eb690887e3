"""The joint distribution of an output and its reference, and the error rates that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hwemu.faults.tally import merged
from hwemu.logic.planes import Array
from hwemu.units.values import to_values
from hwemu.words import Encoding

CONFIDENCE = 0.95
MAX_UNBINNED_BITS = 10

Interval = tuple[float, float]


class Joint(NamedTuple):
    """Pairs of patterns, and the probability of each."""

    reference: Array
    faulty: Array
    probability: Array

    def within(self, width: int) -> "Joint":
        """Without the bit above the output's own, which marks a wrong strobe."""
        return self._replace(faulty=self.faulty & ((1 << width) - 1))


def mixture(parts: Sequence[tuple[float, Joint]]) -> Joint:
    columns = [np.concatenate([joint[k] for _, joint in parts]) for k in (0, 1)]
    weights = np.concatenate([weight * joint.probability for weight, joint in parts])
    (reference, faulty), totals = merged(columns, [max(int(c.max()).bit_length(), 1) for c in columns], weights)
    return Joint(reference, faulty, totals)


@dataclass(frozen=True)
class Sample:
    """`count` independent trials, each given an event of probability `scale`, without which no error occurs."""

    count: int
    scale: float = 1.0

    def interval(self, estimate: float) -> Interval:
        return self.intervals(np.array([estimate]))[0]

    def intervals(self, estimates: Array) -> list[Interval]:
        """Clopper and Pearson's, at 95%."""
        from scipy.special import betaincinv

        hits = np.clip(estimates / (self.scale or 1) * self.count, 0, self.count).round(6)
        low = np.where(hits > 0, betaincinv(hits, self.count - hits + 1, (1 - CONFIDENCE) / 2), 0)
        high = np.where(hits < self.count, betaincinv(hits + 1, self.count - hits, (1 + CONFIDENCE) / 2), 1)
        return list(zip((low * self.scale).tolist(), (high * self.scale).tolist()))


@dataclass(frozen=True, eq=False)
class OutputErrors:
    """How one output departs from the noiseless one, which has the same inputs, coins and orders."""

    encoding: Encoding
    error_probability: float
    """That some bit differs, or a strobe does."""
    sign_error_probability: float
    """That one is above zero and the other below."""
    mean_absolute_error: float
    error_distribution: Mapping[int, float]
    """The probability of each noisy value less the noiseless one. Past 10 bits, ±2^k stands for all up to ±2^(k+1)."""
    bit_error_rates: tuple[float, ...]
    """The least significant first."""
    shares: Mapping[str, float]
    """Each operator's error probability when it alone can fail, over the sum of those."""
    joint: Joint = field(repr=False)
    sample: Sample | None = None
    """None if the figures are exact."""
    handshake_error_probability: float | None = None
    """That a strobe differs, in a module that has some."""

    @property
    def binned(self) -> bool:
        return self.encoding.width > MAX_UNBINNED_BITS

    def interval(self, probability: float) -> Interval:
        """The 95% interval of one of these probabilities of an error. An exact one is its own interval."""
        return self.sample.interval(probability) if self.sample else (probability, probability)

    def to_dict(self) -> dict[str, Any]:
        result = {
            "error_probability": self.error_probability,
            "sign_error_probability": self.sign_error_probability,
            "mean_absolute_error": self.mean_absolute_error,
            "error_distribution": {str(error): p for error, p in self.error_distribution.items()},
            "binned": self.binned,
            "bit_error_rates": list(self.bit_error_rates),
            "shares": dict(self.shares),
        }
        if self.handshake_error_probability is not None:
            result["handshake_error_probability"] = self.handshake_error_probability
        if self.sample:
            errors = {str(error): p for error, p in self.error_distribution.items() if error}
            result["intervals"] = {
                "error_probability": self.interval(self.error_probability),
                "sign_error_probability": self.interval(self.sign_error_probability),
                "bit_error_rates": self.sample.intervals(np.array(self.bit_error_rates)),
                "error_distribution": dict(zip(errors, self.sample.intervals(np.array([*errors.values()])))),
            }
        return result


def output_errors(
    encoding: Encoding, joint: Joint, alone: Mapping[str, float], sample: Sample | None, has_strobes: bool = False
) -> OutputErrors:
    possible = Joint(*(column[joint.probability > 0] for column in joint))
    changed = possible.reference ^ possible.faulty
    reference, faulty, probability = possible.within(encoding.width)
    exact = to_values(encoding, reference)
    noisy = to_values(encoding, faulty)
    errors = noisy - exact
    size = float(np.abs(errors) @ probability)
    if encoding.width > MAX_UNBINNED_BITS:
        errors = np.sign(errors) * (np.int64(1) << np.frexp(errors)[1] >> 1)
    distinct, index = np.unique(errors, return_inverse=True)
    total = sum(alone.values())

    def chance(event: Array) -> float:
        return min(float(probability[event].sum()), 1.0)

    return OutputErrors(
        encoding=encoding,
        error_probability=chance(changed != 0),
        sign_error_probability=chance(np.sign(exact) * np.sign(noisy) < 0),
        mean_absolute_error=size,
        error_distribution=dict(zip(distinct.tolist(), np.minimum(np.bincount(index, probability), 1).tolist())),
        bit_error_rates=tuple(chance(changed >> k & 1 == 1) for k in range(encoding.width)),
        shares={name: part / total for name, part in alone.items() if part},
        joint=Joint(reference, faulty, probability),
        sample=sample,
        handshake_error_probability=chance(changed >> encoding.width != 0) if has_strobes else None,
    )
