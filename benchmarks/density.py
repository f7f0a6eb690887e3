"""Density evolution against its targets: whole commands, start-up included, and the growth of an iteration's cost.

With the argument `protographs` it runs only their thresholds.
"""

import functools
import math
import sys
import tempfile

import numpy as np
from timing import command, report, side_by_side

from hwemu import Design
from hwemu.density import error_limits, evolve

WIDE = "--bits 8 --ensemble 4,32"
NOISY = "--pa 1e-4 --pc 1e-4 --px 1e-5"
NR = "--bits 6 --posterior-bits 8 --offset 2 --scale 10.33 --target 1e-4 --count-bits message"
AR4JA = "--bits 5 --posterior-bits 7 --offset 1 --scale 5 --target 1e-4"
PROTOGRAPHS = {
    f"threshold awgn --code nr:1,384,24 {NR}": 60,
    f"threshold awgn --code nr:1,384,24 {NR} --schedule layered": 60,
    f"threshold awgn --code ccsds:4096,1/2 {AR4JA}": 60,
}
COMMANDS = {
    "threshold bsc": 2,
    "threshold bsc --pa 1e-4": 2,
    "threshold bsc --pa 1e-4 --target 1e-5": 2,
    "threshold awgn --pa 1e-4 --injection full-depth": 2,
    "threshold bsc --pa 0.027 --scale 1": 2,
    "region bsc --vary pa": 60,
    "region awgn --vary px": 60,
    "region bsc --vary pa --scale 1 --rates 0:0.06": 60,
    f"threshold bsc {WIDE}": 60,
    f"threshold awgn {WIDE} {NOISY}": 60,
}


def commands(goals: dict[str, int]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for line, goal in goals.items():
            picture = ["-o", f"{folder}/map.png"] if line.startswith("region") else []
            seconds, megabytes = command(*line.split(), *picture)
            report(line, seconds, at_most=goal)
            report("    MB", megabytes, at_most=500)


def growth() -> None:
    def iterate(bits: int) -> None:
        error_limits(Design(bits=bits, pa=1e-3, pc=1e-3, px=1e-4), "bsc", np.linspace(0.01, 0.1, 256), iterations=8)

    narrow, wide = side_by_side(functools.partial(iterate, 6), functools.partial(iterate, 8))
    report("exponent of the cost in the alphabet, from 6 to 8 bits", math.log(wide / narrow, 255 / 63), at_most=2)


def batching() -> None:
    design = Design(pa=1e-4)
    crossovers = np.linspace(0.001, 0.11, 200)
    together, apart = side_by_side(
        lambda: error_limits(design, "bsc", crossovers), lambda: [evolve(design, bsc=p) for p in crossovers], rounds=2
    )
    report("200 channels one by one, over the same at once", apart / together)


if __name__ == "__main__":
    commands(PROTOGRAPHS)
    if sys.argv[1:] != ["protographs"]:
        commands(COMMANDS)
        growth()
        batching()
