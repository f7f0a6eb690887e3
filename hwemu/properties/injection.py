"""Properties of the injection ı(v, e), seen through an adder whose other operand is 0.

They belong to the injection model, whatever its rate, so the gates are checked at pa = 0 too.
"""

import dataclasses
from collections.abc import Callable
from functools import partial

import numpy as np

from hwemu.density.injection import asymmetry, fault_matrix
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.injection_table import InjectionTable
from hwemu.logic.planes import Array
from hwemu.properties.claim import (
    HOLDS,
    UNKNOWN,
    Cases,
    Claim,
    Theory,
    Violations,
    cases_of,
    fails_on,
    holds_if,
    negated,
)
from hwemu.properties.every_unit import in_format
from hwemu.properties.subject import NotApplicable, Subject
from hwemu.units import Unit
from hwemu.units.values import Batch, to_patterns, to_values
from hwemu.words import FORMATS

_MAX_LISTED = 64  # errors, above which a transition's probability is summed over those that can cause it

Evaluator = Callable[[Batch], Batch]


def symmetric(subject: Subject) -> Claim:
    """P(w | v) = P(−w | −v)."""

    def both(batch: Batch) -> tuple[Array, Array, Array, Array]:
        v, w = _transition(subject, batch)
        return v, w, _chance(subject.unit, subject.run, v, w), _chance(subject.unit, subject.run, -v, -w)

    def judge(batch: Batch) -> Violations:
        _, _, given, mirrored = both(batch)
        return {"sum": np.abs(given - mirrored) > 1e-9 * given}

    def complaint(case: Batch) -> str:
        v, w, given, mirrored = (column[0] for column in both(case))
        return f"goes from {v} to {w} in {given:.4g} of the faults, but from {-v} to {-w} in {mirrored:.4g}"

    design = subject.unit.design
    if isinstance(design.injection, InjectionTable):
        theory = Theory(asymmetry(fault_matrix(design, design.posterior_bits)) is None)
    elif design.zeta == "keep":
        theory = UNKNOWN
    else:
        theory = fails_on({"x": 1, "error": 1}) if _shallow(design) and design.format == "twos" else HOLDS
    return Claim(subject, _cases(subject), judge, complaint, theory)


def same_transitions(subject: Subject) -> Claim:
    """P(w | v) is the same in the three formats."""
    design = subject.unit.design
    try:
        others = [dataclasses.replace(subject.unit, design=in_format(design, f)) for f in FORMATS if f != design.format]
    except InputError as error:
        raise NotApplicable(f"in twos, {error}") from None

    def chances(batch: Batch) -> tuple[Array, Array, list[Array]]:
        v, w = _transition(subject, batch)
        runs: list[tuple[Unit, Evaluator]] = [(subject.unit, subject.run)]
        runs += [(unit, partial(subject.model, unit)) for unit in others]
        return v, w, [_chance(unit, run, v, w) for unit, run in runs]

    def judge(batch: Batch) -> Violations:
        own, second, third = chances(batch)[2]
        return {"sum": np.maximum(np.abs(own - second), np.abs(own - third)) > 1e-9 * own}

    def complaint(case: Batch) -> str:
        v, w, (own, *rest) = chances(case)
        elsewhere = " and ".join(f"{p[0]:.4g} in {unit.design.format}" for p, unit in zip(rest, others))
        return f"goes from {v[0]} to {w[0]} in {own[0]:.4g} of the faults, against {elsewhere}"

    # Low bits take −1 as far as −2^depth in two's complement, and to 0 only in the other formats.
    witnesses = [{"x": -1, "error": error} for error in (1, (1 << (design.depth or 1)) - 1)]
    theory = UNKNOWN if design.zeta == "keep" else fails_on(*witnesses) if _shallow(design) else HOLDS
    return Claim(subject, _cases(subject), judge, complaint, theory)


def highly_symmetric(subject: Subject) -> Claim:
    """ı(−v, e) = −ı(v, e), with the coin mirrored."""

    def judge(batch: Batch) -> Violations:
        mirrored = batch | {"x": negated(subject.unit.inputs["x"], batch["x"])}
        if "coin" in batch:
            mirrored["coin"] = batch["coin"] ^ 1
        return {"sum": _transition(subject, batch)[1] != -_transition(subject, mirrored)[1]}

    theory = high_symmetry(subject.unit.design, subject.unit.design.posterior_bits)
    return Claim(subject, _cases(subject), judge, "is not negated when x is, under the same error", theory)


