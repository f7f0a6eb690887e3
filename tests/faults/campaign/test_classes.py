"""The rule that classes a fault, and the nets to harden."""

import math

import pytest
from scipy.stats import binom, binomtest

from hwemu.faults.campaign.counts import FaultCounts, frames_to_clear
from hwemu.faults.campaign.hardening import Hardening


def fault(lost, gained=0, *, without=0, frames=512, name="a=0", gate="and"):
    wrong = without + lost - gained
    return FaultCounts(frames, wrong, 0, frames, name, name[:-2], gate, None, lost, gained, 0.01)


@pytest.mark.parametrize(
    ("counts", "verdict"),
    [
        (fault(0), "harmless"),
        (fault(0, without=300), "harmless"),
        (fault(0, frames=367), "undecided"),
        (fault(0, frames=frames_to_clear(0.01)), "harmless"),
        (fault(5), "undecided"),  # five heads in a row come once in 32 times
        (fault(6), "degrading"),
        (fault(6, frames=10**6), "degrading"),
        (fault(40, 38, without=200), "undecided"),
        (fault(0, 40, without=200), "harmless"),
        (fault(260), "degrading"),
        (fault(300), "fatal"),
        (fault(20, without=400), "degrading"),
        (fault(100, without=400), "fatal"),
    ],
)
def test_the_class_follows_the_frames_on_which_the_runs_differ(counts, verdict):
    assert counts.verdict == verdict


def test_degrading_is_the_exact_sign_test():
    for lost in range(1, 30):
        for gained in range(20):
            is_worse = binomtest(lost, lost + gained, alternative="greater").pvalue < 0.025
            assert (fault(lost, gained, without=50).verdict == "degrading") == is_worse


@pytest.mark.parametrize("gaining", [0, 0.002, 0.02])
def test_a_fault_just_past_the_tolerance_is_seldom_called_harmless(gaining):
    losing = gaining + 0.0101
    chance = sum(
        binom.pmf(lost, 512, losing) * binom.pmf(gained, 512 - lost, gaining / (1 - losing))
        for lost in range(25)
        for gained in range(30)
        if fault(lost, gained, without=100).verdict == "harmless"
    )
    assert chance < 0.05


def test_hardening_takes_the_nets_by_class_and_then_by_harm():
    faults = [
        fault(500, name="a=0"),
        fault(400, name="b=1", gate="input"),
        fault(300, name="b=0", gate="input"),
        fault(47, name="c=0"),
        fault(3, name="d=1"),
        *(fault(0, name=name) for name in ("a=1", "c=1", "d=0", "e=0", "e=1")),
    ]
    hardening = Hardening.of(faults, 2.5)
    assert [(net.worst.net, net.extra_gates) for net in hardening.nets] == [("b", 2.5), ("a", 5), ("c", 7.5), ("d", 10)]
    plans = [
        (plan.removes, plan.nets, plan.inputs, plan.extra_gates, plan.worst_left.fault) for plan in hardening.plans
    ]
    assert plans == [("fatal", 2, 1, 5, "c=0"), ("degrading", 3, 1, 7.5, "d=1"), ("undecided", 4, 1, 10, "e=0")]
    assert math.isclose(hardening.plans[0].harm_removed, 1200 / 1250)
