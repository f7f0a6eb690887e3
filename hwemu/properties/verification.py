"""`verify`: every property of a design, or of one unit and the RTL that implements it."""

import contextlib
import dataclasses
import zlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from hwemu.cosim.device import RtlFailure, start_device
from hwemu.design import Design
from hwemu.errors import InputError, check_integer, check_real, shown, suggestion
from hwemu.files import StrPath
from hwemu.hdl.sources import Rtl
from hwemu.injection_table import InjectionTable
from hwemu.properties import (
    against_theory,
    check_node,
    every_unit,
    fair_noise,
    injection,
    layer,
    memory,
    minima,
    own_nodes,
    search,
    subtractor,
    variable_node,
)
from hwemu.properties.budget import Budget
from hwemu.properties.claim import UNKNOWN, Claim
from hwemu.properties.driver import scratch_storage
from hwemu.properties.results import PropertyResult, Verification, merged
from hwemu.properties.subject import DesignFile, NotApplicable, Subject, UnknownBits
from hwemu.units import (
    Adder,
    CheckNode,
    Comparator,
    Layer,
    Minima,
    Quantizer,
    Scu,
    Subtractor,
    Unit,
    VariableNode,
    Xor,
    built_in_kind,
    has_degree,
    make_unit,
)
from hwemu.units.rtl.bound import Bound

MIN_EFFORT = 0.001
MAX_EFFORT = 1000
_PYTHON_COST = 256  # of a vector on plain integers, against the gates'

_Check = Callable[[str, Subject, Budget], PropertyResult]


class _Property(NamedTuple):
    units: tuple[type[Unit], ...] | None
    """The kinds of unit that have it. None stands for all, a user's own too."""
    check: _Check
    condition: Callable[[Unit], bool] = lambda unit: True

    def applies_to(self, unit: Unit) -> bool:
        return (self.units is None or built_in_kind(unit) in self.units) and self.condition(unit)


def _searching(make_claim: Callable[[Subject], Claim], *, of_any_arithmetic: bool = False) -> _Check:
    """Theory speaks of the design's options. Of a user's own nodes it expects nothing, unless `of_any_arithmetic`."""

    def check(name: str, subject: Subject, budget: Budget) -> PropertyResult:
        claim = make_claim(subject)
        if subject.unit.own_functions and not of_any_arithmetic:
            claim = dataclasses.replace(claim, theory=UNKNOWN)
        return search.check(name, claim, budget)

    return check


def _against_python(name: str, subject: Subject, budget: Budget) -> PropertyResult:
    return search.check(name, own_nodes.matches_python(subject), dataclasses.replace(budget, vector_cost=_PYTHON_COST))


