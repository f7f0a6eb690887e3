"""Flips in a decoder's memories: how they are drawn, replayed and traced."""

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders import Decoder, Noise, Run, compare_dump, write_trace, write_vcd
from hwemu.decoders.dump.node import node_of
from tests.decoders.engines import COMPILED, NUMPY, PLAYED, REGULAR, any_gamma, assert_same
from tests.decoders.samples import EXAMPLES, SMALL

PAIR = load_code([[1, 1]])
SCHEDULES = ["flooding", "layered"]


def faulty(schedule, **options):
    rates = {"pm": 0.05, "pm_channel": 0.1, "pm_posterior": 0.02 * (schedule == "layered")}
    return Design(schedule=schedule, **rates | options)


def struck(*ports):
    """Noise for one frame of PAIR, in which these ports are 1 for the first word in the first iteration."""
    kinds = (name.split("_flip")[0].removesuffix("_zero_coin") for name in ports)
    return Noise.from_arrays({f"{kind}/0/{name}": np.array([[[1, 0]]]) for kind, name in zip(kinds, ports)})


@pytest.mark.parametrize(
    ("options", "gamma", "ports", "posteriors"),
    [
        ({}, [3, 1], ["gamma_flip_3"], [-4, -4]),  # 0011 becomes 1011, which is -5
        ({"format": "ones"}, [3, 1], ["gamma_flip_3"], [-3, -3]),
        ({"format": "sign-magnitude"}, [3, 1], ["gamma_flip_3"], [-2, -2]),
        ({}, [-3, 1], ["alpha_flip_1"], [-2, 0]),  # the first alpha: 1101 becomes 1111, which is -1
        ({}, [0, 1], ["alpha_flip_3"], [1, -6]),  # 1000 is read as -7
        ({"zeta": "keep"}, [0, 1], ["gamma_flip_3"], [-7, -7]),  # 1000 is -8
        ({}, [3, 1], ["beta_flip_2"], [8, 4]),
        ({"format": "sign-magnitude"}, [0, 1], ["alpha_flip_1"], [1, 3]),
        ({"format": "sign-magnitude"}, [0, 1], ["alpha_flip_1", "alpha_zero_coin"], [1, -1]),
        ({"format": "ones"}, [0, 1], ["alpha_flip_1", "alpha_zero_coin"], [1, -1]),  # 1111 becomes 1101
        ({"schedule": "layered"}, [3, 1], ["beta_flip_1"], [2, 2]),  # the first beta, 0, is read as 2
        ({"schedule": "layered"}, [3, 1], ["first_total_flip_2"], [8, 8]),
        ({"schedule": "layered"}, [3, 1], ["total_flip_4"], [-12, 4]),
    ],
)
def test_a_flip_changes_the_word_as_worked_out_by_hand(options, gamma, ports, posteriors):
    design = faulty(**{"schedule": "flooding"} | options)
    out = Decoder(PAIR, design, engine=NUMPY).decode([gamma], iterations=1, noise=struck(*ports))
    assert out.posteriors.tolist() == [posteriors]
    assert all(bit == (value < 0) for bit, value in zip(out.bits[0], posteriors) if value)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_engines_traces_and_replays_agree(schedule):
    design = faulty(schedule, beta_format="ones", stop="before", self_correct=True)
    gamma = any_gamma(design, 520, SMALL.n)
    decoder = Decoder(SMALL, design, engine=NUMPY)
    recorded = decoder.decode(gamma, iterations=3, seed=1, record=True)
    assert_same(recorded, decoder.decode(gamma, iterations=3, noise=recorded.noise))
    for engine in (PLAYED, COMPILED):
        assert_same(recorded, Decoder(SMALL, design, engine=engine).decode(gamma, iterations=3, seed=1))
    alone = decoder.decode(gamma[515:516], iterations=3, seed=1, first_frame=515)
    assert alone.posteriors.tolist() == recorded.posteriors[515:516].tolist()


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(
    "options", [{}, {"format": "ones", "zeta": "keep"}, {"nodes": EXAMPLES / "../own_nodes/nodes.py"}]
)
def test_without_its_flips_the_noise_is_that_of_a_decoder_with_perfect_memories(schedule, options):
    perfect = Design(schedule=schedule, **options)
    gamma = any_gamma(perfect, 20, SMALL.n)
    decoder = Decoder(SMALL, faulty(schedule, **options), engine=NUMPY)
    recorded = decoder.decode(gamma, iterations=3, early_stop=False, record=True)
    rest = Noise.from_arrays({key: array for key, array in recorded.noise.to_arrays().items() if "_flip_" not in key})
    wanted = Decoder(SMALL, perfect, engine=NUMPY).decode(gamma, iterations=3, early_stop=False)
    assert_same(wanted, decoder.decode(gamma, iterations=3, early_stop=False, noise=rest))
    assert (recorded.posteriors != wanted.posteriors).any()


