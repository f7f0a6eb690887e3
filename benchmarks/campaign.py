"""Every stuck-at fault of the default check node, against `ber`: python benchmarks/campaign.py [MACKAY_504_1008.alist]

Both are whole commands on one worker, with random codewords, and compile all that they need.
Without a file, a code of the same shape is made here.
"""

import json
import os
import statistics
import sys
import tempfile
from pathlib import Path

from timing import command, report

FRAMES = 512
COMMON = ("--bsc", 0.03, "--workers", 1)


def timed(*arguments: object) -> tuple[float, dict]:
    with tempfile.TemporaryDirectory() as folder:
        seconds, _ = command(*arguments, *COMMON, "-o", Path(folder, "result.json"))
        return seconds, json.loads(Path(folder, "result.json").read_text())


def ber(code: str, frames: int, *flags: object) -> float:
    return timed("ber", code, "--frames", frames, "--frame-errors", 0, "--codewords", "random", *flags)[0]


def compare(code: str, title: str, *flags: object) -> None:
    as_many_frames = 0.0
    for copies in (504, 42, 8, 1):
        seconds, result = timed("campaign", "cn", code, "--copies", copies, "--frames", FRAMES, *flags)
        faults = result["faults"]
        frames = len(faults) * FRAMES
        as_many_frames = as_many_frames or ber(code, frames, *flags)
        # Faults make frames take more iterations. To have as many, `ber` needs more frames.
        growth = statistics.mean(fault["mean_iterations"] for fault in faults) / result["fault_free"]["mean_iterations"]
        as_many_iterations = ber(code, round(growth * frames), *flags) if growth > 1.1 else as_many_frames
        name = f"{title}, copies = {copies}"
        report(f"{name}: seconds for {len(faults)} faults", seconds)
        report(f"{name}: over ber on as many frames", seconds / as_many_frames)
        report(f"{name}: over ber on as many iterations", seconds / as_many_iterations, at_most=3)


def main(code: str = "regular:3,6,1008") -> None:
    os.environ["HWEMU_CACHE"] = "off"
    compare(code, "up to 100 iterations")
    compare(code, "always 20 iterations", "--iterations", 20, "--no-early-stop")


if __name__ == "__main__":
    main(*sys.argv[1:])
