"""xdsopl/LDPC: the stop test. The arithmetic is offset min-sum, which the design has already."""

from hwemu.fixed import minimum, parity


def satisfied(posterior):
    """A row with a posterior of zero fails, whatever its parity."""
    decided = minimum([abs(p) for p in posterior]) > 0
    return decided & (parity(posterior) == 0)
