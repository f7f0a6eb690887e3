"""The state of a sweep in a file, from which it resumes to the counts of an unbroken run."""

import errno
import hashlib
import json
import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from hwemu.errors import InputError, shown
from hwemu.files import StrPath, read_text, replacing
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.tally import Stop, Tally

FORMAT, FORMAT_VERSION = "hwemu checkpoint", 1
INTERVAL = 1.0

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Checkpoint:
    def __init__(
        self, path: StrPath, experiments: Sequence[Experiment], stop: Stop, warn: Callable[[str], None]
    ) -> None:
        self._path, self._stop, self._warn = Path(path), stop, warn
        # A code is the same code under any name.
        self._settings = [e.to_dict() | {"code": e.code.digest} for e in experiments]
        self._saved_at, self._failing = 0.0, False

    def resume(self) -> list[Tally]:
        """Each point's tally, empty if the file does not have it. It writes the file, to fail now if it cannot."""
        tallies = [Tally()] * len(self._settings)
        if self._path.exists() and not (self._path.is_file() and self._path.stat().st_size == 0):
            data = self._read()
            old = Stop(**data["stop"])
            places = {_digest(settings): i for i, settings in enumerate(self._settings)}
            for point in data["points"]:
                if (place := places.get(_digest(point["experiment"]))) is None:
                    raise self._refusal(f"is of another experiment: {self._difference(point['experiment'])}")
                tally = Tally.from_dict(point)
                tallies[place] = tally if old.frames == self._stop.frames else tally.uncut()
            if not self._stop.extends(old):
                rule = f"--frames {old.frames} --frame-errors {old.frame_errors}"
                raise self._refusal(f"is of a longer run, with {rule}; these may be raised but not lowered")
        try:
            self._write(tallies)
        except InputError as error:
            if getattr(error.__context__, "errno", None) not in _FULL:
                raise
            self._complain(error)
        return tallies

    @property
    def is_due(self) -> bool:
        return time.monotonic() - self._saved_at >= INTERVAL

    def save(self, tallies: Sequence[Tally]) -> None:
        """A failure leaves the last good file as it is, and the run goes on."""
        try:
            self._write(tallies)
        except InputError as error:
            self._complain(error)
        else:
            self._failing = False

    def _complain(self, error: InputError) -> None:
        if not self._failing:
            self._warn(f"{error}; the run goes on, and the checkpoint is saved again when it can be")
        self._failing = True

    def _write(self, tallies: Sequence[Tally]) -> None:
        self._saved_at = time.monotonic()
        points = [{"experiment": settings, **tally.to_dict()} for settings, tally in zip(self._settings, tallies)]
        data = {"format": FORMAT, "format_version": FORMAT_VERSION, "stop": vars(self._stop), "points": points}
        with replacing(self._path) as scratch, scratch.open("w", encoding="utf-8") as file:
            file.write(json.dumps(data | {"sha256": _digest(data)}) + "\n")
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file

    def _read(self) -> dict[str, Any]:
        if not self._path.is_file():
            raise InputError(f"cannot write {self._path}: it is not a regular file")
        data = read_stored(self._path, FORMAT, FORMAT_VERSION)
        if data.pop("sha256", None) != _digest(data):
            raise self._refusal("is damaged: its checksum is wrong")
        return data

    def _difference(self, saved: dict[str, Any]) -> str:
        """How a saved point differs from the nearest of this sweep."""

        def differences(settings: dict[str, Any]) -> list[str]:
            old, new = (json.loads(json.dumps(s | s["design"] | {"design": None})) for s in (saved, settings))
            return [
                "its code is another"
                if name == "code"
                else f"it has a point at {old[name]:g}{' dB SNR' * (old['channel'] == 'awgn')}, which this sweep lacks"
                if name == "parameter"
                else f"its {name} is {shown(old.get(name, 'the default'))}, not {shown(new.get(name, 'the default'))}"
                for name in old | new
                if old.get(name) != new.get(name)
            ]

        return "; ".join(min(map(differences, self._settings), key=len)[:2])

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"the checkpoint {self._path} {cause}")


def read_stored(path: StrPath, format: str, newest: int) -> dict[str, Any]:
    """A JSON file that says that it is of this format."""
    return parse_stored(read_text(path), path, format, newest)


def parse_stored(text: str | bytes, path: StrPath, format: str, newest: int) -> dict[str, Any]:
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or data.get("format") != format or not isinstance(data.get("format_version"), int):
        raise InputError(f"{path} is damaged, or is not in the format '{format}'")
    if data["format_version"] > newest:
        raise InputError(f"{path}: its format version, {data['format_version']}, needs a newer hwemu")
    return data


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
