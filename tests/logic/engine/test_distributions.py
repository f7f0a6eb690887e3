"""Draws are unbiased, and the same on both engines however they are cut."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import stats

from hwemu.decoders.lanes import read_lanes
from hwemu.logic.engine.arrays import NumpyEngine
from hwemu.logic.engine.compiled import LlvmEngine
from hwemu.logic.engine.distributions import BASE, DIGIT_BITS, Coins, Orders, RareFaults, digit_tables
from hwemu.logic.engine.routine import LANES, new_memory

RATES = [1e-12, 3e-10, 1e-7, 6e-5, 7e-5, 1e-3, 0.02, 0.3, 0.5]
WEIGHTED = RareFaults(0.3, 4, 3, patterns=(9, 2, 15), weights=(0.7, 0.299, 0.001))
UNLIKELY = 1e-5


def started(distribution, engine=None, seed=0):
    sampler = (engine or LlvmEngine()).sampler(distribution)
    sampler.restart(np.random.PCG64(seed).random_raw((4, 8)))
    return sampler


def draw(sampler, distribution, count):
    if isinstance(distribution, Orders):
        buffer = np.full((count, distribution.count), 99, np.uint8)
    else:
        buffer = new_memory(count * getattr(distribution, "width", 1)).reshape(count, -1, 8)
        buffer += 5
    sampler.filling(buffer)()
    return buffer


def chances(table):
    """Of each outcome of an alias table, in units of 2^-64."""
    masses = [0] * BASE
    for i, entry in enumerate(table.tolist()):
        masses[i] += entry >> DIGIT_BITS
        masses[entry % BASE] += 2**52 - (entry >> DIGIT_BITS)
    return masses


@pytest.mark.parametrize("rate", [*RATES, 1e-18, 0.999, 1.0])
def test_the_tables_give_the_geometric_distribution(rate):
    *low, top = ([Decimal(mass) / 2**64 for mass in chances(table)] for table in digit_tables(rate))
    span = BASE ** len(low)
    with localcontext(prec=60):
        p = Decimal(rate)
        advance = sum(j * span * chance for j, chance in enumerate(top))
        advance += (1 - top[-1]) * (
            1 + sum(j * BASE**k * c for k, digit in enumerate(low) for j, c in enumerate(digit))
        )
        assert abs((1 - top[-1]) / advance / p - 1) < 1e-11
        for gap in (1, 2, 7, int(0.1 / rate) % (span * (BASE - 1)) or 1):
            chance = top[gap // span] * math.prod(digit[gap // BASE**k % BASE] for k, digit in enumerate(low))
            assert abs(chance - p * (1 - p) ** gap) < p * Decimal("1e-8")


@pytest.mark.parametrize("rate", RATES)
def test_drawn_gaps_are_geometric(rate):
    distribution = RareFaults(rate)
    sampler = started(distribution, NumpyEngine())
    last = -1
    faults = []
    while sum(map(len, faults)) < 20_000:
        sites, patterns = sampler._next_strikes(distribution, last)
        last = sites[-1]
        faults.append(sites[patterns > 0])
    gaps = np.diff(np.concatenate(faults)) - 1
    edges = np.unique(np.ceil(np.log1p(-np.arange(20) / 20) / math.log1p(-rate)))
    expected = -np.diff([*np.exp(edges * math.log1p(-rate)), 0]) * len(gaps)
    assert stats.chisquare(np.histogram(gaps, [*edges, np.inf])[0], expected).pvalue > UNLIKELY


@pytest.mark.parametrize("rate", [1e-7, 6e-5, 1e-3, 0.02, 0.5, 1.0])
def test_every_lane_is_struck_at_the_rate(rate):
    distribution = RareFaults(rate)
    buffers = min(math.ceil(0.02 / rate), 4000)
    sampler = started(distribution)
    buffer = new_memory(2000)
    counts = np.zeros(LANES, np.int64)
    fill = sampler.filling(buffer)
    for _ in range(buffers):
        fill()
        counts += np.unpackbits(buffer[buffer.any(axis=1)].view(np.uint8), axis=1).sum(axis=0, dtype=np.int64)
    assert stats.binomtest(counts.sum(), buffers * 2000 * LANES, rate).pvalue > UNLIKELY
    assert stats.chisquare(counts.reshape(-1, 1 if rate > 1e-6 else 64).sum(axis=1)).pvalue > UNLIKELY


@pytest.mark.parametrize(
    ("distribution", "odds"),
    [
        (RareFaults(0.3, 3, 6, skipped=4), {0: 0.7} | dict.fromkeys([1, 2, 3, 5, 6, 7], 0.05)),
        (WEIGHTED, {0: 0.7, 9: 0.21, 2: 0.0897, 15: 0.0003}),
    ],
)
def test_patterns_have_their_odds(distribution, odds):
    counts = np.bincount(read_lanes(draw(started(distribution), distribution, 2000), LANES).ravel())
    assert np.flatnonzero(counts).tolist() == sorted(odds)
    assert stats.chisquare(counts[list(odds)], np.array([*odds.values()]) * counts.sum()).pvalue > UNLIKELY


@pytest.mark.parametrize("count", [2, 4, 6])
def test_every_order_is_as_likely(count):
    orders = draw(started(Orders(count)), Orders(count), 50_000)
    assert (np.sort(orders) == np.arange(count)).all()
    counts = np.unique(orders @ count ** np.arange(count), return_counts=True)[1]
    assert len(counts) == math.factorial(count)
    assert stats.chisquare(counts).pvalue > UNLIKELY


@pytest.mark.parametrize(
    "distribution",
    [
        Coins(),
        Orders(3),
        Orders(127),
        WEIGHTED,
        RareFaults(0.1, 32, 2**32 - 2, 2**31),
        *map(RareFaults, [2e-8, 2e-5, 1e-4, 1.0]),
    ],
)
def test_both_engines_draw_the_same_however_it_is_cut(distribution):
    scale = 1000 if getattr(distribution, "rate", 1) < 1e-6 else 1
    whole = draw(started(distribution, NumpyEngine()), distribution, 500 * scale)
    sampler = started(distribution)
    assert whole.any()
    assert (np.concatenate([draw(sampler, distribution, count * scale) for count in (1, 7, 1, 491)]) == whole).all()
