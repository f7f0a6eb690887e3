"""A fault study of one unit."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from hwemu.channels import CHANNELS, Channel
from hwemu.density.ensemble import EnsembleLike
from hwemu.errors import InputError, check_choice, check_integer, check_probability, check_real
from hwemu.faults.adder_matrix import AdderMatrix, MatrixMaker
from hwemu.faults.decoding import GateBudget, GateThreshold, gate_budget, gate_threshold
from hwemu.faults.effort import Effort, method_dict
from hwemu.faults.evolved import one_channel
from hwemu.faults.harm import HARMS
from hwemu.faults.inputs import Inputs
from hwemu.faults.joint import OutputErrors, Sample
from hwemu.faults.protection import Cost, ProtectionCurve, protect, protection_curve
from hwemu.faults.ranking import NET_FAULTS, Ranking, rank_nets
from hwemu.faults.rates import error_rates, fault_free
from hwemu.faults.sampling import MAX_SAMPLES
from hwemu.faults.subject import GateFaults, Subject, strikes
from hwemu.faults.synthesis import subject_of
from hwemu.hdl.sources import Rtl
from hwemu.progress import Progress
from hwemu.units.noise import Streams
from hwemu.units.rtl.legal import with_ties
from hwemu.units.unit import Unit
from hwemu.vectors.stimulus import random_batch

_MAX_NODE_SIZE = 2_000_000  # about the gates of a node, judged before they are built
_CHECKED_VECTORS = 4096


@dataclass(frozen=True, eq=False)
class Protection:
    cost: Cost
    before: Mapping[str, OutputErrors]
    """The outputs without it."""

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self.cost), "before": {name: errors.to_dict() for name, errors in self.before.items()}}


@dataclass(frozen=True, eq=False)
class FaultStudy:
    """What `study_faults` found: how each of the `outputs` errs.

    Each `with_` method gives a copy that has one more result.
    """

    outputs: Mapping[str, OutputErrors]
    """For each output port, how often it errs and how."""
    inputs: Inputs
    notes: tuple[str, ...]
    subject: Subject = field(repr=False)
    unprotected: Subject = field(repr=False)
    noise: GateFaults = field(repr=False)
    effort: Effort = field(repr=False)
    protection: Protection | None = None
    """What `harden` and `triplicate` cost, and the errors without them."""
    nets: Ranking | None = None
    """The nets, ranked by their harm. `with_nets` adds it."""
    curve: ProtectionCurve | None = None
    """The harm removed against the gates spent. `with_curve` adds it."""
    matrix: AdderMatrix | None = None
    """The adder's P(noisy sum | exact sum). `with_matrix` adds it."""
    threshold: GateThreshold | None = None
    """The threshold of a decoder with such adders. `with_threshold` adds it."""
    budget: GateBudget | None = None
    """The largest gate rate that meets a target. `with_budget` adds it."""

    @property
    def unit(self) -> Unit:
        return self.subject.unit

    @property
    def sample(self) -> Sample | None:
        """None if the outputs' figures are exact."""
        return next(iter(self.outputs.values())).sample

    @property
    def noisy(self) -> bool:
        """Whether any operator, gate or flip-flop can fail."""
        on_nets = self.noise.gate_rate or self.noise.upset_rate or self.noise.faults
        return bool(on_nets) or any(map(strikes, self.unit.inputs.values()))

    def with_nets(self, kind: str = "stuck-at", harm: str = "error") -> Self:
        """Try a `stuck-at` or a `flip` on each net alone. `harm` is `error`, `sign` or `magnitude`."""
        kind = check_choice("nets", kind, NET_FAULTS)
        harm = check_choice("harm", harm, HARMS)
        return dataclasses.replace(self, nets=rank_nets(self.subject, kind, harm, self.inputs, self.effort))

    def with_curve(self, harm: str = "error", hardening_cost: float = 1.0) -> Self:
        """The harm removed against the gates spent, starting from no protection."""
        harm = check_choice("harm", harm, HARMS)
        price = check_price(hardening_cost)
        return dataclasses.replace(
            self, curve=protection_curve(self.unprotected, harm, self.inputs, self.effort, price)
        )

    def with_matrix(self) -> Self:
        """The adder's P(noisy sum | exact sum), averaged over this study's inputs."""
        return dataclasses.replace(self, matrix=self.matrix or self._maker(any_rate=False).at(self.noise.gate_rate))

    def with_threshold(
        self,
        channel: Channel,
        *,
        scale: float | None = None,
        target: float | None = None,
        ensemble: EnsembleLike = (3, 6),
        symmetrize: bool = False,
    ) -> Self:
        """The approximate threshold of a decoder whose adders all have this one's matrix."""
        check_choice("the threshold's channel", channel, CHANNELS)
        maker = self._maker(any_rate=False)
        maker.check_faithful()
        matrix = self.matrix or maker.at(self.noise.gate_rate)
        found = gate_threshold(self.unit.design, matrix, channel, scale, target, ensemble, symmetrize)
        return dataclasses.replace(self, matrix=matrix, threshold=found)

    def with_budget(
        self,
        *,
        target: float,
        bsc: float | None = None,
        snr: float | None = None,
        scale: float | None = None,
        ensemble: EnsembleLike = (3, 6),
        symmetrize: bool = False,
    ) -> Self:
        """The approximate gate rate, in these adders, up to which a decoder reaches a target error probability."""
        channel = one_channel(bsc, snr)
        maker = self._maker(any_rate=True)
        maker.check_faithful()
        found = gate_budget(self.unit.design, maker.at, *channel, scale, target, ensemble, symmetrize)
        return dataclasses.replace(self, budget=found)

    def _maker(self, *, any_rate: bool) -> MatrixMaker:
        return MatrixMaker(self.subject, self.noise, self.inputs, self.effort, any_rate=any_rate)

    def to_dict(self) -> dict[str, Any]:
        parts = {name: getattr(self, name) for name in ("protection", "nets", "curve", "matrix", "threshold", "budget")}
        return {
            "unit": self.unit.name,
            "parameters": self.unit.parameters,
            "design": self.unit.design.to_dict(),
            "module": self.subject.module,
            "gates": self.subject.netlist.gate_count,
            "flip_flops": len(self.subject.netlist.flip_flops),
            "gate_rate": self.noise.gate_rate,
            **self._clock_dict(),
            "faults": [self.subject.spell(fault) for fault in self.noise.faults],
            "inputs": self.inputs.description,
            "seed": self.effort.seed,
            **method_dict(self.sample),
            "outputs": {name: errors.to_dict() for name, errors in self.outputs.items()},
            **{name: part.to_dict() for name, part in parts.items() if part},
            "notes": list(self.notes),
            "not_checked": list(self.subject.not_checked),
        }

    def _clock_dict(self) -> dict[str, Any]:
        stream = self.subject.stream
        if stream is None:
            return {}
        netlist = self.subject.netlist
        names = [netlist.names[flip_flop.net] for flip_flop in netlist.flip_flops]
        return {
            "upset_rate": self.noise.flip_flop_rate,
            "stream": {"vectors": stream.vectors, "cycles": stream.cycles, "flip_flops": names},
        }


