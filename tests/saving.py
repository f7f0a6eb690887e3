"""Saves text as editors, Windows and simulators do, and damages it. Every choice comes from a `random.Random`."""

import contextlib
import gzip
import resource
import signal
import sys
from pathlib import Path

import pytest

_SPLICES = [
    *(
        b"\n",
        b",",
        b" ",
        b"-",
        b"x",
        b"#",
        b"/*",
        b"//",
        b"%",
        b";",
        b":",
        b"=",
        b"@",
        b"[",
        b"]",
        b"{",
        b'"',
        b"'",
        b"\0",
    ),
    *(
        b"\xff\xfe",
        b"\xc2\xb2",
        b"1e999",
        b"9" * 30,
        b"9" * 5000,
        b"[0..ffffffff]",
        b"@ffffffffffff",
        b"9999'h1",
        b"nan",
    ),
    *(b"[" * 3000, b" " * 20000, b"\n" * 20000, b"1," * 5000, b"a" * 20000, b"0" * 20000, b"a=" * 3000),
]


def saved(rng, text):
    """The bytes of a text, with some line end and encoding."""
    if rng.random() < 0.2:
        text = text.replace("\n", " \n")
    text = rng.choice([text, text, text.rstrip("\n"), text + "\n\n"])
    text = text.replace("\n", rng.choice(["\n", "\n", "\r\n", "\r"]))
    data = text.encode(rng.choice(["utf-8"] * 4 + ["utf-8-sig", "utf-16"]))
    return gzip.compress(data, mtime=0) if rng.random() < 0.1 else data


def among(rng, lines, extras):
    """The lines, with some of the extras between them."""
    lines = list(lines)
    for _ in range(rng.choice([0, 0, 1, 3])):
        lines.insert(rng.randint(0, len(lines)), rng.choice(extras))
    return lines


def damaged(rng, data):
    for _ in range(rng.choice([1, 1, 2, 4])):
        place = rng.randint(0, len(data))
        other = rng.randint(0, len(data))
        data = rng.choice(
            [
                data[:place],
                data[:place] + data[place + rng.randint(1, 8) :],
                data[:place] + rng.randbytes(1) + data[place + 1 :],
                data[:place] + rng.choice(_SPLICES) + data[place:],
                data[:place] + rng.choice(_SPLICES) + data[place + 1 :],
                data[:place] + data[other:],
            ]
        )
    return data


@contextlib.contextmanager
def capped(what, seconds=5, megabytes=1024):
    """Fails if the block takes more processor time than this, or more memory than the process had plus this."""

    def stop(*_):
        pytest.fail(f"{what} takes more than {seconds} s")

    limits = resource.getrlimit(resource.RLIMIT_AS)
    if sys.platform == "linux" and limits[1] == resource.RLIM_INFINITY:
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20), limits[1]))
    handler = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
        resource.setrlimit(resource.RLIMIT_AS, limits)
