"""ldpc-toolbox: A-min*, which computes two magnitudes for a row, with the correction from a table."""

from functools import reduce
from math import exp, log

from hwemu.fixed import argmin, clip, lookup, minimum, others, parity, where

CORRECTION = [round(8 * log(1 + exp(-distance / 8))) for distance in range(128)]


def min_star(x, y):
    """The magnitude that belief propagation makes of two magnitudes."""
    near = lookup(CORRECTION, abs(x - y))
    far = lookup(CORRECTION, clip(x + y, 0, 127))
    return clip(minimum([x, y]) - near + far, 0, 127)


def layer(posterior, beta):
    """The weakest edge gets the min* of the others, and they all get the min* of the whole row."""
    alpha = [p - b for p, b in zip(posterior, beta, strict=True)]
    magnitudes = [clip(abs(a), 0, 127) for a in alpha]
    weakest = argmin(magnitudes)
    # The list without the weakest: from its place on, each entry is the next one.
    stronger = [where(i < weakest, magnitudes[i], magnitudes[i + 1]) for i in range(len(alpha) - 1)]
    without_weakest = reduce(min_star, stronger)
    with_weakest = min_star(without_weakest, minimum(magnitudes))
    new_beta = []
    for i, rest in enumerate(others(alpha)):
        magnitude = where(weakest == i, without_weakest, with_weakest)
        new_beta.append(where(parity(rest), -magnitude, magnitude))
    # A posterior is its input plus a beta for each edge, so it never reaches this limit.
    new_posterior = [clip(a + b, -32767, 32767) for a, b in zip(alpha, new_beta, strict=True)]
    return new_posterior, new_beta


def decide(posterior):
    """A zero is bit 1."""
    return posterior <= 0
