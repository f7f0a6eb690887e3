"""The floating-point baselines against the `ldpc` package, and what traces, dumps and decoder vectors cost.

python benchmarks/decoders.py [CODE]
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from ldpc import BpDecoder
from timing import command, report, side_by_side

from hwemu.codes import load_code
from hwemu.decoders import Decoder, FloatingDecoder
from hwemu.decoders.dump import compare_dump
from hwemu.decoders.trace import Run
from hwemu.decoders.trace.csv_file import write_trace

ITERATIONS = 20
HOPELESS = 0.15
"""A crossover at which no frame converges."""


def baselines(code, flips):
    llrs = (1 - 2.0 * flips) * np.log((1 - HOPELESS) / HOPELESS)
    for rule, method in (("float-min-sum", "minimum_sum"), ("float-bp", "product_sum")):
        peer = BpDecoder(code.matrix().toarray(), error_rate=HOPELESS, max_iter=ITERATIONS, bp_method=method)
        ours = [FloatingDecoder(code, rule, schedule=schedule) for schedule in ("flooding", "layered")]
        theirs, *times = side_by_side(
            lambda peer=peer: [peer.decode(word) for word in flips[:32]],
            *(partial(decoder.decode, llrs, iterations=ITERATIONS) for decoder in ours),
        )
        for decoder, seconds in zip(ours, times):
            report(
                f"{rule}, {decoder.schedule}: million edges a second",
                len(flips) * ITERATIONS * code.edges / seconds / 1e6,
            )
        report(f"{rule}, flooding: times the speed of ldpc", theirs / 32 / (times[0] / len(flips)))


def main(source="regular:3,6,1008"):
    code = load_code(source)
    flips = (np.random.default_rng(1).random((256, code.n)) < HOPELESS).astype(np.uint8)
    baselines(code, flips)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trace.csv")
        run = Run(Decoder(code), 6 - 12 * flips[:8].astype(int), iterations=ITERATIONS)
        writing, comparing = side_by_side(partial(write_trace, path, run), partial(compare_dump, path, run), rounds=2)
        rows = compare_dump(path, run).rows
        report("trace: million rows a second", rows / writing / 1e6)
        report("dump: million rows a second", rows / comparing / 1e6)
        report("the default decoder set: seconds", command("vectors", "decoder", "-o", Path(folder, "small"))[0])
        report("its cosim: seconds", command("cosim", Path(folder, "small"))[0])
        noisy = ["--code", source, "--preset", "p1", "--self-correct", "--messages", "-o", Path(folder, "large")]
        report(
            "a set of this code with p1, self-correction and messages: seconds",
            command("vectors", "decoder", *noisy)[0],
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