_FLOODING: tuple[type[Unit], ...] = (Adder, Comparator, Xor, Scu, Quantizer, CheckNode, VariableNode)
_PREDICTED = (Adder, Comparator, Xor, Scu, CheckNode, VariableNode, Layer, Subtractor)
_NOISY = (*_PREDICTED, Minima)
_SIGNED_OUTPUTS = (Adder, Subtractor, Quantizer, CheckNode, VariableNode, Layer)
_SIGNED_INPUTS = (*_SIGNED_OUTPUTS, Minima)
_PROPERTIES: Mapping[str, _Property] = {
    "matches-model": _Property(None, _searching(every_unit.matches_model, of_any_arithmetic=True)),
    "outputs-known": _Property(None, _searching(every_unit.outputs_known, of_any_arithmetic=True)),
    "matches-python": _Property(None, _against_python, lambda unit: bool(unit.own_functions)),
    "symmetric": _Property((Adder,), _searching(injection.symmetric)),
    "same-transitions": _Property((Adder,), _searching(injection.same_transitions)),
    "highly-symmetric": _Property((Adder,), _searching(injection.highly_symmetric)),
    "sign-preserving": _Property((Adder,), _searching(injection.sign_preserving)),
    "cn-sign-preserving": _Property((CheckNode,), _searching(check_node.sign_preserving)),
    "vn-sign-preserving": _Property((VariableNode,), _searching(variable_node.sign_preserving)),
    "vn-unanimous": _Property((VariableNode,), _searching(variable_node.unanimous)),
    "in-range": _Property(_SIGNED_OUTPUTS, _searching(every_unit.in_range)),
    "formats-agree": _Property(_SIGNED_INPUTS, _searching(every_unit.formats_agree)),
    "cn-sign-symmetric": _Property((CheckNode,), _searching(check_node.sign_symmetric)),
    "vn-sign-symmetric": _Property((VariableNode,), _searching(variable_node.sign_symmetric)),
    "cn-order-independent": _Property((CheckNode,), _searching(check_node.order_independent)),
    "vn-order-independent": _Property((VariableNode,), _searching(variable_node.order_independent)),
    "vn-decides-by-sign": _Property(
        (VariableNode,), _searching(variable_node.decides_by_sign), lambda unit: "decision" in unit.outputs
    ),
    "layer-conserves": _Property((Layer,), _searching(layer.conserves)),
    "layer-extrinsic": _Property((Layer,), _searching(layer.extrinsic)),
    "layer-sign-symmetric": _Property((Layer,), _searching(layer.sign_symmetric)),
    "layer-order-independent": _Property((Layer,), _searching(layer.order_independent)),
    "minima-ordered": _Property((Minima,), _searching(minima.ordered)),
    "minima-index-is-least": _Property((Minima,), _searching(minima.index_is_least)),
    "minima-sign-symmetric": _Property((Minima,), _searching(minima.sign_symmetric)),
    "minima-order-independent": _Property((Minima,), _searching(minima.order_independent)),
    "minima-rebuild-cn": _Property((Minima,), _searching(minima.rebuild_check_node)),
    "subtractor-adds-opposite": _Property((Subtractor,), _searching(subtractor.adds_opposite)),
    "subtractor-antisymmetric": _Property((Subtractor,), _searching(subtractor.antisymmetric)),
    "fair-noise": _Property(_NOISY, fair_noise.check),
    "matches-density-evolution": _Property(_PREDICTED, against_theory.check),
    memory.NAME: _Property((VariableNode,), memory.check),
}
_RTL_ONLY = ("matches-model", "outputs-known")
_GATES_ONLY = ("fair-noise",)

PROPERTIES = tuple(_PROPERTIES)
"""The properties' names, in the order in which they run."""


