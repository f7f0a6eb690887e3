"""Regular codes by progressive edge growth (Hu, Eleftheriou and Arnold): each new edge goes to a distant check."""

import re

import numpy as np

from hwemu.codes.code import Code, from_edges
from hwemu.codes.sparse import Array
from hwemu.errors import InputError, check_integer, shown

PREFIX = "regular:"
MAX_LENGTH = 1 << 17
MAX_EDGES = 1 << 19

_FAR = 4  # a check this many checks away closes a cycle of 10 edges or more, which is far enough
_WIDEST_LEVEL = 1 << 12  # the search stops before a level that has more branches
_EXCHANGES = 8


def regular_code(text: str) -> Code:
    """The code that `regular:DV,DC,N` or `regular:DV,DC,N,SEED` names. It is the same on every machine."""
    numbers = text.removeprefix(PREFIX).replace(" ", "")
    if not re.fullmatch(r"\d{1,18}(,\d{1,18}){2,3}", numbers):
        raise InputError(f"a built code is regular:DV,DC,N or regular:DV,DC,N,SEED, not {shown(text)}")
    dv, dc, n, seed = [*map(int, numbers.split(",")), 0][:4]
    check_integer("the variable degree", dv, 1, 64)
    check_integer("the check degree", dc, dv + 1, 256)
    check_integer("the length of a built code", n, dc, min(MAX_LENGTH, MAX_EDGES // dv))
    if n * dv % dc:
        step = dc // int(np.gcd(dv, dc))
        raise InputError(f"the length of a ({dv},{dc}) code must be a multiple of {step}, not {n}")
    graph = _Graph(dv, dc, n, seed)
    for variable in range(n):
        for _ in range(dv):
            graph.grow(variable)
    return from_edges(graph.m, n, graph.checks_of[:n].ravel(), np.repeat(np.arange(n), dv))


class _Graph:
    """Both tables have a last row that stands for no node, and is what their free places point to."""

    def __init__(self, dv: int, dc: int, n: int, seed: int) -> None:
        self.n = n
        self.m = n * dv // dc
        self.dc = dc
        self.checks_of = np.full((n + 1, dv), self.m, np.intp)
        self.variables_of = np.full((self.m + 1, dc), n, np.intp)
        self.free_sockets = np.full(self.m, dc, np.int16)
        self.nearest = _FAR  # of the edges so far
        self.random = np.random.PCG64(np.random.SeedSequence(seed))

    def grow(self, variable: int) -> None:
        distance = self._distances(variable)
        check = self._best(distance)
        # The last edges have little choice. Rather than close a short cycle, take another variable's place.
        for wanted in range(min(self.nearest, int(distance.max())), distance[check], -1):
            if self._exchange(variable, np.flatnonzero(distance >= wanted), wanted):
                self.nearest = wanted
                return
        self.nearest = min(self.nearest, int(distance[check]))
        self._join(variable, check)

    def _distances(self, variable: int) -> Array:
        """How many checks away each check is: 0 for the variable's own."""
        distance = np.full(self.m + 1, _FAR, np.int16)
        level = self.checks_of[variable]
        distance[level] = distance[self.m] = 0
        for depth in range(1, _FAR):
            if depth > 1 and len(level) * self.dc * self.checks_of.shape[1] > _WIDEST_LEVEL:
                break
            level = self.checks_of.take(self.variables_of.take(level, axis=0), axis=0).ravel()
            level = level[distance.take(level) == _FAR]
            distance[level] = depth
        return distance[: self.m]

    def _best(self, distance: Array) -> int:
        """A check with a free socket: the farthest, then the emptiest, then any."""
        merit = (distance * 512 + self.free_sockets) * (self.free_sockets > 0)
        return self._any(np.flatnonzero(merit == merit.max()))

    def _exchange(self, variable: int, far: Array, wanted: int) -> bool:
        for _ in range(_EXCHANGES):
            check = self._any(far)
            for other in self.variables_of[check].tolist():
                self._part(other, check)
                self._join(variable, check)
                distance = self._distances(other)
                if distance[new := self._best(distance)] >= wanted:
                    self._join(other, new)
                    return True
                self._part(variable, check)
                self._join(other, check)
        return False

    def _any(self, choices: Array) -> int:
        return int(choices[self.random.random_raw() % len(choices)])

    def _join(self, variable: int, check: int) -> None:
        self.checks_of[variable, self.checks_of[variable].argmax()] = check
        self.variables_of[check, self.variables_of[check].argmax()] = variable
        self.free_sockets[check] -= 1

    def _part(self, variable: int, check: int) -> None:
        self.checks_of[variable, self.checks_of[variable] == check] = self.m
        self.variables_of[check, self.variables_of[check] == variable] = self.n
        self.free_sockets[check] += 1
