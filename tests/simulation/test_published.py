"""Error rates that others have measured. Two rates agree when their 99.9% intervals overlap."""

import csv
import functools

import pytest

from hwemu import Design
from hwemu.channels import ebn0_offset
from hwemu.codes import load_code
from hwemu.simulation.block import Counts, run_block
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.intervals import bit_error_interval, clopper_pearson

CONFIDENCE = 0.999
MACKAY = "alist/aff3ct/MACKAY_504_1008.alist"
LONG = "alist/mmeidlinger/rate0.50_dv03_dc06_N10000.alist"
SP = {"pa": 1e-3}
P1 = {"preset": "p1"}
P2 = {"preset": "p2"}
CORRECTED = {"self_correct": True}

# The paper's decoder on the BSC, by independent implementations: crossover, design, the experiment's other options,
# wrong frames, frames, BER, mean iterations.
FINITE_LENGTH = {
    "sp": (0.04, SP, {}, 116, 150_000, 5.0e-6, 7.89),
    "sp, long code": (0.063, SP, {"code": LONG}, 0, 500, None, 22.9),
    "sp, floor": (0.02, SP, {"early_stop": False}, 224, 6000, 3.8e-5, 100),
    "scale 1": (0.035, {}, {"scale": 1}, 694, 3000, 7.2e-2, 28.2),
    "scale 1, sp": (0.035, SP, {"scale": 1}, 3, 20_000, None, 10.1),
    "fd": (0.02, {"injection": "full-depth", "pa": 0.005, "pc": 0.005}, {}, 495, 500, 1.23e-2, 99.3),
    "noiseless": (0.055, {}, {}, 187, 15_000, 3.9e-4, 14.7),
    "corrected": (0.055, CORRECTED, {}, 133, 15_000, 2.2e-4, 9.6),
    "p1": (0.055, P1, {}, 968, 2000, 1.2e-2, 70.5),
    "p1, corrected": (0.055, P1 | CORRECTED, {}, 153, 10_000, 4.3e-4, 15.6),
    "p2, corrected": (0.055, P2 | CORRECTED, {}, 101, 10_000, 2.7e-4, 14.0),
}

NR_DECODER = Design(
    bits=6, posterior_bits=8, zeta="keep", rounding="down", zero_sign="positive", offset=2, limit_at="end"
)
CURVES = {
    "min-sum": ("AWGN", "WIMAX_288_576", "AMS", {"decoder": "float-min-sum"}),
    "belief propagation": ("AWGN", "WIMAX_288_576", "SPA", {"decoder": "float-bp"}),
    "8000 bits": ("AWGN", "MACKAY_4000_8000", "SPA", {"decoder": "float-bp"}),
    "layered": ("AWGN", "WIMAX_288_576", "NMS", {"decoder": "float-min-sum", "design": Design(factor=0.825)}),
    "layered, BSC": ("BSC", "WIMAX_288_576", "NMS", {"decoder": "float-min-sum", "design": Design(factor=0.825)}),
    "5G": ("AWGN", "NR_1_1_24", "OMS", {"design": NR_DECODER, "scale": 31 / 3, "early_stop": False}),
}


@functools.cache
def code_at(path):
    nr = {"lift": 24, "base_rows": 24, "base_columns": 46, "puncture": "0:2Z"}
    return load_code(path, **nr if "NR_" in path.name else {})


def measure(experiment, frames, frame_errors):
    counts = Counts()
    index = 0
    while counts.frames < frames and counts.frame_errors < frame_errors:
        counts += run_block(experiment, index, min(experiment.block_frames(index), frames - counts.frames))
        index += 1
    return counts


def assert_agrees(experiment, counts, wrong, frames, ber):
    def overlap(a, b):
        return a[0] <= b[1] and b[0] <= a[1]

    theirs = clopper_pearson(wrong, frames, CONFIDENCE)
    ours = counts.bit_errors / counts.frames / experiment.counted_bits
    print(f"\n{experiment.parameter:.4g}: {counts.frame_errors} of {counts.frames}, BER {ours:.3g}", end=", ")
    print(f"{counts.iterations / counts.frames:.2f} iterations; published: {wrong} of {frames}, BER {ber}", end=" ")
    assert overlap(clopper_pearson(counts.frame_errors, counts.frames, CONFIDENCE), theirs)
    if ber:  # it is no surer than the frame error rate, and wrong frames differ in their errors too
        bounds = [ber * end * frames / wrong * (1 + side / wrong**0.5) for side, end in zip((-1, 1), theirs)]
        assert overlap(bit_error_interval(counts, experiment.counted_bits, CONFIDENCE), bounds)


def finite_length(shared, case, frames):
    crossover, design, options, wrong, their_frames, ber, iterations = FINITE_LENGTH[case]
    design = dict(design)
    design = Design.preset(design.pop("preset", "paper-decoder"), **design)
    options = options | {"code": code_at(shared / "codes" / options.get("code", MACKAY))}
    experiment = Experiment(design=design, channel="bsc", parameter=crossover, **options)
    counts = measure(experiment, frames or 2 * their_frames, 1 << 30)
    assert_agrees(experiment, counts, wrong, their_frames, ber)
    assert counts.iterations / counts.frames == pytest.approx(
        iterations, rel=0.1 if frames or case == "scale 1" else 0.04
    )


@pytest.mark.parametrize("case", [case for case in FINITE_LENGTH if "long" not in case])
def test_the_papers_decoder_briefly(shared, case):
    finite_length(shared, case, 1536)


@pytest.mark.slow
@pytest.mark.parametrize("case", FINITE_LENGTH)
def test_the_papers_decoder(shared, case):
    finite_length(shared, case, None)


def points(shared, curve, low, high):
    channel, matrix, decoder, options = CURVES[curve]
    with (shared / "reference" / "error-rates.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if low <= float(row["FER"]) <= high]
    rows = [row for row in rows if row["channel"] == channel and matrix in row["matrix"] and decoder in row["decoder"]]
    assert rows
    for row in rows:
        code = code_at(shared / "codes" / row["matrix"])
        # The 5G points take the rate in Eb/N0 as K / N, with the punctured bits in N. Their source's second curve, on
        # base graph 2, fits the same reading, where the gap is 0.41 dB instead of 0.19.
        experiment = Experiment(
            code=code,
            channel=channel.lower(),
            parameter=float(row["x"]) - (ebn0_offset(code.k / code.n) if channel == "AWGN" else 0),
            schedule="flooding" if "FLOODING" in row["decoder"] else "layered",
            iterations=int(row["iterations"]),
            count_bits="message",
            **options,
        )
        yield experiment, int(row["frame_errors"]), int(row["frames"]), float(row["BER"])


@pytest.mark.parametrize(
    ("curve", "low", "high"), [("5G", 0.005, 1), ("layered", 0.1, 0.2), ("belief propagation", 0.1, 0.2)]
)
def test_a_part_of_a_published_curve(shared, curve, low, high):
    for experiment, wrong, frames, ber in points(shared, curve, low, high):
        assert_agrees(experiment, measure(experiment, frames, 100), wrong, frames, ber)


@pytest.mark.slow
@pytest.mark.parametrize("curve", CURVES)
def test_a_published_curve_down_to_one_frame_in_a_thousand(shared, curve):
    for experiment, wrong, frames, ber in points(shared, curve, 9e-4, 1):
        enough = 40 if curve == "8000 bits" else 100
        assert_agrees(experiment, measure(experiment, max(3 * frames, 512), enough), wrong, frames, ber)
