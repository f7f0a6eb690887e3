"""Properties of the variable node."""

from functools import partial

import numpy as np

from hwemu.channels.overflow import is_symmetric
from hwemu.density.tables import looked_up, uneven_magnitude
from hwemu.design import Design, Table
from hwemu.injection_table import InjectionTable
from hwemu.logic.planes import Array
from hwemu.properties.claim import (
    HOLDS,
    UNKNOWN,
    Claim,
    Theory,
    Violations,
    cases_of,
    exchange_changes,
    exchange_complaint,
    face_values,
    fails_on,
    faultless,
    holds_if,
    memoryless,
    negated,
    never_erasing,
    sign_changes,
)
from hwemu.properties.injection import high_symmetry, sign_preservation
from hwemu.properties.subject import Subject
from hwemu.units import Unit
from hwemu.units.nesting import pairings
from hwemu.units.ports import Port
from hwemu.units.unit import Corner
from hwemu.units.values import Batch, to_patterns
from hwemu.units.variable_gates import adder_encoding


def sign_preserving(subject: Subject) -> Claim:
    """No fault gives an α or the posterior the opposite sign."""
    unit = subject.unit
    design = subject.unit.design
    last = subject.unit.parameters["degree"] - 1
    if not design.pa:
        theory = HOLDS
    elif last and not isinstance(design.injection, InjectionTable):
        # The first adder turns its 0 into −1. That cancels the only input, +1, and the last adder does the same.
        error = -1 if design.injection == "full-depth" else 1
        faults = {"error_p_0": error, "coin_p_0": 1, f"error_p_{last}": error, f"coin_p_{last}": 1}
        theory = fails_on(faults | {f"beta{last}" if design.gamma_at == "first" else "gamma": 1})
    else:
        theory = UNKNOWN
    judge = partial(sign_changes, subject)
    return Claim(subject, cases_of(unit.inputs.values(), zeta=True), judge, "has the other sign without faults", theory)


def unanimous(subject: Subject) -> Claim:
    """Inputs strictly of one sign never give an output of the other."""
    unit = subject.unit
    words = _words(subject.unit)

    def admit(batch: Batch) -> Batch:
        values = face_values(words, batch)
        sign = np.where(values["gamma"] < 0, -1, 1)
        return batch | {
            name: to_patterns(
                port.encoding, np.clip(sign * np.maximum(abs(values[name]), 1), port.values[0], port.values[-1])
            )
            for name, port in words.items()
        }

    def judge(batch: Batch) -> Violations:
        sign = np.sign(face_values(words, batch)["gamma"])
        return {name: value * sign < 0 for name, value in face_values(subject.outputs, subject.run(batch)).items()}

    cases = cases_of(unit.inputs.values(), zeta=True)
    return Claim(subject, cases, judge, "has the opposite sign to every input", _unanimity(unit), admit)


def sign_symmetric(subject: Subject) -> Claim:
    """Negating every input, with coins and stored signs mirrored, negates every output.

    An adder's faults take part where the injection is highly symmetric. Elsewhere no fault mirrors itself.
    """
    unit = subject.unit
    design = subject.unit.design
    widths = {port.width for port in unit.inputs.values() if port.kind == "error"}  # an adder may outgrow the posterior
    noisy = bool(widths) and all(high_symmetry(design, width).expected for width in widths)
    cases = cases_of(port for port in memoryless(unit) if noisy or port.bus not in ("error", "coin"))
    flipped = [name for name, port in cases.inputs.items() if port.kind == "coin" or port.bus == "last_sign"]

    def mirror(ports: dict[str, Port], batch: Batch) -> Batch:
        return batch | {name: negated(port, batch[name]) for name, port in ports.items()}

    def judge(batch: Batch) -> Violations:
        first = subject.run(batch)
        second = subject.run(mirror(_words(unit), batch) | {name: batch[name] ^ 1 for name in flipped})
        first |= face_values(subject.outputs, first)
        second |= {name: -value for name, value in face_values(subject.outputs, second).items()}
        return {name: (first[name] != second[name]) ^ name.startswith(("sign", "decision")) for name in first}

    signs_zeros = design.self_correct or "decision" in subject.outputs
    if signs_zeros and design.zero_sign != "coin":
        theory = fails_on({})
    else:
        sums, alphas = _overflows(unit, noisy)
        theory = holds_if(
            not (signs_zeros and design.negative_zero == "keep")
            and uneven_magnitude(design.alpha_table, signed_zeros=False) is None
            and (not sums or is_symmetric(design.encoding("posterior"), design.sum_overflow))
            and (not alphas or is_symmetric(design.encoding("alpha"), design.alpha_overflow))
        )
    return Claim(subject, cases, judge, "is not mirrored when the inputs are", theory)


