from hwemu.fixed import clip, minimum, others, parity, where


def check(alpha):
    """Offset min-sum, with 7 as a sticky certainty."""
    beta = []
    for rest in others(alpha):
        least = minimum([abs(a) for a in rest])
        magnitude = where(least == 7, 7, clip(least - 1, 0, 7))
        beta.append(where(parity(rest), -magnitude, magnitude))
    return beta
