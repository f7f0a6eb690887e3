"""Finds the design that explains a log."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hwemu.cosim.logs.check import check_blocks, check_log
from hwemu.cosim.logs.log import Log
from hwemu.errors import InputError
from hwemu.identify.evidence import Evidence, Shape, Span
from hwemu.identify.fitting import fit
from hwemu.identify.fixed import checked, design_with, parameters
from hwemu.identify.open_choices import doubts
from hwemu.identify.result import Identification, identification
from hwemu.identify.shapes import SHAPES
from hwemu.identify.simplest import simplest, unit_at
from hwemu.identify.space import stated_widths
from hwemu.identify.stages.words import top
from hwemu.identify.survey import find_radix, survey
from hwemu.tables import WordColumns
from hwemu.tables.numbers import whole_number
from hwemu.tables.radix import BASES
from hwemu.units import UNITS, Unit, make_unit
from hwemu.words import MAX_BITS, Encoding

_MOST_PASSES = 8


def identify(log: Log, **fixed: Any) -> Identification:
    """Find the simplest design that explains a log.

    Args:
        log: The unit's inputs and outputs.
        **fixed: The options of the design, and the parameters of the unit, that are known. The rest are searched.

    Returns:
        The `design`, and whether it `fits`. If none fits, it is the nearest.

    Raises:
        InputError: The log cannot be read, or no design with the fixed options can take its inputs.

    ```python
    found = identify(Log("cn.log", "cn"), bits=5)
    if found.fits:
        found.save("design.toml")
    ```
    """
    fixed = checked(log.unit_name, fixed)
    log = log.for_search(fixed)
    shape = SHAPES.get(UNITS[log.unit_name])
    if shape is None:
        return _without_conventions(log, fixed)
    reading = find_radix(log, log.columns())
    log = log.read_as(reading, without=_quiet_faults(log, reading, shape))
    probe = log.unit(design_with(fixed, **_shown_by_columns(log)), **parameters(fixed))
    log.require_outputs(probe)
    lines: list[int] = []
    # A long log is searched at its ends. Rows in between that the design found there fails are added to those.
    for _ in range(_MOST_PASSES):
        rows = survey(log, probe, reading, lines)
        _refuse_too_wide(log, rows, fixed)
        cubes, exact = fit(rows, fixed)
        if not exact:
            _refuse_stray_outputs(log, rows, fixed)
        if not cubes:
            check_log(log, probe.design, **probe.parameters)  # it names the row that the fixed options cannot take
            raise InputError(f"no design with the options given can take the inputs of {log.table.file}")
        point = simplest(cubes, fixed.get("bits"))
        unit = unit_at(probe, point, fixed, coins=any(bus.startswith("zero_coin") for bus in rows.ports))
        check = check_blocks(unit, log.batches(unit))
        check = replace(check, notes=[*log.notes(unit), *_assumed(unit, rows, fixed)])
        failed = [mismatch.index for mismatch in check.first_mismatches if mismatch.index not in lines]
        if not exact or not failed:
            break
        lines += failed
    if not check.passed:
        return Identification(check)
    return identification(check, doubts(rows, cubes, point, fixed), reading)


def _shown_by_columns(log: Log) -> dict[str, Any]:
    """The options without which the unit would not have the log's ports."""
    options: dict[str, Any] = {"self_correct": log.column("last_sign0") is not None}
    if log.columns("order"):
        options["nesting"] = "random"
    if options["self_correct"] and log.column("gamma0") is not None:
        options["zero_sign"] = "channel"
    return options


def _without_conventions(log: Log, fixed: Mapping[str, Any]) -> Identification:
    """All that a comparator has to find is its width, and a gate has nothing."""
    design = design_with(fixed)
    given = parameters(fixed)
    if "width" in make_unit(log.unit_name).parameters and "width" not in given:
        log = log.read_as(reading := find_radix(log, log.columns()))
        cells = (cell for rows in log.table.rows(log.columns()) for cell in rows.distinct()[0])
        numbers = (whole_number(cell, BASES[reading]) for cell in cells)
        largest = max((number.magnitude or 0 for number in numbers if number), default=0)
        given["width"] = min(max(largest.bit_length(), 1), MAX_BITS)
    return Identification(check_log(log, design, **given))