def verify(
    target: Design | Unit | None = None,
    *,
    rtl: Rtl | None = None,
    degree: int | None = None,
    seed: int = 0,
    effort: float = 1,
    only: Iterable[str] | None = None,
    design_file: StrPath | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Verification:
    """Check the properties of a design, of one unit, or of RTL that stands in for that unit.

    Some properties are expected to fail on some designs. What counts is whether each outcome agrees with theory.

    Args:
        target: A unit, or a design for all of its units. By default, `Design()`.
        rtl: A module that implements the unit. It is compared with the model, whatever `only` says.
        degree: The degree of both nodes of a design. By default 6 for the check node and 3 for the variable node.
        seed: Chooses every random draw.
        effort: Multiplies the number of cases.
        only: The names of the properties to run.
        design_file: The file that holds the design, for commands that replay a counterexample with an injection table.
        progress: Called with the work done and the work in all.

    Returns:
        The outcome of each property, with a counterexample for each that fails.

    Raises:
        InputError: There is no such property, or `rtl` is given without a unit.

    >>> result = verify(Design(pa=0.01), only=["highly-symmetric"])["highly-symmetric"]
    >>> result.holds, result.expected, result.counterexample.command
    (False, False, 'hwemu explain adder x=1 y=0 error=1 --pa 0.01')
    """
    target = Design() if target is None else target
    only = None if only is None else [only] if isinstance(only, str) else list(only)
    units = _units(target, rtl, degree, only or ())
    budget = Budget(check_integer("seed", seed, 0, (1 << 128) - 1), _checked_effort(effort))
    bound = None if rtl is None else Bound.open(units[0], rtl)
    if bound:
        units = [bound.unit]
    design = units[0].design
    names = _names(only, units, bound is not None)
    stored = DesignFile("design.toml", design)
    if design_file is not None and isinstance(design.injection, InjectionTable):
        stored = DesignFile(str(design_file), Design.load(design_file))
    run = _Verifier(names, budget, progress)
    about: dict[str, Any] = {}
    if bound:
        about = run.on_rtl(bound, rtl, stored)
    else:
        run.on([Subject(unit, stored) for unit in units])
    results = tuple(run.results.values())
    return Verification(design, tuple(map(str, units)), budget.seed, budget.effort, results, run.skipped, **about)


@dataclasses.dataclass
class _Verifier:
    """Some properties, and their results so far."""

    names: list[str]
    budget: Budget
    progress: Callable[[int, int], None] | None
    results: dict[str, PropertyResult] = dataclasses.field(default_factory=dict)
    skipped: dict[str, str] = dataclasses.field(default_factory=dict)

    def on(self, subjects: list[Subject]) -> None:
        with scratch_storage():
            for done, name in enumerate(self.names):
                if self.progress:
                    self.progress(done, len(self.names))
                try:
                    self.results[name] = _check(name, subjects, self.budget)
                except NotApplicable as reason:
                    self.skipped[name] = str(reason)
                except UnknownBits:
                    self.skipped[name] = "the RTL drives x or z"

    def on_rtl(self, bound: Bound[Unit], rtl: Rtl | None, stored: DesignFile) -> dict[str, Any]:
        """Returns the fields of a `Verification` that say how it ran, and what it leaves out."""
        with contextlib.ExitStack() as stack:
            try:
                device = stack.enter_context(start_device(bound, rtl, seed=self.budget.seed))
            except RtlFailure as flaw:
                self._fail(
                    PropertyResult("matches-model", False, True, 0, False, None, (str(flaw),)), "the RTL has a flaw"
                )
                return {}
            subject = Subject(bound.unit, stored, device)
            try:
                self.on([subject])
                subject.try_hidden_unknowns()
                self.results |= _later_failures(self.results, subject, self.budget)
            except RtlFailure as failure:
                self._fail(_stopped(subject, failure), "the RTL stopped answering")
        if device.cause and (known := self.results.get("outputs-known")):
            self.results[known.name] = dataclasses.replace(known, notes=(*known.notes, device.cause))
        not_checked = list(device.not_checked)
        if device.shadow and bound.binding.clock:
            latches = (cause.text for cause in bound.cone.causes if cause.kind == "latch")
            not_checked += [f"whether other vectors show that {bound.top} {text}; prove decides" for text in latches]
        return {
            "simulator": device.simulator,
            "unchecked": bound.unchecked,
            "not_checked": tuple(not_checked),
            "notes": tuple(device.notes),
        }

    def _fail(self, result: PropertyResult, reason: str) -> None:
        """The properties that have not run are skipped, for this reason."""
        self.results[result.name] = result
        self.skipped |= {name: reason for name in self.names if name not in {*self.results, *self.skipped}}


def _units(target: Design | Unit, rtl: Rtl | None, degree: int | None, only: Iterable[str]) -> list[Unit]:
    if rtl is not None and not isinstance(rtl, Rtl):
        raise InputError(f"rtl must be an Rtl, such as Rtl(files, top), not {shown(rtl)}")
    if isinstance(target, Unit):
        if degree is not None:
            raise InputError("degree is for a whole design; a unit has its own")
        return [target]
    if not isinstance(target, Design):
        raise InputError(f"verify takes a Design or a unit, not {shown(target)}")
    if rtl is not None:
        raise InputError("say which unit the RTL implements, such as --unit cn")
    return _units_of(target, degree, only)


def _units_of(design: Design, degree: int | None, only: Iterable[str]) -> list[Unit]:
    """The units of a decoder, and any others that a property in `only` is about."""

    def made(kind: type[Unit]) -> Unit:
        return make_unit(kind.name, design, degree=degree if has_degree(kind.name) else None)

    layered = design.schedule == "layered" or design.is_own("layer")
    units = [made(kind) for kind in _FLOODING]
    if layered:
        units.append(made(Layer))
    for wanted in filter(None, map(_PROPERTIES.get, only)):
        if wanted.units and not any(map(wanted.applies_to, units)):
            unit = made(wanted.units[0])
            units.append(unit.with_outputs(unit.optional_outputs))
    return units


def _checked_effort(effort: float) -> float:
    if not MIN_EFFORT <= (effort := check_real("effort", effort)) <= MAX_EFFORT:
        raise InputError(f"effort must be from {MIN_EFFORT} to {MAX_EFFORT}, not {effort:g}")
    return effort


def _names(wanted: list[str] | None, units: list[Unit], rtl: bool) -> list[str]:
    absent = _GATES_ONLY if rtl else _RTL_ONLY
    names = [n for n, p in _PROPERTIES.items() if n not in absent and any(map(p.applies_to, units))]
    if memory.NAME in names and (len(units) == 1 or not memory.memories_of(units[0].design)):
        names.remove(memory.NAME)
    if wanted is None:
        return names
    if not wanted:
        raise InputError("`only` must name at least one property")
    for name in wanted:
        if name not in _PROPERTIES:
            raise InputError(f"there is no property {shown(name)}{suggestion(str(name), PROPERTIES)}")
        if name == memory.NAME and name not in names:
            raise InputError(
                f"{name} is a property of a whole design in which pm, pm_channel or pm_posterior flips bits"
            )
        if name in absent:
            raise InputError(
                f"{name} is a property of {'the gates, not of RTL' if rtl else 'RTL: give some with --rtl'}"
            )
        if name not in names and (len(units) == 1 or _PROPERTIES[name].units):
            raise InputError(f"{name} is not a property of {units[0].name}")
    return [name for name in names if name in wanted or name in _RTL_ONLY]


def _check(name: str, subjects: list[Subject], budget: Budget) -> PropertyResult:
    """One property, on each of the units that can have it."""
    results = []
    reasons = {}
    # Each property has its own seed, so that between them they give RTL as many different vectors as they can.
    budget = Budget(zlib.crc32(name.encode()) ^ budget.seed, budget.effort)
    for subject in subjects:
        if _PROPERTIES[name].applies_to(subject.unit):
            share = budget.of(subject, thorough=name == "matches-model")
            try:
                results.append(_PROPERTIES[name].check(name, subject, share))
            except NotApplicable as reason:
                reasons[subject.unit.name] = str(reason)
    if not results:
        raise NotApplicable("; ".join(dict.fromkeys(reasons.values())))
    return merged(results, [f"{unit} is left out: {reason}" for unit, reason in reasons.items()])


def _later_failures(results: dict[str, PropertyResult], subject: Subject, budget: Budget) -> dict[str, PropertyResult]:
    """Every vector of every property was compared with the model, and one of the later ones may have differed."""
    found = {
        "matches-model": (every_unit.matches_model, subject.first_difference),
        "outputs-known": (every_unit.outputs_known, subject.first_unknown),
    }
    return {
        name: search.follow_up(results[name], claim(subject), budget.of(subject), failure)
        for name, (claim, failure) in found.items()
        if failure and results[name].holds
    }


def _stopped(subject: Subject, failure: RtlFailure) -> PropertyResult:
    assert subject.unanswered is not None
    notes = tuple(f"the simulator said: {line}" for line in failure.said)
    counterexample = subject.counterexample(str(failure), [subject.unanswered])
    return PropertyResult("matches-model", False, True, subject.answered, False, counterexample, notes)
