import itertools

import numpy as np
import pytest

from hwemu import Adder, Design, InputError, density
from hwemu.faults import density_inputs, independent_inputs, study_faults
from hwemu.words import FORMATS
from tests import reference
from tests.faults import brute_force


@pytest.mark.parametrize("injection", ["full-depth", "sign-preserving"])
def test_the_papers_own_injection_gives_its_matrix_and_its_threshold(injection):
    design = Design(injection=injection, pa=1e-4)
    study = study_faults(Adder(design)).with_matrix()
    matrix = study.matrix
    assert matrix.matrix == pytest.approx(density.injection_matrix(design), 1e-9, 0)
    assert (matrix.operand_spread, matrix.distances[injection], matrix.zeta_probability) == pytest.approx((0, 0, 0))
    assert matrix.symmetric and max(matrix.distances.values()) > 0.4
    if injection == "sign-preserving":
        found = study.with_threshold("bsc").threshold
        assert found.threshold == pytest.approx(0.07712, abs=5e-5)
        assert found.to_dict()["approximate"] and not found.symmetrized


@pytest.mark.parametrize("format", FORMATS)
def test_at_a_tiny_rate_the_matrix_is_the_sum_of_single_flips(format):
    unit = Adder(Design(format=format), width=3)
    rate = 1e-15
    netlist = unit.netlist()
    errors = {}
    zeta = 0
    for x, y in itertools.product(range(-3, 4), repeat=2):
        errors[x, y] = np.zeros(7)
        for net in (net for net, gate in enumerate(netlist.gates) if gate.operands):
            noisy = brute_force.run_netlist(unit, netlist, {"x": x, "y": y}, {net: brute_force.invert})["sum"]
            zeta += reference.is_zeta(noisy, 3)
            errors[x, y][max(int(noisy), -3) + 3] += max(noisy, -3) != np.clip(x + y, -3, 3)
    by_sum = [np.array([row for (x, y), row in errors.items() if np.clip(x + y, -3, 3) == v]) for v in range(-3, 4)]
    matrix = study_faults(unit, gate_rate=rate).with_matrix().matrix
    assert matrix.matrix * (1 - np.eye(7)) / rate == pytest.approx(
        np.array([rows.mean(0) for rows in by_sum]), abs=1e-9
    )
    assert matrix.zeta_probability / rate == pytest.approx(zeta / 49)
    gaps = np.concatenate([rows - rows.mean(0) for rows in by_sum])
    spread = (np.abs(gaps).sum() + np.abs(gaps.sum(1)).sum()) / 2 / sum(errors.values()).sum()
    assert matrix.operand_spread == pytest.approx(spread)


def test_a_sampled_matrix_agrees_with_the_exact_one():
    unit = Adder(Design(format="ones", pa=0.01), width=3)
    inputs = independent_inputs(unit, {"x": {3: 0.5, 1: 0.5}, "y": {0: 0.9, -2: 0.1}})
    exact, sampled = (
        study_faults(unit, inputs, gate_rate=0.01, samples=n).with_matrix().matrix for n in (None, 200000)
    )
    assert exact.sample is None is not sampled.sample
    assert sampled.matrix == pytest.approx(exact.matrix, abs=0.01)
    assert exact.unseen_sums == (-3, -2, 0, 2)


def test_an_asymmetric_matrix_is_symmetrised_only_on_request():
    study = study_faults(Adder(), gate_rate=1e-4).with_matrix()
    assert not study.matrix.symmetric
    with pytest.raises(InputError, match="--symmetrize"):
        study.with_threshold("bsc")


def test_the_largest_gate_rate_meets_the_target_and_a_larger_one_does_not():
    unit = Adder()
    inputs = density_inputs(unit, bsc=0.04, iteration=3)
    rate = study_faults(unit, inputs).with_budget(bsc=0.04, target=1e-5, symmetrize=True).budget.gate_rate
    matrices = (study_faults(unit, inputs, gate_rate=r).with_matrix().matrix.symmetrized() for r in (rate, rate * 1.02))
    below, above = (density.evolve(unit.design, bsc=0.04, adder_matrix=matrix).limit for matrix in matrices)
    assert below < 1e-5 < above
