"""The checks can fail: each test breaks the gates, or the drawing of their noise, and `verify` must notice."""

import dataclasses

import numpy as np
import pytest

from hwemu import Adder, CheckNode, Design, VariableNode
from hwemu.logic.bits import ZERO, select
from hwemu.properties import verify
from hwemu.units import adder, check_node, injection, noise, signals, variable_gates

THEORY = "matches-density-evolution"
NOISE = "fair-noise"


@pytest.fixture
def plant(monkeypatch):
    """Replaces a function by one that is given the original first."""

    def replace(owner, name, bug):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: bug(original, *arguments))

    return replace


def caught(unit, *only, effort=0.1):
    verification = verify(unit, only=only or None, effort=effort)
    failed = {result.name: result.counterexample for result in verification.properties if not result.ok}
    assert verification.passed == (not failed)
    return failed


def biased(probability):
    def draw(original, streams, port, count):
        return original(streams, dataclasses.replace(port, rate=probability) if port.kind == "coin" else port, count)

    return draw


def test_a_slightly_biased_coin_is_caught_at_its_source(plant):
    plant(noise.Streams, "draw", biased(0.52))
    assert "coin is drawn like this one in 0.5" in caught(Adder(Design(pa=1e-9)), NOISE, effort=1)[NOISE].message


def test_a_biased_coin_is_caught_in_the_outputs_too(plant):
    plant(noise.Streams, "draw", biased(0.75))
    assert "draws, and theory gives" in caught(Adder(Design(bits=2, pa=1e-9)), THEORY, effort=1)[THEORY].message


def test_a_coin_that_the_gates_ignore_is_caught(plant):
    plant(injection, "_sign_preserving", lambda original, design, v, error, coin: original(design, v, error, ZERO))
    failed = caught(Adder(Design(pa=1e-9)))
    assert failed.keys() == {"symmetric", THEORY}
    assert failed["symmetric"].inputs == {"x": 0, "y": 0, "error": 1}


def test_a_zeta_that_escapes_is_caught(plant):
    plant(injection, "_spoiled", lambda original, *arguments: ZERO)
    failed = caught(Adder(Design(pa=1e-9)))
    assert {"in-range", "symmetric", THEORY} <= failed.keys()
    assert failed["in-range"].outputs == {"sum": -16}


def test_a_wrong_zeta_rule_that_stays_in_range_is_caught_at_a_rate_too_low_to_sample(plant):
    def zero_for_zeta(original, design, v, error):
        mixed = v.carrying([a ^ b for a, b in zip(v.bits, error)])
        return v.carrying(select(signals.is_zeta(mixed), [ZERO] * len(error), mixed.bits))

    plant(injection, "_full_depth", zero_for_zeta)
    failed = caught(Adder(Design(injection="full-depth", pa=1e-30)))
    assert failed.keys() == {"same-transitions", THEORY}
    # Two of the 30 errors now take 1 to 0, and the rate was raised to 1/4.
    assert (failed[THEORY].inputs["x"], failed[THEORY].inputs["y"]) == (0, 1)
    assert f"sum is 0 with probability {2 / 120:.12g}, and theory gives {1 / 120:.12g}" in failed[THEORY].message


def test_lopsided_saturation_is_caught(plant):
    plant(adder, "limit", lambda original, x, to, overflow: original(x, to, "full-range"))
    failed = caught(VariableNode())
    assert {"in-range", "formats-agree", "vn-sign-symmetric", THEORY} <= failed.keys()
    assert sum(failed["in-range"].inputs.values()) == -16


def test_a_sum_that_wraps_is_caught(plant):
    plant(adder, "limit", lambda original, x, to, overflow: original(x, to, "wrap"))
    assert sum(caught(VariableNode(), "vn-unanimous")["vn-unanimous"].inputs.values()) == 16


def rotations_only(original, streams, port, count):
    drawn = original(streams, port, count)
    return (drawn[:, :1] + np.arange(drawn.shape[1], dtype=np.uint8)) % drawn.shape[1] if drawn.ndim == 2 else drawn


def naive_shuffle(original, streams, port, count):
    """Swaps each place with any place, not with a later one."""
    if port.kind != "order":
        return original(streams, port, count)
    size = len(port.values)
    rows = np.arange(count)
    orders = np.tile(np.arange(size, dtype=np.uint8), (count, 1))
    for i in range(size):
        j = (streams.raw(port.name, count) % np.uint64(size)).astype(int)
        orders[rows, i], orders[rows, j] = orders[rows, j], orders[rows, i]
    return orders


@pytest.mark.parametrize("bug", [rotations_only, naive_shuffle])
def test_an_order_that_is_not_uniform_is_caught_at_its_source(plant, bug):
    plant(noise.Streams, "draw", bug)
    assert "order_p is drawn like" in caught(VariableNode(Design(nesting="random")), NOISE)[NOISE].message


def test_an_order_that_is_not_uniform_is_caught_in_the_outputs_too(plant):
    def first_stays_first(original, streams, port, count):
        drawn = original(streams, port, count)
        return np.c_[np.zeros(count, np.uint8), drawn[drawn != 0].reshape(count, -1)] if drawn.ndim == 2 else drawn

    plant(noise.Streams, "draw", first_stays_first)
    assert "draws" in caught(CheckNode(Design(nesting="random", pc=1e-9), degree=4), THEORY, effort=1)[THEORY].message


def test_an_order_that_the_gates_ignore_is_caught(plant):
    plant(variable_gates, "permute", lambda original, circuit, port, operands: list(operands))
    assert "with probability" in caught(VariableNode(Design(bits=3, nesting="random")), THEORY)[THEORY].message


def test_faults_that_are_drawn_too_seldom_are_caught(plant):
    plant(noise, "_happens", lambda original, raw, p: original(raw, p * 0.8))
    assert caught(CheckNode(Design(px=0.1), degree=3), THEORY, NOISE, effort=1).keys() == {THEORY, NOISE}


def test_a_check_node_that_overlooks_an_input_is_caught(plant):
    plant(check_node, "_minimum", lambda original, circuit, f, k, x, y: x if k == 3 else original(circuit, f, k, x, y))
    assert {"cn-order-independent", "cn-sign-symmetric", THEORY} <= caught(CheckNode(), effort=0.01).keys()


def test_a_fault_that_has_no_effect_is_caught_by_a_property_that_should_fail(plant):
    plant(check_node, "xor", lambda original, circuit, name, port, x, y: original(circuit, name, "", x, y))
    assert caught(CheckNode(Design(px=0.1), degree=3), "cn-sign-preserving") == {"cn-sign-preserving": None}
