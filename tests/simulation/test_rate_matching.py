import math
import random

import numpy as np
import pytest

from hwemu import InputError
from hwemu.channels import Modulation
from hwemu.codes import load_code
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.rate_matching import match_rate
from tests.simulation.sweeps import CODE, run


def by_the_standard(graph, z, k_prime, e, n_cb, rv, q_m):
    """The columns that TS 38.212 sends, a step at a time as its sections 5.3.2 and 5.4.2 go. None is a filler."""
    k, n = (22 * z, 66 * z) if graph == 1 else (10 * z, 50 * z)
    d = [None if k_prime <= column < k else column for column in range(2 * z, n + 2 * z)]
    k_0 = math.floor(([0, 17, 33, 56] if graph == 1 else [0, 13, 25, 43])[rv] * n_cb / n) * z
    selected = []
    j = 0
    while len(selected) < e:
        if d[(k_0 + j) % n_cb] is not None:
            selected.append(d[(k_0 + j) % n_cb])
        j += 1
    return [selected[i * e // q_m + j] for j in range(e // q_m) for i in range(q_m)]


@pytest.mark.parametrize("seed", range(40))
def test_the_bits_sent_are_the_standards(seed):
    draw = random.Random(seed)
    graph = draw.choice([1, 2])
    z = draw.choice([2, 3, 7, 10, 13])
    full = load_code(f"nr:{graph},{z}")
    modulation = Modulation(draw.choice(["bpsk", "qpsk", "16qam", "64qam"]))
    k_prime = draw.randint(1, full.k)
    e = 12 * draw.randint(k_prime // 12 + 1, draw.choice([3 * z, 12 * z]))
    n_cb = draw.choice([full.sent, draw.randint(full.k + 2 * z, full.sent)])
    versions = draw.choice([[0], [0], [1], [2], [3], [0, 2, 3, 1]])
    expected = [c for rv in versions for c in by_the_standard(graph, z, k_prime, e, n_cb, rv, modulation.symbol_bits)]

    code, matching = match_rate(full, message_bits=k_prime, sent_bits=e, buffer_bits=n_cb, rv=versions)
    link = {"rate_matching": matching, "modulation": modulation, "interleave": True}
    experiment = Experiment(code=code, channel="awgn", parameter=1, **link)
    assert experiment.sent_order.tolist() == expected
    assert experiment.rate == k_prime / len(expected)
    assert code.shortened.tolist() == list(range(k_prime, full.k))
    assert set(code.punctured) == set(range(code.n)) - set(expected) - set(code.shortened)
    assert code.m == 4 * z or code.n - z <= max(expected) < code.n
    message = np.random.default_rng(seed).integers(2, size=k_prime)
    whole_word = full.encoder.encode(np.pad(message, (0, full.k - k_prime)))
    assert np.array_equal(code.encoder.encode(message), whole_word[: code.n])


def test_a_5g_table_that_brings_no_puncturing_is_matched_as_the_named_code():
    named = load_code("nr:2,8")
    assert match_rate(load_code(named.base_matrix(), lift=8), sent_bits=200) == match_rate(named, sent_bits=200)


def test_eb_n0_follows_the_bits_sent_and_the_bits_in_a_symbol():
    options = {"code": "nr:2,4", "message_bits": 30, "sent_bits": 240, "rv": [0, 2], "modulation": "64qam"}
    rates = run(**options, ebn0=3, decoder="float-bp", frames=1)
    assert rates.to_dict()["code"]["rate"] == 30 / 480
    snr = rates.points[0].experiment.parameter
    assert snr == pytest.approx(3 + 10 * math.log10(6 * 30 / 480))
    assert run(**options, snr=snr, decoder="float-bp", frames=1).to_dict()["points"][0]["ebn0"] == pytest.approx(3)


def test_a_code_with_rows_left_out_warns_where_the_standard_would_send_their_bits():
    warned = []
    match_rate(load_code("nr:2,4,6"), sent_bits=56, warn=warned.append)
    assert not warned
    match_rate(load_code("nr:2,4,6"), sent_bits=57, warn=warned.append)
    assert "limited to 56 bits" in warned[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"message_bits": 49}, "message_bits must be from 1 to 48"),
        ({"sent_bits": 47}, "47 different bits cannot carry a message of 48"),
        ({"sent_bits": 10**9}, "sent_bits must be from 1 to"),
        ({"buffer_bits": 97}, "buffer_bits must be from 1 to 96"),
        ({"rv": 2}, "needs a 5G code"),
        ({"rv": 4}, "from 0 to 3"),
        ({"rv": []}, "at least one"),
    ],
)
def test_sizes_that_do_not_fit_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        match_rate(CODE, **options)
