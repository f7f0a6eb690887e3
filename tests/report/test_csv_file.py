import csv

import numpy as np
import pytest

from hwemu.report.csv_file import write_csv


def test_cells_read_back_as_written_and_formulas_are_defused(tmp_path):
    cells = {
        **{"=1+1": "'=1+1", "@SUM(A1)": "'@SUM(A1)", " -x": "' -x", "\t=1": "'\t=1", "a\r=1": "a\n=1"},
        **{"-0": "-0", 'a,"b"': 'a,"b"', "γ": "γ", -3: "-3", 0.1 + 0.2: "0.30000000000000004", None: ""},
        **{np.float64("nan"): "", np.True_: "true", np.float64(-1e-300): "-1e-300"},
    }
    write_csv(tmp_path / "a.csv", ["=name"], [cells])
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [["'=name"], list(cells.values())]


def test_a_failure_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    with pytest.raises(ZeroDivisionError):
        write_csv(path, ["x"], ([1 / x] for x in (1, 0)))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
