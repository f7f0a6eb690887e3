"""A stored vector set of one unit."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from hwemu.design import Design
from hwemu.errors import InputError, check_integer
from hwemu.files import StrPath, read_text
from hwemu.units import UNITS, Unit, make_unit
from hwemu.units.packing import Layout
from hwemu.units.result import PortValues
from hwemu.units.stored import stored_unit
from hwemu.units.values import Batch
from hwemu.vectors.manifest import NAME, check_files, damaged, read_manifest
from hwemu.vectors.stimulus import MAX_VECTORS, batch_rows

STIMULUS = "stimulus.hex"
EXPECTED = "expected.hex"
CSV = "vectors.csv"
DESIGN = "design.toml"
UNIT = "unit.json"
"""The ports and gates of a kind of unit that is not built in."""


@dataclass(frozen=True)
class VectorSet:
    """A folder of golden vectors, as `write_vectors` makes it.

    Iterating gives the inputs and the expected outputs, many vectors at a time.

    ```python
    for inputs, expected in VectorSet.open("golden/adder"):
        print(inputs["x"], inputs["y"], expected["sum"])
    ```
    """

    folder: Path
    unit: Unit
    count: int
    """The number of vectors."""
    corners: dict[str, tuple[int, int]]
    """For each kind of corner case that the unit has: how many of its vectors the set holds, and how many there are."""

    @classmethod
    def open(cls, folder: StrPath) -> Self:
        """Read a set. Raises `InputError` if a file is missing, or differs from the manifest."""
        path = Path(folder)
        manifest = read_manifest(path)
        if manifest.get("unit") == "decoder":
            raise InputError(f"{folder} holds a decoder's vectors, not a unit's")
        check_files(path, manifest, STIMULUS, EXPECTED)
        try:
            unit = _unit(path, manifest)
            count = check_integer("count", manifest["count"], 1, MAX_VECTORS)
            corners = {kind: (held, total) for kind, (held, total) in manifest["corners"].items()}
            listed = {key: manifest[key] for key in port_lists(unit)}
        except KeyError as error:
            raise damaged(path, f"{NAME} lacks {error}") from None
        except (ValueError, TypeError, AttributeError, IndexError) as error:
            raise damaged(path, f"in {NAME}, {error}") from None
        if listed != port_lists(unit):
            raise damaged(path, f"the ports in {NAME} are not those of its design")
        return cls(path, unit, count, corners)

    def batches(self) -> Iterator[tuple[Batch, Batch]]:
        """The patterns of the inputs and of the outputs."""
        return zip(
            self._read(STIMULUS, Layout.of(self.unit.inputs)),
            self._read(EXPECTED, Layout.of(self.unit.outputs)),
            strict=True,
        )

    def __iter__(self) -> Iterator[tuple[PortValues, PortValues]]:
        for inputs, outputs in self.batches():
            shape = (len(next(iter(inputs.values()))),)
            yield PortValues(self.unit.inputs, inputs, shape), PortValues(self.unit.outputs, outputs, shape)

    def _read(self, name: str, layout: Layout) -> Iterator[Batch]:
        rows = batch_rows(self.unit)
        with (self.folder / name).open(encoding="ascii", errors="replace") as file:
            for start in range(0, self.count, rows):
                wanted = min(rows, self.count - start)
                lines = list(itertools.islice(file, wanted))
                if len(lines) < wanted or (start + wanted == self.count and file.read(80).strip()):
                    raise damaged(self.folder, f"{name} does not have the {self.count} lines that {NAME} says")
                try:
                    yield layout.unpack(layout.from_hex(lines))
                except ValueError as error:
                    raise damaged(self.folder, f"in {name}, {error}") from None


def _unit(folder: Path, manifest: Mapping[str, Any]) -> Unit:
    if UNIT in manifest["sha256"]:
        return stored_unit(str(folder), manifest, read_text(folder / UNIT))
    if manifest["unit"] not in UNITS:
        return stored_unit(str(folder), manifest, None)
    return make_unit(manifest["unit"], Design.from_dict(manifest["design"]), **manifest["parameters"])


def port_lists(unit: Unit) -> dict[str, Any]:
    return {"inputs": Layout.of(unit.inputs).describe(), "outputs": Layout.of(unit.outputs).describe()}
