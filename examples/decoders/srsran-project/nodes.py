"""srsRAN Project: normalised min-sum, in which a posterior beyond 120 becomes an infinity for good."""

from hwemu.fixed import clip, lookup, minimum, others, parity, where

LARGEST = 120
INFINITY = 127

SCALED = [round(0.8 * magnitude) for magnitude in range(LARGEST + 1)]


def load(gamma):
    """No input is an infinity, not even a filler bit."""
    return clip(gamma, -64, 64)


def subtract(posterior, beta):
    """An infinity passes, and any other difference saturates."""
    return where(abs(posterior) == INFINITY, posterior, clip(posterior - beta, -LARGEST, LARGEST))


def update(alpha, beta):
    """An infinity passes, and a sum that is too large becomes one."""
    total = where(abs(alpha) == INFINITY, alpha, alpha + beta)
    infinity = where(total < 0, -INFINITY, INFINITY)
    return where(abs(total) > LARGEST, infinity, total)


def layer(posterior, beta):
    """One row. In the minimum an infinity counts as 120, so no beta is infinite."""
    alpha = [subtract(p, b) for p, b in zip(posterior, beta, strict=True)]
    new_beta = []
    for rest in others(alpha):
        least = clip(minimum([abs(a) for a in rest]), 0, LARGEST)
        magnitude = lookup(SCALED, least)
        new_beta.append(where(parity(rest), -magnitude, magnitude))
    new_posterior = [update(a, b) for a, b in zip(alpha, new_beta, strict=True)]
    return new_posterior, new_beta


def decide(posterior):
    """A zero is bit 1."""
    return posterior <= 0
