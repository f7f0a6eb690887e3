"""Whole runs of `hwemu ber`: python benchmarks/sweeps.py [MACKAY_504_1008.alist [DVB-S2.alist]]

Without files, the codes are made here. Workers are compared by the clock, so that figure needs an idle machine; the
share of CPU time that goes to decoding does not.
"""

import resource
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from codes import staircase_code
from timing import command, report, side_by_side

from hwemu import Design
from hwemu.codes import load_code
from hwemu.simulation import error_rates

FRAMES = 10_000_000


def cpu_seconds():
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def timed(code, workers):
    """The seconds of one point, by the clock and of all processes, with the workers' start."""
    clock = time.perf_counter()
    cpu = cpu_seconds()
    error_rates(code, Design(vn="subtract"), bsc=0.04, frames=FRAMES, frame_errors=0, workers=workers)
    return time.perf_counter() - clock, cpu_seconds() - cpu


def channels():
    """A 5G decoder of 6 bits on each kind of channel, each at a frame error rate of about 1e-3."""
    design = Design(bits=6, posterior_bits=8, offset=2)
    usual = {"message_bits": 600, "sent_bits": 1200, "schedule": "layered", "iterations": 10}
    usual |= {"frames": 50_000, "frame_errors": 0, "workers": 1}
    cases = {
        "BPSK": {"ebn0": 2.5},
        "16-QAM": {"ebn0": 4.6, "modulation": "16qam"},
        "64-QAM": {"ebn0": 7, "modulation": "64qam"},
        "BPSK with repeated bits": {"ebn0": 2.5, "buffer_bits": 1320, "sent_bits": 1500, "frames": 10_000},
    }
    settings = [usual | case for case in cases.values()]
    seconds = side_by_side(*(partial(error_rates, "nr:2,72", design, **one) for one in settings), rounds=3)
    speeds = [one["frames"] / taken for one, taken in zip(settings, seconds)]
    for name, speed in list(zip(cases, speeds))[1:]:
        report(f"frames a second on {name}, over those on BPSK", speed / speeds[0])


def main():
    name = sys.argv[1] if len(sys.argv) > 1 else "regular:3,6,1008"
    quick = ("ber", name, "--bsc", 0.04, "--frame-errors", 0)
    for workers in (1, 2):
        clock = time.perf_counter()
        cpu, _ = command(*quick, "--frames", 512 * workers + workers - 1, "--workers", workers)
        report(
            f"{workers} worker(s): seconds from start to exit, on a block each", time.perf_counter() - clock, at_most=2
        )
        report("  CPU seconds of all its processes", cpu)

    few, many = (command(*quick, "--frames", frames, "--workers", 1)[1] for frames in (200_000, 2_000_000))
    report("megabytes for 200,000 frames", few)
    report("memory for ten times the frames, as a multiple", many / few, at_most=1.05)

    with tempfile.TemporaryDirectory() as folder:
        long = sys.argv[2] if len(sys.argv) > 2 else Path(folder, "long")
        if len(sys.argv) <= 2:
            staircase_code(64800).save(long)
        for flags in ((), ("--preset", "p1", "--self-correct", "--codewords", "random")):
            arguments = ("--ebn0", 2, "--frames", 512, "--iterations", 5, "--workers", 1, *flags)
            report(f"megabytes a worker on DVB-S2 {' '.join(flags)}", command("ber", long, *arguments)[1], at_most=1000)

    channels()
    code = load_code(name)
    one, one_cpu = timed(code, 1)
    two, two_cpu = timed(code, 2)
    report("frames a CPU second, with one worker", FRAMES / one_cpu)
    report("two workers against one, by the clock", one / two, at_least=1.8)
    report("two workers against one, by CPU time", 2 * one_cpu / two_cpu, at_least=1.8)
    report("  cores that the two workers had", two_cpu / two)


if __name__ == "__main__":
    main()
