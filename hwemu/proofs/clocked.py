"""Deciding a module that has a clock: for all vectors, all stalls and all time from reset."""

import functools
import itertools
import operator
import random
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from hwemu.errors import ToolError
from hwemu.hdl.tools import OutOfTime
from hwemu.logic.bits import ZERO, Bit, Bus, Constant, any_of, scalar_bus, scalar_pattern
from hwemu.logic.graph import Graph
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.proofs import symbolic
from hwemu.proofs.bench import MOST_IN_FLIGHT, Bench, bench
from hwemu.proofs.equivalence import find_difference
from hwemu.proofs.model import expected_bits, free_vector, legal_patterns, other_forms
from hwemu.proofs.solver import Inputs, Solver
from hwemu.proofs.trace import Trace
from hwemu.units import Unit
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.protocol import pacing

_FAILURES = ("wrong", "broken", "slow", "crowded")
_RANDOM_RUNS = 2048
_MOST_RANDOM_WORK = 2_000_000
"""Gates times cycles."""


def decide_clocked(bound: Bound[Unit], solver: Solver) -> Trace | None:
    """A counterexample, or None if it is proved that there is none. Raises OutOfTime."""
    timing = bound.port_map.timing
    patience = 32 + (timing.latency or 0) + 2 * (len(bound.binding.drive) + bound.binding.output_beats)
    while True:
        decision = _Decision(bound, solver, min(patience, timing.max_cycles + 1))
        inputs = decision.random_failure() or decision.proved_or_failure()
        if inputs is None:
            return None
        if trace := decision.trace(inputs):
            return trace
        patience *= 4


class _Followed(NamedTuple):
    """What is left to decide once the watched vector has been followed through every state."""

    explored: symbolic.Explored
    words: dict[str, list[int]]
    miter: Netlist


