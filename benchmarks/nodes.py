"""Offset min-sum written as a nodes file, against the same design from options, in the chain that `ber` runs.

python benchmarks/nodes.py
"""

import tempfile
from functools import partial
from pathlib import Path

from timing import report, side_by_side

from hwemu import Design
from hwemu.codes import load_code
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment

CHECK = """
from hwemu.fixed import clip, minimum, others, parity, where

def check(alpha):
    beta = []
    for rest in others(alpha):
        magnitude = clip(minimum([abs(a) for a in rest]) - 1, 0, {largest})
        beta.append(where(parity(rest), -magnitude, magnitude))
    return beta
"""

REST = """
def variable(gamma, beta):
    total = gamma
    for b in beta:
        total = clip(total + b, -{total}, {total})
    return [clip(total - b, -{largest}, {largest}) for b in beta], total

def layer(posterior, beta):
    rest = [clip(p - b, -{total}, {total}) for p, b in zip(posterior, beta)]
    beta = check([clip(t, -{largest}, {largest}) for t in rest])
    return [clip(t + b, -{total}, {total}) for t, b in zip(rest, beta)], beta
"""

CODES = {6: "regular:3,6,1008", 19: "regular:3,19,1007"}
HOPELESS = 0.15
"""A crossover at which no frame converges, so that every frame takes every iteration."""
LONG_BLOCK = 8


def speed_ratio(folder, degree, bits, schedule, text):
    """The nodes file's speed over the built-in one's. Both must count the same errors."""
    path = Path(folder, "nodes.py")
    path.write_text(text.format(largest=(1 << bits - 1) - 1, total=(1 << bits) - 1))
    shared = {"code": load_code(CODES[degree]), "channel": "bsc", "parameter": HOPELESS, "iterations": 20}
    runs = []
    for design in (Design(bits=bits, vn="subtract", offset=1), Design(bits=bits, vn="subtract", nodes=path)):
        design = design.replace(vn="extrinsic") if design.is_own("variable") else design
        experiment = Experiment(**shared, design=design, schedule=schedule, codewords="random")
        runs.append(partial(blocks, experiment))
    if runs[0]() != runs[1]():
        raise SystemExit("the nodes file does not decode as the built-in design does")
    built_in, own = side_by_side(*runs, rounds=3)
    return built_in / own


def blocks(experiment):
    return [run_block(experiment, LONG_BLOCK, 8192).bit_errors for _ in range(2)]


def main():
    with tempfile.TemporaryDirectory() as folder:
        for degree in CODES:
            for bits in (4, 6):
                for schedule in ("flooding", "layered"):
                    for what, text in (("check", CHECK), ("every node", CHECK + REST)):
                        ratio = speed_ratio(folder, degree, bits, schedule, text)
                        title = f"degree {degree}, {bits} bits, {schedule}, {what} in Python / built in"
                        report(title, ratio, at_least=0.7)


if __name__ == "__main__":
    main()
