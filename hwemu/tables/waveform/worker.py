"""Reads a waveform with pywellen, in a process of its own.

On a damaged file the library may panic, abort or take all memory, and it reports data that it skips only on standard
output. `python worker.py FILE FOLDER` lists the variables. With their numbers after that, it writes their changes.
"""

import json
import resource
import sys
from array import array
from pathlib import Path
from typing import Any

_MEMORY = 2 << 30
_MEMORY_PER_BYTE = 200
"""An FST file is compressed."""
_SECONDS = 20
_BYTES_PER_SECOND = 20_000
_MOST_BITS = 1 << 31
"""Of all the changes that are asked for."""
_CHUNK = 1 << 16


def _limit(kind: int, most: int) -> None:
    soft, hard = resource.getrlimit(kind)
    if soft == resource.RLIM_INFINITY or most < soft:
        resource.setrlimit(kind, (most, hard))


def _write_changes(signal: Any, width: int, stem: Path) -> None:
    """The times as 64-bit integers, and the values as `width` characters each."""
    with stem.with_suffix(".times").open("wb") as times, stem.with_suffix(".values").open("wb") as values:
        for start in range(0, len(signal), _CHUNK):
            changes = signal[start : start + _CHUNK]
            array("q", [time for time, _ in changes]).tofile(times)
            texts = [value if isinstance(value, str) else f"{value:0{width}b}" for _, value in changes]
            if any(len(text) != width for text in texts):
                raise ValueError("a value has more bits than its signal")
            values.write("".join(texts).encode())


def main(file: str, folder: str, *numbers: str) -> None:
    size = Path(file).stat().st_size
    if sys.platform == "linux":
        _limit(resource.RLIMIT_AS, _MEMORY + _MEMORY_PER_BYTE * size)
    _limit(resource.RLIMIT_CPU, _SECONDS + size // _BYTES_PER_SECOND)
    _limit(resource.RLIMIT_CORE, 0)
    import pywellen

    waveform = pywellen.Waveform(file, multi_threaded=False)
    variables = waveform.all_vars()
    if not numbers:
        listed = [[v.full_name, v.name, v.bitwidth if v.is_bit_vector else None, v.var_type] for v in variables]
        header = {"timescale": str(waveform.timescale or ""), "variables": listed}
        Path(folder, "header.json").write_text(json.dumps(header))
    bits = 0
    for number in numbers:
        variable = variables[int(number)]
        bits += len(variable.signal) * variable.bitwidth
        if bits > _MOST_BITS:
            raise ValueError(f"the signals have more than the limit of {_MOST_BITS} bits in all their changes")
        _write_changes(variable.signal, variable.bitwidth, Path(folder, number))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except BaseException as error:  # a panic is no Exception
        sys.exit(f"\n{' '.join(str(error).split()) or type(error).__name__}")
