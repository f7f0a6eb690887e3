"""`prove` and an exhaustive four-state simulation agree on mutants of the example modules."""

import pytest

from tests.proofs.mutation.edits import Edit
from tests.proofs.mutation.mutants import Mutant, Outcome, judge
from tests.proofs.mutation.subjects import SUBJECTS

pytestmark = pytest.mark.needs("pyosys", "iverilog", "ghdl")


@pytest.mark.parametrize("name", SUBJECTS)
def test_each_module_is_right_until_it_is_mutated(name):
    assert judge(Mutant(name, SUBJECTS[name].files[0], Edit("none", 0, 0, ""))) == (Outcome.RIGHT, "")
