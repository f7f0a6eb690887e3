"""Flips of stored bits, against an enumeration of the bits as text."""

import itertools
import math

import numpy as np
import pytest

from hwemu import Design
from hwemu.density import evolve, fault_budget, predict_check_node, predict_variable_node, threshold, why_not_covered
from hwemu.density.coverage import why_not_symmetric


def read(written, format, rate, protected):
    width = len(written).bit_length()
    largest = len(written) // 2
    result = np.zeros(len(written))
    for sign, magnitude in itertools.product((1, -1), range(largest + 1)):
        mass = written[largest + sign * magnitude] / (1 if magnitude else 2)
        low = largest - magnitude if sign < 0 and format == "ones" else magnitude
        bits = [sign < 0, *map(int, f"{low:0{width - 1}b}")]
        for flips in itertools.product((0, 1), repeat=width - protected):
            minus, *rest = (bit ^ flip for bit, flip in zip(bits, (0,) * protected + flips))
            low = int("".join(map(str, rest)), 2)
            value = low if not minus else low - largest if format == "ones" else -low
            result[largest + value] += mass * math.prod(rate if flip else 1 - rate for flip in flips)
    return result


@pytest.mark.parametrize("protected", [0, 1, 3])
@pytest.mark.parametrize("format", ["sign-magnitude", "ones"])
def test_gamma_flips_once_and_each_message_once_between_its_writing_and_its_reading(format, protected):
    plain = Design(format=format)
    sent = np.arange(1, 16) ** 3 / 14400
    gamma = alpha = read(sent, format, 0.03, protected)
    for _ in range(2):
        beta = predict_check_node(plain, [read(alpha, format, 0.01, protected)] * 6)[0]
        node = predict_variable_node(plain, gamma, [read(beta, format, 0.01, protected)] * 3)
        alpha = node.alphas[0]
    design = plain.replace(pm=0.01, pm_channel=0.03, protected_bits=protected)
    assert evolve(design, distribution=sent, iterations=2).posterior[-1] == pytest.approx(node.posterior, rel=1e-10)


def test_flips_in_twos_are_refused_unless_every_bit_is_protected():
    for rate in ("pm", "pm_channel"):
        design = Design(**{rate: 1e-3})
        assert f"the flips of {rate} are not symmetric in twos" in why_not_covered(design)
        assert "not symmetric in twos" in why_not_symmetric(design)
        assert why_not_covered(design.replace(protected_bits=4)) is None
    assert why_not_covered(Design(pm=1e-3, alpha_format="ones", beta_format="sign-magnitude")) is None


def test_flips_of_a_total_are_not_ignored_under_flooding():
    assert "flooding stores none" in why_not_covered(Design(pm_posterior=1e-3, format="ones"))


def test_the_largest_flip_rate_is_where_the_threshold_reaches_the_channel():
    design = Design(format="sign-magnitude", protected_bits=1)
    largest = fault_budget(design, "bsc", 0.06, vary="pm", target=1e-5).largest
    assert threshold(design.replace(pm=largest), "bsc", target=1e-5).threshold == pytest.approx(0.06, abs=2e-4)
