"""`Waveform`: a file's signals by scope. The reading is done by `worker.py`."""

import itertools
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hwemu.errors import InputError, shown
from hwemu.tables.text import TextFile
from hwemu.tables.waveform.trace import Trace

_VCD = re.compile(r"\s*\$(date|version|timescale|comment|scope|var|attrbegin)\s")
_BINARY_STARTS = (b"\0\0\0\0\0\0\0\x01\x49", b"\xfe\0\0\0", b"GHDLwave")
"""FST, FST that is compressed as a whole, and GHW."""
_INDEX = re.compile(r"(.*?)\.?[\[(](-?\d{1,9})[\])]")
_SCALAR = re.compile(r"\$var\s+\w+\s+1\s+\S+\s+\\?(\S+?)\s*\[(-?\d{1,9})\]\s+\$end")
"""The declaration of one bit of a vector: its name and its index."""
_WORKER = Path(__file__).with_name("worker.py")
_BLOCK = 1 << 22


def is_waveform(file: TextFile) -> bool:
    """Whether a file is VCD, FST or GHW, whatever its name."""
    if file.head.startswith(_BINARY_STARTS):
        return True
    return bool(_VCD.match(file.start()))


@dataclass(frozen=True)
class Signal:
    number: int
    """Its place in the file."""
    name: str
    """Within its scope, and without an array's index."""
    index: int | None
    """If it is an element of an array."""
    width: int
    is_integer: bool
    """Whether it is an integer, which a file gives 32 bits whatever its range."""
    unusable: str | None = None
    """Why it has no bits to read."""


class Waveform:
    """Making one reads only the names of the signals. Raises `InputError` for a file that is damaged."""

    def __init__(self, source: TextFile) -> None:
        self.file = source.name
        self.notes: list[str] = []
        self._source = source  # a pipe's scratch file lasts as long as this
        self._folder = tempfile.TemporaryDirectory(prefix="hwemu-")
        self._path = source.path if source.head.startswith(_BINARY_STARTS) else self._plain_vcd()
        self._traces: dict[int, Trace] = {}
        self._run()
        header = json.loads(Path(self._folder.name, "header.json").read_text())
        self.timescale: str = header["timescale"]
        """Such as `1ps`, or nothing if the file does not say."""
        self.scopes: dict[str, list[Signal]] = {}
        """The signals, by the full name of their scope."""
        for number, (full_name, name, width, kind) in enumerate(header["variables"]):
            scope, signal = _signal(number, full_name, name, width, kind)
            self.scopes.setdefault(scope, []).append(signal)

    def _plain_vcd(self) -> Path:
        """The file, or a copy that the library reads rightly. It would skip the changes after a `$dumpall`."""
        source = self._source
        is_myhdl = bool(re.search(r"\$version\s+MyHDL", source.start()))
        if not source.is_gzip and not is_myhdl and re.match(rb"\s*\$[a-z]", source.head):
            with source.path.open("rb") as file:
                has_dumpall = False
                last = b""
                while block := file.read(_BLOCK):
                    has_dumpall |= b"$dumpall" in last + block
                    last = block[-8:]
            if last.endswith(b"\n") and not has_dumpall:
                return source.path
            if not last.endswith((b"\n", b"\r", b"$end")):
                self.notes.append("the last line has no end, so the waveform may be cut short")
        copy = Path(self._folder.name, "plain.vcd")
        with copy.open("wb") as plain:
            for _, block in source.blocks():
                text = block.replace(b"$dumpall", b"$dumpvars")
                # MyHDL declares an enumeration as a real, and gives it strings.
                plain.write(text.replace(b"$var real ", b"$var string ") if is_myhdl else text)
        return copy

    def vectors_listed_upwards(self) -> set[str]:
        """The vectors that a VCD file declares bit by bit from the least index, as Questa does for `[0:7]`."""
        if self._source.head.startswith(_BINARY_STARTS):
            return set()
        with self._path.open(errors="replace") as file:
            header = itertools.takewhile(lambda line: "$enddefinitions" not in line, file)
            bits = [bit.groups() for line in header for bit in _SCALAR.finditer(line)]
        return {
            name
            for (name, index), (next_name, next_index) in itertools.pairwise(bits)
            if next_name == name and int(next_index) == int(index) + 1
        }

    def _run(self, *numbers: int) -> None:
        command = [sys.executable, "-P", str(_WORKER), str(self._path), self._folder.name, *map(str, numbers)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        if done.returncode < 0:
            raise InputError(f"cannot read {self.file}: it is damaged, or is past the limits on time and memory")
        if done.returncode:
            cause = "".join(filter(str.isprintable, done.stderr.strip().rpartition("\n")[2][:200]))
            raise InputError(f"cannot read {self.file} as a waveform: {cause}")
        if skipped := re.search(r"time decreased from (\d+) to (\d+)", done.stdout):
            raise InputError(f"{self.file} is damaged: its time goes back from {skipped[1]} to {skipped[2]}")
        if warning := re.search(r"(?im)^(warn|error).*", done.stdout):
            raise InputError(f"{self.file} is damaged: {shown(warning[0])}")

    def traces(self, signals: Iterable[Signal]) -> list[Trace]:
        """The values of some signals. Each call that asks for a new one reads the whole file."""
        signals = list(signals)
        if new := {signal.number: signal for signal in signals if signal.number not in self._traces}:
            self._run(*new)
        for number, signal in new.items():
            times = np.fromfile(Path(self._folder.name, f"{number}.times"), np.int64)
            characters = np.fromfile(Path(self._folder.name, f"{number}.values"), np.uint8)
            if (np.diff(times) < 0).any():
                raise InputError(f"{self.file} is damaged: the times of {shown(signal.name)} go back")
            self._traces[number] = Trace.of(times, characters.reshape(len(times), signal.width))
        return [self._traces[signal.number] for signal in signals]


def _signal(number: int, full_name: str, name: str, width: int | None, kind: str) -> tuple[str, Signal]:
    """A variable, and its scope. The library makes an array a scope of variables that are named `[0]`, `[1]`, …"""
    scope = full_name.removesuffix(name).removesuffix(".")
    if name.startswith("["):
        scope, _, array = scope.rpartition(".")
        name = array + name
    element = _INDEX.fullmatch(name)
    unusable = None
    if not width:
        unusable = f"{full_name} is of type {kind.lower()}, and has no bits"
    elif kind == "Integer" and width == 1:
        unusable = f"{full_name} is an integer, of which GHDL's FST files give one bit; write a VCD or GHW file"
    plain = (element[1] if element else name).removeprefix("\\")
    return scope, Signal(number, plain, int(element[2]) if element else None, width or 1, kind == "Integer", unusable)
