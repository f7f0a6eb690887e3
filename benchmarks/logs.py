"""How fast `check` reads a log and in how much memory, and how long `identify` takes.

Usage: python benchmarks/logs.py [ROWS]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import command, report, side_by_side

from hwemu import Design, make_unit
from hwemu.cosim.logs.check import check_log
from hwemu.cosim.logs.log import Log
from hwemu.identify import identify
from hwemu.units import Unit

FORMS = {
    "CSV": (",", lambda port, pattern: port.encoding.text(pattern)),
    "$display": (" ", lambda port, pattern: f"{port.encoding.text(pattern):>4}"),
    "hex": (" ", lambda port, pattern: f"{pattern:0{-(-port.width // 4)}x}"),
    "name=value": (" ", lambda port, pattern: f"{port.name}={port.encoding.text(pattern)}"),
}
SEARCHES = [
    ("cn", 6, "CSV", Design()),
    ("vn", 3, "CSV", Design()),
    ("cn", 20, "hex", Design(bits=8, zeta="keep", factor=0.75, factor_form="add-shifts", offset=1)),
    ("vn", 6, "CSV", Design(bits=6, limit_at="end")),
    ("vn", 12, "hex", Design(bits=8, zeta="keep", nesting="tree", vn="subtract", format="sign-magnitude")),
]


def write_log(path: Path, unit: Unit, rows: int, form: str = "CSV", *, scrambled: bool = False) -> Path:
    """Uniform inputs, which repeat after 10,000 rows. A posterior is left out, as most logs leave it."""
    rng = np.random.default_rng(0)
    separator, cell = FORMS[form]
    batch = {
        name: np.array([port.encoding.pattern(int(v)) for v in rng.choice(port.values, min(rows, 10_000))])
        for name, port in unit.inputs.items()
    }
    outputs = {name: rng.permutation(c) if scrambled else c for name, c in unit.evaluate(batch).items()}
    ports = {name: port for name, port in {**unit.inputs, **unit.outputs}.items() if name != "posterior"}
    columns = [[cell(port, p) for p in (batch | outputs)[name].tolist()] for name, port in ports.items()]
    text = "".join(separator.join(row) + "\n" for row in zip(*columns))
    with path.open("w") as file:
        file.write("" if form == "name=value" else separator.join(ports) + "\n")
        file.writelines([text] * -(-rows // 10_000))
    return path


def checking(path: Path, rows: int) -> None:
    unit = make_unit("cn")
    _, small = command("check", write_log(path, unit, rows // 100), "--unit", "cn")
    seconds, large = command("check", write_log(path, unit, rows), "--unit", "cn")
    report(f"check, {rows} rows of a degree-6 cn: seconds", seconds)
    report("  peak megabytes", large)
    report("  peak memory, over that for a hundredth of the rows", large / small, at_most=1.2)
    write_log(path, unit, 300_000)
    ours, theirs = side_by_side(
        lambda: check_log(Log(path, "cn")), lambda: np.loadtxt(path, int, delimiter=",", skiprows=1), rounds=3
    )
    report("check's time, over that of numpy.loadtxt only reading the file", ours / theirs)
    for form in FORMS:
        write_log(path, unit, 200_000, form)
        (seconds,) = side_by_side(lambda: check_log(Log(path, "cn")), rounds=2)
        report(f"check, {form}: million rows a second", 0.2 / seconds)


def searching(path: Path) -> None:
    for name, degree, form, design in SEARCHES:
        for scrambled in (False, True):
            write_log(path, make_unit(name, design, degree=degree), 1000, form, scrambled=scrambled)
            start = time.process_time()
            fits = identify(Log(path, name)).fits
            what = f"identify, {name} of degree {degree}, {design.bits} bits, {form}, {'a fit' if fits else 'no fit'}"
            report(f"{what}: seconds", time.process_time() - start, at_most=20)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        checking(Path(folder) / "log", int(sys.argv[1]) if sys.argv[1:] else 10_000_000)
        searching(Path(folder) / "log")
