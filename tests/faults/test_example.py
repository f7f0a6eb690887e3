import runpy
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "adder_formats.py"


@pytest.mark.slow
def test_the_study_of_formats_shows_what_its_script_prints(capsys):
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    printed = capsys.readouterr().out
    shown = EXAMPLE.with_suffix(".md").read_text()
    assert [line for line in shown.splitlines() if line.startswith("|")] == [*filter(None, printed.splitlines())]
