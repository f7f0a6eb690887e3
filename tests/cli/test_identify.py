import shutil
import subprocess
from pathlib import Path

import pytest

from hwemu import Design

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "logs"
SHIFT_CN = Design(bits=5, zeta="keep", most_negative="wrap", factor=0.75, factor_form="add-shifts")


@pytest.fixture
def log(tmp_path):
    return Path(shutil.copy(EXAMPLES / "cn.log", tmp_path))


def test_the_design_that_is_written_passes_the_check_and_explains_itself(cli, log, tmp_path):
    outcome = cli("identify", log, "--unit", "cn", "-o", tmp_path / "design.toml", "--json")
    assert (outcome.status, outcome.json["rows"], outcome.json["mismatches"]) == (0, 40, 0)
    assert outcome.json["passed"] is True
    assert cli("check", log, "--unit", "cn", "--design", tmp_path / "design.toml").status == 0
    assert (
        '# That product is (m >> 1) + (m >> 2).\nfactor_form = "add-shifts"' in (tmp_path / "design.toml").read_text()
    )


@pytest.mark.needs("iverilog")
def test_a_bench_that_answers_the_stimulus_settles_every_choice(cli, log, tmp_path):
    arguments = ("identify", log, "--unit", "cn", "-o", tmp_path / "design.toml", "--json")
    stimulus = cli(*arguments).json["stimulus"]
    subprocess.run(["iverilog", "-g2012", "-o", "bench", EXAMPLES / "bench.sv"], cwd=tmp_path, check=True)
    with log.open("a") as file:
        subprocess.run(["vvp", "bench", f"+stimulus={Path(stimulus).name}"], cwd=tmp_path, stdout=file, check=True)
    settled = cli(*arguments).json
    assert (settled["open_choices"], settled["stimulus"]) == ({}, None)
    assert Design.load(tmp_path / "design.toml") == SHIFT_CN


def test_where_none_fits_it_gives_the_nearest_and_exits_1(cli, log, tmp_path):
    log.write_text(log.read_text() + "0 8 8 8 8 6 6 6 5\n")
    outcome = cli("identify", log, "--unit", "cn", "-o", tmp_path / "design.toml")
    assert outcome.status == 1
    assert "1 of 41 rows differ" in outcome.out
    assert "beta3   expected 00110 (6)   got 00101 (5)" in outcome.out
    assert Design.load(tmp_path / "design.toml") == SHIFT_CN


def test_flags_and_a_design_file_fix_options(cli, log, tmp_path):
    Design(bits=5, limit_at="end").save(tmp_path / "vn.toml")
    found = cli("identify", log, "--unit", "cn", "--design", tmp_path / "vn.toml", "--json").json["design"]
    assert Design.from_dict(found) == SHIFT_CN.replace(limit_at="end")
    assert cli("identify", log, "--unit", "cn", "--factor", 0.5).status == 1


def test_the_log_is_never_overwritten(cli, log):
    before = log.read_bytes()
    assert cli("identify", log, "--unit", "cn", "-o", log).status == 2
    assert log.read_bytes() == before


def test_it_takes_a_log_or_a_module(cli, log):
    assert "give a log" in cli("identify", "--unit", "cn").err
    assert "not both" in cli("identify", log, "--unit", "cn", "--rtl", EXAMPLES / "bench.sv").err
