"""Feeds the readers damaged and hostile files, under a cap on time and memory.

`python -m tests.codes.fuzz FIRST_SEED LAST_SEED FOLDER` prints each file that gives anything but a matrix or a short
error. It is a program so that the caps, and any crash, stay out of the process that runs the tests.
"""

import resource
import signal
import sys
import traceback
import warnings
from pathlib import Path

import numpy as np

from hwemu import InputError
from hwemu.codes import load_code
from tests.codes.samples import FILES_OF_H, NR_ENTRIES, nr_table
from tests.codes.writers import Written, random_files

CPU_SECONDS = 10
MEMORY = 2 << 30
PIECES = [
    *(
        b"-1",
        b"0",
        b"1",
        b"7",
        b"255",
        b"9" * 12,
        b"9" * 5000,
        b"1e999",
        b"0x",
        b"8'h",
        b"NaN",
        b"-",
        b".",
        b"\xc2\xb2",
    ),
    *(b" ", b"\n", b"\n\n", b",", b";", b":", b"=", b"'", b'"', b"#", b"/*", b"...", b"@", b"\x02", b"\xff"),
    *(b"[", b"]", b"{", b"}", b"(", b")", b"[]", b"\n# name: H\n# type: matrix\n", b"\n#if X\n"),
]
OPTIONS = [
    *({"format": name} for name in ("alist", "qc", "5g", "dense", "indices", "edges")),
    *({"labels": name} for name in ("none", "top", "left", "both")),
    *({"lift": 8}, {"length": 24}, {"format": "dvb", "length": 7200}, {"variable": "1"}, {"variable": "all"}),
    *({"empty_block": 0, "shift_offset": 1}, {"empty_block": "X"}, {"radix": "hex"}, {"order": "reversed"}),
    {"transpose": True},
]
# Long runs of one thing, on which a pattern or a loop that starts again at each place would take for ever.
RUNS = [
    *("[", "{1,", "(", "[]", "[1,2,3,4] ", "a=[1 2;3 4];", "1", "1 ", "1,", "1.", " ", "\n", "\t", "a", "a ", "a\n"),
    *("'", '"', '"1,', "/*", "#", "--", "-", ".", "...\n", "=", "a=", ":", "1:", "1 2\n3 4\n\n", "@0 ", "# 1\n1 1 1\n"),
]


def mangled(data, rng):
    for _ in range(rng.integers(1, 4)):
        at = int(rng.integers(len(data) + 1))
        piece = PIECES[rng.integers(len(PIECES))] if rng.random() < 0.8 else rng.bytes(1)
        lines = data.split(b"\n")
        line = int(rng.integers(len(lines)))
        data = [
            data[:at] + piece + data[at:],
            data[:at] + piece + data[at + len(piece) :],
            data[:at] + data[at + int(rng.integers(1, 20)) :],
            data[:at],
            b"\n".join(lines[:line] + lines[line + 1 :]),
            b"\n".join(lines[: line + 1] + lines[line:]),
        ][rng.integers(6)]
    return data


def damaged_files(seed):
    rng = np.random.default_rng(seed)
    files = [*random_files(seed).values(), Written(nr_table(NR_ENTRIES), None, {"lift": 8})]
    files.append(Written("0 211 488 640\n1 95 702\n", None, {"format": "dvb", "length": 1440}))
    files += [Written(data, None) for name, data in FILES_OF_H.items() if not name.startswith("mat")]
    for written in files:
        data = written.data if isinstance(written.data, bytes) else written.data.encode()
        for options in ({}, written.settles, OPTIONS[rng.integers(len(OPTIONS))]):
            yield mangled(data, rng), written.suffix, written.needs | options


def long_files(seed):
    """One run for each seed: alone, within a table, and within a literal."""
    run = RUNS[seed % len(RUNS)]
    run *= 100_000 // len(run)
    for around in ("{}", "1 0 1\n{}1 1 0\n", "H = [1 0 1;{}1 1 0] ", "int H[2][3] = {{{{1,0,1}},{{1,1,0}}}}{}"):
        yield around.format(run).encode(), ".txt", {}
    yield f"%%MatrixMarket matrix array real general\n1 1\n1{run}x".encode(), ".txt", {}
    yield run.encode(), ".mem", {}


def fault(path, options):
    """What is wrong with how the file is handled, or None."""
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
    try:
        code = load_code(path, **options)
        return None if 0 <= code.columns.min() <= code.columns.max() < code.n else "a column is outside the matrix"
    except InputError as error:
        return None if "\n" not in str(error) and len(str(error)) < 3000 else f"the error is not one line: {error}"
    except (Exception, OutOfTime):
        return traceback.format_exc(-2)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


class OutOfTime(BaseException):
    """No reader takes this for a sign of a damaged file."""


def out_of_time(*_):
    raise OutOfTime(f"no answer in {CPU_SECONDS} s")


def main(first, last, folder):
    warnings.simplefilter("error")
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    signal.signal(signal.SIGPROF, out_of_time)
    tried = 0
    for seed in range(int(first), int(last) + 1):
        for data, suffix, options in [*damaged_files(seed), *(long_files(seed) if seed < len(RUNS) else [])]:
            path = Path(folder, f"code{suffix}")
            path.write_bytes(data)
            tried += 1
            if found := fault(path, options):
                print(f"seed {seed}, {options}, {data[:300]!r}\n{found}", flush=True)
    print(f"{tried} files")


if __name__ == "__main__":
    main(*sys.argv[1:])
