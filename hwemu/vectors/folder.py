"""Writing a set's folder whole or not at all, and never over anything but an earlier set."""

import contextlib
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from hwemu.errors import InputError
from hwemu.files import StrPath, is_stream
from hwemu.vectors import manifest

_SCRATCH = ".hwemu-"
_CLUTTER = (".DS_Store", "Thumbs.db", ".gitkeep")


@contextlib.contextmanager
def new_set(path: StrPath) -> Iterator[Path]:
    """An empty scratch folder. Once the block has succeeded, its files are the set at `path`."""
    if is_stream(path):
        raise InputError(f"cannot write {path}: a vector set is a folder of files")
    folder = Path(path).resolve()
    _replaceable(Path(path))
    home = next(place for place in (folder, *folder.parents) if place.exists())
    scratch = home / f"{_SCRATCH}{secrets.token_hex(4)}"
    try:
        scratch.mkdir()
        yield scratch
        if folder.exists():
            old = _replaceable(Path(path))
            new = {file.name for file in scratch.iterdir()}
            for name in old - new:
                (folder / name).unlink()
            for name in sorted(new, key=manifest.NAME.__eq__):
                (scratch / name).replace(folder / name)
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            scratch.rename(folder)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _replaceable(folder: Path) -> set[str]:
    """The files of the set that is there now, if any."""
    if not folder.exists():
        return set()
    if not folder.is_dir():
        raise InputError(f"{folder} is a file, but a vector set is a folder")
    held = {file.name for file in folder.iterdir() if file.name not in _CLUTTER and not file.name.startswith(_SCRATCH)}
    sums = {}
    with contextlib.suppress(InputError):
        sums = {**manifest.read_manifest(folder)["sha256"], manifest.NAME: ""}
    for name in sorted(held):
        if name not in sums or not (folder / name).is_file():
            raise InputError(f"{folder} holds {name}, which is not part of a vector set; choose another folder")
        if name.endswith((".sv", ".vhd")) and manifest.checksum(folder / name) != sums[name]:
            raise InputError(f"{folder / name} has been edited; move it, or choose another folder")
    return held
