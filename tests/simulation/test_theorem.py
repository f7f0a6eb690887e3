"""The paper's Theorem 1: on a long code, the first iterations follow density evolution, whatever the codeword."""

import functools
import math

import numpy as np
import pytest
from scipy import sparse

from hwemu import Design
from hwemu.codes import load_code
from hwemu.density import evolve
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment

ITERATIONS = 3
# Narrow adders saturate often, so that the nestings lie far apart.
NOISY = Design(posterior_bits=4, pa=0.01, pc=0.02, px=0.002)
NESTINGS = ["chain", "random", "tree"]


@functools.cache
def long_code(n=12_000):
    """A (3,6) code from three random matchings, which has few short cycles for its length."""
    rng = np.random.default_rng(0)
    rows = np.concatenate([layer * n // 6 + rng.permutation(n) // 6 for layer in range(3)])
    return load_code(sparse.csr_array((np.ones(3 * n, np.uint8), (rows, np.tile(np.arange(n), 3)))))


def assert_follows_density_evolution(design, channel, parameter, codewords):
    predicted = evolve(design, iterations=ITERATIONS, **{"bsc" if channel == "bsc" else "snr": parameter})
    point = {"code": long_code(), "design": design, "channel": channel, "parameter": parameter, "codewords": codewords}
    for iterations in range(1, ITERATIONS + 1):
        counts = run_block(Experiment(**point, iterations=iterations, early_stop=False), 0)
        mean = counts.bit_errors / counts.frames
        deviation = math.sqrt((counts.bit_errors_squared / counts.frames - mean**2) / counts.frames)
        expected = predicted.error_probability[iterations] * long_code().n
        assert abs(mean - expected) < 4 * deviation + 0.002 * expected  # the cycles, and the orders that frames share
        assert deviation < 0.006 * expected


@pytest.mark.parametrize("codewords", ["zero", "random"])
@pytest.mark.parametrize("nesting", NESTINGS)
def test_each_nesting_on_the_bsc(nesting, codewords):
    assert_follows_density_evolution(NOISY.replace(nesting=nesting), "bsc", 0.04, codewords)


def test_the_nestings_are_told_apart():
    rates = sorted(
        evolve(NOISY.replace(nesting=n), bsc=0.04, iterations=ITERATIONS).error_probability[-1] for n in NESTINGS
    )
    assert (np.diff(np.log(rates)) > 0.06).all()


@pytest.mark.parametrize("codewords", ["zero", "random"])
def test_full_depth_errors_on_awgn(codewords):
    assert_follows_density_evolution(
        Design(injection="full-depth", pa=0.01, format="sign-magnitude"), "awgn", 2.0, codewords
    )
