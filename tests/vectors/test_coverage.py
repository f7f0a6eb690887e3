import pytest

from hwemu import Adder, CheckNode, Comparator, Design, InjectionTable, InputError, VariableNode, make_unit
from hwemu.design import PRESETS
from hwemu.logic.faults import search
from hwemu.units import UNITS
from hwemu.vectors import detection
from hwemu.vectors.coverage import stuck_at_coverage
from hwemu.vectors.stimulus import exhaustive, sampled
from hwemu.words import FORMATS


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("name", UNITS)
def test_the_default_set_detects_every_detectable_fault(name, preset, format):
    unit = make_unit(name, Design.preset(preset, format=format))
    coverage = stuck_at_coverage(unit, sampled(unit, 10000, seed=0))
    assert (coverage.missed, coverage.undecided, coverage.coverage) == ((), (), 1)


@pytest.mark.slow
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("name", UNITS)
def test_it_does_so_for_other_seeds_and_with_self_correction(name, preset, format):
    for seed in range(1, 5):
        unit = make_unit(name, Design.preset(preset, format=format, self_correct=seed > 2))
        assert stuck_at_coverage(unit, sampled(unit, 10000, seed)).coverage == 1


@pytest.mark.parametrize(
    "unit",
    [
        Adder(Design(format="sign-magnitude", pa=0.1)),
        Adder(Design(format="ones", depth=2, pa=0.1, zeta="keep"), width=4),
        Adder(Design(injection=InjectionTable.from_function(lambda v, e, c: -v, bits=5, probabilities={-3: 0.1}))),
        VariableNode(Design(bits=3, posterior_bits=3, nesting="random"), degree=2),
        CheckNode(degree=3),
    ],
    ids=str,
)
def test_the_faults_proved_undetectable_are_those_that_an_exhaustive_set_leaves(unit, monkeypatch):
    monkeypatch.setattr(detection, "_POOL", 1)  # leaves the work to the solver
    few, every = (stuck_at_coverage(unit, batches) for batches in (sampled(unit, 3, 0), exhaustive(unit)))
    assert few.undetectable == every.undetectable != ()
    assert every.missed == ()
    assert few.detected + len(few.missed) == every.detected > few.detected


def test_a_search_that_gives_up_claims_no_proof(monkeypatch):
    monkeypatch.setattr(search, "_EFFORT", -1)
    unit = CheckNode(degree=3)
    coverage = stuck_at_coverage(unit, exhaustive(unit))
    assert coverage.undetectable == () != coverage.undecided
    assert coverage.to_dict()["coverage"] < 1
    assert "neither detected nor proved undetectable" in str(coverage)


def test_a_fault_that_random_vectors_cannot_find_is_missed_and_not_undetectable():
    unit = Comparator(width=32)
    coverage = stuck_at_coverage(unit, [])
    assert (coverage.detected, coverage.undetectable, coverage.undecided) == (0, (), ())


def test_a_huge_netlist_is_refused():
    with pytest.raises(InputError, match="at most"):
        stuck_at_coverage(CheckNode(Design(bits=8), degree=32), [])