@pytest.mark.parametrize("record", [False, True])
@pytest.mark.parametrize(("schedule", "first"), [("flooding", 3 + 2), ("layered", 3)])
def test_a_user_s_node_finds_its_last_message_flipped(tmp_path, schedule, first, record):
    """This check sends its last β again. It starts at 0, and becomes 2 by the flip in the first iteration."""
    (tmp_path / "nodes.py").write_text("def check(alpha, last):\n    return last\n")
    decoder = Decoder(PAIR, faulty(schedule, nodes=tmp_path / "nodes.py"), engine=NUMPY)
    out = decoder.decode([[3, 1]], iterations=3, early_stop=False, noise=struck("beta_flip_1"), record=record)
    assert out.posteriors.tolist() == [[first, 1]]


def test_each_exposed_bit_flips_at_its_memory_s_rate_and_on_its_own():
    design = faulty("layered", protected_bits=2)
    out = Decoder(REGULAR, design).decode(np.full((512, 96), 3), iterations=2, early_stop=False, record=True)
    flips = {key.split("/")[2]: array for key, array in out.noise.to_arrays().items() if "_flip_" in key}
    wanted = {"gamma": (0.1, 2, (1, 96)), "beta": (0.05, 2, (2, 288))}
    wanted |= {"first_total": (0.02, 3, (1, 96)), "total": (0.02, 3, (2, 288))}
    assert set(flips) == {f"{kind}_flip_{bit}" for kind, (_, bits, _) in wanted.items() for bit in range(bits)}
    for kind, (rate, _, shape) in wanted.items():
        low = flips[f"{kind}_flip_0"]
        high = flips[f"{kind}_flip_1"]
        assert low.shape == (512, *shape)
        for events, chance in ((low, rate), (high, rate), (low & high, rate**2)):
            assert abs(events.sum() - chance * low.size) < 4 * (chance * low.size) ** 0.5


def test_flooding_has_no_totals_to_flip():
    with pytest.raises(InputError, match="pm_posterior flips the totals of the layered schedule"):
        Decoder(PAIR, Design(pm_posterior=0.1))


def test_a_trace_names_each_flip_with_its_place_and_is_a_dump_that_passes(tmp_path):
    noise = struck("gamma_flip_0", "alpha_flip_3")
    run = Run(Decoder(PAIR, faulty("flooding"), engine=NUMPY), np.array([[3, 1]]), iterations=1, noise=noise)
    write_trace(tmp_path / "trace.csv", run)
    text = (tmp_path / "trace.csv").read_text()
    assert [line for line in text.splitlines() if "flip" in line] == ["0,0,gamma_flip_0,,0,1", "0,1,alpha_flip_3,0,0,1"]
    assert {"0,0,gamma,,0,3", "0,0,alpha,0,0,2", "0,1,beta,0,1,-6"} < set(text.splitlines())
    assert compare_dump(tmp_path / "trace.csv", run).passed
    (tmp_path / "trace.csv").write_text(text.replace("alpha_flip_3,0,0", "alpha_flip_3,0,1"))
    first = compare_dump(tmp_path / "trace.csv", run).first
    assert (first.kind, first.row, first.column, first.expected) == ("alpha_flip_3", 0, 1, 0)
    write_vcd(tmp_path / "trace.vcd", run)
    assert " alpha_flip_3_0 " in (tmp_path / "trace.vcd").read_text()


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_node_behind_a_mismatch_is_shown_with_its_inputs_as_they_were_read(schedule):
    design = faulty(schedule, format="ones", pm=0.2, pm_channel=0.2)
    run = Run(Decoder(SMALL, design, engine=NUMPY), any_gamma(design, 1, SMALL.n), iterations=2, early_stop=False)
    (recording,) = run.recordings()
    kinds = ["beta", "alpha"] if schedule == "flooding" else ["beta", "difference", "total"]
    for iteration in (1, 2):
        for kind in kinds:
            for edge, (row, column) in enumerate(zip(SMALL.rows.tolist(), SMALL.columns.tolist())):
                node = node_of(run, recording, iteration, kind, row, column)
                assert node.unit.evaluate_one(node.patterns)[node.output] == recording.words[kind][iteration, edge]