class _Decision:
    """A run's inputs are those of the bench, but with a free bus for each port in place of `watched` and `expected`."""

    def __init__(self, bound: Bound[Unit], solver: Solver, patience: int) -> None:
        self._bound = bound
        self._solver = solver
        self._patience = patience
        self._bench: Bench = bench(bound, patience)
        self._free = {
            name: len(nets) for name, nets in self._bench.netlist.inputs.items() if name not in ("watched", "expected")
        }

    def _watched(self, vector: Mapping[str, Bus], model: Unit | None = None) -> dict[str, Bus]:
        bound = self._bound
        expected = expected_bits(bound, model or bound.unit, vector)
        return {"watched": bound.binding.stimulus_of(vector)[:-2], "expected": expected}

    def random_failure(self) -> list[Inputs] | None:
        """Most faults show at once in random runs. Each bit of an integer is one run."""
        bound = self._bound
        netlist = self._bench.netlist.only(*_FAILURES)
        draw = random.Random(0).getrandbits

        def planes(width: int) -> Bus:
            return [draw(_RANDOM_RUNS) for _ in range(width)]

        def one_in(power_of_two: int) -> int:
            return functools.reduce(operator.and_, (draw(_RANDOM_RUNS) for _ in range(power_of_two.bit_length() - 1)))

        free = {name: planes(port.width) for name, port in bound.unit.inputs.items()}
        watched = self._watched(free_vector(bound, lambda name, _: free[name]))
        stalls = draw(_RANDOM_RUNS)
        stopping = stalls & draw(_RANDOM_RUNS)
        stopped = 0
        state = netlist.initial_state
        history = []
        start = sum(pacing(bound.binding, bound.port_map.timing)[:2])
        for _ in range(min(start + 3 * self._patience, _MOST_RANDOM_WORK // len(netlist.gates))):
            inputs = {name: planes(width) for name, width in self._free.items()}
            # Half the runs never stall. In a quarter the sender stops for good, which shows a result that never comes.
            stopped |= stopping & one_in(16)
            inputs["stall"] = [stalls & one_in(4) | stopped]
            inputs["hold_back"] = [stalls & one_in(4)]
            inputs["watch"] = [one_in(4)]
            history.append(inputs | free)
            outputs, state = netlist.step(inputs | watched, state)
            failing = any_of(bit for bus in outputs.values() for bit in bus)
            failing = (int(failing.value) if isinstance(failing, Constant) else failing) % (1 << _RANDOM_RUNS)
            if failing:
                run = (failing & ~stalls or failing).bit_length() - 1
                return [
                    {name: scalar_pattern([bit >> run for bit in bus]) for name, bus in each.items()}
                    for each in history
                ]
        return None

    def proved_or_failure(self) -> list[Inputs] | None:
        """The data are followed symbolically if they can be. ABC decides the rest."""
        followed = self._follow(self._bound.unit)
        if followed is None:
            return self._reach(_FAILURES)
        explored, words, miter = followed
        restated = [functools.partial(self._restated, model) for model in other_forms(self._bound.unit)]
        if (witness := find_difference(self._solver, miter, restated)) is not None:
            raised = miter({name: scalar_bus(witness[name], len(nets)) for name, nets in miter.inputs.items()})
            formula = next(
                literal for name in words for literal, bit in zip(words[name], raised[name]) if scalar_pattern([bit])
            )
            return [witness | choices for choices in explored.path(formula)]
        return None if self._keeps_protocol() else self._reach(_FAILURES[1:])

    def _follow(self, model: Unit) -> _Followed | None:
        graph = symbolic.formula_graph()
        vector = free_vector(self._bound, lambda name, width: [graph.input((name, k)) for k in range(width)])
        formulas = self._watched(vector, model)
        for chosen in self._choices():
            if explored := symbolic.explore(self._bench.netlist, graph, formulas, chosen, self._solver.check_time):
                words = self._by_port(explored.positions)
                return _Followed(explored, words, self._as_netlist(graph, words))
        return None

    def _restated(self, model: Unit) -> Netlist | None:
        followed = self._follow(model)
        return followed.miter if followed else None

    def _keeps_protocol(self) -> bool:
        """Whether no state of the control fails, whatever the data are. ABC is slow on the counters of beats."""
        if self._bench.is_pipeline:
            return False
        netlist = self._bench.netlist
        tracer = Tracer()
        inputs = {name: tracer.input(name, len(nets)) for name, nets in netlist.inputs.items()}
        outputs = tracer.include(netlist, inputs | {"watch": [ZERO]})
        failure = any_of(bit for name in _FAILURES[1:] for bit in outputs[name])
        control = tracer.finish({"wrong": [failure], "over": [ZERO]})
        explored = symbolic.explore(control, symbolic.formula_graph(), {}, self._stalls, self._solver.check_time)
        return explored is not None and not explored.wrong

    @property
    def _stalls(self) -> list[str]:
        return ["stall", "hold_back"] if "out_ready" in self._bound.binding.strobes else ["stall"]

    def _choices(self) -> Iterator[list[str]]:
        """What to try in every combination. In a pipeline the stalls may be left unknown, which is far less work."""
        if self._bench.is_pipeline:
            yield ["watch"]
        yield ["watch", *self._stalls]

    def _by_port(self, positions: Mapping[int, int]) -> dict[str, list[int]]:
        """The formulas of each output, from its lowest bit."""
        response = self._bound.binding.response
        in_order = sorted(positions, key=positions.__getitem__)
        return {
            name: [literal for literal in in_order if 0 <= positions[literal] - low < response.ports[name].width]
            for name, low in response.lsb.items()
        }

    def _as_netlist(self, graph: Graph, words: Mapping[str, Sequence[int]]) -> Netlist:
        tracer = Tracer()
        inputs = {name: tracer.input(name, port.width) for name, port in self._bound.unit.inputs.items()}
        bits: dict[int, Bit] = {0: ZERO}

        def bit(literal: int) -> Bit:
            return ~bits[literal >> 1] if literal & 1 else bits[literal >> 1]

        for number in graph.cone(itertools.chain(*words.values())):
            operation, operands, source = graph.nodes[number]
            if operation == "input":
                bits[number] = inputs[source[0]][source[1]]
            elif operands:
                x, y = map(bit, operands)
                bits[number] = x & y if operation == "and" else x ^ y
        return tracer.finish({name: [bit(literal) for literal in literals] for name, literals in words.items()})

    def _reach(self, failures: Sequence[str]) -> list[Inputs] | None:
        tracer = Tracer()
        inputs = {name: tracer.input(name, width) for name, width in self._free.items()}
        outputs = tracer.include(self._bench.netlist, inputs | self._watched(free_vector(self._bound, tracer.input)))
        failure = any_of(bit for name in failures for bit in outputs[name])
        if failure is ZERO:
            return None
        has_failed = tracer.register()
        tracer.connect(has_failed, failure)
        return self._solver.reach(tracer.finish({"has failed": [has_failed]}))

    def _run(self, inputs: Iterator[Inputs]) -> Iterator[tuple[dict[str, int], dict[str, int]]]:
        """For each cycle: the watched vector on offer, and the bench's outputs."""
        bound = self._bound
        netlist = self._bench.netlist
        state = netlist.initial_state
        known: dict[tuple[int, ...], dict[str, Bus]] = {}
        for cycle in inputs:
            vector = legal_patterns(bound, {name: cycle.get(name, 0) for name in bound.unit.inputs})
            if (key := tuple(vector.values())) not in known:
                known[key] = self._watched(
                    {name: scalar_bus(vector[name], port.width) for name, port in bound.unit.inputs.items()}
                )
            buses = {name: scalar_bus(cycle.get(name, 0), width) for name, width in self._free.items()}
            outputs, state = netlist.step(buses | known[key], state)
            yield vector, {name: scalar_pattern(bus) for name, bus in outputs.items()}

    def trace(self, inputs: Sequence[Inputs]) -> Trace | None:
        """What goes wrong in a run. None if the module was only slower than the bench's patience."""
        binding = self._bound.binding
        pins = []
        watched: dict[str, int] = {}
        for vector, outputs in self._run(iter(inputs)):
            pins.append(outputs["pins"])
            watched = vector if outputs["watching"] else watched
            if outputs["broken"]:
                rule = (outputs["broken"] & -outputs["broken"]).bit_length() - 1
                is_own = rule >= len(self._bench.rules) - len(self._bound.cone.checks)
                return Trace(self._bound, pins, broken_rule=None if is_own else self._bench.rules[rule])
            if outputs["wrong"]:
                compared = [name for name, low in binding.response.lsb.items() if outputs["compared"] >> low & 1]
                return Trace(self._bound, pins, watched, compared)
            if outputs["crowded"]:
                raise OutOfTime(f"{self._bound.top} takes more than {MOST_IN_FLIGHT} vectors before it answers one")
            if outputs["slow"]:
                return Trace(self._bound, pins, broken_rule=self._hang) if self._hangs(inputs[: len(pins)]) else None
        raise ToolError(
            "the solver's counterexample does not replay, so nothing is decided; "
            "this is a bug in hwemu, so please report it"
        )

    @property
    def _hang(self) -> str:
        strobes = self._bound.port_map.timing.strobes
        awaited = [strobes[role].removeprefix("!") for role in ("in_ready", "out_valid", "done") if role in strobes]
        return f"hangs, and gives no {' or '.join(awaited)}"

    def _hangs(self, inputs: Sequence[Inputs]) -> bool:
        """Whether the bench waits for ever, or for `max_cycles`, if the last cycle's inputs stay."""
        if self._patience > self._bound.port_map.timing.max_cycles:
            return True
        cycles = self._run(itertools.chain(inputs, itertools.repeat(inputs[-1], self._patience)))
        seen = set()
        for _, outputs in itertools.islice(cycles, len(inputs), None):
            if not outputs["waits"]:
                return False
            if outputs["state"] in seen:
                return True
            seen.add(outputs["state"])
        return False
