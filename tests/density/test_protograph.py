"""Protographs, against the decoder on a large lift, a plain recursion over the nodes, and published thresholds."""

import functools
import math

import numpy as np
import pytest
from scipy import sparse

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.density import (
    Ensemble,
    Protograph,
    ensemble_of,
    error_limits,
    evolve,
    predict_check_node,
    predict_variable_node,
    threshold,
    why_not_covered,
)
from hwemu.density.methods import recursion_of
from hwemu.density.recursion import Cases
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment

BASE = ((1, 1, 0, 1, 1, 0, 0), (1, 0, 1, 1, 0, 1, 0), (1, 1, 1, 0, 1, 1, 0), (1, 1, 0, 0, 0, 0, 1))
PARALLEL = ((2, 1, 0, 1, 1, 0, 0), (1, 0, 3, 1, 0, 1, 0), (1, 1, 1, 0, 1, 1, 1), (0, 1, 0, 0, 0, 0, 0))
WIDE = Design(posterior_bits=7, offset=1)


@functools.cache
def lifted(base=BASE, lift=1501):
    """A plain matrix of random circulants, with block 0 punctured, and block 3 and a third of block 2 shortened."""
    rng = np.random.default_rng(1)
    within = np.arange(lift)
    ones = [
        (row * lift + within, column * lift + (within + shift) % lift)
        for (row, column), count in np.ndenumerate(base)
        for shift in rng.choice(lift, count, replace=False)
    ]
    rows, columns = np.concatenate(ones, axis=1)
    matrix = sparse.csr_array((np.ones(len(rows), np.uint8), (rows, columns)))
    shortened = [*(2 * lift + rng.choice(lift, lift // 3, replace=False)), *(3 * lift + within)]
    return load_code(matrix, puncture=within, shorten=shortened)


def predicted(design, code, iterations=3, count_bits="all"):
    ensemble = ensemble_of(code, count_bits=count_bits)
    return evolve(design, snr=0, scale=3, ensemble=ensemble, iterations=iterations).error_probability


@pytest.mark.parametrize(
    ("design", "base", "count_bits"),
    [
        (Design(posterior_bits=4, pa=0.01, pc=0.02, px=0.002), BASE, "all"),
        (Design(posterior_bits=4, pa=0.01, nesting="tree"), PARALLEL, "all"),
        (WIDE, BASE, "message"),
        (WIDE.replace(schedule="layered", pc=0.02, px=0.002), BASE, "all"),
        (WIDE.replace(schedule="layered"), BASE[::-1], "all"),
    ],
)
def test_a_large_lift_follows_its_protograph(design, base, count_bits):
    code = lifted(base)
    expected = predicted(design, code, count_bits=count_bits)
    for iterations in (1, 3):
        point = {"code": code, "design": design, "channel": "awgn", "parameter": 0, "scale": 3}
        experiment = Experiment(**point, iterations=iterations, early_stop=False, count_bits=count_bits)
        counts = run_block(experiment, 0)
        mean = counts.bit_errors / counts.frames
        deviation = math.sqrt((counts.bit_errors_squared / counts.frames - mean**2) / counts.frames)
        errors = expected[iterations] * experiment.counted_bits
        assert abs(mean - errors) < 4 * deviation + 0.002 * errors
        assert deviation < 0.015 * errors


def test_the_schedule_and_the_order_of_the_layers_are_told_apart():
    layered = WIDE.replace(schedule="layered")
    runs = (WIDE, BASE), (layered, BASE), (layered, BASE[::-1])
    rates = sorted(predicted(design, lifted(base, 31), iterations=1)[-1] for design, base in runs)
    assert (np.diff(np.log(rates)) > 0.015).all()


def by_nodes(design, graph, gamma, iterations):
    """The error probability from one prediction for each node, in the order of the schedule."""
    zero, sure = np.eye(len(gamma))[[len(gamma) // 2, -1]]
    gammas = [c.sent * gamma + c.punctured * zero + c.shortened * sure for c in graph.columns]
    edges = [(row, column) for row, columns in enumerate(graph.rows) for column in columns]
    betas = dict.fromkeys(range(len(edges)), zero)
    alphas = {edge: gammas[column] for edge, (_, column) in enumerate(edges)}
    nodes = design.replace(schedule="flooding")

    def variable(column, gamma):
        own = [edge for edge, (_, other) in enumerate(edges) if other == column]
        return own, predict_variable_node(nodes, gamma, [betas[edge] for edge in own])

    def update(columns):
        for column in columns:
            own, node = variable(column, gammas[column])
            alphas.update(zip(own, node.alphas))

    for _ in range(iterations):
        for row, columns in enumerate(graph.rows):
            if design.schedule == "layered":
                update(columns)
            own = [edge for edge, (other, _) in enumerate(edges) if other == row]
            betas.update(zip(own, predict_check_node(nodes, [alphas[edge] for edge in own])))
        update(range(len(gammas)))
    posterior = sum(
        share * variable(column, given)[1].posterior
        for column, shares in enumerate(graph.columns)
        for share, given in ((shares.sent, gamma), (shares.punctured, zero))
    )
    middle = len(posterior) // 2
    return (posterior[:middle].sum() + posterior[middle] / 2) / posterior.sum()


@pytest.mark.parametrize(
    "options",
    [
        *({"nesting": nesting, "pa": 0.02, "pc": 0.1, "px": 0.01} for nesting in ("chain", "random", "tree", "queue")),
        {"nesting": "random", "posterior_bits": 5},
        {"gamma_at": "last", "factor": 0.75},
        {"gamma_at": "after", "limit_at": "end", "pa": 0.01, "injection": "full-depth"},
        {"format": "ones", "sum_overflow": "wrap", "alpha_table": [0, 1, 1, 3]},
        {"schedule": "layered", "posterior_bits": 7, "pc": 0.1, "nesting": "queue"},
        {"schedule": "layered", "posterior_bits": 7, "alpha_table": [0, 1, 1, 2, 3, 4, 4, 5, 6, 6, 7]},
        {"schedule": "layered", "posterior_bits": 7, "format": "sign-magnitude", "alpha_overflow": "wrap"},
    ],
    ids=str,
)
def test_stacked_steps_give_what_the_nodes_give_one_by_one(options):
    design = Design(**{"posterior_bits": 4} | options)
    graph = ensemble_of(lifted(BASE if design.schedule == "layered" else PARALLEL, 31))
    gamma = np.arange(1, 16) ** 3 / 14400
    found = evolve(design, distribution=gamma, ensemble=graph, iterations=3).error_probability[-1]
    assert found == pytest.approx(by_nodes(design, graph, gamma, 3), rel=1e-10)


@pytest.mark.parametrize(
    ("vary", "schedule"), [*((rate, "flooding") for rate in ("pa", "pc", "pm", "pm_channel")), ("px", "layered")]
)
def test_cases_in_a_batch_keep_their_own_channel_and_fault_rate(vary, schedule):
    design = WIDE.replace(schedule=schedule, format="ones")
    graph = ensemble_of(lifted(BASE, 31))
    gammas = np.array([np.arange(1, 16) ** power for power in (2, 3, 4)], float)
    gammas /= gammas.sum(axis=1, keepdims=True)
    rates = np.array([0.01, 0.1, 0.03])
    recursion = recursion_of(design, graph, vary=vary)
    cases = Cases(gammas.T, rates)
    state = recursion(cases, recursion.start(cases), posterior=False).state
    together = recursion(cases, state, posterior=True).posterior
    for gamma, rate, posterior in zip(gammas, rates, together.T):
        alone = evolve(design.replace(**{vary: rate}), distribution=gamma, ensemble=graph, iterations=2)
        assert posterior == pytest.approx(alone.posterior[-1], rel=1e-10)


def test_layers_of_a_regular_protograph_keep_the_papers_threshold():
    graph = ensemble_of(load_code(lifted(((1,) * 6,) * 3, 31).matrix()))
    design = Design(schedule="layered", posterior_bits=6)
    assert (error_limits(design, "bsc", [0.0765, 0.0778], ensemble=graph).limit > 0).tolist() == [False, True]


@pytest.mark.parametrize("name", ["nr:2,52,10", "wifi:648,1/2", "ccsds:1024,1/2"])
def test_a_base_matrix_is_found_in_a_plain_matrix(name):
    code = load_code(name)
    plain = load_code(code.matrix(), puncture=code.punctured)
    assert plain.lift is None
    assert ensemble_of(plain).rows == ensemble_of(code).rows


def test_a_code_without_a_base_matrix_gets_its_degrees_and_a_warning_if_they_mislead(recwarn):
    code = load_code("nr:2,16,10")
    order = np.random.default_rng(0).permutation(code.n)
    for punctured, cause in (([], "degree 1"), (np.flatnonzero(order < 32), "punctured bits")):
        ensemble = ensemble_of(load_code(code.matrix()[:, order], puncture=punctured))
        assert ensemble.method == "ensemble"
        with pytest.warns(UserWarning, match=f"degrees alone mislead.*{cause}"):
            evolve(Design(), snr=1, ensemble=ensemble, iterations=1)
    assert "structure" in Ensemble.from_code(load_code("wifi:648,1/2")).caveat
    assert ensemble_of(load_code("regular:3,6,96")).caveat is None


def test_a_random_irregular_code_gets_no_warning():
    rng = np.random.default_rng(0)
    columns = np.repeat(np.arange(2000), [2] * 1000 + [4] * 1000)
    matrix = sparse.csr_array((np.ones(6000), (rng.permutation(6000) // 6, columns))).astype(bool).astype(np.uint8)
    ensemble = ensemble_of(load_code(matrix))
    assert (ensemble.method, ensemble.caveat) == ("ensemble", None)


def test_layered_totals_that_can_saturate_bring_a_warning():
    graph = ensemble_of(lifted(BASE, 31))
    with pytest.warns(UserWarning, match="needs posterior_bits = 7; with 6"):  # 7 + 4 × 7 = 35
        evolve(Design(schedule="layered", posterior_bits=6), snr=1, ensemble=graph, iterations=1)


@pytest.mark.parametrize(
    ("options", "base", "reason"),
    [
        ({"pa": 1e-3}, BASE, "a fault of pa stays in its total"),
        ({"pm": 1e-3, "format": "ones"}, BASE, "a fault of pm stays"),
        ({"pm_posterior": 1e-3, "format": "ones"}, BASE, "a fault of pm_posterior stays"),
        ({"self_correct": True}, BASE, "self-correction"),
        ({"sum_overflow": "wrap", "format": "ones"}, BASE, "a total that wraps"),
        ({"sum_overflow": "full-range"}, BASE, "not symmetric in twos"),
        ({}, PARALLEL, "the checks of base row 0 share bits"),
    ],
)
def test_layers_whose_messages_are_not_independent_are_refused(options, base, reason):
    assert reason in why_not_covered(Design(schedule="layered", **options), ensemble_of(lifted(base, 31)))


def test_a_size_that_is_not_that_of_the_blocks_is_refused():
    with pytest.raises(InputError, match="no lift of a base matrix by 54"):
        Protograph(load_code("wifi:648,1/2"), lift=54)


def test_the_threshold_of_ar4ja_is_that_of_an_independent_implementation():
    design = Design(bits=5, posterior_bits=7, offset=1)
    graph = Protograph(load_code("ccsds:4096,1/2"), lift=2048)
    found = threshold(design, "awgn", scale=5, target=1e-4, ensemble=graph, tolerance=0.04)
    assert found.threshold == pytest.approx(0.92, abs=0.05)


@pytest.mark.slow
def test_the_threshold_of_base_graph_1_is_that_of_an_independent_implementation():
    design = Design(bits=6, posterior_bits=8, offset=2)
    graph = ensemble_of(load_code("nr:1,384,24"), count_bits="message")
    found = threshold(design, "awgn", scale=10.33, target=1e-4, ensemble=graph)
    assert found.threshold == pytest.approx(0.73, abs=0.05)
