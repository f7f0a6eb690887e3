"""Inputs on which designs are likely to differ, if they differ at all."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hwemu.identify.evidence import Evidence
from hwemu.identify.stages.tables import LARGEST_KEY
from hwemu.identify.stages.words import encoded, top
from hwemu.logic.planes import Array
from hwemu.units.noise import Streams

_MOST_SWEPT = 512


class _Dice:
    def __init__(self, seed: int, count: int) -> None:
        self._streams = Streams(seed)
        self.count = count

    def below(self, bound: int | Array, rows: int = 1) -> Array:
        raw = (self._streams.raw("pool", rows * self.count) >> np.uint64(1)).astype(np.int64)
        return np.asarray(raw.reshape(rows, self.count) % bound)


def pool(
    like: Evidence,
    widths: Mapping[str, int],
    formats: Mapping[str, str],
    zeta: Mapping[str, bool],
    count: int,
    seed: int = 0,
) -> Evidence:
    """About `count` unanswered rows for the ports of `like`, the mildest first. Some buses may carry ζ."""
    buses = [bus for bus in like.words for _ in like.inputs[bus]]
    tops = np.array([top(widths[bus]) for bus in buses])[:, None]
    spare = np.array([[-top(widths[bus]) - 1.0 if formats[bus] == "twos" else -0.0] for bus in buses])
    allowed = np.array([[zeta[bus]] for bus in buses])
    extras = [bus for bus in like.inputs if bus not in like.words]
    takes_alphas = "alpha" in like.inputs
    if not extras and not takes_alphas and math.prod(2 * t + 2 for t in tops[:, 0].tolist()) <= count * 1.5:
        ranges = ([*range(-t, t + 1), *[z] * a] for t, z, a in zip(tops[:, 0], spare[:, 0], allowed[:, 0].tolist()))
        values = np.array(list(itertools.product(*ranges)), float).T
    else:
        dice = _Dice(seed, min(count, 400 + 4 * int(tops.max())) if takes_alphas else count)
        if "posterior" in like.inputs:
            values = _layer_rows(dice, tops, len(like.inputs["posterior"])).astype(float)
        else:
            values = (_minima if takes_alphas else _sums)(dice, tops).astype(float)
        # ζ stands in for its neighbour in some rows, and for anything in others.
        style = dice.below(8)
        neighbour = values == np.where(spare < 0, -tops, 0)
        chance = np.where(neighbour, np.array([0, 0, 0, 8, 16, 16, 8, 16])[style], np.array([0] * 6 + [3, 14])[style])
        values = np.where(allowed & (dice.below(16, len(tops)) < chance), spare, values)
    return _as_rows(like, values, widths, formats, seed)


def sweep(like: Evidence, widths: Mapping[str, int], formats: Mapping[str, str]) -> Evidence:
    """Unanswered rows that between them look up each entry of the unit's table, for each output."""
    buses = [bus for bus in like.words for _ in like.inputs[bus]]
    tops = np.array([top(widths[bus]) for bus in buses])[:, None]
    adds = "alpha" in like.ports and "alpha" not in like.inputs
    farthest = int(tops.sum() if adds else tops[0, 0])
    sizes = np.append(np.arange(min(farthest, LARGEST_KEY)), farthest)
    if adds:  # the operands fill up one after another, with the own β of the first α at 0
        tops[1 + min(like.ports["alpha"])] = 0
        operands = np.clip(sizes - (tops.cumsum(axis=0) - tops), 0, tops)
        return _as_rows(like, np.hstack([operands, -operands]).astype(float), widths, formats, 0)
    edges = len(like.inputs[buses[0]])
    operands = sizes * (np.arange(len(buses))[:, None] < edges)
    negated = [np.where(np.arange(len(buses))[:, None] == edge, -operands, operands) for edge in (0, edges - 1)]
    return _as_rows(like, np.hstack([operands, *negated]).astype(float), widths, formats, 0)