def order_independent(subject: Subject) -> Claim:
    """Without faults, and where no partial sum can overflow, the order of the operands changes nothing."""
    unit = subject.unit
    degree = subject.unit.parameters["degree"]
    words = _words(subject.unit)
    adder_limit = adder_encoding(unit.design, degree).largest
    cases = cases_of([*words.values(), *(p for p in faultless(unit) if p.kind == "order")], edges=degree)

    def admit(batch: Batch) -> Batch:
        """The positive inputs together fit an adder, and so do the negative ones."""
        values = np.stack(list(face_values(words, batch).values()))

        def fitted(sizes: Array) -> Array:
            totals: Array = np.minimum(np.cumsum(np.maximum(sizes, 0), axis=0), adder_limit)
            return np.diff(totals, axis=0, prepend=0)

        rows = fitted(values) - fitted(-values)
        return batch | {name: to_patterns(port.encoding, row) for (name, port), row in zip(words.items(), rows)}

    def judge(batch: Batch) -> Violations:
        count = len(batch["gamma"])
        memory = {name: np.full(count, bit, np.uint8) for name, bit in never_erasing(unit).items()}
        return exchange_changes(subject, batch | memory, given=["beta"], taken=["alpha"])

    return Claim(subject, cases, judge, exchange_complaint("beta", degree), HOLDS, admit)


def decides_by_sign(subject: Subject) -> Claim:
    """The decision is 1 for a negative posterior and 0 for a positive one. RTL without a posterior has the model's."""
    subject.require("decision")
    unit = subject.unit

    def judge(batch: Batch) -> Violations:
        outputs = subject.run(batch)
        totals = outputs if "posterior" in outputs else subject.model(unit, batch)
        posterior = face_values(unit.outputs, totals)["posterior"]
        return {"decision": (posterior != 0) & ((posterior < 0) != outputs["decision"])}

    return Claim(subject, cases_of(unit.inputs.values(), zeta=True), judge, "is not the sign of the posterior", HOLDS)


def _words(unit: Unit) -> dict[str, Port]:
    return {name: port for name, port in unit.inputs.items() if port.bus in ("gamma", "beta")}


def _overflows(unit: Unit, noisy: bool) -> tuple[bool, bool]:
    """Whether a sum, and whether an α, may be too large for its word."""
    design = unit.design
    gamma, *betas = (port.encoding.largest + (design.zeta == "keep") for port in _words(unit).values())
    sums = noisy or gamma + sum(betas) > design.encoding("posterior").largest
    if design.alpha_table is not None:
        return sums, max(map(abs, design.alpha_table)) > design.encoding("alpha").largest
    return sums, sums or gamma + sum(betas[1:]) > design.encoding("alpha").largest


def _keeps_signs(table: Table | None) -> bool:
    """Whether a table leaves 0 as it is, and gives no other value the opposite sign."""
    sizes = range(1, len(table or ()) + 1)
    return not looked_up(table, 1, 0) and all(sign * looked_up(table, sign, m) >= 0 for sign in (1, -1) for m in sizes)


def _unanimity(unit: Unit) -> Theory:
    design = unit.design
    degree = unit.parameters["degree"]
    sums, alphas = _overflows(unit, design.pa > 0)
    if (sums and design.sum_overflow == "wrap") or (alphas and design.alpha_overflow == "wrap"):
        return UNKNOWN
    if not _keeps_signs(design.alpha_table):
        return UNKNOWN
    if not design.pa:
        # A saturated total is still at least as large as each β, unless that β is a ζ as wide as the total.
        return holds_if(design.vn == "extrinsic" or design.zeta != "keep" or design.beta_bits < design.posterior_bits)
    ones = dict.fromkeys(_words(unit), 1) | never_erasing(unit)
    wide = design.posterior_bits > 2
    if design.injection == "full-depth":
        return fails_on(ones | {f"error_p_{degree - 1}": -1}) if wide else UNKNOWN
    # A sign-preserving fault can make a partial sum 0. Adding an input restores the sign; adding another 0 does not.
    faults, posterior = _zeroing(design, degree)
    if design.vn == "extrinsic" and posterior == 0:
        return holds_if(sign_preservation(design).expected is True)
    return (
        fails_on({**ones, **faults})
        if wide and design.injection == "sign-preserving" and design.depth != 1
        else UNKNOWN
    )


def _zeroing(design: Design, degree: int) -> tuple[Corner, int]:
    """With every input +1: sign-preserving faults that make each positive sum 0 and each 0 negative, and the total."""
    after = design.gamma_at == "after"
    slots = [1] * (degree + 1 - after)
    faults: dict[str, int] = {}
    steps = list(pairings(len(slots), design.nesting))
    if after:
        steps.append((0, len(slots) + len(steps) - 1))  # slot 0 is +1, as γ is
    for k, (x, y) in enumerate(steps):
        total = slots[x] + slots[y]
        if total >= 0:
            faults |= {f"error_p_{k}": total or 1, f"coin_p_{k}": int(total == 0)}
        slots.append(0 if total > 0 else total or -1)
    return faults, slots[-1]
