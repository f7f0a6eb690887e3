"""Reading and encoding long codes: python benchmarks/codes.py [DVB-S2.alist]

Without a file, the code is made here: 64800 bits with the degrees and the staircase of DVB-S2's rate 1/2.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse
from timing import command, report, side_by_side

from hwemu.codes import Encoder, load_code


def staircase_code(n):
    m = n // 2
    random = np.random.default_rng(0)
    columns = np.repeat(np.arange(m), np.where(np.arange(m) < 0.4 * m, 8, 3))
    rows = random.permutation(np.arange(len(columns)) % m)
    message = scipy.sparse.csr_array((np.ones(len(rows)), (rows, columns)), (m, m)) > 0
    return load_code(scipy.sparse.hstack([message, scipy.sparse.eye_array(m) + scipy.sparse.eye_array(m, k=-1)]))


def main():
    with tempfile.TemporaryDirectory() as folder:
        short = Path(folder, "short")
        long = Path(folder, "long")
        staircase_code(16200).save(short)
        staircase_code(259200).save(long)
        path = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(folder, "dvb")
        if len(sys.argv) == 1:
            staircase_code(64800).save(path)
        code = load_code(path)

        def first_codeword():
            encoder = Encoder(code)
            encoder.encode(np.ones(encoder.k))

        loading, encoding = side_by_side(lambda: load_code(path), first_codeword, rounds=3)
        report(f"seconds to load {code.n} bits, {code.edges} edges", loading, at_most=2)
        report("seconds for its K and first codeword", encoding, at_most=20)
        seconds, megabytes = command("code", path)
        report("seconds for `hwemu code` on it, with the encoder and the girth", seconds)
        report("its megabytes", megabytes, at_most=1000)
        few, many = side_by_side(lambda: load_code(short), lambda: load_code(long), rounds=2)
        report("reading time an edge, at 16 times the edges, as a multiple", many / few / 16, at_most=1.5)

    for name in ("regular:3,6,1008", "regular:3,6,64800"):
        built = []
        report(f"seconds to build {name}", *side_by_side(lambda: built.append(load_code(name)), rounds=1))  # noqa: B023
        report("seconds for its encoder", *side_by_side(lambda: built[0].k, rounds=1))  # noqa: B023
        report("encoded Mbit/s, 512 frames at once", throughput(built[0]))
    report(f"encoded Mbit/s of the {code.n}-bit file", throughput(code))


def throughput(code):
    planes = np.random.default_rng(0).integers(0, 1 << 64, (code.k, 8), np.uint64)
    return 512 * code.n / side_by_side(lambda: code.encoder.encode_planes(planes))[0] / 1e6


if __name__ == "__main__":
    main()
