"""Bit flips in stored words, on distributions with axes (value, case) and 0 in the middle of the first."""

from collections.abc import Collection, Iterator
from typing import Literal

import numpy as np

from hwemu.channels import Floats
from hwemu.density.folds import padded, product
from hwemu.design import MEMORY_RATES, Design

Stored = Literal["gamma", "alpha", "beta", "posterior"]

RATE_OF: dict[Stored, str] = {"gamma": "pm_channel", "alpha": "pm", "beta": "pm", "posterior": "pm_posterior"}
"""The option that gives each stored signal's flip probability."""


def exposed_bits(design: Design, signal: Stored) -> int:
    """How many low bits of a stored word are not protected."""
    return max(design.encoding(signal).width - design.protected_bits, 0)


def can_flip(design: Design, signal: Stored) -> bool:
    return bool(getattr(design, RATE_OF[signal]) and exposed_bits(design, signal))


class Memory:
    """From the distribution of a word that is written to that of the word that is read.

    It is for the formats with two zeros: a zero is stored with a fair sign, and either is read as 0.
    """

    def __init__(self, design: Design, signal: Stored) -> None:
        self._encoding = design.encoding(signal)
        self._bits = exposed_bits(design, signal) if can_flip(design, signal) else 0
        if self._bits:
            largest = self._encoding.largest
            self._patterns = [self._encoding.pattern(value) for value in range(-largest, largest + 1)]
            self._matrix = self._flipped(np.eye(2 * largest + 1), getattr(design, RATE_OF[signal]))

    def __call__(self, written: Floats, varied: Floats | None = None) -> Floats:
        """`varied` is each case's own flip probability."""
        if not self._bits:
            return written
        written = padded(written, self._encoding.largest)
        return product(self._matrix, written) if varied is None else self._flipped(written, varied)

    def _flipped(self, written: Floats, rate: float | Floats) -> Floats:
        negative_zero = self._encoding.zeta
        words = np.zeros((len(written) + 1, written.shape[1]))
        words[self._patterns] = written
        words[0] /= 2
        words[negative_zero] = words[0]
        for bit in range(self._bits):
            words = (1 - rate) * words + rate * words[np.arange(len(words)) ^ (1 << bit)]
        words[0] += words[negative_zero]
        return words[self._patterns]


def idle_memory_options(design: Design, varied: Collection[str] = ()) -> Iterator[str]:
    """A sentence for each memory option that can change nothing. The `varied` rates count as above 0."""
    rates = [name for name in MEMORY_RATES if getattr(design, name) or name in varied]
    if design.protected_bits and not rates:
        yield "protected_bits has no effect without pm, pm_channel or pm_posterior"
    for name in rates:
        if not any(exposed_bits(design, signal) for signal, rate in RATE_OF.items() if rate == name):
            yield f"{name} has no effect, since protected_bits = {design.protected_bits} covers the whole word"
