from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import norm

from hwemu import Design, InputError
from hwemu.channels import default_scale, ebn0_offset, input_distribution
from hwemu.channels.capacity import shannon_limit
from tests import reference


@pytest.mark.parametrize("rounding", ["nearest", "toward-zero"])
@pytest.mark.parametrize(("format", "overflow"), [("twos", "saturate"), ("ones", "wrap"), ("sign-magnitude", "wrap")])
def test_gamma_follows_the_integer_quantizer(rounding, format, overflow):
    design = Design(bits=3, rounding=rounding, format=format, channel_overflow=overflow)
    unit = SimpleNamespace(design=design, scale=2, width=16, fraction_bits=3)
    noise = norm(1, 10**-0.1)
    expected = {}
    for y in range(-99, 100, 2):  # the middles of quarters, within each of which gamma is constant
        gamma = reference.quantizer(unit, {"y": y})["gamma"]
        expected[gamma] = expected.get(gamma, 0) + noise.cdf((y + 1) / 8) - noise.cdf((y - 1) / 8)
    assert dict(enumerate(input_distribution(design, "awgn", 2, 2), -3)) == pytest.approx(expected, abs=1e-14)


def test_far_tails_keep_their_relative_precision():
    masses = input_distribution(Design(), "awgn", 20, 5.5)
    assert masses[0] == pytest.approx(norm.cdf((-6.5 / 5.5 - 1) / 0.1), rel=1e-11, abs=0)
    assert masses[0] < 1e-100


def test_many_channels_lie_along_the_first_axes():
    masses = input_distribution(Design(), "bsc", [[0.1, 0.2]], 3)
    assert masses.shape == (1, 2, 15)
    assert (masses[0, :, 4].tolist(), masses[0, :, 10].tolist()) == ([0.1, 0.2], [0.9, 0.8])
    np.testing.assert_allclose(input_distribution(Design(), "awgn", [-30, 0, 100]).sum(axis=1), 1)


def test_one_distribution_is_refused_for_a_lopsided_quantizer():
    with pytest.raises(InputError, match="rounding = down"):
        input_distribution(Design(rounding="down"), "awgn", 2)


def test_the_default_scale_is_the_papers_and_follows_the_width():
    assert [default_scale(Design(bits=bits), "bsc") for bits in (2, 4, 6)] == [1, 6, 27]
    assert [default_scale(Design(bits=bits), "awgn") for bits in (4, 6)] == [5.5, 24.375]


def test_ebn0_is_the_snr_at_rate_one_half():
    assert (ebn0_offset(0.5), ebn0_offset(0.25)) == (0, pytest.approx(3.0103, abs=1e-4))


def test_shannons_limits_at_rate_one_half():
    assert shannon_limit("bsc", 0.5) == pytest.approx(0.1100, abs=5e-5)
    assert shannon_limit("awgn", 0.5) == pytest.approx(0.187, abs=5e-4)
