"""Rate-matched 5G codes under belief propagation, against the curves that other simulators publish.

AFF3CT's are from aff3ct/error_rate_references. Sionna's are from NVlabs/sionna: 16-QAM and QPSK from its tutorial on
bit-interleaved coded modulation, and 64-QAM from its BLER table for the PDSCH, at MCS 19 and 20 of table 1. All run 20
flooding iterations and count message bits.
"""

import pytest

from hwemu.simulation import error_rates
from tests.simulation.test_published import assert_agrees

TUTORIAL = {"code": "nr:2,72", "message_bits": 600, "sent_bits": 1200}
PDSCH = {"code": "nr:2,64", "message_bits": 500, "modulation": "64qam"}

# The settings, the axis, and at each point: its value, wrong frames, frames and the BER.
CURVES = {
    "AFF3CT, 20 of 40": (
        {"code": "nr:2,4", "message_bits": 20, "sent_bits": 40, "early_stop": False},
        "ebn0",
        [(2, 106, 404, 5.71e-2), (4, 101, 5050, 4.17e-3), (5, 100, 24559, 8.16e-4)],
    ),
    "AFF3CT, 512 of 1024": (
        {"code": "nr:2,64", "message_bits": 512, "sent_bits": 1024},
        "ebn0",
        [(1.25, 105, 450, 1.35e-2), (1.5, 101, 1621, 3.46e-3), (1.75, 100, 5916, 6.05e-4)],
    ),
    "Sionna, QPSK": (
        TUTORIAL | {"modulation": "qpsk"},
        "ebn0",
        [(1, 478, 1000, 3.08e-2), (1.5, 58, 1000, 1.94e-3), (1.75, 50, 3000, 6.09e-4)],
    ),
    "Sionna, 16-QAM": (
        TUTORIAL | {"modulation": "16qam"},
        "ebn0",
        [(3, 559, 1000, 2.79e-2), (3.5, 112, 1000, 3.46e-3), (4, 127, 10000, 1.91e-4)],
    ),
    "Sionna, 16-QAM without the interleaver": (
        TUTORIAL | {"modulation": "16qam", "interleave": False},
        "ebn0",
        [(3, 745, 1000, 6.09e-2), (3.5, 262, 1000, 1.34e-2), (4, 66, 2000, 1.01e-3)],
    ),
    "Sionna, 64-QAM, MCS 20": (PDSCH | {"sent_bits": 906}, "snr", [(11.0714, 569, 800, None)]),
    "Sionna, 64-QAM, MCS 19": (PDSCH | {"sent_bits": 996}, "snr", [(11.0714, 167, 3000, None)]),
}


def check(curve, points, enough):
    settings, axis, published = CURVES[curve]
    for value, wrong, frames, ber in published[points]:
        run = {"decoder": "float-bp", "iterations": 20, "frame_errors": enough, "workers": 1, axis: value}
        (point,) = error_rates(**settings, **run).points
        assert_agrees(point.experiment, point.counts, wrong, frames, ber)


@pytest.mark.parametrize("curve", [curve for curve in CURVES if "MCS 19" not in curve])
def test_the_first_point_of_a_published_curve(curve):
    check(curve, slice(1), 80)


@pytest.mark.slow
@pytest.mark.parametrize("curve", CURVES)
def test_a_published_curve(curve):
    check(curve, slice(None), 200)