def study_faults(
    unit: Unit,
    inputs: Inputs | None = None,
    *,
    gate_rate: float = 0.0,
    upset_rate: float | None = None,
    faults: str | Sequence[str] = (),
    harden: str | Sequence[str] = (),
    triplicate: str | Sequence[str] = (),
    hardening_cost: float = 1.0,
    rtl: Rtl | None = None,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> FaultStudy:
    """Find how each output of a unit errs under faults.

    Three kinds of fault act together. Operators fail at the design's rates, gates flip at `gate_rate`, and `faults` are
    always there. The result is exact, unless that is too much work or `samples` is given.

    Args:
        unit: The unit.
        inputs: The distribution of its data. By default, uniform.
        gate_rate: The probability that a gate flips. In a clocked module, it does so in each cycle.
        upset_rate: The probability that a flip-flop flips in a cycle. By default, `gate_rate`.
        faults: Permanent faults, each `NET=0`, `NET=1` or `NET=flip`.
        harden: The gates that are made fail-proof, named as for `hwemu faults --harden`.
        triplicate: The gates that are triplicated, with voters that can fail too.
        hardening_cost: The extra gates that hardening one gate costs.
        rtl: A module whose gates are studied in place of the unit's.
        samples: Sample this many vectors, even where the result could be exact.
        seed: Chooses the samples.
        progress: Called with the work done and the work in all.

    Returns:
        The errors of each output. The result's `with_` methods add more to it.

    Raises:
        InputError: A rate or a net's name is not valid, or the unit has too many gates.

    >>> from hwemu import CheckNode, Design
    >>> study = study_faults(CheckNode(Design(px=1e-15)))
    >>> print(f"{study.outputs['beta0'].sign_error_probability:.6e}", study.sample)
    2.832982e-15 None
    """
    gate_rate = check_probability("gate_rate", gate_rate)
    price = check_price(hardening_cost)
    upset_rate = None if upset_rate is None else check_probability("upset_rate", upset_rate)
    Streams(seed)
    effort = Effort(None if samples is None else check_integer("samples", samples, 1, MAX_SAMPLES), seed, progress)
    harden, triplicate = ([names] if isinstance(names, str) else names for names in (harden, triplicate))
    if (harden or triplicate) and not (gate_rate or upset_rate):
        raise InputError("protection is against flips of gates, so it needs a gate rate: give --gate-rate")
    _check_size(unit)
    inputs = inputs or Inputs()
    plain = subject_of(unit, rtl)
    if upset_rate is not None and not plain.netlist.flip_flops:
        raise InputError(f"an upset rate is for flip-flops, and {plain.module or unit} has none; use --gate-rate")
    subject = plain
    protection = None
    if harden or triplicate:
        subject, cost = protect(plain, harden, triplicate, price)
        before = error_rates(plain, GateFaults(gate_rate, plain.faults(faults), upset_rate), inputs, effort)
        protection = Protection(cost, before)
    noise = GateFaults(gate_rate, subject.faults(faults), upset_rate)
    outputs = error_rates(subject, noise, inputs, effort)
    notes = (*inputs.notes, *_departure(plain))
    if subject.stream and any(fault.stuck_at is None for fault in noise.faults):
        notes += ("a net that is given the fault `flip` is inverted in every cycle",)
    return FaultStudy(outputs, inputs, notes, subject, plain, noise, effort, protection)


def check_price(hardening_cost: float) -> float:
    if not 0 <= check_real("hardening_cost", hardening_cost) <= 1e6:
        raise InputError(f"hardening_cost must be from 0 to 1e6 gates, not {hardening_cost:g}")
    return float(hardening_cost)


def _check_size(unit: Unit) -> None:
    unit.check_ports()
    gates_a_bit = sum(15 if port.kind == "error" else 4 for port in unit.all_inputs.values() if strikes(port))
    width = max(port.width for port in unit.outputs.values())
    crossbars = sum(len(port.values) ** 2 for port in unit.inputs.values() if port.kind == "order")
    if (size := width * (gates_a_bit + 3 * crossbars)) > _MAX_NODE_SIZE:
        raise InputError(f"{unit} has about {size} gates, and a study takes at most {_MAX_NODE_SIZE}")


def _departure(subject: Subject) -> list[str]:
    """A note if the user's module is not the design's unit."""
    if not subject.module:
        return []
    unit = subject.unit
    count = min(_CHECKED_VECTORS, subject.simulator.batch_rows)
    batch = with_ties(random_batch(unit, Streams(0), count), subject.tied)
    model = unit.evaluate(batch)
    differs = [patterns != model[name] for name, patterns in fault_free(subject, batch).items()]
    if rows := int(np.any(differs, axis=0).sum()):
        return [
            f"without faults, {subject.module} differs from this design on {rows} of {count} random vectors; "
            "errors are counted against its own outputs"
        ]
    return []
