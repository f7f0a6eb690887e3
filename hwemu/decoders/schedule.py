"""The flooding and the layered schedule: which circuit meets which words, in what order. Both engines run these."""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from hwemu.codes import Code
from hwemu.decoders import memory, nodes
from hwemu.decoders.conventions import refuse_own_zeta
from hwemu.decoders.formats import Keep, inner_design
from hwemu.decoders.machine import Group, LoopRange, NodeLoop, NoiseInput, Place, Region, whole
from hwemu.decoders.settings import check_degrees, edge_lists, for_code
from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.logic.planes import Array
from hwemu.units import CheckNode
from hwemu.units.layer import Layer, layer_encoding, reads_gamma
from hwemu.units.node import Node
from hwemu.units.own.interface import iteration_port
from hwemu.units.ports import BIT, Port, coin_port
from hwemu.words import Encoding

_N = TypeVar("_N", bound=Node)

FRESH = Region("fresh", 1, 1)
"""The lanes in which `start` begins a frame. It leaves the others as they are."""
UNSATISFIED = Region("unsatisfied", 1, 1)
"""`syndrome` sets the lanes in which a check fails."""


def check_decodable(code: Code, design: Design, schedule: str) -> None:
    """Raise `InputError` if this design cannot decode this code."""
    check_degrees(code, schedule)
    refuse_own_zeta(design)
    if design.pm_posterior and schedule != "layered":
        raise InputError("pm_posterior flips the totals of the layered schedule, and flooding stores none")


