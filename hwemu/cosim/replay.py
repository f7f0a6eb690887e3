"""Running a stored vector set through RTL."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hwemu.cosim.device import open_device
from hwemu.cosim.failure import RtlFailure
from hwemu.cosim.mismatch import MOST_SHOWN, Mismatch, differing, mismatch_at
from hwemu.cosim.source import Ported, Rtl
from hwemu.files import StrPath
from hwemu.progress import Progress
from hwemu.units.values import Batch, take_rows
from hwemu.vectors.manifest import read_manifest
from hwemu.vectors.vector_set import VectorSet

_LONG_BITS = 1 << 23
"""Input bits in all, past which Verilator makes up for the time that it takes to compile."""
_STEP = 4096


@dataclass(frozen=True)
class CosimResult:
    unit: Ported
    top: str
    simulator: str
    vectors: int
    mismatches: int
    """Vectors with a wrong or unknown bit, and those that a `failure` left unanswered."""
    first_mismatches: Sequence[Mismatch] = ()
    unknown: int = 0
    """Vectors with an x or a z."""
    unanswered: int = 0
    failure: str | None = None
    """How the RTL hung, stopped or broke its protocol."""
    said: Sequence[str] = ()
    """What the simulation printed before a failure."""
    unchecked: Sequence[str] = ()
    """Outputs that the port map leaves out."""

    @property
    def passed(self) -> bool:
        return not self.mismatches and self.failure is None

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        plain = ("top", "simulator", "vectors", "mismatches", "passed", "unknown", "unanswered", "failure")
        return {
            "unit": self.unit.name,
            **{name: getattr(self, name) for name in plain},
            "unchecked": list(self.unchecked),
            "first_mismatches": [mismatch.to_dict(self.unit) for mismatch in self.first_mismatches],
        }


def cosim(folder: StrPath, rtl: Rtl | None = None, *, seed: int = 0, progress: Progress | None = None) -> CosimResult:
    """Compare a module, by default the one in `rtlmodels/`, with a set's expected outputs. `seed` draws the stalls."""
    if read_manifest(Path(folder)).get("unit") == "decoder":
        from hwemu.cosim.decoder import cosim_decoder

        return cosim_decoder(Path(folder), rtl or Rtl(), seed=seed, progress=progress)
    stored = VectorSet.open(folder)
    return replay(stored.unit, stored.batches(), stored.count, rtl, seed=seed, progress=progress)


def replay(
    unit: Ported,
    batches: Iterable[tuple[Batch, Batch]],
    count: int,
    rtl: Rtl | None = None,
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> CosimResult:
    """Run `count` vectors, as batches of inputs and expected outputs."""
    done = wrong = unknown = 0
    first: list[Mismatch] = []
    failure = None
    long = count * sum(port.width for port in unit.inputs.values()) > _LONG_BITS
    with open_device(unit, rtl, long=long, seed=seed) as device:
        for inputs, expected in _in_steps(batches):
            try:
                response = device.run(inputs)
            except RtlFailure as error:
                assert error.response is not None
                failure, response = error, error.response
            rows = np.flatnonzero(differing(expected, response.outputs, response.unknown))
            for row in rows[: MOST_SHOWN - len(first)].tolist():
                first.append(mismatch_at(unit, row, done + row, inputs, expected, response.outputs, response.unknown))
            unknown += int(np.count_nonzero(np.any([mask != 0 for mask in response.unknown.values()], axis=0)))
            done, wrong = done + len(response), wrong + len(rows)
            if failure:
                break
            if progress:
                progress(done, count)
    return CosimResult(
        unit,
        device.top,
        device.simulator,
        count,
        max(wrong + count - done, failure is not None),
        tuple(first),
        unknown,
        count - done,
        f"{failure} after {done} of {count} vectors" if failure else None,
        failure.said if failure else (),
        tuple(name for name in unit.outputs if name not in device.outputs),
    )


def _in_steps(batches: Iterable[tuple[Batch, Batch]]) -> Iterable[tuple[Batch, Batch]]:
    for inputs, outputs in batches:
        for start in range(0, len(next(iter(inputs.values()))), _STEP):
            cut = slice(start, start + _STEP)
            yield take_rows(inputs, cut), take_rows(outputs, cut)
