"""Drawing mutants, and setting `prove` against the simulation on each.

`python -m tests.proofs.mutation.mutants COUNT [SEED]` prints a line for each mutant, and then the counts.
"""

import contextlib
import enum
import functools
import itertools
import random
import signal
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from hwemu import HwemuError, Rtl, prove
from hwemu.hdl.port_map import PortMap
from tests.proofs.mutation.edits import Edit, edits, rare_edits
from tests.proofs.mutation.simulation import Simulation
from tests.proofs.mutation.stimulus import Stimulus
from tests.proofs.mutation.subjects import SUBJECTS

_MOST_SECONDS = 4
_TRIGGERS = 30


class Outcome(enum.Enum):
    RIGHT = "proved, and right in the simulation"
    WRONG = "refuted, and wrong in the simulation"
    WRONG_IN_REPLAY = "refuted, and wrong only in the replay of the counterexample"
    HIDDEN_X = "refuted for an x, which the simulator reads as a value"
    NO_COMPILE = "not compiled by the simulator"
    REFUSED = "refused by prove"
    UNDECIDED = "left undecided by prove"
    DISAGREEMENT = "disagreement"


class Mutant(NamedTuple):
    subject: str
    file: Path
    edit: Edit

    def __str__(self):
        text = self.file.read_text(encoding="latin-1")
        row = text.count("\n", 0, self.edit.start)
        line = self.edit.applied(text).splitlines()[row].strip()
        old = text[self.edit.start : self.edit.end]
        return f"{self.subject}, {self.file.name}:{row + 1}, {old!r} to {self.edit.new!r}: {line}"


def mutants(seed):
    """Every mutant once. A kind of edit with few places is drawn early.

    Subjects take turns. Those that are slow, being wide or in VHDL, take every other one.
    """
    draw = random.Random(seed)
    queues = []
    for name, subject in SUBJECTS.items():
        by_kind = defaultdict(list)
        for file in [] if subject.is_wide else subject.files:
            for edit in edits(file):
                by_kind[edit.kind].append(Mutant(name, file, edit))
        for edit in rare_edits(subject.files[0], _triggers(name, draw)):
            by_kind[edit.kind].append(Mutant(name, subject.files[0], edit))
        keyed = [(draw.random() * len(kind) ** 0.75, mutant) for kind in by_kind.values() for mutant in kind]
        pause = [None] if subject.files[0].suffix == ".vhd" or subject.is_wide else []
        queues.append([turn for _, mutant in sorted(keyed) for turn in (mutant, *pause)])
    return [mutant for turn in itertools.zip_longest(*queues) for mutant in turn if mutant]


def _triggers(subject, draw):
    """The digits of each input port, on the last beat of some legal vectors."""
    stimulus = _stimulus(subject)
    ports = {name: stimulus.inputs[name] for name in stimulus.subject.sends[-1]}
    return [
        {name: f"{beats[-1] >> pins.start & (1 << len(pins)) - 1:0{len(pins)}b}" for name, pins in ports.items()}
        for beats in draw.choices(stimulus.vectors, k=_TRIGGERS)
    ]


@functools.cache
def _stimulus(subject):
    return Stimulus(SUBJECTS[subject])


class _OutOfTime(BaseException):
    """Nothing in hwemu catches it."""


@contextlib.contextmanager
def _processor_limit():
    """A mutant may have a loop without an end, which takes minutes to give up."""

    def interrupt(*_):
        raise _OutOfTime

    handler = signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, _MOST_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)


def _solver_alone():
    """At these sizes, random runs would find even a rare fault before the solver could miss it."""
    return mock.patch("hwemu.proofs.clocked._Decision.random_failure", return_value=None)


def judge(mutant):
    """The outcome, and what each side said."""
    subject = SUBJECTS[mutant.subject]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        changed = folder / mutant.file.name
        changed.write_text(mutant.edit.applied(mutant.file.read_text(encoding="latin-1")), encoding="latin-1")
        files = [changed if file == mutant.file else file for file in subject.files]
        simulation = Simulation(_stimulus(mutant.subject), files, folder)
        if not simulation.compiles:
            return Outcome.NO_COMPILE, ""
        try:
            with _processor_limit(), _solver_alone() if mutant.edit.kind == "rare" else contextlib.nullcontext():
                proof = prove(subject.unit, Rtl(files, subject.top, PortMap.from_dict(subject.port_map)))
        except _OutOfTime:
            return Outcome.UNDECIDED, f"no verdict in {_MOST_SECONDS} s"
        except HwemuError as error:
            return Outcome.REFUSED, " ".join(str(error).split())
        except Exception as error:
            return Outcome.DISAGREEMENT, f"prove raises {error!r}"
        return _compare(proof, simulation, folder)


def _compare(proof, simulation, folder):
    reason = proof.reason or ""
    if proof.equivalent is None:
        # prove consults a simulator too. If that changed its verdict, its gates are wrong, or lack an endless loop.
        left_out_a_loop = "hangs" in reason and any("a process with a loop" in text for text in proof.not_checked)
        gates_are_wrong = "differs from its gates" in reason and not left_out_a_loop
        return Outcome.DISAGREEMENT if gates_are_wrong else Outcome.UNDECIDED, reason
    fault = simulation.exhaustive()
    if proof:
        return (Outcome.DISAGREEMENT, f"proved, but {fault}") if fault else (Outcome.RIGHT, "")
    waveform, _ = proof.save_counterexample(folder / "counterexample")
    if replayed := simulation.replay(waveform, hangs="hangs" in reason):
        return Outcome.WRONG if fault else Outcome.WRONG_IN_REPLAY, replayed
    if "x or z" in reason or any(difference.unknown for difference in proof.counterexample.differences):
        return Outcome.WRONG if fault else Outcome.HIDDEN_X, reason
    if "outside its range" in reason and "bound check failure" in (fault or ""):
        # GHDL 2.0 does not check a signal's initial value, so it stops later than the counterexample ends.
        return Outcome.WRONG, fault
    return Outcome.DISAGREEMENT, f"the counterexample does not replay ({reason}); the simulation says {fault}"


def _main(count, seed=0):
    counts = Counter()
    for number, mutant in enumerate(mutants(seed)[:count]):
        outcome, said = judge(mutant)
        counts[outcome] += 1
        print(number, outcome.name, mutant, said, sep="\t", flush=True)
    for outcome in Outcome:
        print(f"{counts[outcome]:6} {outcome.value}")


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
