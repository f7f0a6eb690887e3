"""Sending vectors to a module, and comparing what it gives."""

import dataclasses
from collections.abc import Iterable

import numpy as np

from hwemu.cosim.device import Device, start_device
from hwemu.cosim.mismatch import MOST_SHOWN, Mismatch, differing, mismatch_at, operands
from hwemu.cosim.result import CosimResult
from hwemu.errors import RtlFailure
from hwemu.hdl.sources import Rtl
from hwemu.progress import Progress
from hwemu.units.rtl.binding import Ported
from hwemu.units.rtl.bound import Bound
from hwemu.units.values import Batch, take_rows

_LONG_BITS = 1 << 23
"""Input bits in all, past which Verilator makes up for the time that it takes to compile."""
_STEP = 4096


def replay(
    bound: Bound[Ported],
    batches: Iterable[tuple[Batch, Batch]],
    count: int,
    rtl: Rtl | None = None,
    *,
    seed: int = 0,
    progress: Progress | None = None,
    shadowed: bool = True,
) -> CosimResult:
    """Run `count` vectors, as batches of inputs and expected outputs. `shadowed` runs the module's gates too."""
    unit = bound.unit
    long = count * sum(port.width for port in unit.inputs.values()) > _LONG_BITS
    try:
        with start_device(bound, rtl, long=long, seed=seed, shadowed=shadowed) as device:
            result = _compare(unit, device, batches, count, progress)
    except RtlFailure as flaw:
        return CosimResult(unit, bound.top, "", count, count, unanswered=count, failure=str(flaw))
    if result.passed and device.shadow and (found := device.shadow.beyond_the_set()):
        inputs, why = found
        failure = f"{bound.top} {why}. The set does not show it, but {operands(unit, inputs)} does"
        result = dataclasses.replace(result, mismatches=1, failure=failure)
    if device.shadow and bound.binding.clock:
        latches = [cause.text for cause in bound.cone.causes if cause.kind == "latch"]
        device.not_checked += [f"whether other vectors show that {bound.top} {text}; prove decides" for text in latches]
    limits = {"unchecked": bound.unchecked, "not_checked": tuple(device.not_checked), "notes": tuple(device.notes)}
    return dataclasses.replace(result, cause=device.cause, **limits)  # type: ignore[arg-type]


def _compare(
    unit: Ported, device: Device, batches: Iterable[tuple[Batch, Batch]], count: int, progress: Progress | None
) -> CosimResult:
    done = wrong = unknown = 0
    first: list[Mismatch] = []
    failure = None
    for inputs, expected in _in_steps(batches):
        try:
            response = device.run(inputs)
        except RtlFailure as error:
            failure = error
            response = error.response
        rows = np.flatnonzero(differing(expected, response.outputs, response.unknown))
        for row in rows[: MOST_SHOWN - len(first)].tolist():
            first.append(mismatch_at(unit, row, done + row, inputs, expected, response.outputs, response.unknown))
        unknown += int(np.count_nonzero(np.any([mask != 0 for mask in response.unknown.values()], axis=0)))
        done += len(response)
        wrong += len(rows)
        if failure:
            break
        if progress:
            progress(done, count)
    return CosimResult(
        unit,
        device.top,
        device.simulator,
        count,
        max(wrong + count - done, failure is not None),
        tuple(first),
        unknown,
        count - done,
        f"{failure} after {done} of {count} vectors" if failure else None,
        failure.said if failure else (),
    )


def _in_steps(batches: Iterable[tuple[Batch, Batch]]) -> Iterable[tuple[Batch, Batch]]:
    for inputs, outputs in batches:
        for start in range(0, len(next(iter(inputs.values()))), _STEP):
            cut = slice(start, start + _STEP)
            yield take_rows(inputs, cut), take_rows(outputs, cut)
