"""`prove` and an exhaustive four-state simulation agree on mutants of the example modules."""

import dataclasses
from collections import Counter

import pytest

from hwemu import prove
from tests.proofs.mutation import mutants as module
from tests.proofs.mutation.edits import Edit
from tests.proofs.mutation.mutants import Mutant, Outcome, judge, mutants
from tests.proofs.mutation.subjects import SUBJECTS

pytestmark = pytest.mark.needs("pyosys", "iverilog", "ghdl")


def mutant(name, old, new):
    file = SUBJECTS[name].files[0]
    start = file.read_text(encoding="latin-1").index(old)
    return Mutant(name, file, Edit("chosen", start, start + len(old), new))


def check(chosen, most_without_verdict):
    verdicts = {each: judge(each) for each in chosen}
    assert [f"{each}: {said}" for each, (outcome, said) in verdicts.items() if outcome is Outcome.DISAGREEMENT] == []
    counts = Counter(outcome for outcome, _ in verdicts.values())
    compared = counts[Outcome.RIGHT] + counts[Outcome.WRONG] + counts[Outcome.WRONG_IN_REPLAY]
    assert compared >= (1 - most_without_verdict) * len(chosen), counts
    assert min(counts[Outcome.RIGHT], counts[Outcome.WRONG]) >= len(chosen) / 10, counts


@pytest.mark.parametrize("name", SUBJECTS)
def test_each_module_is_right_until_it_is_mutated(name):
    assert judge(mutant(name, "", "")) == (Outcome.RIGHT, "")


def test_prove_and_the_simulation_agree_on_a_few_mutants():
    check(mutants(seed=0)[:30], most_without_verdict=0.4)


@pytest.mark.slow
@pytest.mark.parametrize("start", range(0, 2400, 200))
def test_prove_and_the_simulation_agree_on_thousands_of_mutants(start):
    check(mutants(seed=0)[start : start + 200], most_without_verdict=0.35)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("saturating_adder", "-6'sd15", "-6'sd16"),
        ("cnu_2_bits", "{valid_o, valid_q} <= 0", "{valid_o, valid_q} <= 1"),
        ("serial_cn", "if (s_valid && s_ready) begin", "if (s_ready) begin"),
        ("serial_cn", "m_valid && m_ready", "m_valid"),
    ],
)
def test_a_false_proof_would_show(monkeypatch, name, old, new):
    monkeypatch.setattr(module, "prove", lambda *arguments: dataclasses.replace(prove(*arguments), equivalent=True))
    outcome, said = judge(mutant(name, old, new))
    assert (outcome, said.startswith("proved, but in cycle")) == (Outcome.DISAGREEMENT, True)


def test_a_false_counterexample_would_show(monkeypatch):
    wrong = SUBJECTS["my_adder"]
    refuted = prove(SUBJECTS["saturating_adder"].unit, module.Rtl(wrong.files))
    monkeypatch.setattr(module, "prove", lambda *_: refuted)
    outcome, said = judge(mutant("saturating_adder", "", ""))
    assert (outcome, said.startswith("the counterexample does not replay")) == (Outcome.DISAGREEMENT, True)
