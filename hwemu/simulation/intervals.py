"""Confidence intervals of error rates."""

from hwemu.errors import InputError, check_probability
from hwemu.simulation.block.result import Counts

CONFIDENCE = 0.95


def clopper_pearson(errors: float, trials: float, confidence: float = CONFIDENCE) -> tuple[float, float]:
    """The exact two-sided interval of a binomial proportion.

    >>> [round(end, 4) for end in clopper_pearson(0, 100)]
    [0.0, 0.0362]
    """
    from scipy.special import betainccinv, betaincinv

    if check_probability("confidence", confidence) in (0, 1):
        raise InputError(f"confidence must be between 0 and 1, not {confidence}")
    tail = (1 - confidence) / 2
    low = float(betaincinv(errors, trials - errors + 1, tail)) if errors > 0 else 0.0
    high = float(betainccinv(errors + 1, trials - errors, tail)) if errors < trials else 1.0
    return low, high


def bit_error_interval(counts: Counts, bits: int, confidence: float = CONFIDENCE) -> tuple[float, float]:
    """Wrong bits come in bursts, so only frames are independent.

    This is Korn and Graubard's interval: Clopper and Pearson's, for as many independent bits as would give the
    variance seen between frames. With no errors nothing is known of the bursts, so the bound is the frames'.
    """
    from scipy.special import ndtri, stdtrit

    frames = counts.frames
    errors = counts.bit_errors
    rate = errors / max(frames * bits, 1)
    spread = frames * counts.bit_errors_squared - errors**2
    if not spread:
        return clopper_pearson(rate * frames, frames, confidence)
    variance = spread / (frames**2 * (frames - 1) * bits**2)
    tail = (1 - confidence) / 2
    trials = min(rate * (1 - rate) / variance, frames * bits) * float(ndtri(tail) / stdtrit(frames - 1, tail)) ** 2
    return clopper_pearson(rate * trials, trials, confidence)
