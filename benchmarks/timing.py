"""Measuring for the benchmark scripts. Times are CPU seconds, so that other work on the machine matters less."""

import os
import subprocess
import sys
import time
from collections.abc import Callable


def side_by_side(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each one's best time, over rounds in which they take turns."""
    best = [float("inf")] * len(contenders)
    for _ in range(rounds):
        for i, contender in enumerate(contenders):
            start = time.process_time()
            contender()
            best[i] = min(best[i], time.process_time() - start)
    return best


def command(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of one hwemu command."""
    process = subprocess.Popen([sys.executable, "-m", "hwemu", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def report(what: str, figure: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
    goal = ""
    if at_least is not None:
        goal = f"at least {at_least:g}: {'met' if figure >= at_least else 'MISSED'}"
    if at_most is not None:
        goal = f"at most {at_most:g}: {'met' if figure <= at_most else 'MISSED'}"
    print(f"{what:<72}{figure:>10.4g}  {goal}", flush=True)
