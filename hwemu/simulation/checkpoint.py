"""The state of a sweep in a file, from which it resumes to the counts of an unbroken run."""

import dataclasses
import errno
import hashlib
import json
import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from hwemu.errors import InputError, shown
from hwemu.files import StrPath, is_stream, read_text, replacing
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.tally import Stop, Tally

FORMAT = "hwemu checkpoint"
FORMAT_VERSION = 1
INTERVAL = 1.0

_DERIVED = ("code", "parameter", "scale", "nodes", "codewords")
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class CheckpointFile:
    """A JSON file with a format, a version and a checksum, which is always replaced whole."""

    def __init__(self, path: StrPath, format: str, version: int, warn: Callable[[str], None]) -> None:
        """Reads the file into `saved`, if there is one. Raises InputError if it is not sound, or of another format."""
        if is_stream(path):
            raise InputError(f"a checkpoint must be a file, not {path}")
        self._path = Path(path)
        self._format = format
        self._version = version
        self._warn = warn
        self._saved_at = 0.0
        self._failing = False
        is_new = not self._path.exists() or (self._path.is_file() and self._path.stat().st_size == 0)
        self.saved = None if is_new else self._read()

    @property
    def is_due(self) -> bool:
        return time.monotonic() - self._saved_at >= INTERVAL

    def begin(self, content: dict[str, Any]) -> None:
        """Write for the first time, to fail now if the file cannot be written. A full disk is only a warning."""
        try:
            self._write(content)
        except InputError as error:
            if getattr(error.__context__, "errno", None) not in _FULL:
                raise
            self._complain(error)

    def save(self, content: dict[str, Any]) -> None:
        """A failure leaves the last good file as it is, and the run goes on."""
        try:
            self._write(content)
        except InputError as error:
            self._complain(error)
        else:
            self._failing = False

    def refusal(self, cause: str) -> InputError:
        return InputError(f"the checkpoint {self._path} {cause}")

    def _complain(self, error: InputError) -> None:
        if not self._failing:
            self._warn(f"{error}; the run goes on, and the checkpoint is saved again when it can be")
        self._failing = True

    def _write(self, content: dict[str, Any]) -> None:
        self._saved_at = time.monotonic()
        data = {"format": self._format, "format_version": self._version, **content}
        with replacing(self._path) as scratch, scratch.open("w", encoding="utf-8") as file:
            file.write(json.dumps(data | {"sha256": _digest(data)}) + "\n")
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file

    def _read(self) -> dict[str, Any]:
        if not self._path.is_file():
            raise InputError(f"cannot write {self._path}: it is not a regular file")
        data = read_stored(self._path, self._format, self._version)
        if data.pop("sha256", None) != _digest(data):
            raise self.refusal("is damaged: its checksum is wrong")
        return data


class Checkpoint:
    def __init__(self, path: StrPath, stop: Stop, warn: Callable[[str], None]) -> None:
        """Reads the file, if there is one. Raises InputError if it is not a sound checkpoint."""
        self._file = CheckpointFile(path, FORMAT, FORMAT_VERSION, warn)
        self._data = self._file.saved
        self._stop = stop
        self._settings: list[dict[str, Any]] = []

    def with_saved_codewords(self, experiments: Sequence[Experiment]) -> list[Experiment]:
        """A point that was begun with random codewords goes on with them, since they are right for every design."""
        saved = {_digest(point["experiment"]) for point in self._data["points"]} if self._data else set()
        return [
            dataclasses.replace(experiment, codewords="random")
            if _digest(_settings(experiment) | {"codewords": "random"}) in saved
            else experiment
            for experiment in experiments
        ]

    def resume(self, experiments: Sequence[Experiment]) -> list[Tally]:
        """Each point's tally, empty if the file does not have it. It writes the file, to fail now if it cannot."""
        self._settings = [_settings(experiment) for experiment in experiments]
        tallies = [Tally()] * len(experiments)
        if self._data:
            old = Stop(**self._data["stop"])
            places = {_digest(settings): i for i, settings in enumerate(self._settings)}
            for point in self._data["points"]:
                if (place := places.get(_digest(point["experiment"]))) is None:
                    raise self._file.refusal(f"is of another experiment: {self._difference(point['experiment'])}")
                tally = Tally.from_dict(point)
                tallies[place] = tally if old.frames == self._stop.frames else tally.uncut()
            if not self._stop.extends(old):
                rule = f"--frames {old.frames} --frame-errors {old.frame_errors}"
                raise self._file.refusal(f"is of a longer run, with {rule}; these may be raised but not lowered")
        self._file.begin(self._content(tallies))
        return tallies

    @property
    def is_due(self) -> bool:
        return self._file.is_due

    def save(self, tallies: Sequence[Tally]) -> None:
        self._file.save(self._content(tallies))

    def _content(self, tallies: Sequence[Tally]) -> dict[str, Any]:
        points = [{"experiment": settings, **tally.to_dict()} for settings, tally in zip(self._settings, tallies)]
        return {"stop": vars(self._stop), "points": points}

    def _difference(self, saved: dict[str, Any]) -> str:
        """How a saved point differs from the nearest of this sweep."""
        return "; ".join(min((differences(saved, settings) for settings in self._settings), key=len)[:2])


def fingerprint(experiment: Experiment) -> str:
    """A hash of everything that decides an experiment's counts."""
    return _digest(_settings(experiment))


def _settings(experiment: Experiment) -> dict[str, Any]:
    """A code is the same code under any name."""
    return experiment.to_dict() | {"code": experiment.code.digest}


def differences(saved: dict[str, Any], wanted: dict[str, Any]) -> list[str]:
    """In words. A setting that may only follow from another comes last."""
    old, new = (json.loads(json.dumps(s | s["design"] | {"design": None})) for s in (saved, wanted))
    names = [name for name in old | new if old.get(name) != new.get(name)]
    found = []
    for name in sorted(names, key=lambda name: name in _DERIVED):
        if name == "parameter":
            unit = " dB SNR" if old["channel"] == "awgn" else ""
            found.append(f"it has a point at {old[name]:g}{unit}, which this sweep lacks")
        elif name == "nodes":
            found.append("the arithmetic of its nodes is another")
        elif name == "clamp_applies" and old.get("clamp") == new.get("clamp"):
            found.append("its float-min-sum ignored the clamp")
        elif name == "code" or name.endswith("_sha256"):
            found.append(f"its {name.removesuffix('_sha256')} is another")
        else:
            found.append(
                f"its {name} is {shown(old.get(name, 'the default'))}, not {shown(new.get(name, 'the default'))}"
            )
    return found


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
