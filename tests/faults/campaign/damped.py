"""A check node that reads its last messages and the iteration, and for which no spare input is neutral."""

from hwemu.fixed import clip, minimum, others, parity, where


def check(alpha, last, iteration):
    beta = []
    for rest, before in zip(others(alpha), last, strict=True):
        least = clip(minimum([7, *(abs(a) for a in rest)]) - len(rest) // 3, 0, 7)
        new = where(parity([0, *rest]), -least, least)
        beta.append(where(iteration > 1, (new + before) >> 1, new))
    return beta
