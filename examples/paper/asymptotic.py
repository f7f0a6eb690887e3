"""The two tables and the asymptotic figures of Kameni Ngassa, Savin, Dupraz and Declercq, arXiv:1405.6594.

    python examples/paper/asymptotic.py FOLDER [--quick] [--format pdf] [--only NAME ...]

Each is written as a picture or a table, with its numbers as CSV.
"""

import argparse
import sys
import time
from pathlib import Path

from asymptotic_figures import FIGURES, Run
from asymptotic_tables import TABLES

from hwemu import HwemuError

PARTS = {part.__name__: part for part in (*TABLES, *FIGURES)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where to write")
    parser.add_argument("--quick", action="store_true", help="coarser maps and curves")
    parser.add_argument("--format", choices=("png", "svg", "pdf"), default="png")
    parser.add_argument("--only", nargs="+", choices=PARTS, metavar="NAME", help=f"some of: {', '.join(PARTS)}")
    arguments = parser.parse_args()
    run = Run(arguments.folder, arguments.quick, arguments.format)
    for name in arguments.only or PARTS:
        start = time.process_time()
        try:
            PARTS[name](run)
        except HwemuError as error:
            parser.exit(2, f"error: {error}\n")
        print(f"{name}: {time.process_time() - start:.1f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
