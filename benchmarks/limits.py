"""How near each row of engine.py comes to what this processor can do, and where its time goes.

    python benchmarks/limits.py [CODE [LONG_CODE]]

Times are nanoseconds for an edge and an iteration, on 512 frames.
"""

import dataclasses
import sys
import time
from collections import Counter

import numpy as np
from engine import LONG_BLOCK, ROWS, codes, experiment_of, nanoseconds
from timing import side_by_side

from hwemu.decoders.schedule import Schedule
from hwemu.logic.abc import find_abc
from hwemu.logic.engine.compiled import LlvmEngine
from hwemu.logic.engine.optimiser import optimised
from hwemu.logic.engine.routine import LANES, Field, Routine, in_turn, new_memory
from hwemu.logic.engine.tracing import trace
from hwemu.simulation.block import run_block

NODES = ("check", "variable", "layer")
PARTS = {"parity": "stop test", "decide": "stop test", "RareFaults": "faults", "Coins": "coins", "Orders": "orders"}


def seconds_of(circuit, width, nodes, rows):
    """For each node, of a circuit that overwrites `width` planes, in order through a memory of so many rows."""
    word = {"word": Field(0, 0, width)}
    table = (np.arange(nodes) % (rows // width) * width).astype(np.int32)[:, None]
    kernel = LlvmEngine(patience=0, optimise_after=1 << 60).load(Routine(circuit, circuit, word, word))
    return side_by_side(kernel(new_memory(rows), table, np.zeros(nodes)), rounds=25)[0] / nodes


def independent_gates(inputs):
    """Eight chains of 150 gates, which fit the registers."""
    chains = inputs["word"][:8]
    others = inputs["word"][8:]
    for step in range(150):
        chains = [bit ^ others[step % 3] if step % 2 else bit & others[step % 3] for bit in chains]
    return {"word": [*chains, *others]}


def inverted(inputs):
    return {"word": [~bit for bit in inputs["word"]]}


class Watched(LlvmEngine):
    """Times each call, and counts the nodes' gates and the distinct planes that each call reads."""

    def __init__(self):
        super().__init__(patience=0, optimise_after=0)
        self.counts = Counter()

    def counted(self, call, part, **work):
        def run():
            start = time.perf_counter()
            call()
            self.counts.update({part: time.perf_counter() - start, **work})

        return run

    def load(self, routine):
        kernel = super().load(routine)
        name = (routine.name[0] if isinstance(routine.name, tuple) else routine.name).__name__
        if name not in NODES:
            return lambda *arguments: self.counted(kernel(*arguments), PARTS.get(name, "start and count"))
        gates = optimised(trace(routine), find_abc()).gates
        words = [field for port, field in routine.reads.items() if "." not in port]

        def bind(memory, table, levels):
            planes = np.unique([table[:, slot] + offset + k for slot, offset, width in words for k in range(width)])
            return self.counted(kernel(memory, table, levels), "nodes", gates=gates * len(table), planes=len(planes))

        return bind

    def sampler(self, distribution):
        sampler = super().sampler(distribution)
        filling = sampler.filling
        sampler.filling = lambda buffer: self.counted(filling(buffer), PARTS[type(distribution).__name__])
        return sampler

    def chain(self, calls):
        return in_turn(calls)


def watch(experiment):
    """The gates and planes for each edge and useful iteration, and the shares of the engine's time."""
    engine = Watched()
    run_block(experiment, 0, engine=engine)
    engine.counts.clear()
    useful = run_block(experiment, LONG_BLOCK, engine=engine).iterations * experiment.code.edges / LANES
    gates, planes = (engine.counts.pop(name) / useful for name in ("gates", "planes"))
    shares = (f"{part} {seconds / engine.counts.total():.0%}" for part, seconds in engine.counts.most_common())
    return gates, planes, ", ".join(shares)


def main(*sources):
    code, long_code = codes(*sources)
    # Another thread on the same core halves the rate, so the best of many tries is taken.
    gate = 1e9 * min(seconds_of(independent_gates, 11, 2000, 110) for _ in range(300)) / 1200
    print(f"a gate: {gate:.3f}")
    for name, row in ROWS.items():
        experiment = experiment_of(long_code if row.long else code, row.design)
        regions = Schedule(experiment.code, experiment.design, experiment.schedule, "bits").regions
        rows = sum(region.items * region.width for region in set(regions.values()))
        plane = 1e9 * seconds_of(inverted, 16, max(rows // 16, 50_000), rows) / 16
        gates, planes, shares = watch(experiment)
        taken = LANES * min(nanoseconds(experiment) for _ in range(9))
        limit = max(gates * gate, planes * plane)
        print(f"{name}: {gates:.0f} gates in {gates * gate:.1f}; {planes:.1f} planes in {planes * plane:.1f}; ", end="")
        print(f"taken {taken:.1f}, so {limit / taken:.0%} of the limit\n  {shares}")
    full = experiment_of(code, ROWS["flooding, 4 bits"].design, parameter=0.041, iterations=100)
    all_gates, _, _ = watch(full)
    gates, _, shares = watch(dataclasses.replace(full, early_stop=True))
    print(f"early stop: {all_gates / gates:.0%} of the lanes hold a frame\n  {shares}")


if __name__ == "__main__":
    main(*sys.argv[1:])
