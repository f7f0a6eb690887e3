"""AFF3CT without SIMD: offset min-sum in which every step wraps at 16 bits."""

from hwemu.fixed import clip, minimum, others, parity, where, wrap

OFFSET = 1


def layer(posterior, beta):
    """One row. The magnitude of -32768 wraps to -32768, so it is the least, and the offset then makes it large."""
    alpha = [wrap(p - b, 16) for p, b in zip(posterior, beta, strict=True)]
    new_beta = []
    for rest in others(alpha):
        least = minimum([wrap(abs(a), 16) for a in rest])
        magnitude = clip(wrap(least - OFFSET, 16), 0, 32767)
        new_beta.append(where(parity(rest), -magnitude, magnitude))
    new_posterior = [wrap(a + b, 16) for a, b in zip(alpha, new_beta, strict=True)]
    return new_posterior, new_beta
