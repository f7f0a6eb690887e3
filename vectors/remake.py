"""Writes the ready-made sets into the folder given: DESIGN/FORMAT/UNIT."""

import math
import sys
from pathlib import Path

from hwemu import Design, make_unit, write_vectors

COUNT = 600
MOST_EXHAUSTIVE = 1000


def main(folder: Path) -> None:
    for preset in ("default", "p1"):
        for format in ("twos", "ones", "sign-magnitude"):
            for name in ("adder", "comparator", "xor", "scu", "quantizer", "cn", "vn"):
                unit = make_unit(name, Design.preset(preset, format=format))
                small = math.prod(port.size for port in unit.inputs.values()) <= MOST_EXHAUSTIVE
                write_vectors(unit, folder / preset / format / name, count=None if small else COUNT, exhaustive=small)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
