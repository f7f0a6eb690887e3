"""`manifest.json`: what a set holds, and the checksums that show it whole."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hwemu.errors import InputError, shown
from hwemu.files import read_text

NAME = "manifest.json"
FORMAT = "hwemu vector set"
FORMAT_VERSION = 1


def checksum(path: Path) -> str:
    """SHA-256 without carriage returns, which a checkout on Windows adds and simulators ignore."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block.replace(b"\r", b""))
    return digest.hexdigest()


def write_manifest(folder: Path, fields: Mapping[str, Any]) -> None:
    """Describe the files that the folder now holds."""
    sums = {path.name: checksum(path) for path in sorted(folder.iterdir()) if path.name != NAME}
    manifest = {"format": FORMAT, "format_version": FORMAT_VERSION, **fields, "sha256": sums}
    (folder / NAME).write_text(_json(manifest) + "\n", encoding="utf-8", newline="\n")


def _json(value: Any, indent: str = "") -> str:
    """As `json.dumps` with an indent, but a list's items take one line each."""
    inner = indent + "  "
    if isinstance(value, Mapping) and value:
        lines = [f"{inner}{json.dumps(key)}: {_json(item, inner)}" for key, item in value.items()]
        ends = "{}"
    elif isinstance(value, list) and value and isinstance(value[0], Mapping | list):
        lines = [inner + json.dumps(item, allow_nan=False) for item in value]
        ends = "[]"
    else:
        return json.dumps(value, allow_nan=False)
    return ends[0] + "\n" + ",\n".join(lines) + f"\n{indent}{ends[1]}"


def read_manifest(folder: Path) -> dict[str, Any]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder" if folder.exists() else f"there is no folder {folder}")
    if not (folder / NAME).is_file():
        raise InputError(f"{folder} is not a vector set: it has no {NAME}")
    text = read_text(folder / NAME)
    try:
        manifest = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise damaged(folder, f"{NAME} is not JSON ({error})") from None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(f"{folder} is not a vector set: its {NAME} is some other kind")
    version = manifest.get("format_version")
    sums = manifest.get("sha256")
    if type(version) is int and version > FORMAT_VERSION:
        raise InputError(f"{folder} has format version {shown(version)}, which needs a newer hwemu")
    if version != FORMAT_VERSION or not isinstance(sums, dict) or any(Path(name).name != name for name in sums):
        raise damaged(folder, f"{NAME} lacks a format version or a list of files")
    return manifest


def check_files(folder: Path, manifest: Mapping[str, Any], *needed: str) -> None:
    """Every file that the manifest lists is there unchanged, and it lists the needed ones."""
    for name in {**dict.fromkeys(needed), **manifest["sha256"]}:
        if not (folder / name).is_file():
            raise damaged(folder, f"{name} is missing")
        if checksum(folder / name) != manifest["sha256"].get(name):
            raise damaged(folder, f"{name} does not match its checksum")


def damaged(folder: Path, cause: str) -> InputError:
    return InputError(f"the vector set {folder} is damaged: {cause}")
