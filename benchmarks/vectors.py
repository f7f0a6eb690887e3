"""Writing a set of degree-6 check-node vectors, against numpy.savetxt writing only its CSV."""

import tempfile
from pathlib import Path

import numpy as np
from timing import command, report, side_by_side

from hwemu import CheckNode, write_vectors

MILLION = 1_000_000


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child starts with its parent's peak memory, so these run while this process is still small.
        one, _ = command("vectors", "cn", "--count", MILLION, "-o", folder / "set")
        ten, megabytes = command("vectors", "cn", "--count", 10 * MILLION, "-o", folder / "set")
        table = np.random.default_rng(0).integers(-7, 8, (MILLION, 12))
        ours, theirs = side_by_side(
            lambda: write_vectors(CheckNode(), folder / "set", count=MILLION),
            lambda: np.savetxt(folder / "table.csv", table, fmt="%d", delimiter=","),
            rounds=3,
        )
    report("a million vectors, all files: time / savetxt's", ours / theirs, at_most=1)
    report("the same as a command, start-up included: time / savetxt's", one / theirs, at_most=1)
    report("ten million: time / that of one million", ten / one, at_most=11)
    report("ten million: peak MB", megabytes, at_most=500)


if __name__ == "__main__":
    main()
