"""Each decoder against the scalar one, message for message and under the same noise."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders import Decoder
from hwemu.decoders.trace import BY_COLUMN, Run
from hwemu.units.ports import word_port
from hwemu.units.values import face_values, nth_patterns
from tests import reference
from tests.decoders import scalar
from tests.decoders.samples import RAGGED, received, rows_of
from tests.designs import designs


def value(encoding, pattern):
    return reference.from_bits(pattern, encoding.width, encoding.format) if encoding.signed else pattern


def noise_of(recording):
    decoder = recording.decoder

    def noise(kind, node, iteration):
        for group, arrays in recording.noise.groups.items():
            if group[0] == kind and node in (nodes := decoder.nodes[group].tolist()):
                drawn = {name: array[0, max(iteration - 1, 0), nodes.index(node)] for name, array in arrays.items()}
                return {
                    name: reference.decode(decoder.noise_ports[group][name], p.tolist()) for name, p in drawn.items()
                }
        return {}

    return noise


def check(run):
    decoder = run.decoder
    rows = rows_of(run.decoder.code)
    results = run.decode()
    edges = [(m, n) for m, row in enumerate(rows) for n in row]
    for recording in run.recordings():
        gamma = [value(run.encodings["gamma"], p) for p in recording.words["gamma"][0].tolist()]
        steps = getattr(scalar, decoder.schedule)(decoder.design, rows, gamma, noise_of(recording))
        for iteration, state in enumerate(steps, 1):
            for kind, encoding in list(run.encodings.items())[1:]:
                wanted = state["bits" if kind == "decision" else kind]
                wanted = wanted if kind in BY_COLUMN else [wanted[edge] for edge in edges]
                got = [value(encoding, p) for p in recording.words[kind][iteration].tolist()]
                assert list(map(repr, got)) == list(map(repr, wanted)), (kind, iteration, recording.frame)
            solved = scalar.is_codeword(rows, state["bits"])
            if (solved and run.early_stop) or iteration == run.iterations:
                break
        frame = recording.frame
        assert (results.iterations[frame], results.converged[frame]) == (iteration, solved)
        assert (results.bits[frame].tolist(), results.posteriors[frame].tolist()) == (state["bits"], state["posterior"])


def any_words(design, frames, n):
    port = word_port("gamma", design.encoding("gamma"), design.zeta != "reject")
    index = np.random.default_rng(0).integers(0, port.size, (frames, n))
    index[0, ::2] = port.values.index(0)
    index[0, 1::4] = port.size - 1
    index[0, 3] = 0
    return face_values(port.encoding, nth_patterns(port, index))


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize(
    "design",
    [Design(), Design(pa=0.02, pc=0.02, px=0.01), Design.preset("p1"), Design.preset("p2", self_correct=True)],
    ids=["noiseless", "algorithm 2", "practical", "algorithm 3"],
)
def test_the_papers_decoders_equal_its_listings(design, schedule):
    code = load_code("regular:3,6,24")
    gamma = np.clip(np.round(5.5 * received(code, 6, 0.8)[1]), -7, 7).astype(int)
    check(Run(Decoder(code, design, schedule=schedule), gamma, iterations=6, seed=3))


@settings(max_examples=settings().max_examples // 2)
@given(designs(widths=st.integers(2, 6)), st.sampled_from(["flooding", "layered"]), st.booleans())
def test_any_design_equals_the_scalar_decoder_on_an_irregular_code(design, schedule, early_stop):
    try:
        decoder = Decoder(RAGGED, design, schedule=schedule, engine="numpy")
    except InputError:  # it makes the zeta that it rejects
        decoder = Decoder(RAGGED, design.replace(zeta="normalize"), schedule=schedule, engine="numpy")
    check(Run(decoder, any_words(decoder.design, 5, RAGGED.n), iterations=3, early_stop=early_stop))


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_cleaning_negative_zeros_leaves_an_injected_most_negative_sum_alone(schedule):
    design = Design(bits=2, zeta="keep", injection="full-depth", pa=0.5, sum_overflow="saturate", negative_zero="clean")
    check(Run(Decoder(RAGGED, design, schedule=schedule, engine="numpy"), any_words(design, 5, RAGGED.n), iterations=3))


@settings(max_examples=settings().max_examples // 2)
@given(
    designs(widths=st.integers(2, 6)), st.sampled_from(["flooding", "layered"]), st.integers(0, 2), st.integers(1, 7)
)
def test_any_design_with_memory_faults_equals_the_scalar_decoder(design, schedule, protected, faulty):
    names = ["pm", "pm_channel", "pm_posterior" if schedule == "layered" else "pm"]
    rates = {name: 0.15 for bit, name in enumerate(names) if faulty >> bit & 1}
    design = design.replace(**rates, protected_bits=min(protected, design.bits - 1))
    try:
        decoder = Decoder(RAGGED, design, schedule=schedule, engine="numpy")
    except InputError:  # it makes the zeta that it rejects
        decoder = Decoder(RAGGED, design.replace(zeta="normalize"), schedule=schedule, engine="numpy")
    check(Run(decoder, any_words(decoder.design, 5, RAGGED.n), iterations=3, early_stop=False))


@pytest.mark.parametrize("format", ["twos", "ones", "sign-magnitude"])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_memory_faults_on_the_default_engine_equal_the_scalar_decoder(format, schedule):
    design = Design(format=format, pm=0.05, pm_channel=0.1, pm_posterior=0.03 * (schedule == "layered"))
    check(Run(Decoder(RAGGED, design, schedule=schedule), any_words(design, 8, RAGGED.n), iterations=4, seed=1))
