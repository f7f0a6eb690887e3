"""The flooding and the layered schedule: which circuit meets which words, in what order. Both engines run these."""

import itertools
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Literal, get_args

import numpy as np

from hwemu.codes import Code
from hwemu.decoders import nodes
from hwemu.decoders.conventions import refuse_own_zeta
from hwemu.decoders.machine import Group, Place, Region, Run, Sweep, Tap, whole
from hwemu.decoders.shortcuts import may_store_magnitudes
from hwemu.design import Design
from hwemu.errors import InputError, check_choice
from hwemu.logic.planes import Array
from hwemu.units import CheckNode, VariableNode
from hwemu.units.layer import Layer, layer_encoding, reads_gamma
from hwemu.units.ports import BIT, Port, coin_port
from hwemu.units.unit import MAX_DEGREE
from hwemu.words import Encoding

ScheduleName = Literal["flooding", "layered"]
SCHEDULES: tuple[ScheduleName, ...] = get_args(ScheduleName)
Keep = Literal["bits", "posteriors", "everything"]

FRESH = Region("fresh", 1, 1)
"""The lanes in which `start` begins a frame. It leaves the others as they are."""
UNSATISFIED = Region("unsatisfied", 1, 1)
"""`syndrome` sets the lanes in which a check fails."""


def check_decodable(code: Code, design: Design, schedule: str) -> None:
    flooding = check_choice("schedule", schedule, SCHEDULES) == "flooding"
    refuse_own_zeta(design)
    for kind, degrees in (("row", code.row_degrees), ("column", code.column_degrees))[: 1 + flooding]:
        if degrees.max(initial=0) > MAX_DEGREE:
            raise InputError(
                f"{kind} {degrees.argmax()} has degree {degrees.max()}, and a node has at most {MAX_DEGREE} edges"
            )


