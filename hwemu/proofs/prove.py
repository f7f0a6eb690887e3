"""A proof that a module equals a unit, or a counterexample."""

import dataclasses
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hwemu.cosim.device import start_device
from hwemu.cosim.mismatch import Mismatch, operands
from hwemu.cosim.replay import replay
from hwemu.errors import InputError, ToolError, check_real
from hwemu.files import StrPath
from hwemu.hdl.elaboration.wires import TooLarge
from hwemu.hdl.sources import Rtl
from hwemu.hdl.tools import OutOfTime
from hwemu.proofs.clocked import decide_clocked
from hwemu.proofs.combinational import decide_combinational
from hwemu.proofs.counterexample import write_counterexample
from hwemu.proofs.solver import Solver, open_solver
from hwemu.proofs.trace import Trace
from hwemu.units import Unit
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.legal import with_ties
from hwemu.vectors.stimulus import sampled

_SIMULATED_BEATS = 1000
_FEWEST_SIMULATED = 100


@dataclass(frozen=True)
class Proof:
    """What `prove` found. It is true only if the module is proved."""

    unit: Unit
    top: str
    """The module's name."""
    equivalent: bool | None
    """True if it is proved, False with a `counterexample`, and None with a `reason` if neither was reached."""
    counterexample: Mismatch | None = None
    """It has no inputs if the fault is in the protocol, and no differences if it is in the module's own checks."""
    reason: str | None = None
    """Why nothing was decided; or, with a counterexample, what is wrong besides any wrong value."""
    unchecked: tuple[str, ...] = ()
    """Outputs that the port map leaves out."""
    not_checked: tuple[str, ...] = ()
    """All else that the verdict does not cover."""
    notes: tuple[str, ...] = ()
    clocked: bool = False
    """Whether the module has a clock."""
    legal_inputs: int = 0
    """How many vectors the verdict covers."""
    _trace: Trace | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.equivalent is True

    @property
    def cycles(self) -> int | None:
        """How long the counterexample is, from the start of reset."""
        return len(self._trace.pins) if self._trace else None

    def save_counterexample(self, folder: StrPath) -> tuple[Path, Path]:
        """Write the counterexample as a waveform and as a bench that replays it. Returns their paths."""
        if self._trace is None:
            raise InputError(f"there is no counterexample for {self.top}")
        return write_counterexample(self._trace, Path(folder))

    def to_dict(self) -> dict[str, Any]:
        """The result, ready for JSON."""
        found = self.counterexample and self.counterexample.to_dict(self.unit)
        return {
            "unit": self.unit.name,
            "parameters": self.unit.parameters,
            "top": self.top,
            "equivalent": self.equivalent,
            "counterexample": found and {"inputs": found["inputs"], "outputs": found["outputs"], "cycles": self.cycles},
            "reason": self.reason,
            "unchecked": list(self.unchecked),
            "not_checked": list(self.not_checked),
            "notes": list(self.notes),
            "clocked": self.clocked,
        }


def prove(unit: Unit, rtl: Rtl | None = None, *, timeout: float = 300.0) -> Proof:
    """Prove a module equal to a unit, or find a counterexample.

    Every input that a vector set could hold counts, noise included, and no other. An output that is x or z differs.
    With a clock, the proof holds for any sequence of vectors from reset, with any stalls that the port map allows.

    Args:
        unit: The unit.
        rtl: The module. By default, the unit's model in `rtlmodels/`.
        timeout: The seconds after which it gives up, with nothing proved.

    Returns:
        The verdict in `equivalent`, with a `counterexample` or a `reason` unless it is true.

    Raises:
        InputError: The port map does not fit the module or the unit.
        ToolError: A tool is missing, or the RTL cannot be read.

    ```python
    proof = prove(CheckNode(Design(bits=5), degree=6), Rtl(port_map="ports.toml"))
    assert proof, proof.counterexample or proof.reason
    ```
    """
    if check_real("timeout", timeout) <= 0:
        raise InputError(f"timeout must be above 0, not {timeout:g}")
    unit.check_ports()
    with open_solver(timeout) as solver:
        bound = Bound.open(unit, rtl)
        proof = decide(bound, solver)
        if not bound.ours and proof.equivalent is not None:
            proof = _simulated(bound, rtl, proof)
        if bound.module.for_synthesis is None:
            return proof
        switch = "the module differs under SYNTHESIS or translate_off"
        if not proof or (for_synthesis := bound.for_synthesis()) is None:
            return _noted(proof, f"{switch}, and was read as a simulator reads it")
        second = decide(for_synthesis, solver)
    if second:
        return _noted(proof, f"{switch}, and both sides were proved")
    return _noted(
        second, f"{switch}; the side that a simulator reads is proved, and this verdict is on the side of synthesis"
    )


