"""`matches-density-evolution`: on independent inputs, a unit's outputs have the predicted distributions."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from hypothesis import strategies as st

from hwemu.properties import measuring, strategies
from hwemu.properties.budget import Budget
from hwemu.properties.design_strategies import RATES
from hwemu.properties.driver import find
from hwemu.properties.measuring import Inputs, Weighted
from hwemu.properties.prediction import predicted
from hwemu.properties.results import Counterexample, PropertyResult
from hwemu.properties.shrinking import plainest
from hwemu.properties.subject import NotApplicable, Subject
from hwemu.units import Unit, built_in_kind
from hwemu.units.ports import Port

# The next three are for an effort of 1.
_ENUMERATED = 1 << 20
_SAMPLED = 1 << 17
_TRIALS = 12
_SHRINKS = 64
_DISTINCT_PORTS = 9  # beyond so many inputs they share a distribution, or a random order takes too long to predict


@dataclass(frozen=True)
class _Trial:
    unit: Unit
    inputs: Inputs


@dataclass(frozen=True)
class _Discrepancy:
    """A pattern that an output takes too often."""

    output: str
    pattern: int
    measured: float
    predicted: float
    samples: int | None
    vectors: Callable[[], Weighted]


def check(name: str, subject: Subject, budget: Budget) -> PropertyResult:
    """First uniform inputs, then inputs and fault rates that Hypothesis draws, then for the gates whole designs."""
    unit = subject.unit
    budget = dataclasses.replace(budget, effort=math.sqrt(budget.effort))
    predicted(unit, {port.name: {0: 1.0} for port in _data(unit)})
    bench = _Bench(subject, budget)
    count = budget.rounds(_TRIALS // (3 if subject.is_rtl else 1))
    uniform = {port.name: _uniform(port) for port in _data(unit)}
    fixed = [_Trial(each, uniform) for each in dict.fromkeys([unit, _at_rates(unit, dict.fromkeys(RATES, 0.25))])]
    rates = st.fixed_dictionaries(dict.fromkeys(RATES, st.sampled_from([0.25, 0.5, 0.05, 1.0])))
    own = rates.map(partial(_at_rates, unit)) | st.just(unit)
    trial = next(filter(bench.fails, fixed), None) or find(own.flatmap(_trials), bench.fails, count, budget.seed, 0)
    if trial is None and not subject.is_rtl:
        bench.budget = Budget(budget.seed, budget.effort / 4)
        small = strategies.designs(max_bits=3, vn="extrinsic", cn="fold", self_correct=False)
        drawn = strategies.units((built_in_kind(unit) or unit).name, small, max_degree=5).flatmap(_trials)
        trial = find(drawn, bench.fails, bench.budget.rounds(4 * _TRIALS), budget.seed, 0)
    tried = bench.tried
    counterexample = bench.counterexample(trial) if trial else None
    return PropertyResult(name, trial is None, True, tried, False, counterexample)


def _data(unit: Unit) -> list[Port]:
    return [port for port in unit.inputs.values() if port.kind == "data"]


def _uniform(port: Port) -> dict[int, float]:
    values = range(-port.encoding.largest * port.encoding.signed, port.encoding.largest + 1)
    return dict.fromkeys(values, 1 / len(values))


def _at_rates(unit: Unit, rates: dict[str, float]) -> Unit:
    """The unit with other rates for the faults that it has. A low rate would hide what a fault does."""
    changed = {name: rate for name, rate in rates.items() if getattr(unit.design, name)}
    return dataclasses.replace(unit, design=unit.design.replace(**changed))


@st.composite
def _trials(draw: st.DrawFn, unit: Unit) -> _Trial:
    ports = _data(unit)
    drawn = {}
    inputs = {}
    for port in ports:
        key = port.name if len(ports) <= _DISTINCT_PORTS else port.bus
        if key not in drawn:
            drawn[key] = draw(strategies.distributions(port))
        inputs[port.name] = drawn[key]
    return _Trial(unit, inputs)


class _Bench:
    def __init__(self, subject: Subject, budget: Budget) -> None:
        self._subject = subject
        self.budget = budget
        self._found: _Discrepancy | None = None
        self.tried = 0

    def _subject_of(self, trial: _Trial) -> Subject:
        return self._subject if self._subject.is_rtl else Subject(trial.unit, self._subject.stored)

    def fails(self, trial: _Trial) -> bool:
        """Enumerate if that is small. A unit with noise is sampled in any case, so that the draws are checked too."""
        unit = trial.unit
        inputs = trial.inputs
        try:
            prediction = predicted(unit, inputs)
        except NotApplicable:
            return False
        size = measuring.enumeration_size(unit, inputs)
        count = self.budget.vectors(_SAMPLED)
        ways: list[tuple[int | None, Callable[[], Weighted]]] = []
        if size <= self.budget.vectors(_ENUMERATED, 1024):
            ways.append((None, partial(measuring.enumerated, unit, inputs)))
        if not ways or len(inputs) < len(unit.inputs):
            ways.append((count, partial(measuring.sampled, unit, inputs, count, self.budget.seed)))
        for samples, vectors in ways:
            self.tried += samples or size
            for name, mass in measuring.histograms(self._subject_of(trial), vectors()).items():
                gap = mass / (samples or 1) - prediction[name]
                wrong = measuring.improbable(mass, prediction[name]) if samples else np.abs(gap) > measuring.TOLERANCE
                if wrong.any():
                    pattern = int(np.argmax(gap * wrong if (gap * wrong).max() > 0 else gap))
                    chance = float(prediction[name][pattern])
                    self._found = _Discrepancy(name, pattern, chance + gap[pattern], chance, samples, vectors)
                    return True
        return False

    def _shrunk(self, trial: _Trial) -> _Trial:
        """An output's distribution is linear in each input's, so a gap survives in one half of that input's values."""
        steps = dataclasses.replace(self.budget, effort=1).rounds(_SHRINKS)
        for name in trial.inputs:
            while len(given := trial.inputs[name]) > 1 and (steps := steps - 1) >= 0:
                values = sorted(given, key=lambda value: (abs(value), value < 0))
                halves = (values[: len(values) // 2], values[len(values) // 2 :])
                parts = ({value: given[value] / math.fsum(map(given.__getitem__, h)) for value in h} for h in halves)
                smaller = next(filter(self.fails, (_Trial(trial.unit, {**trial.inputs, name: p}) for p in parts)), None)
                if smaller is None:
                    break
                trial = smaller
        return trial

    def counterexample(self, trial: _Trial) -> Counterexample:
        """The plainest inputs that keep the discrepancy, and a vector that gives the value that is too frequent."""
        trial = self._shrunk(trial)
        found = self._found
        subject = self._subject_of(trial)
        assert found is not None
        for batch, weights in found.vectors():
            hits = (subject.run(batch)[found.output] == found.pattern) & (weights is None or weights > 0)
            if hits.any():
                break
        with subject.recording() as calls:
            subject.run(plainest(trial.unit.inputs, batch, hits | (not hits.any())))
        spread = [f"{name} from {len(given)} values" for name, given in trial.inputs.items() if len(given) > 1]
        rates = [f"{name} = {rate:g}" for name in RATES if (rate := getattr(trial.unit.design, name))]
        message = (
            f"{found.output} is {trial.unit.outputs[found.output].text(found.pattern)} "
            + (
                f"in {found.measured:.6g} of {found.samples} draws"
                if found.samples
                else f"with probability {found.measured:.12g}"
            )
            + f", and theory gives {found.predicted:.12g}"
            + (f" ({', '.join(rates + spread)})" if rates or spread else "")
        )
        return subject.counterexample(message, [call._replace(unit=trial.unit) for call in calls])
