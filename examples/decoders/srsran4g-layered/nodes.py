"""srsRAN 4G: normalised min-sum, in which a posterior beyond 63 becomes an infinity."""

from hwemu.fixed import clip, lookup, minimum, others, parity, where

LARGEST = 63
INFINITY = 127

# An infinity is scaled like any number, to 101.
SCALED = [magnitude * 80 // 100 for magnitude in range(INFINITY + 1)]


def subtract(posterior, beta):
    """An infinity passes, and any other difference saturates."""
    return where(abs(posterior) == INFINITY, posterior, clip(posterior - beta, -LARGEST, LARGEST))


def promote(total):
    """A sum that is too large becomes an infinity."""
    infinity = where(total < 0, -INFINITY, INFINITY)
    return where(abs(total) > LARGEST, infinity, total)


def layer(posterior, beta):
    """One row. The last sum is an ordinary one, so an infinity can be lost: 127 - 101 is 26."""
    alpha = [subtract(p, b) for p, b in zip(posterior, beta, strict=True)]
    new_beta = []
    for rest in others(alpha):
        magnitude = lookup(SCALED, minimum([abs(a) for a in rest]))
        new_beta.append(where(parity(rest), -magnitude, magnitude))
    new_posterior = [promote(a + b) for a, b in zip(alpha, new_beta, strict=True)]
    return new_posterior, new_beta