class Schedule:
    """`start`, `iteration` and `syndrome`, as runs over `regions`. `keep` says what must be left in those."""

    def __init__(self, code: Code, design: Design, name: str, keep: Keep) -> None:
        check_decodable(code, design, name)
        if keep != "everything" and may_store_magnitudes(design):
            design = design.replace(alpha_format="sign-magnitude")
        self.code, self.design, self.layered = code, design, name == "layered"
        self.nodes: dict[Group, Array] = {}
        self.noise_ports: dict[Group, dict[str, Port]] = {}
        self.encodings = self._encodings(keep)
        self.regions = {
            signal: Region(signal, code.n if signal in ("gamma", "posterior", "bits") else code.edges, encoding.width)
            for signal, encoding in self.encodings.items()
        }
        if keep != "everything" and not self.layered:  # each message takes the place of the one that it answers
            shared = Region("message", code.edges, max(design.alpha_bits, design.beta_bits))
            self.regions |= {"alpha": shared, "beta": shared}
        self._columns = np.arange(code.n)
        self.start = whole(self._starts())
        if self.layered:
            self.iteration = [*self._layers(), *whole([self._decisions()])]
        else:
            self.iteration = whole([*self._checks(), *self._variables()])
        self.syndrome = whole(self._parities())

    def _encodings(self, keep: Keep) -> dict[str, Encoding]:
        design = self.design
        encodings = {"gamma": design.encoding("gamma"), "beta": design.encoding("beta"), "bits": BIT}
        if self.layered or keep != "bits":
            encodings["posterior"] = design.encoding("posterior")
        if not self.layered or keep == "everything":
            encodings["alpha"] = design.encoding("alpha")
        if self.layered and keep == "everything":
            encodings |= {"difference": layer_encoding(design), "total": design.encoding("posterior")}
        return encodings | ({"sign": BIT, "erased": BIT} if design.self_correct else {})

    def _at(self, items: Array, *signals: str) -> dict[str, Place]:
        """Those of the signals that are kept, at one item for each node."""
        return {s: Place(self.regions[s], items, 0, self.encodings[s].width) for s in signals if s in self.regions}

    def _each(self, items: Array, *signals: str, prefix: str = "") -> dict[str, Place]:
        """Numbered ports, for a row of items for each node."""
        ports = (self._at(column, *signals) for column in items.T)
        return {f"{prefix}{signal}{j}": place for j, port in enumerate(ports) for signal, place in port.items()}

    def _tap(self, group: Group, members: Array, positions: Array, ports: Iterable[Port]) -> Tap:
        self.nodes[group] = members
        self.noise_ports[group] = {port.name: port for port in ports if port.live}
        return Tap(group, positions, list(self.noise_ports[group].values()))

    def _coins(self, kind: str, columns: Array) -> Tap:
        return self._tap((kind, 0), self._columns, columns, [coin_port("zero_coin", self.design.zero_sign == "coin")])

    def _unit_tap(self, unit: CheckNode | VariableNode, members: Array, positions: Array) -> Tap:
        ports = (port for port in unit.inputs.values() if port.kind != "data")
        return self._tap((unit.name, unit.degree), members, positions, ports)

    def _rows(self) -> Iterator[tuple[int, Array, Array]]:
        """Each degree but 0, its rows, and their edges."""
        for degree, rows in _by_degree(self.code.row_degrees):
            if degree:
                yield degree, rows, self.code.row_start[rows, None] + np.arange(degree)

    def _starts(self) -> Iterator[Sweep]:
        code, design, fresh = self.code, self.design, {"fresh": Place(FRESH, 0)}
        first_sign, edges = Region("first sign", code.n, 1), np.arange(code.edges)
        signs = {"sign": Place(first_sign, self._columns)} if design.self_correct else {}
        if writes := self._at(self._columns, "posterior") | signs:
            reads = self._at(self._columns, "gamma", "posterior") | fresh
            taps = [self._coins("start", self._columns)] if design.self_correct else []
            yield Sweep(partial(nodes.start_column, design), code.n, reads, writes, taps=taps)
        state = self._at(edges, "beta" if self.layered else "alpha", "sign", "erased")
        reads = self._at(code.columns, "gamma") | state | fresh
        reads |= {"first_sign": Place(first_sign, code.columns)} if design.self_correct else {}
        yield Sweep(partial(nodes.start_edge, design), code.edges, reads, state)

    def _checks(self) -> Iterator[Sweep]:
        for degree, rows, edges in self._rows():
            unit = CheckNode(self.design, degree=degree)
            taps = [self._unit_tap(unit, rows, np.arange(len(rows)))]
            reads, writes = self._each(edges, "alpha"), self._each(edges, "beta")
            yield Sweep(partial(nodes.check, unit), len(rows), reads, writes, taps=taps)

    def _variables(self) -> Iterator[Sweep]:
        code, design = self.code, self.design
        for degree, columns in _by_degree(code.column_degrees):
            edges = code.column_edges[code.column_start[columns, None] + np.arange(degree)]
            reads = self._at(columns, "gamma") | self._each(edges, "beta")
            reads |= self._each(edges, "sign", "erased", prefix="last_")
            writes = self._at(columns, "posterior", "bits") | self._each(edges, "alpha", "sign", "erased")
            taps = [self._coins("decision", columns)]
            if degree:
                taps.append(self._unit_tap(VariableNode(design, degree=degree), columns, np.arange(len(columns))))
            yield Sweep(partial(nodes.variable, design, degree), len(columns), reads, writes, taps=taps)

    def _layers(self) -> Iterator[Run]:
        """Rows that share no column commute, so they are taken level by level, and by degree within a level."""
        design, levels = self.design, row_levels(self.code)
        stretches = []
        for degree, rows, edges in self._rows():
            order = np.argsort(levels[rows], kind="stable")
            edges, own = edges[order], levels[rows[order]]
            columns = self.code.columns[edges]
            reads = self._each(columns, "posterior", *["gamma"] * reads_gamma(design)) | self._each(edges, "beta")
            reads |= self._each(edges, "sign", "erased", prefix="last_")
            writes = self._each(columns, "posterior")
            writes |= self._each(edges, "alpha", "beta", "sign", "erased", "difference", "total")
            unit = Layer(design, degree=degree)
            taps = [
                self._tap(("layer", degree), rows, order, nodes.layer_ports(unit)),
                self._unit_tap(unit.check_node, rows, order),
            ]
            sweep = Sweep(partial(nodes.layer, unit), len(rows), reads, writes, taps=taps, levels=own)
            cuts = [0, *(np.flatnonzero(np.diff(own)) + 1).tolist(), len(own)]
            stretches += [(own[low], degree, Run(sweep, low, high)) for low, high in itertools.pairwise(cuts)]
        ordered = (run for *_, run in sorted(stretches, key=lambda stretch: stretch[:2]))
        for sweep, neighbours in itertools.groupby(ordered, lambda run: run.sweep):
            runs = list(neighbours)
            yield Run(sweep, runs[0].low, runs[-1].high)

    def _decisions(self) -> Sweep:
        reads, writes = self._at(self._columns, "gamma", "posterior"), self._at(self._columns, "bits")
        taps = [self._coins("decision", self._columns)]
        return Sweep(partial(nodes.decide, self.design), self.code.n, reads, writes, taps=taps)

    def _parities(self) -> Iterator[Sweep]:
        for _, rows, edges in self._rows():
            reads = self._each(self.code.columns[edges], "bits")
            yield Sweep(nodes.parity, len(rows), reads, merges={"parity": Place(UNSATISFIED, 0)})


def row_levels(code: Code) -> Array:
    """For each row, the length of the longest chain of earlier rows that it waits for."""
    levels, free, columns = [], [0] * code.n, code.columns.tolist()
    for low, high in itertools.pairwise(code.row_start.tolist()):
        levels.append(max((free[column] for column in columns[low:high]), default=0))
        for column in columns[low:high]:
            free[column] = levels[-1] + 1
    return np.array(levels, np.int64)


def _by_degree(degrees: Array) -> Iterator[tuple[int, Array]]:
    return ((degree, np.flatnonzero(degrees == degree)) for degree in np.unique(degrees).tolist())
