"""Exact integers for a node's own arithmetic. A function of these runs on Python's integers, or is traced into gates.

>>> def check(alpha):
...     return [where(parity(rest), -1, 1) * minimum([abs(a) for a in rest]) for rest in others(alpha)]
>>> check([3, -1, 7, -5])
[1, -3, 1, -1]
"""

from hwemu.fixed.functions import add, argmin, clip, lookup, maximum, minimum, others, parity, using, where, wrap

__all__ = ["add", "argmin", "clip", "lookup", "maximum", "minimum", "others", "parity", "using", "where", "wrap"]
