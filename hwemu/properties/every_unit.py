"""Properties that units of any kind have."""

import dataclasses
from typing import Literal

from hwemu.design import Design
from hwemu.injection_table import InjectionTable
from hwemu.properties.claim import HOLDS, Claim, Violations, cases_of, face_values, faultless, holds_if
from hwemu.properties.subject import NotApplicable, Subject, differences
from hwemu.units import Unit
from hwemu.units.values import Batch, to_patterns
from hwemu.words import FORMATS, Format

_Signal = Literal["gamma", "alpha", "beta", "posterior"]

_OVERFLOWS: dict[_Signal, str] = {
    "gamma": "channel_overflow",
    "alpha": "alpha_overflow",
    "beta": "beta_overflow",
    "posterior": "sum_overflow",
}
_LIMITED: dict[str, tuple[_Signal, ...]] = {
    **{signal: (signal,) for signal in _OVERFLOWS},
    "sum": ("posterior",),
    "difference": ("posterior",),
    "new_posterior": ("posterior",),
    "new_beta": ("alpha", "beta"),
    "min1": ("beta",),
}
"""For each bus of outputs, the words that are limited on the way to it."""


def _limits(unit: Unit) -> dict[_Signal, str]:
    """The words that a unit produces, and the options that limit them."""
    return {signal: _OVERFLOWS[signal] for port in unit.outputs.values() for signal in _LIMITED.get(port.bus, ())}


def in_range(subject: Subject) -> Claim:
    """Every output lies in −Θ … +Θ, and is never ζ."""
    unit = subject.unit
    design = subject.unit.design

    def judge(batch: Batch) -> Violations:
        outputs = subject.run(batch)
        return {name: outputs[name] == p.encoding.zeta for name, p in subject.outputs.items() if p.encoding.signed}

    def stays(signal: _Signal, overflow: str) -> bool:
        twos = design.encoding(signal).format == "twos"
        return getattr(design, overflow) == "saturate" if twos else design.negative_zero == "clean"

    theory = holds_if(design.zeta != "keep" and all(stays(*limit) for limit in _limits(unit).items()))
    return Claim(subject, cases_of(unit.inputs.values(), zeta=True), judge, "is zeta, the spare pattern", theory)


def formats_agree(subject: Subject) -> Claim:
    """Without faults, the three formats give the same values."""
    unit = subject.unit
    design = subject.unit.design
    if unit.own_functions:
        raise NotApplicable("your own nodes are written for one format")
    design = design.replace(nodes=None)
    plain = design.replace(injection="sign-preserving") if isinstance(design.injection, InjectionTable) else design
    others = [dataclasses.replace(unit, design=in_format(plain, format)) for format in FORMATS]
    others = [other for other in others if other.design != plain]

    def results(of: Unit, outputs: Batch) -> Batch:
        return outputs | face_values(of.outputs, outputs)

    def judge(batch: Batch) -> Violations:
        values = face_values(unit.inputs, batch)
        own = results(unit, subject.run(batch))
        violations: Violations = {}
        for other in others:
            given = batch | {name: to_patterns(other.inputs[name].encoding, v) for name, v in values.items()}
            theirs = results(other, subject.model(other, given))
            violations = {name: (own[name] != theirs[name]) | violations.get(name, False) for name in own}
        return violations

    saturates = all(getattr(design, overflow) == "saturate" for overflow in _limits(unit).values())
    reads_signs = "decision" in unit.outputs or "erased0" in unit.outputs
    maps_sums = design.alpha_table is not None and any(port.kind == "error" for port in unit.all_inputs.values())
    signed_zeros = (reads_signs or maps_sums or "new_beta0" in unit.outputs) and design.negative_zero == "keep"
    theory = holds_if(design.zeta != "keep" and saturates and not signed_zeros)
    return Claim(subject, cases_of(faultless(unit)), judge, "differs in another format", theory)


def matches_model(subject: Subject) -> Claim:
    """The RTL's outputs are the model's, bit for bit."""

    def judge(batch: Batch) -> Violations:
        return differences(subject.call(batch), subject.model(subject.unit, batch))

    return Claim(subject, cases_of(subject.unit.inputs.values(), zeta=True), judge, "differs from the model", HOLDS)


def outputs_known(subject: Subject) -> Claim:
    """The RTL never drives x or z."""

    def judge(batch: Batch) -> Violations:
        return {name: mask != 0 for name, mask in subject.call(batch).unknown.items()}

    return Claim(subject, cases_of(subject.unit.inputs.values(), zeta=True), judge, "has x or z bits", HOLDS)


def in_format(design: Design, format: Format) -> Design:
    return design.replace(format=format, channel_format=format, alpha_format=format, beta_format=format)