def sign_preserving(subject: Subject) -> Claim:
    """v and ı(v, e) never have opposite signs."""

    def judge(batch: Batch) -> Violations:
        v, w = _transition(subject, batch)
        return {"sum": np.sign(v) * np.sign(w) < 0}

    return Claim(subject, _cases(subject), judge, "has the opposite sign to x", sign_preservation(subject.unit.design))


def high_symmetry(design: Design, width: int) -> Theory:
    if isinstance(design.injection, InjectionTable):
        return Theory(all(heads == tuple(-w for w in reversed(tails)) for heads, tails in design.injection.rows))
    if design.injection == "full-depth":
        return fails_on({"x": 0, "error": 1})
    if design.format != "twos":
        return HOLDS
    # In two bits, −1 xor 1 is ζ, which becomes the 0 that 1 xor 1 is.
    return fails_on({"x": 1, "error": 1}) if width > 2 else holds_if(design.zeta != "keep")


def sign_preservation(design: Design) -> Theory:
    if isinstance(design.injection, InjectionTable):
        top = design.encoding("posterior").largest
        rows = [row for sides in design.injection.rows for row in sides]
        return Theory(all(v * w >= 0 for row in rows for v, w in enumerate(row, -top)))
    if design.injection == "sign-preserving":
        return HOLDS
    if design.posterior_bits > 2:
        return fails_on({"x": 2, "error": -1})
    return UNKNOWN if design.zeta == "keep" else fails_on({"x": 1, "error": -1})


def _shallow(design: Design) -> bool:
    return design.depth is not None and design.depth < design.posterior_bits - 1


def _uses_coin(design: Design) -> bool:
    injection = design.injection
    return injection.uses_coin if isinstance(injection, InjectionTable) else injection == "sign-preserving"


def _cases(subject: Subject) -> Cases:
    unit = subject.unit
    if subject.is_rtl and not unit.design.pa:
        raise NotApplicable("at pa = 0 the RTL is given no errors")
    return cases_of(unit.all_inputs[name] for name in ["x", "error", *["coin"] * _uses_coin(unit.design)])


def _transition(subject: Subject, batch: Batch) -> tuple[Array, Array]:
    """v and ı(v, e)."""
    encoding = subject.unit.inputs["x"].encoding
    output = subject.run(batch | {"y": np.zeros_like(batch["x"])})["sum"]
    return to_values(encoding, batch["x"]), to_values(encoding, output)


def _chance(unit: Unit, run: Evaluator, v: Array, w: Array) -> Array:
    """P(w | v), given that there is a fault."""
    port = unit.all_inputs["error"]
    encoding = port.encoding

    def outputs(values: Array, errors: Array) -> Array:
        """By row of `errors`, its column, and coin."""
        x, error, coin = np.broadcast_arrays(values[:, None, None], errors[:, :, None], np.arange(2, dtype=np.uint8))
        x, error = (to_patterns(encoding, column.ravel()) for column in (x, error))
        batch = {"x": x, "y": np.zeros_like(x), "error": error, "coin": coin.ravel()}
        return to_values(encoding, run(batch)["sum"]).reshape(coin.shape)

    if port.size <= _MAX_LISTED or isinstance(unit.design.injection, InjectionTable):
        errors = np.array([error for error in port.values if error])
        odds = np.array(port.weights) if port.weights else np.ones(len(errors))
        sums, row = np.unique(v, return_inverse=True)
        reached = outputs(sums, errors[None, :]) - encoding.smallest + (np.arange(len(sums)) << 33)[:, None, None]
        keys, place = np.unique(reached.ravel(), return_inverse=True)
        chances = np.bincount(place, np.broadcast_to(odds[:, None] / (2 * odds.sum()), reached.shape).ravel())
        wanted = w - encoding.smallest + (row << 33)
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[found] == wanted, chances[found], 0.0)

    # An xor gives w from v by one error. The only other ways are by the rules for ζ and for v = 0.
    pattern = to_patterns(encoding, v)
    by_xor = [pattern ^ to_patterns(encoding, np.clip(w, encoding.smallest, encoding.largest)), pattern ^ encoding.zeta]
    errors = np.sort(np.stack([*(to_values(encoding, e) for e in by_xor), w, -w], axis=1), axis=1)
    counts = (errors >= port.values[0]) & (errors <= port.values[-1]) & (errors != 0)
    counts[:, 1:] &= errors[:, 1:] != errors[:, :-1]
    hits = (outputs(v, errors * counts) == w[:, None, None]) & counts[:, :, None]
    return np.asarray(hits.sum(axis=(1, 2)) / (2 * (port.size - 1)))
