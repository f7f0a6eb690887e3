import itertools

import numpy as np
import pytest
from scipy import stats

from hwemu import Adder, CheckNode, Design, InjectionTable, VariableNode
from hwemu.units.noise import Streams
from hwemu.words import FORMATS

COUNT = 100_000


def drawn(unit, seed=0):
    data = {name: np.zeros(COUNT, int) for name, port in unit.inputs.items() if port.kind == "data"}
    return unit(**data, seed=seed).noise


def assert_distribution(draws, probabilities):
    values, counts = np.unique(draws, return_counts=True)
    assert values.tolist() == sorted(probabilities)
    assert stats.chisquare(counts, [COUNT * probabilities[v] for v in values]).pvalue > 1e-4


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("options", "errors"),
    [({}, range(1, 16)), ({"depth": 2}, [1, 2, 3]), ({"injection": "full-depth"}, [*range(-15, 0), *range(1, 16)])],
)
def test_each_error_is_equally_likely(format, options, errors):
    noise = drawn(Adder(Design(format=format, pa=0.3, **options)))
    assert_distribution(noise.error, {0: 0.7} | dict.fromkeys(errors, 0.3 / len(errors)))


@pytest.mark.parametrize(("pa", "share"), [(None, 1), (0.2, 0.5)])
def test_a_tables_errors_have_its_odds_at_the_designs_rate(pa, share):
    table = InjectionTable.from_function(lambda v, e, coin: e, bits=5, probabilities={-4: 0.1, 1: 0.0, 9: 0.3})
    noise = drawn(Adder(Design(injection=table, pa=pa)))
    assert_distribution(noise.error, {-4: 0.1 * share, 9: 0.3 * share, 0: 1 - 0.4 * share})


def test_flips_have_their_own_rates_and_coins_are_fair():
    cn = drawn(CheckNode(Design(pc=0.1, px=0.02), degree=3))
    vn = drawn(VariableNode(Design(pa=0.1, pscu=0.25, self_correct=True), degree=1))
    for draws, p in [(cn.cflip_1_0, 0.1), (cn.xflip_2_0, 0.02), (cn.zero_coin_0, 0.5), (vn.sflip_0, 0.25)]:
        assert_distribution(draws, {0: 1 - p, 1: p})
    assert_distribution(vn.coin_p_0, {0: 0.5, 1: 0.5})


def test_the_extreme_rates_are_exact():
    assert drawn(Adder(Design(pa=1))).error.all()
    assert not drawn(Adder(Design(pa=1e-30))).error.any()


def test_the_errors_of_a_32_bit_adder_use_every_bit():
    patterns = drawn(Adder(Design(injection="full-depth", pa=1), width=32)).pattern("error")
    assert all(abs((patterns >> k & 1).mean() - 0.5) < 0.01 for k in range(32))


def test_each_order_is_equally_likely():
    orders = drawn(VariableNode(Design(nesting="random"))).order_p @ [1000, 100, 10, 1]
    assert_distribution(orders, {int("".join(p)): 1 / 24 for p in itertools.permutations("0123")})


def test_draws_are_independent_across_ports_vectors_and_seeds():
    unit = VariableNode(Design(nesting="random", pa=0.4, pscu=0.3, self_correct=True))
    columns = [np.reshape(column, (COUNT, -1))[:, 0] for seed in (0, 1) for column in drawn(unit, seed).values()]
    correlations = np.corrcoef([column[1:] for column in columns] + [column[:-1] for column in columns])
    assert len(columns) == 2 * (9 + 9 + 3 + 3 + 4)
    assert abs(correlations - np.eye(len(correlations))).max() < 5 / COUNT**0.5


def test_draws_do_not_depend_on_how_batches_are_cut():
    for port in VariableNode(Design.preset("p1", pa=0.5)).inputs.values():
        if port.kind != "data":
            streams = Streams(7)
            pieces = np.concatenate([streams.draw(port, count) for count in (1, 0, 64, 35)])
            np.testing.assert_array_equal(pieces, Streams(7).draw(port, 100))
