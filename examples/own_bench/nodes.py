from hwemu.fixed import minimum, others, parity, where


def check(alpha):
    """Min-sum that takes 1 from a magnitude above 2, and 2 from one above 8."""
    beta = []
    for rest in others(alpha):
        least = minimum([abs(a) for a in rest])
        magnitude = least - (least > 2) - (least > 8)
        beta.append(where(parity(rest), -magnitude, magnitude))
    return beta
