"""Finds an input that exposes a stuck-at fault or sets an output, or proves that there is none, with a SAT solver."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal

from pysat.solvers import Solver

from hwemu.logic.bits import Bit, Bus
from hwemu.logic.faults.simulation import FaultSimulator
from hwemu.logic.netlist import Gate, Netlist, Tracer

Verdict = dict[str, int] | Literal["undetectable", "undecided"]
"""The input patterns that expose a fault, or why there are none."""

_CONFLICTS = 50_000
_EFFORT = 200_000_000
"""Propagations for all faults together. Unlike a time limit, it gives the same verdicts on every machine."""
_MOST_CLAUSES = 10_000_000
"""For all faults together. RTL that computes in 32-bit integers has thousands of faults that no input exposes."""


def search(
    simulator: FaultSimulator, faults: Sequence[tuple[int, int]], legal: Callable[[Mapping[str, Bus]], Bit]
) -> Iterator[Verdict]:
    """A verdict on each (net, stuck-at value), among the inputs for which the circuit `legal` gives 1."""
    netlist = simulator.netlist
    with Solver(name="minisat22") as solver:
        fresh = itertools.count(1)
        good = [next(fresh) for _ in netlist.gates]
        for net, gate in enumerate(netlist.gates):
            solver.append_formula(_clauses(gate, good[net], [good[i] for i in gate.operands]))
        solver.append_formula(_legality(netlist, legal, good, fresh))
        clauses = 0
        for net, stuck_at in faults:
            if solver.accum_stats()["propagations"] > _EFFORT or clauses > _MOST_CLAUSES:
                yield "undecided"
                continue
            active = next(fresh)
            exposure = [[-active, *clause] for clause in _exposure(simulator, net, stuck_at, good, fresh)]
            clauses += len(exposure)
            solver.append_formula(exposure)
            solver.conf_budget(_CONFLICTS)
            found = solver.solve_limited([active])
            if found:
                true = set(solver.get_model()[: len(good)])
                yield {
                    name: sum((good[i] in true) << k for k, i in enumerate(nets))
                    for name, nets in netlist.inputs.items()
                }
            else:
                yield "undecided" if found is None else "undetectable"
            solver.add_clause([-active])


def satisfying(netlist: Netlist, outputs: Sequence[str]) -> Iterator[dict[str, int] | Literal["never", "undecided"]]:
    """For each of these one-bit outputs, the patterns of all the ports in a case in which it is 1, if there is one."""
    with Solver(name="minisat22") as solver:
        for net, gate in enumerate(netlist.gates):
            solver.append_formula(_clauses(gate, net + 1, [i + 1 for i in gate.operands]))
        for output in outputs:
            solver.conf_budget(_CONFLICTS)
            found = solver.solve_limited([netlist.outputs[output][0] + 1])
            if not found:
                yield "undecided" if found is None else "never"
                continue
            true = set(solver.get_model())
            ports = {**netlist.inputs, **netlist.outputs}
            yield {name: sum((net + 1 in true) << k for k, net in enumerate(nets)) for name, nets in ports.items()}


def _clauses(gate: Gate, out: int, operands: list[int]) -> list[list[int]]:
    match gate.operation, operands:
        case "and", [x, y]:
            return [[-out, x], [-out, y], [out, -x, -y]]
        case "or", [x, y]:
            return [[out, -x], [out, -y], [-out, x, y]]
        case "xor", [x, y]:
            return [[-out, x, y], [-out, -x, -y], [out, -x, y], [out, x, -y]]
        case "not", [x]:
            return [[-out, -x], [out, x]]
    return {"zero": [[-out]], "one": [[out]]}.get(gate.operation, [])


def _legality(
    netlist: Netlist, legal: Callable[[Mapping[str, Bus]], Bit], good: list[int], fresh: Iterator[int]
) -> Iterator[list[int]]:
    tracer = Tracer()
    rule = tracer.finish({"legal": [legal({n: tracer.input(n, len(nets)) for n, nets in netlist.inputs.items()})]})
    literals = {i: good[net] for name, nets in netlist.inputs.items() for i, net in zip(rule.inputs[name], nets)}
    for net, gate in enumerate(rule.gates):
        if net not in literals:
            literals[net] = next(fresh)
            yield from _clauses(gate, literals[net], [literals[i] for i in gate.operands])
    yield [literals[rule.outputs["legal"][0]]]


def _exposure(
    simulator: FaultSimulator, site: int, stuck_at: int, good: list[int], fresh: Iterator[int]
) -> Iterator[list[int]]:
    """A faulty copy of what the site reaches, and a chain of differing nets from the site to an output."""
    faulty = {site: next(fresh)}
    waiting = [site]
    while waiting:
        for reader in simulator.readers[waiting.pop()]:
            if reader not in faulty:
                faulty[reader] = next(fresh)
                waiting.append(reader)
    on_path = {net: next(fresh) for net in faulty}
    yield [faulty[site] if stuck_at else -faulty[site]]
    yield [on_path[site]]
    for net, literal in faulty.items():
        gate = simulator.netlist.gates[net]
        if net != site:
            yield from _clauses(gate, literal, [faulty.get(i, good[i]) for i in gate.operands])
        yield [-on_path[net], good[net], literal]
        yield [-on_path[net], -good[net], -literal]
        if net not in simulator.ends:
            yield [-on_path[net], *(on_path[reader] for reader in simulator.readers[net])]