class Schedule:
    """`start`, `iteration` and `syndrome`, as ranges of loops over `regions`. `keep` says what must be left in those.

    If the design's `stop` is `before`, `start` leaves the first decisions too, so that `syndrome` can follow it.
    `untested_iteration` draws the same noise as `iteration`, but may leave the decisions out.
    """

    def __init__(self, code: Code, design: Design, name: str, keep: Keep) -> None:
        check_decodable(code, design, name)
        if design.nodes:
            design = for_code(code, design, schedule=name)
        self.code = code
        self.design = inner_design(design, keep, layered=name == "layered")
        self.layered = name == "layered"
        self.nodes: dict[Group, Array] = {}
        self.noise_ports: dict[Group, dict[str, Port]] = {}
        self.declared_noise: dict[Group, list[Port]] = {}
        """With the ports that are not live."""
        self.encodings = self._encodings(keep)
        self.regions = {
            signal: Region(signal, code.n if signal in ("gamma", "posterior", "bits") else code.edges, encoding.width)
            for signal, encoding in self.encodings.items()
        }
        if keep != "everything" and not self.layered and not self._takes("last"):
            # Each message takes the place of the one that it answers.
            shared = Region("message", code.edges, max(design.alpha_bits, design.beta_bits))
            self.regions |= {"alpha": shared, "beta": shared}
        self._memories = memory.faulty_memories(design, layered=self.layered)
        self._stored = self._stored_regions(keep)
        self._columns = np.arange(code.n)
        self._row_edges, self._column_edges = edge_lists(code, design)
        counter = Place(Region("iteration", 1, iteration_port(design).width), 0)
        self._counter = {"iteration": counter} if self._takes("iteration") else {}
        self.start = whole(self._starts())
        self.iteration = whole([NodeLoop(nodes.count, 1, self._counter, self._counter)] if self._counter else [])
        if self.layered:
            self.iteration += whole([*self._flips(memory.BETA), *self._flips(memory.TOTAL)])
            self.iteration += self._layers()
            decisions = self._decisions()
            self.untested_iteration = [*self.iteration, *whole([dataclasses.replace(decisions, reads={}, writes={})])]
            self.iteration += whole([decisions])
        else:
            self.iteration += whole([*self._flips(memory.ALPHA), *self._checks()])
            self.iteration += whole([*self._flips(memory.BETA), *self._variables()])
            self.untested_iteration = self.iteration
        self.syndrome = whole(self._tests())

    def _takes(self, argument: str, *functions: str) -> bool:
        return self.design.nodes is not None and self.design.nodes.takes(argument, *functions)

    def _encodings(self, keep: Keep) -> dict[str, Encoding]:
        design = self.design
        encodings = {"gamma": design.encoding("gamma"), "beta": design.encoding("beta"), "bits": BIT}
        if self.layered or keep != "bits" or design.is_own("satisfied"):
            encodings["posterior"] = design.encoding("posterior")
        if not self.layered:
            encodings["alpha"] = design.encoding("alpha")
        elif keep == "everything":
            if not design.is_own("layer"):  # what is inside a user's layer has no fixed names
                encodings |= {"alpha": design.encoding("alpha"), "difference": layer_encoding(design)}
            encodings["total"] = design.encoding("posterior")
        return encodings | ({"sign": BIT, "erased": BIT} if design.self_correct else {})

    def _stored_regions(self, keep: Keep) -> dict[str, Region]:
        """Where the nodes find their words. Flips leave the received γ alone in `regions`, and a trace's β."""
        apart = [memory.GAMMA, *[memory.BETA] * (keep == "everything" and not self.layered)]
        signals = [faulty.signal for faulty in apart if faulty in self._memories]
        return self.regions | {signal: self.regions[signal]._replace(name=f"stored {signal}") for signal in signals}

    def _at(self, items: Array, *signals: str) -> dict[str, Place]:
        """Those of the signals that are kept, at one item for each node."""
        return {s: Place(self._stored[s], items, 0, self.encodings[s].width) for s in signals if s in self._stored}

    def _each(self, items: Array, *signals: str, prefix: str = "") -> dict[str, Place]:
        """Numbered ports, for a row of items for each node."""
        ports = (self._at(column, *signals) for column in items.T)
        return {f"{prefix}{signal}{j}": place for j, port in enumerate(ports) for signal, place in port.items()}

    def _noise_input(self, group: Group, members: Array, positions: Array, ports: Iterable[Port]) -> NoiseInput:
        self.nodes[group] = members
        self.declared_noise[group] = [port for port in ports if port.kind != "data"]
        self.noise_ports[group] = {port.name: port for port in self.declared_noise[group] if port.live}
        return NoiseInput(group, positions, list(self.noise_ports[group].values()))

    def _coins(self, kind: str, columns: Array, *, wanted: bool) -> NoiseInput:
        coin = coin_port("zero_coin", wanted and self.design.zero_sign == "coin")
        return self._noise_input((kind, 0), self._columns, columns, [coin])

    def _decision_coins(self, columns: Array) -> NoiseInput:
        return self._coins("decision", columns, wanted=not self.design.is_own("decide"))

    def _memory_noise_inputs(self, faulty: memory.Memory) -> list[NoiseInput]:
        if faulty not in self._memories:
            return []
        words = np.arange(self.code.n if faulty.once_a_frame else self.code.edges)
        return [self._noise_input((faulty.kind, 0), words, words, faulty.ports(self.design))]

    def _upsets(self, edges: Array) -> Place:
        return Place(Region("upset", self.code.edges, len(memory.TOTAL.ports(self.design))), edges)

    def _flips(self, faulty: memory.Memory) -> Iterator[NodeLoop]:
        """The loop over a memory's words, if they can flip."""
        for noise_input in self._memory_noise_inputs(faulty):
            words = noise_input.positions
            stored = self._at(words, faulty.signal)
            original = Place(self.regions[faulty.signal], words)
            if faulty == memory.GAMMA:
                reads = stored | {"received": original, "fresh": Place(FRESH, 0)}
                yield NodeLoop(
                    partial(memory.flip_gamma, self.design), len(words), reads, stored, noise_inputs=[noise_input]
                )
            elif faulty == memory.TOTAL:
                writes = {"upset": self._upsets(words)}
                yield NodeLoop(
                    partial(memory.hold_upset, self.design), len(words), {}, writes, noise_inputs=[noise_input]
                )
            else:
                writes = stored | ({"sent": original} if original.region != self._stored[faulty.signal] else {})
                yield NodeLoop(
                    partial(memory.flip_message, self.design, faulty),
                    len(words),
                    stored,
                    writes,
                    noise_inputs=[noise_input],
                )

    def _rows(self) -> Iterator[tuple[int, Array, Array]]:
        """Each degree but 0, its rows, and their edges."""
        for degree, rows in _by_degree(self.code.row_degrees):
            if degree:
                yield degree, rows, self._edges_of(rows, degree)

    def _edges_of(self, rows: Array, degree: int) -> Array:
        return self._row_edges[self.code.row_start[rows, None] + np.arange(degree)]

    def _groups(self, kind: type[_N], degrees: Array) -> Iterator[tuple[_N, int, Array]]:
        """The nodes that run on the same gates: their unit, their degree, and their rows or columns."""
        for degree, members in _by_degree(degrees):
            if degree >= kind.least_degree:
                yield kind(self.design, degree=degree), degree, members

    def _on_unit(self, unit: Node, loop: NodeLoop) -> NodeLoop:
        """The loop of a group, with any memory that its unit has of its own."""
        return loop

    def _starts(self) -> Iterator[NodeLoop]:
        code = self.code
        design = self.design
        fresh = {"fresh": Place(FRESH, 0)}
        if self._counter:
            yield NodeLoop(nodes.start_count, 1, self._counter | fresh, self._counter)
        yield from self._flips(memory.GAMMA)
        first_sign = Region("first sign", code.n, 1)
        signs = {"sign": Place(first_sign, self._columns)} if design.self_correct else {}
        decides = design.stop == "before"
        words = self._at(self._columns, "posterior", *["bits"] * decides)
        if words or signs:
            reads = self._at(self._columns, "gamma") | words | fresh
            tosses = design.self_correct or (decides and not design.is_own("decide"))
            noise_inputs = [self._coins("start", self._columns, wanted=True)] if tosses else []
            noise_inputs += self._memory_noise_inputs(memory.FIRST_TOTAL)
            yield NodeLoop(
                partial(nodes.start_column, design, self.layered),
                code.n,
                reads,
                words | signs,
                noise_inputs=noise_inputs,
            )
        messages = ["beta"] if self.layered else ["alpha", *["beta"] * self._takes("last", "check")]
        state = self._at(np.arange(code.edges), *messages, "sign", "erased")
        reads = self._at(code.columns, "gamma") | state | fresh
        reads |= {"first_sign": Place(first_sign, code.columns)} if design.self_correct else {}
        yield NodeLoop(partial(nodes.start_edge, design), code.edges, reads, state)

    def _checks(self) -> Iterator[NodeLoop]:
        for unit, degree, rows in self._groups(CheckNode, self.code.row_degrees):
            edges = self._edges_of(rows, degree)
            noise_inputs = [self._noise_input(("cn", degree), rows, np.arange(len(rows)), unit.all_inputs.values())]
            reads = self._each(edges, "alpha") | self._counter
            reads |= self._each(edges, "beta", prefix="last_") if self._takes("last", "check") else {}
            writes = self._each(edges, "beta")
            yield self._on_unit(
                unit, NodeLoop(partial(nodes.check, unit), len(rows), reads, writes, noise_inputs=noise_inputs)
            )

    def _variables(self) -> Iterator[NodeLoop]:
        code = self.code
        for unit, degree, columns in self._groups(nodes.Column, code.column_degrees):
            edges = self._column_edges[code.column_start[columns, None] + np.arange(degree)]
            reads = self._at(columns, "gamma") | self._each(edges, "beta") | self._counter
            reads |= self._each(edges, "sign", "erased", *["alpha"] * self._takes("last", "variable"), prefix="last_")
            writes = self._at(columns, "posterior", "bits") | self._each(edges, "alpha", "sign", "erased")
            noise_inputs = [self._decision_coins(columns)]
            ports = [port for name, port in unit.all_inputs.items() if name != "zero_coin_p"]
            if degree or any(port.kind != "data" for port in ports):
                noise_inputs.append(self._noise_input(("vn", degree), columns, np.arange(len(columns)), ports))
            yield self._on_unit(
                unit, NodeLoop(partial(nodes.variable, unit), len(columns), reads, writes, noise_inputs=noise_inputs)
            )

    def _layers(self) -> Iterator[LoopRange]:
        """Rows that share no column commute, so they are taken level by level, and by degree within a level."""
        design = self.design
        levels = row_levels(self.code)
        stretches = []
        for unit, degree, rows in self._groups(Layer, self.code.row_degrees):
            order = np.argsort(levels[rows], kind="stable")
            edges = self._edges_of(rows[order], degree)
            own = levels[rows[order]]
            columns = self.code.columns[edges]
            reads = self._each(columns, "posterior", *["gamma"] * reads_gamma(design)) | self._each(edges, "beta")
            reads |= self._each(edges, "sign", "erased", prefix="last_") | self._counter
            if memory.TOTAL in self._memories:
                reads |= {f"upset{j}": self._upsets(column) for j, column in enumerate(edges.T)}
            writes = self._each(columns, "posterior")
            writes |= self._each(edges, "alpha", "beta", "sign", "erased", "difference", "total")
            noise_inputs = [
                self._noise_input((kind, degree), rows, order, ports) for kind, ports in nodes.layer_noise(unit)
            ]
            loop = NodeLoop(partial(nodes.layer, unit), len(rows), reads, writes, noise_inputs=noise_inputs, levels=own)
            loop = self._on_unit(unit, loop)
            cuts = [0, *(np.flatnonzero(np.diff(own)) + 1).tolist(), len(own)]
            stretches += [(own[low], degree, LoopRange(loop, low, high)) for low, high in itertools.pairwise(cuts)]
        ordered = (run for *_, run in sorted(stretches, key=lambda stretch: stretch[:2]))
        for loop, neighbours in itertools.groupby(ordered, lambda run: run.loop):
            runs = list(neighbours)
            yield LoopRange(loop, runs[0].low, runs[-1].high)

    def _decisions(self) -> NodeLoop:
        reads = self._at(self._columns, "gamma", "posterior") | self._counter
        noise_inputs = [self._decision_coins(self._columns)]
        return NodeLoop(
            partial(nodes.decide, self.design),
            self.code.n,
            reads,
            self._at(self._columns, "bits"),
            noise_inputs=noise_inputs,
        )

    def _tests(self) -> Iterator[NodeLoop]:
        fails = {"fails": Place(UNSATISFIED, 0)}
        for degree, rows, edges in self._rows():
            columns = self.code.columns[edges]
            if self.design.is_own("satisfied"):
                reads = self._each(columns, "posterior") | self._counter
                yield NodeLoop(partial(nodes.own_test, self.design, degree), len(rows), reads, merges=fails)
            else:
                yield NodeLoop(nodes.parity, len(rows), self._each(columns, "bits"), merges=fails)


def row_levels(code: Code) -> Array:
    """For each row, the length of the longest chain of earlier rows that it waits for."""
    levels = []
    free = [0] * code.n
    columns = code.columns.tolist()
    for low, high in itertools.pairwise(code.row_start.tolist()):
        levels.append(max((free[column] for column in columns[low:high]), default=0))
        for column in columns[low:high]:
            free[column] = levels[-1] + 1
    return np.array(levels, np.int64)


def _by_degree(degrees: Array) -> Iterator[tuple[int, Array]]:
    return ((degree, np.flatnonzero(degrees == degree)) for degree in sorted(set(degrees.tolist())))
