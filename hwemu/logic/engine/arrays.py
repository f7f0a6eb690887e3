"""The engine that needs only NumPy: a circuit runs on arrays that hold one bit of many nodes."""

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np

from hwemu.logic.bits import ONE, ZERO, Bit
from hwemu.logic.engine.distributions import BASE, DIGIT_BITS, STEPS_A_WORD, Coins, Distribution, Orders, RareFaults
from hwemu.logic.engine.routine import (
    ALL_ONES,
    LANES,
    ROW_BYTES,
    WORDS,
    Call,
    Kernel,
    Routine,
    Sampler,
    in_turn,
    index_width,
)
from hwemu.logic.planes import Array

_ROW = np.dtype((np.void, ROW_BYTES))
_NODES_AT_ONCE = 1024  # keeps the temporaries in the cache
_STRIKES_AT_ONCE = 4096


class NumpyEngine:
    name = "numpy"
    noise_rows = 1 << 16

    def load(self, routine: Routine) -> Kernel:
        def bind(memory: Array, table: Array, levels: Array) -> Call:
            cuts = {*(np.flatnonzero(np.diff(levels)) + 1).tolist(), *range(0, len(table), _NODES_AT_ONCE), len(table)}
            waves = (table[low:high].T.astype(np.intp, order="C") for low, high in itertools.pairwise(sorted(cuts)))
            return in_turn([partial(_run, routine, memory, slots) for slots in waves])

        return bind

    def sampler(self, distribution: Distribution) -> Sampler:
        return _Sampler(distribution)

    def xors(self, rows: Array, targets: Array, starts: Array, sources: Array) -> Call:
        def run() -> None:
            for target, (low, high) in zip(targets.tolist(), itertools.pairwise(starts.tolist())):
                rows[target] = np.bitwise_xor.reduce(rows.take(sources[low:high], axis=0))

        return run

    def chain(self, calls: Sequence[Call]) -> Call:
        return in_turn(calls)


def _run(routine: Routine, memory: Array, slots: Array) -> None:
    rows = memory.view(_ROW)[:, 0]
    inputs = {
        name: [rows[offset + k :].take(slots[slot]).view(np.uint64) for k in range(width)]
        for name, (slot, offset, width) in routine.reads.items()
    }
    for name, (slot, offset, count) in routine.orders.items():
        indices = [memory.reshape(-1).view(np.uint8)[slots[slot] + offset + i] for i in range(count)]
        inputs[name] = [np.repeat((i >> k & 1) * ALL_ONES, WORDS) for i in indices for k in range(index_width(count))]
    outputs = routine.circuit(inputs)
    for name, (slot, offset, _) in routine.writes.items():
        for k, bit in enumerate(outputs[name]):
            rows[offset + k :].put(slots[slot], _plane(bit).view(_ROW))
    for name, (slot, offset, _) in routine.merges.items():
        for k, bit in enumerate(outputs[name]):
            memory[slots[slot, 0] + offset + k] |= np.bitwise_or.reduce(_plane(bit).reshape(-1, WORDS))


def _plane(bit: Bit) -> Array:
    return np.full(WORDS, ALL_ONES if bit is ONE else 0, np.uint64) if bit is ONE or bit is ZERO else bit


class _Sampler:
    def __init__(self, distribution: Distribution) -> None:
        self._distribution = distribution
        self._generators = [np.random.SFC64(0) for _ in range(WORDS if isinstance(distribution, Coins) else 1)]
        if isinstance(distribution, RareFaults):
            self._tables = distribution.tables

    def restart(self, state: Array) -> None:
        for generator, words in zip(self._generators, state.T):
            generator.state = {**generator.state, "state": {"state": words}}
        # What has been drawn and not yet used. Sites count from the next buffer; a pattern of 0 is no fault.
        self._sites = np.full(1, -1)
        self._patterns = np.zeros(1, np.uint64)

    def filling(self, buffer: Array) -> Call:
        if isinstance(self._distribution, Coins):
            return partial(self._coins, buffer.reshape(-1, WORDS))
        if isinstance(self._distribution, Orders):
            return partial(self._orders, buffer.reshape(-1, self._distribution.count))
        return partial(self._strikes, self._distribution, buffer.reshape(-1))

    def _coins(self, planes: Array) -> None:
        for word, generator in zip(planes.T, self._generators):
            word[:] = generator.random_raw(len(word))

    def _orders(self, orders: Array) -> None:
        """Fisher and Yates's shuffle, inside out. A product's top byte is a place, and the rest is used again."""
        rows = np.arange(len(orders))
        count = orders.shape[1]
        raw = self._generators[0].random_raw((len(orders), -(-(count - 1) // STEPS_A_WORD))).T
        orders[:, 0] = 0
        for i in range(1, count):
            word = raw[(i - 1) // STEPS_A_WORD]
            word[:] = (word & (1 << 56) - 1) * (i + 1)
            places = (word >> 56).astype(np.intp)
            orders[:, i] = orders[rows, places]
            orders[rows, places] = i

    def _strikes(self, distribution: RareFaults, words: Array) -> None:
        end = len(words) // (distribution.width * WORDS) * LANES
        parts = [(self._sites, self._patterns)]
        while parts[-1][0][-1] < end:
            parts.append(self._next_strikes(distribution, parts[-1][0][-1]))
        sites, patterns = map(np.concatenate, zip(*parts))
        count = sites.searchsorted(end)
        self._sites = sites[count:] - end
        self._patterns = patterns[count:]
        sites = sites[:count]
        patterns = patterns[:count]
        first = sites // LANES * (distribution.width * WORDS) + (sites >> 6) % WORDS
        lanes = (sites & 63).astype(np.uint64)
        words.fill(0)
        for k in range(distribution.width):
            np.add.at(words, first + k * WORDS, (patterns >> k & 1) << lanes)

    def _next_strikes(self, distribution: RareFaults, last: int) -> tuple[Array, Array]:
        raw = self._generators[0].random_raw((_STRIKES_AT_ONCE, distribution.digits + (distribution.width > 1))).T
        *low, top = map(_outcomes, self._tables[: distribution.digits], raw)
        struck = top != BASE - 1
        steps = top << (DIGIT_BITS * len(low))
        steps += sum((digit << (DIGIT_BITS * place) for place, digit in enumerate(low)), 1) * struck
        if distribution.weights:
            patterns = self._tables[-1].take(_outcomes(self._tables[-2], raw[-1]))
        else:
            patterns = raw[-1] % distribution.choices + 1
            patterns += patterns >= distribution.skipped
        return last + np.cumsum(steps), patterns * struck


def _outcomes(table: Array, raw: Array) -> Array:
    mask = np.uint64(BASE - 1)
    entries = table.take((raw & mask).view(np.int64))
    return (np.where((raw | mask) < entries, raw, entries) & mask).view(np.int64)
