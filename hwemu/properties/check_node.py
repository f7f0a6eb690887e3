"""Properties of the check node."""

from functools import partial

import numpy as np

from hwemu.channels.overflow import is_symmetric
from hwemu.density.check_node import corrected
from hwemu.density.tables import uneven_magnitude
from hwemu.design import Design, maps_values
from hwemu.properties.claim import (
    EDGE,
    HOLDS,
    UNKNOWN,
    Claim,
    Violations,
    cases_of,
    exchange_changes,
    exchange_complaint,
    face_values,
    fails_on,
    holds_if,
    memoryless,
    moves_zero,
    negated,
    sign_changes,
)
from hwemu.properties.subject import Subject
from hwemu.units import Unit
from hwemu.units.values import Batch


def sign_preserving(subject: Subject) -> Claim:
    """No fault gives a β the opposite sign."""
    unit = subject.unit
    design = subject.unit.design
    buses = {port.bus for port in unit.inputs.values()}
    if "xflip" in buses:
        theory = fails_on(_strong(unit) | {"xflip_0_0": 1}) if _shows_signs(design) else UNKNOWN
    else:
        # A comparator changes only the magnitude, so only a sign that depends on the magnitude can suffer.
        crosses = design.factor != 1 and (design.factor_on, design.factor_form) == ("signed", "subtract-shifts")
        crosses |= design.beta_table is not None and maps_values(design.beta_table)
        theory = holds_if("cflip" not in buses or not (crosses or _wraps(design)))
    judge = partial(sign_changes, subject)
    return Claim(subject, cases_of(unit.inputs.values(), zeta=True), judge, "has the other sign without faults", theory)


def sign_symmetric(subject: Subject) -> Claim:
    """Negating one α, and mirroring its coin, negates every β but its own, under the same faults."""
    unit = subject.unit
    design = subject.unit.design
    degree = subject.unit.parameters["degree"]

    def judge(batch: Batch) -> Violations:
        mirrored = dict(batch)
        for j in range(degree):
            here = batch[EDGE] == j
            alpha = f"alpha{j}"
            coin = f"zero_coin_{j}"
            mirrored[alpha] = np.where(here, negated(unit.inputs[alpha], batch[alpha]), batch[alpha])
            if coin in batch:
                mirrored[coin] = batch[coin] ^ here
        first, second = (face_values(subject.outputs, subject.run(given)) for given in (batch, mirrored))
        own = {name: batch[EDGE] == int(name.removeprefix("beta")) for name in first}
        return {name: np.where(own[name], beta, -beta) != second[name] for name, beta in first.items()}

    def complaint(case: Batch) -> str:
        return f"breaks the rule that negating alpha{case[EDGE][0]} negates the other betas and nothing else"

    loses_zeros = design.pc > 0 or (design.cn, design.second_minimum) == ("min1min2", "distinct")
    loses_zeros |= moves_zero(design)
    if design.zero_sign != "coin" and "cflip_0_0" in unit.inputs and _shows_signs(design):
        theory = fails_on(_strong(unit) | {"alpha1": 0, "cflip_0_0": 1, EDGE: 1})
    else:
        theory = holds_if(
            (design.zero_sign == "coin" or not loses_zeros)
            and uneven_magnitude(design.beta_table, signed_zeros=True) is None
            and (design.factor == 1 or design.factor_on == "magnitude")
            and (is_symmetric(design.encoding("beta"), design.beta_overflow) or _fits(design))
        )
    return Claim(subject, cases_of(memoryless(unit), edges=degree), judge, complaint, theory)


def order_independent(subject: Subject) -> Claim:
    """Without faults, exchanging two α exchanges their β and changes nothing else."""
    unit = subject.unit
    degree = subject.unit.parameters["degree"]
    cases = cases_of((p for p in memoryless(unit) if p.kind in ("data", "order")), zeta=True, edges=degree)
    judge = partial(exchange_changes, subject, given=["alpha"], taken=["beta"])
    return Claim(subject, cases, judge, exchange_complaint("alpha", degree), HOLDS)


def _strong(unit: Unit) -> dict[str, int]:
    return {name: port.encoding.largest for name, port in unit.inputs.items() if port.kind == "data"}


def _fits(design: Design) -> bool:
    """No magnitude is too large for β. A sum of shifts that each round a negative value down may outgrow it."""
    if design.beta_table is not None:
        return max(map(abs, design.beta_table)) <= design.encoding("beta").largest
    grows = design.factor != 1 and design.factor_on == "signed" and design.factor_form.endswith("shifts")
    return design.beta_bits >= design.alpha_bits + (design.zeta == "keep") and not grows


def _wraps(design: Design) -> bool:
    return design.beta_overflow == "wrap" and not _fits(design)


def _shows_signs(design: Design) -> bool:
    """Inputs at ±Q give a β that is not 0, and has the sign of their parity."""
    top = entering = design.encoding("alpha").largest
    if design.offset_at == "before":
        entering = max(entering - design.offset, 0)
    if design.clamp_at == "before":
        entering = min(entering, design.clamp or top)
    minima = (entering, top, top + (design.zeta == "keep"))
    return not _wraps(design) and all(corrected(design, 1, m) > 0 > corrected(design, -1, m) for m in minima)
