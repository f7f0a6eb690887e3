"""Compiled code on disk, so that a second process need not compile it again.

An entry is a file that is named for its key, and holds a checksum and then the code. It is written whole under
another name and then renamed, so two writers do no harm. One that is damaged is made again.
"""

import contextlib
import functools
import hashlib
import os
import sys
from pathlib import Path

import platformdirs

import hwemu
from hwemu.errors import InputError
from hwemu.files import replacing

_MOST_BYTES = 256 << 20
_DIGEST_BYTES = hashlib.sha256().digest_size


def cache_key(*parts: object) -> str:
    """Of these parts, and of the source of this copy of hwemu. Each part's `repr` must say all that it holds."""
    return hashlib.sha256(repr((_source_digest(), parts)).encode()).hexdigest()


def fetch(key: str) -> bytes | None:
    if (folder := _folder()) is None:
        return None
    try:
        stored = (folder / f"{key}.kernel").read_bytes()
    except OSError:
        return None
    code = stored[_DIGEST_BYTES:]
    return code if stored[:_DIGEST_BYTES] == _checksum(key, code) else None


def keep(key: str, code: bytes) -> None:
    if (folder := _folder()) is None:
        return
    _trim(folder)
    try:
        with replacing(folder / f"{key}.kernel") as scratch:
            scratch.write_bytes(_checksum(key, code) + code)
    except InputError as error:
        _announce(folder, str(error).rpartition(": ")[2])


def _checksum(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).digest()


def _folder() -> Path | None:
    named = os.environ.get("HWEMU_CACHE")
    return None if named == "off" else _opened(Path(named or platformdirs.user_cache_dir("hwemu")).absolute())


@functools.cache
def _opened(folder: Path) -> Path | None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError as error:
        _announce(folder, error.strerror)
        return None
    # What is in it will be run, so nobody else may be able to put anything there.
    if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o002):
        _announce(folder, "another user may write there")
        return None
    return folder


@functools.cache
def _announce(folder: Path, cause: str) -> None:
    print(f"note: compiled code is not kept in {folder}: {cause}. HWEMU_CACHE names another folder.", file=sys.stderr)


@functools.cache
def _trim(folder: Path) -> None:
    """Once in each process, remove the oldest entries beyond the limit."""
    with contextlib.suppress(OSError):  # another process may be doing the same
        entries = [(path.stat(), path) for path in folder.glob("*.kernel")]
        total = 0
        for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
            total += status.st_size
            if total > _MOST_BYTES:
                path.unlink()


@functools.cache
def _source_digest() -> str:
    """The version alone would not do: a checkout changes while its version stays."""
    digest = hashlib.sha256(hwemu.__version__.encode())
    for folder, _, names in sorted(os.walk(Path(hwemu.__file__).parent)):
        for name in sorted(names):
            if name.endswith(".py"):
                digest.update(Path(folder, name).read_bytes())
    return digest.hexdigest()
