"""Finds the design of a module by driving it, until no choice is left open."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hwemu.cosim.device import Device, RtlFailure, open_device, port_widths
from hwemu.cosim.logs.check import check_blocks
from hwemu.cosim.logs.log import Block
from hwemu.cosim.source import Rtl
from hwemu.errors import InputError, check_choice
from hwemu.identify.evidence import SIDES, Evidence, Span
from hwemu.identify.fitting import Fit, fit, fitting
from hwemu.identify.fixed import checked, design_with, parameters
from hwemu.identify.open_choices import doubts
from hwemu.identify.pool import pool
from hwemu.identify.result import Identification, identification
from hwemu.identify.search import Cube
from hwemu.identify.simplest import Point, simplest, unit_at
from hwemu.identify.survey import bus_ports, evidence_of
from hwemu.logic.planes import pattern_type
from hwemu.units import Unit, make_unit
from hwemu.units.values import Batch

_FIRST_ROWS, _MORE_ROWS, _MOST_ROUNDS = 500, 2500, 6


class _Unknown(RtlFailure):
    """An output was x or z."""


def identify_rtl(unit: str, rtl: Rtl, **fixed: Any) -> Identification:
    """The simplest design that a module behaves as, or the nearest if there is none. `fixed` is as for `identify`."""
    fixed = checked(check_choice("the unit of a module to identify", unit, list(SIDES)), fixed)
    probe = _probe(unit, port_widths(rtl, unit, fixed.get("degree")), fixed)
    with open_device(probe, rtl) as device:
        return _Enquiry(probe, device, fixed).result()


def _probe(unit: str, ports: Mapping[str, int], fixed: Mapping[str, Any]) -> Unit:
    """A unit with the module's widths and no noise."""
    widths: dict[str, int] = {}
    for name, width in ports.items():
        side = SIDES[unit].get(name.rstrip("0123456789"))
        if side and widths.setdefault(side.bits, fixed.get(side.bits, width)) != width:
            raise InputError(f"the module's {name} has {width} bits, but {side.bits} is {widths[side.bits]}")
    edges = [int(match[1]) for name in ports if (match := re.fullmatch(r"(?:alpha|beta)(\d+)", name))]
    own = parameters(fixed) | ({"degree": max(edges) + 1} if edges else {})
    own |= {"width": widths.pop("width")} if "width" in widths else {}
    bits = {"bits": min(widths.values())} if widths and unit != "adder" else {}
    quiet = {"pa": 0, "pc": 0, "px": 0, "pscu": 0, "zero_sign": "positive"}
    kept = {name: value for name, value in fixed.items() if (name, value) != ("nesting", "random")}
    return make_unit(unit, design_with(kept | widths | quiet, **bits), **own)


class _Enquiry:
    def __init__(self, probe: Unit, device: Device, fixed: Mapping[str, Any]) -> None:
        self._probe, self._device, self._fixed = probe, device, dict(fixed)
        self._notes: list[str] = []
        self._cubes: Sequence[Cube] = ()
        every = {**probe.inputs, **device.outputs}
        ports = bus_ports(probe, every)
        widths = {bus: every[min(names.values())].width for bus, names in ports.items() if bus in SIDES[probe.name]}
        spans = {bus: Span(True, (), width) for bus, width in widths.items()}
        self._rows = evidence_of(probe, ports, {bus: np.zeros((len(ports[bus]), 0)) for bus in ports}, spans)
        self._widths = widths

    def result(self) -> Identification:
        found = self._ask([self._without_any_zeta(format) for format in ("twos", "sign-magnitude")])
        if found.exact:
            found = self._settled(self._ask([self._pool(self._formats(found), False, _MORE_ROWS)]))
        if found.exact and self._fixed.get("zeta") != "reject":
            found = self._with_zeta(found)
        point, rows = self._point(found), self._rows
        unit = unit_at(rows.unit, point, self._fixed, self._probe.parameters.get("degree"), coins=False)
        outputs = self._batch(rows, rows.outputs)
        check = check_blocks(unit, [Block(np.arange(len(rows)), self._batch(rows, rows.inputs), outputs, {})])
        check = replace(check, notes=self._notes)
        return identification(check, doubts(rows, found.cubes, point), "hex") if check.passed else Identification(check)

    def _without_any_zeta(self, format: str) -> Evidence:
        """Until the formats are known, 11…1 is avoided as well as 10…0."""
        rows = self._pool(dict.fromkeys(self._widths, format), False, _FIRST_ROWS)
        for bus in rows.words:
            rows.inputs[bus][rows.inputs[bus] == (1 << self._widths[bus]) - 1] = 1
        return rows

    def _with_zeta(self, without: Fit) -> Fit:
        """A module that no design explains on ζ may be one that is never given it."""
        rows = self._rows
        try:
            found = self._ask([self._pool(self._formats(without), True, _MORE_ROWS)], or_nearest="zeta" in self._fixed)
            if (found := self._settled(found)).exact or "zeta" in self._fixed:
                return found
        except _Unknown:
            if "zeta" in self._fixed:
                raise
        self._rows = rows
        self._notes.append("no design explains the module when an input is zeta; --zeta keep shows the mismatches")
        return Fit([{**cube, "zeta": ("reject",)} for cube in without.cubes if "reject" in cube["zeta"]], True)

    def _settled(self, found: Fit) -> Fit:
        for _ in range(_MOST_ROUNDS):
            if not found.exact or not (asked := doubts(self._rows, found.cubes, self._point(found)).stimulus):
                break
            found = self._ask(asked)
        return found

    def _point(self, found: Fit) -> Point:
        if not found.cubes:
            raise InputError("no design with the options given has the module's ports")
        return simplest(found.cubes, self._fixed.get("bits"))

    def _formats(self, found: Fit) -> dict[str, str]:
        values = self._point(found).values
        return {bus: values[side.format] for bus, side in self._rows.sides.items()}

    def _pool(self, formats: Mapping[str, str], zeta: bool, count: int) -> Evidence:
        return pool(self._rows, self._widths, formats, dict.fromkeys(formats, zeta), count, seed=2 + len(self._rows))

    def _batch(self, rows: Evidence, arrays: Mapping[str, Any]) -> Batch:
        ports = {**self._probe.inputs, **self._probe.outputs}
        return {
            name: row.astype(pattern_type(ports[name].width))
            for bus, array in arrays.items()
            for name, row in zip(rows.ports[bus].values(), array)
        }

    def _ask(self, parts: Sequence[Evidence], *, or_nearest: bool = True) -> Fit:
        """Run these inputs, and search again with the answers."""
        asked = parts[0].joined(parts[1:])
        batch = self._batch(asked, asked.inputs)
        response = self._device.run(batch)
        for name, unknown in response.unknown.items():
            for row in np.flatnonzero(unknown)[:1]:
                ports = self._probe.inputs
                given = " ".join(f"{n}={ports[n].encoding.binary(int(column[row]))}" for n, column in batch.items())
                raise _Unknown(f"{self._device.top} drives x or z on {name} for {given}")
        names = {bus: asked.ports[bus].values() for bus in self._rows.outputs}
        outputs = {bus: np.array([response.outputs[name] for name in names[bus]], float) for bus in names}
        self._rows = self._rows.joined([replace(asked, outputs=outputs)]).distinct()
        self._cubes = fitting(self._rows, self._cubes)
        found = Fit(self._cubes, True) if self._cubes else fit(self._rows, self._fixed, or_nearest=or_nearest)
        self._cubes = found.cubes
        return found