def _noted(proof: Proof, note: str) -> Proof:
    return dataclasses.replace(proof, notes=(*proof.notes, note))


def decide(bound: Bound[Unit], solver: Solver) -> Proof:
    """The verdict of the gates."""
    top = bound.top
    sizes = (port.size for name, port in bound.unit.inputs.items() if name not in bound.binding.tied)
    undecided = Proof(
        bound.unit,
        top,
        None,
        unchecked=bound.unchecked,
        not_checked=tuple(bound.not_checked()),
        notes=tuple(bound.module.notes),
        clocked=bound.binding.clock is not None,
        legal_inputs=math.prod(sizes),
    )
    try:
        if bound.unread and "no clock in the port map" in bound.unread:
            raise InputError(f"{bound.unread}; name its clock under [timing], or use a combinational module")
        undecided = dataclasses.replace(undecided, not_checked=(*undecided.not_checked, *bound.not_in_gates()))
        if reason := bound.flaw or bound.unread or next((f"{top} {text}" for text in bound.cone.insensitive), None):
            return dataclasses.replace(undecided, reason=reason)
        trace = (decide_clocked if undecided.clocked else decide_combinational)(bound, solver)
    except OutOfTime as error:
        return dataclasses.replace(undecided, reason=str(error))
    except TooLarge as error:
        return dataclasses.replace(undecided, reason=f"{top} is too large: {error}")
    if trace is None:
        return dataclasses.replace(undecided, equivalent=True)
    cause = trace.cause
    if cause and cause.kind == "latch":
        when = f", as {operands(bound.unit, trace.vector)} shows" if trace.vector else ""
        return dataclasses.replace(undecided, reason=f"{top} {cause.text}{when}")
    texts = [trace.broken_rule, trace.failed_check, cause and cause.text]
    reason = f"{top} {', and '.join(filter(None, texts))}" if any(texts) else None
    return dataclasses.replace(undecided, equivalent=False, counterexample=trace.mismatch, reason=reason, _trace=trace)


def _simulated(bound: Bound[Unit], rtl: Rtl | None, proof: Proof) -> Proof:
    """A simulator is an independent reader of the RTL, so a verdict stands only if it agrees."""
    try:
        objection = _replay_trace(bound, rtl, proof._trace) if proof._trace else _replay_sample(bound, rtl)
    except ToolError as error:
        unseen = f"that a simulator reads the module as hwemu does, since {str(error).splitlines()[0]}"
        return dataclasses.replace(proof, not_checked=(*proof.not_checked, unseen))
    if objection is None:
        return proof
    reason = f"the simulation of {bound.top} differs from its gates: {objection}"
    return dataclasses.replace(proof, equivalent=None, counterexample=None, reason=reason, _trace=None)


def _replay_sample(bound: Bound[Unit], rtl: Rtl | None) -> str | None:
    unit = bound.unit
    count = max(_SIMULATED_BEATS // len(bound.binding.drive), _FEWEST_SIMULATED)
    batches = (with_ties(batch, bound.binding.tied) for batch in sampled(unit, count, seed=0))
    result = replay(bound, ((batch, unit.evaluate(batch)) for batch in batches), count, rtl, shadowed=False)
    for mismatch in result.first_mismatches[:1]:
        return (
            f"on {result.simulator}, {mismatch.differences[0].port.name} is wrong for {operands(unit, mismatch.inputs)}"
        )
    return result.failure and ": ".join([f"on {result.simulator}, {result.failure}", *result.said[:1]])


def _replay_trace(bound: Bound[Unit], rtl: Rtl | None, trace: Trace) -> str | None:
    """Where the gates have an x, a simulator may show anything. It may also stop at one, or at a failed check."""
    if trace.cause or trace.failed_check:
        return None
    with start_device(bound, rtl, shadowed=False) as device:
        seen = device.cycles(trace.pins)
    places = [place for difference in trace.differences for place in trace.places(difference.port.name)]
    places += [(len(trace.pins) - 1, pin) for pin in trace.strobes]
    for cycle, pin in places:
        value = trace.outputs[cycle][pin]
        if (
            cycle < len(seen)
            and not seen[cycle][1] >> pin & 1
            and value in (0, 1)
            and seen[cycle][0] >> pin & 1 != value
        ):
            return f"on {device.simulator}, {bound.binding.outputs.name_of(pin)} is otherwise in a counterexample"
    return None
