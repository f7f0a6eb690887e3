"""Comparing another decoder's final posteriors, a frame a row, with the model's."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hwemu.decoders.frames.file import read_values
from hwemu.decoders.frames.reading import Reading
from hwemu.decoders.result import Decoded
from hwemu.decoders.trace import Run
from hwemu.errors import InputError
from hwemu.files import StrPath
from hwemu.logic.planes import Array
from hwemu.tables.text import TextFile

_KINDS = "gamma|alpha|beta|posterior|decision|difference|total|sign|erased"
_DUMP = re.compile(rf"""(?im)^(?=.*\biter(ation)?\b).*\bkind\b|\d["' \t,;|]+({_KINDS})["' \t,;|]+.*\w""")
"""A dump's header, or one of its rows."""


class WrongPosterior(NamedTuple):
    frame: int
    iteration: int
    """The model's last."""
    column: int
    expected: int
    got: float


@dataclass(frozen=True)
class PosteriorComparison:
    frames: int
    values: int
    mismatches: int
    failed_frames: tuple[int, ...]
    first: WrongPosterior | None
    negated: bool
    """Whether the file would match with every sign turned."""
    notes: tuple[str, ...] = ()
    """What was skipped or assumed in reading the file."""

    @property
    def passed(self) -> bool:
        return not self.mismatches

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        """With the keys of a dump's comparison."""
        return {
            "rows": self.values,
            "mismatches": self.mismatches,
            "missing": 0,
            "failed_frames": len(self.failed_frames),
            "passed": self.passed,
            "kinds": ["posterior"],
            "first_mismatch": self.first and {"kind": "posterior", **self.first._asdict()},
        }


def is_dump(file: TextFile) -> bool:
    """Whether a file has the rows of a trace, and not posteriors alone."""
    return not file.head.startswith(b"\x93NUMPY") and _DUMP.search(file.start()[: 1 << 16]) is not None


def compare_posteriors(
    path: StrPath, run: Run, *, radix: str | None = None, decoded: Decoded | None = None
) -> PosteriorComparison:
    """Check each frame's last posteriors against the model, by value.

    Args:
        path: A file with a row for each frame of the run, or of its whole input.
        run: The decoder and the frames that the RTL was given.
        radix: How the values are written. By default, as signed decimals.
        decoded: The result of `run.decode()`, to save decoding again.

    Returns:
        The number of `mismatches`, the frames that have one, and the `first` of them.

    Raises:
        InputError: The file has another shape, or cannot be read.

    ```python
    comparison = compare_posteriors("rtl_posteriors.csv", Run(decoder, gamma))
    assert comparison.mismatches == 0, comparison.first
    ```
    """
    decoded = run.decode() if decoded is None else decoded
    # No radix is guessed: a posterior too large for the model's word would pass for a negative one's pattern.
    reading = Reading(
        str(path), [run.decoder.code.n], decoded.posterior_encoding, quantized=True, radix=radix or "signed"
    )
    try:
        given = read_values(reading)
    except InputError as error:
        cause = str(error).replace("--radix", "--dump-radix").partition("; if ")[0]
        raise InputError(f"{cause} (it has no rows of a trace, so it is read as posteriors, a frame a row)") from None
    given = _frames_of(run, given, path)
    wrong = given != decoded.posteriors
    first = None
    for row, column in np.argwhere(wrong)[:1].tolist():
        got = float(given[row, column])
        if not np.isfinite(got):
            raise InputError(f"{path}: value {column} of frame {row} is infinite, and a posterior is a whole number")
        place = run.numbers[row], int(decoded.iterations[row]), column
        first = WrongPosterior(*place, int(decoded.posteriors[row, column]), int(got) if got.is_integer() else got)
    failed = tuple(run.numbers[row] for row in np.flatnonzero(wrong.any(axis=1)).tolist())
    negated = bool(wrong.any() and (given == -decoded.posteriors).all())
    notes = tuple(reading.warnings)
    return PosteriorComparison(len(given), given.size, int(wrong.sum()), failed, first, negated, notes)


def _frames_of(run: Run, given: Array, path: StrPath) -> Array:
    if len(given) == len(run.numbers):
        return given
    if len(given) == len(run.gamma):
        return given[list(run.numbers)]
    raise InputError(
        f"{path} has the posteriors of {len(given)} frames, but {len(run.numbers)} were decoded; "
        "choose frames with --frame"
    )
