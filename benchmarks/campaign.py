"""Every stuck-at fault of the default check node, against `ber`: python benchmarks/campaign.py [MACKAY_504_1008.alist]

Both are whole commands on one worker, with random codewords. Without a file, a code of the same shape is made here.
"""

import json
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


def ber(code: str, frames: int, *flags: object) -> tuple[float, dict]:
    return timed("ber", code, "--frames", frames, "--frame-errors", 0, "--codewords", "random", *flags)


def main(code: str = "regular:3,6,1008") -> None:
    fixed = ("--iterations", 20, "--no-early-stop")
    for title, flags in (("up to 100 iterations", ()), ("20 iterations", fixed)):
        rival = None
        for copies in (504, 42, 8, 1):
            seconds, result = timed("campaign", "cn", code, "--copies", copies, "--frames", FRAMES, *flags)
            faults = result["faults"]
            rival, sound = rival or ber(code, len(faults) * FRAMES, *flags)[0], result["fault_free"]
            name = f"{len(faults)} faults, {title}, copies = {copies}"
            report(f"{name}: seconds", seconds)
            # Faults make frames take more iterations, so `ber` gets as many more frames.
            growth = sum(fault["mean_iterations"] for fault in faults) / len(faults) / sound["mean_iterations"]
            if growth > 1.05:
                report(f"{name}: over ber on as many frames", seconds / rival)
            matched = ber(code, round(growth * len(faults) * FRAMES), *flags)[0] if growth > 1.05 else rival
            report(f"{name}: over ber on as many iterations", seconds / matched, at_most=3)


if __name__ == "__main__":
    main(*sys.argv[1:])
