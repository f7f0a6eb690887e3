"""The decoders and the simulation chain against the `ldpc` package, on one thread.

    python benchmarks/engine.py [CODE [LONG_CODE]]

CODE is MacKay's (3,6) code of 1008 bits if you have its file; by default a code of that shape is built. LONG_CODE, such
as DVB-S2, is for the memory figures.
"""

import dataclasses
import subprocess
import sys
from functools import partial

import numpy as np
from ldpc import BpDecoder
from timing import report, side_by_side

from hwemu import Design
from hwemu.codes import load_code
from hwemu.decoders import Decoder
from hwemu.decoders.draws import Draws, keyed_streams
from hwemu.decoders.machine import Machine
from hwemu.decoders.schedule import Schedule
from hwemu.logic.engine.compiled import LlvmEngine
from hwemu.logic.engine.machine_code import host_words
from hwemu.logic.routine import LANES
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment

ITERATIONS = 20
HOPELESS = 0.15
"""A crossover at which no frame converges."""
LONG_BLOCK = 8

BLOCKS = """
import sys
from hwemu import Design
from hwemu.codes import load_code
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment
experiment = Experiment(code=load_code(sys.argv[1]), design=Design.preset(sys.argv[2]), channel="awgn", parameter=3.0,
                        codewords="random", iterations=3)
for _ in range(int(sys.argv[3])):
    run_block(experiment, 0)
"""


def blocks_in_a_new_process(source, preset, count):
    """CPU seconds and peak megabytes."""
    measure = (
        "import resource; u = resource.getrusage(resource.RUSAGE_SELF); print(u.ru_utime + u.ru_stime, u.ru_maxrss)"
    )
    out = subprocess.check_output([sys.executable, "-c", BLOCKS + measure, source, preset, str(count)]).split()
    return float(out[0]), int(out[1]) / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def main(source="regular:3,6,1008", long_source="regular:3,6,64800"):
    code, design, share = load_code(source), Design(vn="subtract"), host_words() / 8
    flips = np.random.default_rng(1).random((2048, code.n)) < HOPELESS
    options = {"max_iter": ITERATIONS, "bp_method": "minimum_sum", "ms_scaling_factor": 1.0}
    peer, words = BpDecoder(code.matrix().toarray(), error_rate=HOPELESS, **options), flips[:50].astype(np.uint8)
    print(f"{code.name}, vectors of {64 * host_words()} bits")

    def against_peer(work):
        """`work` returns the iterations that it did, over all its frames."""
        done = work()
        theirs, ours = side_by_side(lambda: [peer.decode(word) for word in words], work, rounds=7)
        return done / ours / (len(words) * ITERATIONS / theirs)

    def chain(**changes):
        usual = Experiment(code=code, design=design, channel="bsc", parameter=HOPELESS, iterations=ITERATIONS)
        experiment = dataclasses.replace(usual, **changes)
        frames = min(experiment.block_frames(LONG_BLOCK), 4096 if experiment.is_noisy else 1 << 20)
        return against_peer(lambda: run_block(experiment, LONG_BLOCK, frames).iterations)

    def decoding(decoder, gamma):
        return int(decoder.decode(gamma, iterations=ITERATIONS).iterations.sum())

    schedule, engine = Schedule(code, design, "flooding", "bits"), LlvmEngine()
    draws = Draws(engine)
    iterate = Machine(engine, [schedule.iteration], regions=[]).program(schedule.iteration)(draws)
    draws.restart(keyed_streams(0))
    alone = against_peer(lambda: LANES * len([iterate() for _ in range(200)]))
    report("the noiseless decoder alone / ldpc", alone, at_least=300 * share)
    report("the whole chain, all-zero codeword / ldpc", chain(), at_least=200 * share)
    awgn = chain(channel="awgn", parameter=-1.0, scale=5.5, codewords="random")
    report("the whole chain, AWGN, random codewords / ldpc", awgn, at_least=60 * share)
    for rate, target in ((1e-3, 30), (1e-2, 5)):
        noisy = Design.preset("paper-decoder", pa=rate, pc=rate, px=rate)
        report(f"pa = pc = px = {rate:g}, random nesting / ldpc", chain(design=noisy), at_least=target * share)
    for limit in (ITERATIONS, 100):
        early, full = (chain(parameter=0.04, iterations=limit, early_stop=stop) for stop in (True, False))
        report(
            f"crossover 0.04, up to {limit} iterations: useful work with / without early stop",
            early / full,
            at_least=0.5,
        )
    gamma = np.where(flips, -6, 6).astype(np.int8)
    for name, frames, target in (("llvm", 2048, None), ("numpy", 512, 4)):
        work = partial(decoding, Decoder(code, design, engine=name), gamma[:frames])
        report(f"Decoder.decode on {name}, from integers to integers / ldpc", against_peer(work), at_least=target)

    for preset in ("default", "p1"):
        report(
            f"seconds to the end of the first block, {preset}", blocks_in_a_new_process(source, preset, 1)[0], at_most=2
        )
    few, many = (blocks_in_a_new_process(source, "p1", count)[1] for count in (5, 500))
    report("peak memory after 500 blocks / after 5", many / few, at_most=1.05)
    report("megabytes on the long code, p1", blocks_in_a_new_process(long_source, "p1", 1)[1], at_most=1000)


if __name__ == "__main__":
    main(*sys.argv[1:])
