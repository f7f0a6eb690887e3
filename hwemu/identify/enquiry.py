"""Asks a running module for the rows that the search needs."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hwemu.cosim.device import Device, RtlFailure
from hwemu.cosim.logs.check import check_blocks
from hwemu.cosim.logs.log import Block
from hwemu.design import TABLES
from hwemu.errors import InputError
from hwemu.identify.evidence import MAGNITUDES, Evidence, Span
from hwemu.identify.fitting import Fit, Tables, fit, fitting
from hwemu.identify.open_choices import doubts, zeta_rows
from hwemu.identify.pool import pool
from hwemu.identify.result import Identification, identification
from hwemu.identify.shapes import shape_of
from hwemu.identify.simplest import Point, simplest, unit_at
from hwemu.identify.survey import bus_ports, evidence_of
from hwemu.logic.planes import Array, pattern_type
from hwemu.units import Unit
from hwemu.units.values import Batch
from hwemu.vectors.stimulus import batch_of, corner_rows

_FIRST_ROWS = 500
_MORE_ROWS = 2500
_MOST_CORNERS = 1000
_MOST_ROUNDS = 6
_NO_RULE_FOR_ZETA = "no design explains the module when an input is zeta; --zeta keep shows the mismatches"


class _Unknown(RtlFailure):
    """An output was x or z."""


class StopsOnZeta(RtlFailure):
    """The module failed, as by an assertion, once it was given ζ. It answers no more."""


class Enquiry:
    """The rows that a module has answered, and the designs that explain them. `probe` has the module's ports."""

    def __init__(self, probe: Unit, device: Device, fixed: Mapping[str, Any]) -> None:
        self._probe = probe
        self._device = device
        self._fixed = dict(fixed)
        self._notes: list[str] = []
        every = {**probe.inputs, **device.outputs}
        ports = bus_ports(probe, every)
        widths = {bus: every[min(names.values())].width for bus, names in ports.items()}
        self._widths = {bus: width for bus, width in widths.items() if bus in shape_of(probe).sides}
        spans = {bus: Span(True, (), width) for bus, width in self._widths.items()}
        spans |= {bus: Span(False, (), widths[bus]) for bus in MAGNITUDES if bus in widths}
        no_rows = evidence_of(probe, ports, {bus: np.zeros((len(ports[bus]), 0)) for bus in ports}, spans)
        self._rows = replace(no_rows, tied=device.tied)
        self._found = Fit([], False)
        self._before_zeta: tuple[Evidence, Fit] | None = None

    def start(self) -> Identification:
        """Inputs without ζ until they leave no choice open, and then inputs with it."""
        self._ask([self._without_any_zeta(format) for format in ("twos", "sign-magnitude")])
        if self._found.exact:
            self._ask([self._pool(self._formats(), zeta=False, count=_MORE_ROWS), self._corners()])
            self._settle()
        if self._found.exact and self._fixed.get("zeta") != "reject":
            self._before_zeta = self._rows, self._found
            self._ask_with_zeta(self._pool(self._formats(), zeta=True, count=_MORE_ROWS))
        return self._result()

    def heed(self, inputs: Mapping[str, int]) -> Identification | None:
        """The result once this vector is among the rows. None if the design explains the simulator's answer to it."""
        row = self._unanswered({name: np.array([pattern]) for name, pattern in inputs.items()})
        point = self._point()
        if self._before_zeta and zeta_rows(row, point).any():
            self._ask_with_zeta(row)
        else:
            self._ask([row])
            self._settle()
        return None if self._found.exact and self._point() == point else self._result()

    def _result(self) -> Identification:
        rows = self._rows
        point = self._point()
        unit = unit_at(self._probe, point, self._fixed, coins=False)
        block = Block(np.arange(len(rows)), self._batch(rows.inputs), self._batch(rows.outputs), {})
        check = replace(check_blocks(unit, [block]), notes=list(self._notes))
        if not check.passed:
            return Identification(check)
        return identification(check, doubts(rows, self._found.cubes, point, self._fixed), "hex")

    def _corners(self) -> Evidence:
        """The corner cases that a vector set of the design found so far would have, without ζ."""
        unit = unit_at(self._probe, self._point(), {**self._fixed, "zeta": "reject"}, coins=False)
        rows = self._unanswered(batch_of(unit, list(itertools.islice(corner_rows(unit), _MOST_CORNERS))))
        return rows.take(~zeta_rows(rows, self._point()))

    def _unanswered(self, batch: Mapping[str, Array]) -> Evidence:
        """Inputs that the batch lacks are 0."""
        like = self._rows
        zeros = np.zeros(len(next(iter(batch.values()))))
        columns = {**batch, **{name: zeros + pattern for name, pattern in like.tied.items()}}
        inputs = {
            bus: np.array([columns.get(name, zeros) for name in like.ports[bus].values()], float) for bus in like.inputs
        }
        return replace(like, inputs=inputs, outputs={})

    def _without_any_zeta(self, format: str) -> Evidence:
        """Until the formats are known, 11…1 is avoided as well as 10…0."""
        rows = self._pool(dict.fromkeys(self._widths, format), zeta=False, count=_FIRST_ROWS)
        for bus in rows.words:
            rows.inputs[bus][rows.inputs[bus] == (1 << self._widths[bus]) - 1] = 1
        return rows

    def _ask_with_zeta(self, rows: Evidence) -> None:
        """A module that no design explains on ζ may be one that is never given it. No table is measured for ζ alone."""
        insists = "zeta" in self._fixed
        tables: Tables = "any" if any(map(self._point().values.get, TABLES)) else "never"
        try:
            self._ask([rows], or_nearest=insists, tables=tables)
            self._settle(or_nearest=insists, tables=tables)
            if self._found.exact or insists:
                return
        except _Unknown:
            if insists:
                raise
        except RtlFailure as failure:
            if insists:
                raise
            raise StopsOnZeta(str(failure)) from None
        assert self._before_zeta is not None
        self._rows, plain = self._before_zeta
        self._found = Fit([{**cube, "zeta": ("reject",)} for cube in plain.cubes if "reject" in cube["zeta"]], True)
        self._before_zeta = None
        self._fixed["zeta"] = "reject"
        self._notes.append(_NO_RULE_FOR_ZETA)

    def _settle(self, *, or_nearest: bool = True, tables: Tables = "any") -> None:
        for _ in range(_MOST_ROUNDS):
            asked = self._found.exact and doubts(self._rows, self._found.cubes, self._point(), self._fixed).stimulus
            if not asked:
                return
            self._ask(asked, or_nearest=or_nearest, tables=tables)

    def _point(self) -> Point:
        if not self._found.cubes:
            raise InputError("no design with the options given has the module's ports")
        return simplest(self._found.cubes, self._fixed.get("bits"))

    def _formats(self) -> dict[str, str]:
        values = self._point().values
        return {bus: values[side.format] for bus, side in self._rows.sides.items()}

    def _pool(self, formats: Mapping[str, str], *, zeta: bool, count: int) -> Evidence:
        return pool(self._rows, self._widths, formats, dict.fromkeys(formats, zeta), count, seed=2 + len(self._rows))

    def _batch(self, arrays: Mapping[str, Array]) -> Batch:
        ports = {**self._probe.inputs, **self._probe.outputs}
        return {
            name: row.astype(pattern_type(ports[name].width))
            for bus, array in arrays.items()
            for name, row in zip(self._rows.ports[bus].values(), array)
        }

    def _ask(self, parts: Sequence[Evidence], *, or_nearest: bool = True, tables: Tables = "any") -> None:
        """Run these inputs, and search again with the answers."""
        asked = parts[0].joined(parts[1:])
        batch = self._batch(asked.inputs)
        response = self._device.run(batch)
        for name, unknown in response.unknown.items():
            for row in np.flatnonzero(unknown)[:1]:
                ports = self._probe.inputs
                given = " ".join(f"{n}={ports[n].encoding.binary(int(column[row]))}" for n, column in batch.items())
                cause = f": {self._device.cause}" if self._device.cause else ""
                raise _Unknown(f"{self._device.top} drives x or z on {name} for {given}{cause}")
        names = {bus: asked.ports[bus].values() for bus in self._rows.outputs}
        outputs = {bus: np.array([response.outputs[name] for name in names[bus]], float) for bus in names}
        self._rows = self._rows.joined([replace(asked, outputs=outputs)]).distinct()
        cubes = fitting(self._rows, self._found.cubes)
        self._found = Fit(cubes, True) if cubes else fit(self._rows, self._fixed, or_nearest=or_nearest, tables=tables)
