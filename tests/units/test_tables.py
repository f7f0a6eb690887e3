"""`beta_table` and `alpha_table`, and a variable node's optional decision."""

import itertools

import numpy as np
import pytest

from hwemu import CheckNode, Design, InputError, VariableNode
from hwemu.units.replay import design_arguments
from hwemu.words import FORMATS

PAIRS = np.array(list(itertools.product(range(-7, 8), repeat=2)))


@pytest.mark.parametrize("format", FORMATS)
def test_a_table_of_magnitudes_keeps_the_sign_and_holds_its_last_entry(format):
    beta = CheckNode(Design(format=format, beta_table=[0, 0, 3, 9, 2]), degree=2)(alpha=PAIRS).beta0
    assert (beta == np.sign(PAIRS[:, 1]) * np.array([0, 0, 3, 7, 2, 2, 2, 2])[abs(PAIRS[:, 1])]).all()


@pytest.mark.parametrize("format", FORMATS)
def test_a_table_of_values_need_not_be_symmetric(format):
    table = [(3 * value + 2) >> 2 for value in range(-15, 16)]
    unit = VariableNode(Design(format=format, alpha_table=table), degree=2)
    out = unit(gamma=PAIRS[:, 0], beta0=0, beta1=PAIRS[:, 1])
    assert (out.alpha0 == np.clip((3 * PAIRS.sum(axis=1) + 2) >> 2, -7, 7)).all()
    assert (out.posterior == PAIRS.sum(axis=1)).all()
    beta = CheckNode(Design(format=format, beta_table=[-1, -1, 0, 1]), degree=2)(alpha=PAIRS).beta0
    assert (beta == np.sign(PAIRS[:, 1])).all()


def test_a_table_that_lifts_zero_makes_its_sign_matter():
    unit = CheckNode(Design(beta_table=[1, 2]), degree=2)
    assert unit(alpha=[0, 0], zero_coin=[1, 0]).beta == [1, -1]
    assert "zero_coin_0" in unit.inputs and list(unit.corners()["zero coins"])


def test_a_table_survives_a_file_and_a_flag(tmp_path):
    design = Design(beta_table=[0, 1, 1], alpha_table=np.array([-1, 0, 2]))
    design.save(tmp_path / "design.toml")
    assert Design.load(tmp_path / "design.toml") == design == Design(beta_table="0,1,1", alpha_table="[-1, 0, 2]")
    assert design_arguments(design) == ["--beta-table", "0,1,1", "--alpha-table", "-1,0,2"]


@pytest.mark.parametrize(("table", "message"), [([], "from 1 to"), ([0, 1.5], r"\[1\] must be a whole"), (3, "a list")])
def test_a_bad_table_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        Design(beta_table=table)


def test_a_decision_exists_only_where_it_is_named():
    plain = VariableNode(Design(zero_sign="channel"), degree=1)
    assert plain.with_outputs(["alpha0", "other"]) is plain and plain.parameters == {"degree": 1}
    out = plain.with_outputs(["decision"])(gamma=PAIRS[:, 0], beta0=PAIRS[:, 1])
    total = PAIRS.sum(axis=1)
    assert (out.decision == ((total < 0) | (total == 0) & (PAIRS[:, 0] < 0))).all()
    coined = VariableNode(degree=1).with_outputs(["decision"])
    assert coined(gamma=1, beta0=-1, zero_coin_p=[0, 1]).decision.tolist() == [0, 1]
