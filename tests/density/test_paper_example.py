import csv
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "examples" / "paper" / "asymptotic.py"


def run(folder, *arguments):
    subprocess.run([sys.executable, SCRIPT, folder, "--quick", *arguments], check=True, capture_output=True)


def test_the_script_remakes_both_tables(tmp_path):
    run(tmp_path, "--only", "table_1", "table_2")
    first, second = (list(csv.DictReader((tmp_path / f"table_{n}.csv").read_text().splitlines())) for n in (1, 2))
    assert [row["bits"] for row in first] == ["10101", "00110", "10011"]
    limits = ["8.500e-31", "8.500e-16", "8.507e-06", "3.333e-32", "3.333e-17", "3.333e-07"]
    assert [f"{float(row['limit']):.3e}" for row in second] == limits


@pytest.mark.slow
def test_the_script_draws_all_17_figures(tmp_path):
    run(tmp_path)
    assert len(list(tmp_path.glob("*.png"))) == 17
