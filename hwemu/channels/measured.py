"""A channel that is known by a measured distribution of γ."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels.distribution_file import read_distribution
from hwemu.channels.distributions import Floats, check_distribution, error_probability, largest_gamma
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.files import StrPath


@dataclass(frozen=True, init=False)
class MeasuredChannel:
    """P(γ = −Q) … P(γ = +Q) when bit 0 is sent. Bit 1 gives the mirror image, and each bit is independent.

    Raises InputError if these are no distribution, or if the wrong sign is the likelier one.

    >>> MeasuredChannel([0.125, 0.25, 0.625]).error_rate
    0.25
    """

    probabilities: tuple[float, ...]
    name: str = field(compare=False)

    def __init__(self, probabilities: ArrayLike, name: str = "a distribution") -> None:
        checked = check_distribution(name, probabilities)
        if len(checked) % 2 == 0:
            raise InputError(f"{name} must list the probabilities of -Q to +Q, an odd number, not {len(checked)}")
        object.__setattr__(self, "probabilities", tuple(checked.tolist()))
        object.__setattr__(self, "name", name)
        if error_probability(checked) > 0.5 + 1e-9:
            raise InputError(
                f"in {name}, {error_probability(checked):.1%} of the bits have the wrong sign: "
                "give the distribution for bit 0, which a positive value stands for"
            )

    @classmethod
    def read(cls, path: StrPath, design: Design) -> Self:
        """From a file such as `read_distribution` takes."""
        return cls(read_distribution(path, design), Path(path).name)

    @property
    def digest(self) -> str:
        """A SHA-256 of the probabilities, whatever file they came from."""
        return hashlib.sha256(np.array(self.probabilities, "<f8").tobytes()).hexdigest()

    @property
    def values(self) -> range:
        largest = len(self.probabilities) // 2
        return range(-largest, largest + 1)

    @property
    def error_rate(self) -> float:
        """The raw error rate: P(γ < 0) + P(γ = 0) / 2."""
        return min(float(error_probability(np.array(self.probabilities))), 0.5)

    @property
    def llrs(self) -> Floats:
        """The true log-likelihood ratio of each value, or 0 for one that neither bit gives."""
        probabilities = np.array(self.probabilities)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.log(probabilities) - np.log(probabilities[::-1])
        return np.where(np.isnan(ratios), 0.0, ratios)

    def check_width(self, design: Design) -> None:
        """Raises InputError unless its values are those of the design's γ."""
        count = 2 * largest_gamma(design) + 1
        if len(self.probabilities) != count:
            raise InputError(
                f"{self.name} lists {len(self.probabilities)} probabilities, "
                f"but the {design.channel_bits}-bit input has {count} values"
            )

    def at(self, error_rates: Floats) -> Floats:
        """The distribution at other raw error rates, from 0 to 0.5, along a last axis.

        All the values up to 0 become likelier by one factor, and the positive ones share what is left, so each side
        keeps its measured shape. A BSC stays a BSC, and an erasure channel an erasure channel.

        >>> MeasuredChannel([0.125, 0.25, 0.625]).at(np.array(0.125)).tolist()
        [0.0625, 0.125, 0.8125]
        """
        probabilities = np.array(self.probabilities)
        is_right = np.array(self.values) > 0
        right = np.where(is_right, probabilities, 0)
        rest = np.where(is_right, 0, probabilities)
        if not right.any() or not rest.any():
            lacking = "no value of 0 or below" if right.any() else "no value above 0"
            raise InputError(f"{self.name} has {lacking}, so it does not show what other error rates look like")
        factors = error_rates[..., None] / self.error_rate
        left = np.maximum(1 - factors * rest.sum(), 0)
        return np.asarray(factors * rest + left * right / right.sum())
