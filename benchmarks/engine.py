"""The chain of `hwemu ber` against the `ldpc` package and AFF3CT, on one thread.

    [AFF3CT=path/to/aff3ct] python benchmarks/engine.py [CODE [LONG_CODE]]

CODE is MacKay's (3,6) code of 1008 bits and LONG_CODE is DVB-S2 at rate 1/2, if you have their files. By default codes
of those shapes are built. AFF3CT must be version 3, with its 8-bit decoders for this processor's vectors.
"""

import dataclasses
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from codes import staircase_code
from ldpc import BpDecoder
from timing import report, side_by_side

from hwemu import Design
from hwemu.codes import load_code
from hwemu.decoders import Decoder
from hwemu.logic.engine.compiled import LlvmEngine
from hwemu.logic.engine.machine_code import host_words
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment

ITERATIONS = 20
HOPELESS = 0.15
"""A crossover at which no frame converges."""
LONG_BLOCK = 8
SETTLED = LlvmEngine(patience=0, optimise_after=0)
"""The engine as it is after the first seconds of a run, or with its code in the cache."""


class Row(NamedTuple):
    design: Design
    times_aff3ct: float
    times_ldpc: float | None
    """The targets. With AVX-512, that for `ldpc` is 1.6 times this."""
    long: bool = False


def failing(rate):
    return Design.preset("paper-decoder", pa=rate, pc=rate, px=rate)


ROWS = {
    "flooding, 4 bits": Row(Design(vn="subtract"), 3.2, 300),
    "layered, 4 bits": Row(Design(schedule="layered"), 2.5, 250),
    "layered, 6 and 8 bits, offset 1": Row(Design(schedule="layered", bits=6, posterior_bits=8, offset=1), 1.5, 140),
    "layered, 4 bits, the long code": Row(Design(schedule="layered"), 2.5, None, long=True),
    "flooding, every operator failing at 1e-3": Row(failing(1e-3), 1, 90),
    "flooding, every operator failing at 1e-2": Row(failing(1e-2), 0.5, 45),
}


def codes(source="regular:3,6,1008", long_source=None):
    return load_code(source), load_code(long_source) if long_source else staircase_code(64800)


def experiment_of(code, design, **changes):
    usual = {"channel": "bsc", "parameter": HOPELESS, "iterations": ITERATIONS, "early_stop": False}
    return Experiment(code=code, design=design, **usual | changes)


def nanoseconds(experiment, frames=None):
    """For each edge of each iteration that a frame needed."""
    run_block(experiment, 0, 1, SETTLED)  # builds the decoder, if another was the last to run
    start = time.process_time()
    counts = run_block(experiment, LONG_BLOCK, frames, SETTLED)
    return 1e9 * (time.process_time() - start) / (counts.iterations * experiment.code.edges)


def aff3ct_nanoseconds(code, design):
    """Of its 8-bit SIMD decoder alone, from its own statistics."""
    layered = design.schedule == "layered"
    decoder = ["--dec-type", "BP_HORIZONTAL_LAYERED" if layered else "BP_FLOODING", "--dec-simd", "INTER"]
    decoder += ["--dec-implem", "OMS", "--dec-off", design.offset] if design.offset else ["--dec-implem", "MS"]
    frames = 64 * max(8_000_000 // code.edges // 64, 2)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "code.alist")
        code.save(path)
        command = [os.environ["AFF3CT"], "-C", "LDPC", "--dec-h-path", path, "--src-type", "AZCW", "--enc-type", "AZCW"]
        command += ["-m", -1, "-M", -1, "-t", 1, "-i", ITERATIONS, "--dec-no-synd", *decoder]
        command += ["-n", frames, "-e", frames, "--sim-stats"]
        command += ["-p", 8]  # a build with 8 bits alone ignores this
        printed = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout
    (line,) = (line for line in printed.splitlines() if "decode_siho" in line)
    _, totals, _, latencies = line.split("||")
    frames_a_call = frames / int(totals.split("|")[0])
    microseconds = float(latencies.split("|")[0])
    return 1e3 * microseconds / (frames_a_call * ITERATIONS * code.edges)


def main(*sources):
    code, long_code = codes(*sources)
    flips = np.random.default_rng(1).random((2048, code.n)) < HOPELESS
    options = {"max_iter": ITERATIONS, "bp_method": "minimum_sum", "ms_scaling_factor": 1.0}
    peer = BpDecoder(code.matrix().toarray(), error_rate=HOPELESS, **options)
    words = flips[:50].astype(np.uint8)
    print(f"{code.name}, vectors of {64 * host_words()} bits")
    if "AFF3CT" not in os.environ:
        print("AFF3CT is left out, since $AFF3CT names no program.")

    def ldpc_nanoseconds():
        (seconds,) = side_by_side(lambda: [peer.decode(word) for word in words], rounds=1)
        return 1e9 * seconds / (len(words) * ITERATIONS * code.edges)

    def best(*contenders, rounds=25):
        return np.min([[contender() for contender in contenders] for _ in range(rounds)], axis=0)

    for name, row in ROWS.items():
        experiment = experiment_of(long_code if row.long else code, row.design)
        ours = partial(nanoseconds, experiment, min(experiment.block_frames(LONG_BLOCK), 4096))
        rounds = 7 if row.long else 25
        target = row.times_ldpc and row.times_ldpc * (1.6 if host_words() == 8 else 1)
        report(f"{name} / ldpc", np.divide(*best(ldpc_nanoseconds, ours, rounds=rounds)), at_least=target)
        if "AFF3CT" in os.environ:
            theirs = partial(aff3ct_nanoseconds, experiment.code, row.design)
            report(f"{name} / AFF3CT", np.divide(*best(theirs, ours, rounds=rounds)), at_least=row.times_aff3ct)

    flooding = ROWS["flooding, 4 bits"].design
    awgn = experiment_of(code, flooding, channel="awgn", parameter=-1.0, scale=5.5, codewords="random")
    report("flooding on AWGN, random codewords / ldpc", np.divide(*best(ldpc_nanoseconds, partial(nanoseconds, awgn))))
    for limit, crossover in ((ITERATIONS, 0.036), (100, 0.041)):
        full = experiment_of(code, flooding, parameter=crossover, iterations=limit)
        early = dataclasses.replace(full, early_stop=True)
        kept = np.divide(*best(partial(nanoseconds, full), partial(nanoseconds, early), rounds=15))
        report(f"useful work with / without early stop, crossover {crossover}, {limit} iterations", kept, at_least=0.9)

    gamma = np.where(flips, -6, 6).astype(np.int8)
    for name, engine, frames in (("llvm", SETTLED, 2048), ("numpy", "numpy", 512)):
        decode = partial(Decoder(code, flooding, engine=engine).decode, gamma[:frames], iterations=ITERATIONS)
        ours = 1e9 * side_by_side(decode)[0] / (frames * ITERATIONS * code.edges)
        report(f"Decoder.decode on {name}, from integers to integers / ldpc", best(ldpc_nanoseconds)[0] / ours)


if __name__ == "__main__":
    main(*sys.argv[1:])
