"""The compiled engine: routines become vector code for this processor, through llvmlite."""

import functools
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hwemu.logic.engine.distributions import Coins, Distribution, Orders
from hwemu.logic.engine.kernel import Plan, TieredKernel
from hwemu.logic.engine.loops import CHAIN, XORS, coins_text, orders_text
from hwemu.logic.engine.machine_code import Function, compile_text, host_words
from hwemu.logic.engine.rare_faults import rare_faults_text
from hwemu.logic.engine.routine import STATE_ROWS, WORDS, Call, Kernel, Routine, Sampler, in_turn, new_memory
from hwemu.logic.engine.tape import PLAYER
from hwemu.logic.planes import Array

_kernel = functools.lru_cache(maxsize=256)(TieredKernel)


class _Call:
    """A compiled function with its arguments. It keeps alive all that they point to."""

    __slots__ = ("_announced", "_calls", "_kept", "arguments", "function", "visits")

    def __init__(self, function: Function, arrays: Sequence[Array], count: int, kept: object = None) -> None:
        self.function = function
        self.arguments = *(array.ctypes.data for array in arrays), *[0] * (4 - len(arrays)), count
        self.visits: Sequence[tuple[TieredKernel, int]] = ()
        """Its kernels that may yet get quicker code, and the nodes at which it runs each."""
        self._kept = arrays, kept
        self._calls = 0
        self._announced = 0

    def __call__(self) -> None:
        self._calls += 1
        if self._calls > self._announced:
            self._announce()
        if self.arguments[-1]:
            self.function.run(*self.arguments)

    def _announce(self) -> None:
        """Tell the kernels of the next calls. That takes as long as a short call, so it is done ever more rarely."""
        calls = 1 + self._calls // 8
        self._announced += calls
        for kernel, nodes in self.visits:
            kernel.visit(calls * nodes)
        self.visits = [(kernel, nodes) for kernel, nodes in self.visits if kernel.may_improve]


class _Sampler:
    def __init__(self, distribution: Distribution) -> None:
        self._state = new_memory(STATE_ROWS + 1)
        self._tables = new_memory(0)
        if isinstance(distribution, Coins):
            text = coins_text()
            self._size = WORDS
        elif isinstance(distribution, Orders):
            text = orders_text(distribution.count)
            self._size = distribution.count
        else:
            text = rare_faults_text(distribution)
            self._size = distribution.width * WORDS
            self._tables = distribution.tables
        self._function = compile_text(text)

    def restart(self, state: Array) -> None:
        self._state[:STATE_ROWS] = state
        self._state[STATE_ROWS].view(np.int64)[:2] = -1, 0  # no fault, just before the first site

    def filling(self, buffer: Array) -> Call:
        return _Call(self._function, [self._state, buffer, self._tables], buffer.size // self._size)


class LlvmEngine:
    name = "llvm"
    noise_rows = 1024

    def __init__(
        self, words: int | None = None, patience: int | None = None, optimise_after: int | None = None
    ) -> None:
        """Only speed changes with these.

        `words` to a vector are 1, 2, 4 or 8. A routine is compiled once it has run at `patience` nodes, and optimised
        at `optimise_after`. If either is given, nothing is taken from the cache on disk.
        """
        self._plan = Plan(words or host_words(), patience, optimise_after)

    def load(self, routine: Routine) -> Kernel:
        kernel = _kernel(routine, self._plan)
        registers = new_memory(kernel.tape.registers)

        def bind(memory: Array, table: Array, levels: Array) -> Call:
            arrays = [memory, _int32(table[:, : kernel.slots]), kernel.tape.steps, registers]
            call = _Call(compile_text(PLAYER), arrays, len(table), kernel)
            call.visits = [(kernel, len(table))]
            return call

        return bind

    def sampler(self, distribution: Distribution) -> Sampler:
        return _Sampler(distribution)

    def xors(self, rows: Array, targets: Array, starts: Array, sources: Array) -> Call:
        return _Call(compile_text(XORS), [rows, *map(_int32, (targets, starts, sources))], len(targets))

    def chain(self, calls: Sequence[Call]) -> Call:
        """One call from Python, if all of them are compiled."""
        compiled = [call for call in calls if isinstance(call, _Call)]
        if len(compiled) < len(calls):
            return in_turn(calls)
        listed = np.array(
            [(call.function.address, *call.arguments) for call in compiled if call.arguments[-1]], np.uint64
        )
        whole = _Call(compile_text(CHAIN), [listed], len(listed), compiled)
        visits = Counter[TieredKernel]()
        for kernel, nodes in (visit for call in compiled for visit in call.visits):
            visits[kernel] += nodes
        whole.visits = list(visits.items())
        return whole


def _int32(array: Array) -> Array:
    return np.ascontiguousarray(array, np.int32)