def _as_rows(
    like: Evidence, values: Array, widths: Mapping[str, int], formats: Mapping[str, str], seed: int
) -> Evidence:
    """Values of the words, written as the rows of `like` are, with the other inputs drawn."""
    buses = [bus for bus in like.words for _ in like.inputs[bus]]
    values = values[:, np.argsort(np.abs(values).sum(axis=0), kind="stable")]
    inputs = {}
    dice = _Dice(seed + 1, values.shape[1])
    for bus, given in like.inputs.items():
        if bus in like.words:
            own = values[[bus == other for other in buses]]
            inputs[bus] = encoded(own, widths[bus], formats[bus]) if like.spans[bus].patterns else own
        elif bus.startswith("order"):
            inputs[bus] = np.argsort(dice.below(1 << 40, len(given)), axis=0).astype(float)
        else:
            inputs[bus] = (
                dice.below(2, len(given)) * np.isin(np.arange(len(given)), list(like.ports[bus]))[:, None] * 1.0
            )
        for index, name in like.ports[bus].items():
            if name in like.tied:
                inputs[bus][index] = like.tied[name]
    return replace(like, inputs=inputs, outputs={}).distinct()


def _sums(dice: _Dice, tops: Array) -> Array:
    """Operands that are extreme, small or anything, with signs in runs; then some totals are aimed at an edge."""
    n = len(tops)
    places = np.arange(len(tops))[:, None]
    anything = dice.below(tops + 1, n)
    kinds = [tops + 0 * anything, np.maximum(tops - dice.below(3, n), 0), anything, np.minimum(dice.below(3, n), tops)]
    kinds += [0 * anything, anything >> dice.below(int(tops.max()).bit_length())]
    sizes = np.choose(np.where(dice.below(8, n) < dice.below(7), dice.below(6, n), dice.below(10) % 6), kinds)
    runs = (places >= dice.below(n)) & (places <= dice.below(n))
    minus = np.choose(dice.below(4), [dice.below(2, n), dice.below(2, n), runs, dice.below(n, n) == 0]) ^ dice.below(2)
    values = np.where(minus, -sizes, sizes)
    edge = (1 << dice.below(int(tops.sum()).bit_length() + 1)) + dice.below(3) - 1
    target = np.where(dice.below(3) == 0, 0, edge * (1 - 2 * dice.below(2)))
    # The total is of all the operands, of all but one, or of a run of them.
    summed = np.choose(dice.below(3), [places >= 0, places != dice.below(n), runs]) & (dice.below(2) == 0)
    for place in (dice.below(n) for _ in range(2)):
        short = target - (values * summed).sum(axis=0)
        values = np.clip(values + (summed & (places == place)) * short, -tops, tops)
    return np.asarray(values)


def _layer_rows(dice: _Dice, tops: Array, degree: int) -> Array:
    """Posteriors whose differences are as a check node's inputs, of any width; and some near the rails."""
    posteriors = tops[:degree]
    others = _sums(dice, tops[degree:]) * (dice.below(4) > 0)
    narrow = np.minimum(4 * tops[degree : 2 * degree] + 3, posteriors)
    differences = np.choose(dice.below(2), [_minima(dice, posteriors), _minima(dice, narrow)])
    swept = np.arange(dice.count) < min(2 * int(narrow.max()) + 2, dice.count // 4)
    aimed = np.where(swept, _minima(dice, narrow), differences) + others[:degree] * ~swept
    railed = ~swept & (dice.below(8, degree) < dice.below(9) - 4)
    return np.vstack(
        [np.where(railed, _sums(dice, posteriors), np.clip(aimed, -posteriors, posteriors)), others * ~swept]
    )


def _minima(dice: _Dice, tops: Array) -> Array:
    """Each minimum in turn, with signs that give outputs of both signs; then ties, and anything."""
    n = len(tops)
    largest = int(tops.max())
    steps = np.arange(dice.count)
    every = np.arange(largest + 1) if largest < _MOST_SWEPT else None
    least = (
        every[steps // 2 % len(every)] if every is not None else dice.below(largest + 1)[0] >> dice.below(12)[0] // 2
    )
    if every is None:
        least[:256] = steps[:256] // 2
        least[-32:] = largest - steps[:32] // 2
    swept = steps < 2 * min(largest + 1, _MOST_SWEPT)
    gaps = [dice.below(largest - least + 1, n), dice.below(2, n), 0 * dice.below(1, n), largest - least + 0 * tops]
    sizes = np.minimum(least + np.choose(np.where(swept, 3, dice.below(4)), gaps), largest)
    sizes[np.where(swept, n - 1, dice.below(n)[0]), steps] = least
    if every is None:  # among so many magnitudes, a zero would hardly ever be drawn
        some = steps[256:-32:8]
        sizes[np.arange(len(some)) % n, some] = 0
    minus = np.where(swept, (np.arange(n)[:, None] == n - 1) & (steps % 2 == 1), dice.below(2, n))
    return np.asarray(np.where(minus, -sizes, sizes))
