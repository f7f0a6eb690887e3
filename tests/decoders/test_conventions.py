import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hwemu import Design, InputError
from hwemu.decoders import Decoder
from hwemu.decoders.conventions import quantize
from hwemu.units import Quantizer
from tests import reference
from tests.decoders.engines import IRREGULAR, NUMPY, any_gamma, decoder_of
from tests.designs import designs


@given(designs(), st.integers(1, 400))
def test_samples_are_quantised_as_the_reference_quantizer_does(design, sixteenths):
    unit = Quantizer(design, scale=sixteenths / 16)
    words = range(-127, 128)
    expected = [reference.quantizer(unit, {"y": y})["gamma"] for y in words]
    assert quantize(design, np.array(words) / 32, unit.scale).tolist() == expected


@pytest.mark.parametrize("overflow", ["saturate", "wrap"])
@pytest.mark.parametrize("format", ["twos", "ones", "sign-magnitude"])
def test_infinities_saturate_and_nan_is_refused(format, overflow):
    design = Design(format=format, channel_overflow=overflow)
    assert quantize(design, [math.inf, -math.inf], 5.5).tolist() == [7, -7]
    with pytest.raises(InputError, match="NaN"):
        quantize(design, [0, math.nan], 1)


def test_the_float_just_below_a_half_rounds_down():
    assert quantize(Design(), [math.nextafter(0.5, 0), 0.5, 1e308], 1).tolist() == [0, 1, 7]


@pytest.mark.parametrize(
    "options",
    [{"alpha_overflow": "wrap"}, {"format": "ones", "negative_zero": "keep"}, {"alpha_overflow": "full-range"}],
)
def test_a_design_that_sends_a_zeta_which_it_rejects_is_refused(options):
    with pytest.raises(InputError, match="set zeta to normalize or keep"):
        Decoder(IRREGULAR, Design(**options), engine=NUMPY)


@given(designs(widths=st.integers(2, 4)), st.sampled_from(["flooding", "layered"]))
def test_a_design_that_is_not_refused_sends_no_zeta(design, schedule):
    design = design.replace(zeta="reject", pc=0, px=0)
    decoder = decoder_of(IRREGULAR, design, schedule, NUMPY)
    trace = decoder.decode(any_gamma(design, 512, IRREGULAR.n), iterations=3, early_stop=False, record=True).trace
    assert not (trace.alpha == design.encoding("alpha").zeta).any()
    assert not (trace.beta == design.encoding("beta").zeta).any()
