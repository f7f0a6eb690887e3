"""The engine's start, and how its time and memory grow: python benchmarks/scaling.py"""

import os
import subprocess
import sys
import tempfile

import numpy as np
import scipy.sparse
from engine import ROWS, experiment_of, nanoseconds
from timing import report

from hwemu.codes import load_code

START = """
import time
import hwemu.logic.engine.compiled, hwemu.logic.engine.kernel
from hwemu import Design
from hwemu.codes import load_code
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment
hwemu.logic.engine.kernel._PATIENCE = 0
experiment = Experiment(code=load_code("nr:1,32"), design={design!r}, channel="awgn", parameter=1.0, iterations=1)
start = time.process_time()
run_block(experiment, 0)
print(time.process_time() - start)
"""

BLOCKS = """
import resource
from hwemu import Design
from hwemu.codes import load_code
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment
experiment = Experiment(code=load_code("regular:3,6,1008"), design=Design.preset("p1"), channel="awgn", parameter=3.0,
                        codewords="random", iterations=3)
for _ in range({count}):
    run_block(experiment, 0)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def in_a_new_process(script, cache):
    return float(subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"HWEMU_CACHE": cache}))


def gallager_code(n):
    """A (3,6) code: three bands of rows, each of which takes every column once."""
    generator = np.random.default_rng(0)
    columns = np.concatenate([generator.permutation(n) for _ in range(3)])
    return load_code(scipy.sparse.csr_array((np.ones(3 * n), (np.arange(3 * n) // 6, columns))))


def main():
    designs = [row.design for row in ROWS.values()]
    default = designs[0].replace(vn="extrinsic")
    for design in (default, designs[2].replace(schedule="flooding"), designs[2]):
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (in_a_new_process(START.format(design=design), cache) for _ in range(2))
        print(f"5G's base graph 1, {design}")
        report("  seconds to trace and compile every node, and run an iteration", cold, at_most=2)
        report("  the same from the cache", warm, at_most=0.3)

    sizes = (1008, 4002, 16200, 64800)
    for name, row in list(ROWS.items())[:3]:
        experiments = [experiment_of(gallager_code(size), row.design) for size in sizes]
        shortest, *others = np.min([[*map(nanoseconds, experiments)] for _ in range(5)], axis=0)
        for size, taken in zip(sizes[1:], others):
            report(f"{name}: time for an edge at {size} bits / at 1008", taken / shortest, at_most=1.5)

    few, many = (in_a_new_process(BLOCKS.format(count=count), "off") for count in (50, 500))
    report("peak memory after 500 blocks / after 50", many / few, at_most=1.05)


if __name__ == "__main__":
    main()