def _quiet_faults(log: Log, reading: str, shape: Shape) -> list[int]:
    """The columns of faults, which must all be 0, and of the choices that matter only beside a fault."""
    faults = log.columns("error|[csx]flip")
    for rows in log.table.rows(faults) if faults else ():
        problem = "but identify needs a log without faults"
        rows.converted(
            lambda cell: ((n := whole_number(cell, BASES[reading])) and n.magnitude == 0) or None, bool, problem
        )
    orders_matter = "nesting" in shape.options
    return faults + log.columns("coin" if orders_matter else "coin|order")


def _is_stray(span: Span, width: int) -> bool:
    """Whether so few numbers need more bits than this that they are more likely to be damage."""
    return 0 < sum(span.needs[width + 1 :]) <= max(sum(span.needs) // 400, 1)


def _read_at(log: Log, rows: Evidence, bus: str, width: int, fixed: Mapping[str, Any]) -> None:
    """Raises the error, with its line, for a value of a bus that does not fit."""
    columns = [log.column(name) or 0 for name in rows.ports[bus].values()]
    format = "ones" if np.signbit(n := {**rows.inputs, **rows.outputs}[bus])[n == 0].any() else "twos"
    encoding = Encoding(width, fixed.get(rows.sides[bus].format, fixed.get("format", format)))
    for _ in WordColumns(log.table, columns, [encoding] * len(columns), log.radix):
        pass


def _refuse_too_wide(log: Log, rows: Evidence, fixed: Mapping[str, Any]) -> None:
    """A bus may be wider than `bits`, but not all of them, and not for the sake of a stray value."""
    stated = stated_widths(rows, fixed)
    messages = [bus for bus, side in rows.sides.items() if side.bits not in ("width", "posterior_bits")]
    for bus, side in rows.sides.items():
        span = rows.spans[bus]
        bits = fixed.get("bits", MAX_BITS)
        if span.least > stated.get(side.bits, MAX_BITS):
            _read_at(log, rows, bus, stated[side.bits], fixed)
        elif side.bits not in stated and bus in messages and span.least > bits:
            stray = bus in rows.inputs and _is_stray(span, bits)
            if stray or all(rows.spans[other].least > bits for other in messages):
                _read_at(log, rows, bus, bits, fixed)


def _refuse_stray_outputs(log: Log, rows: Evidence, fixed: Mapping[str, Any]) -> None:
    """If all would be explained but for a few outputs that are too wide for that design, those are out of range."""
    for bus in (bus for bus in rows.sides if bus in rows.outputs and not rows.spans[bus].stated):
        span = rows.spans[bus]
        if width := next((width for width in range(2, span.least) if _is_stray(span, width)), None):
            high = 2 * top(width) + 1 if span.patterns else top(width)
            rest = rows.take(((rows.outputs[bus] <= high) & (rows.outputs[bus] >= -high - 1)).all(axis=0))
            rest = replace(rest, spans={**rows.spans, bus: replace(span, needs=span.needs[: width + 1])})
            if len(rest) > 8 and (cubes := fit(rest, fixed, or_nearest=False, tables="never").cubes):
                _read_at(log, rows, bus, simplest(cubes, fixed.get("bits")).values[rows.sides[bus].bits], fixed)


def _assumed(unit: Unit, rows: Evidence, fixed: Mapping[str, Any]) -> Sequence[str]:
    """What the design says that no output could have shown."""
    stated = stated_widths(rows, fixed)
    notes = []
    widths = {
        bus: unit.all_inputs[rows.ports[bus][0]].width for bus in rows.words if rows.sides[bus].bits not in stated
    }
    usual = fixed.get("bits", -1) + ("x" in unit.inputs)
    if guessed := [f"{bus} has {width} bits" for bus, width in widths.items() if width != usual]:
        notes.append(f"input widths are taken from the values in the log: {', '.join(guessed)}")
    if (
        not any(span.patterns for span in rows.spans.values())
        and "format" not in fixed
        and unit.design.zeta == "reject"
    ):
        notes.append("signed decimals show a number format only where a value wraps or is zeta; --format sets it")
    return notes
