import csv

import pytest


def test_without_faults_the_threshold_is_the_classical_one(cli, tmp_path):
    found = cli("threshold", "bsc", "--scale", 1, "--json", "-o", tmp_path / "a.pdf").json
    assert (found["kind"], found["threshold"]) == ("classical", pytest.approx(0.03904, abs=5e-5))
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_awgn_gives_the_snr_and_ebn0_and_prints_the_default_scale(cli):
    text = cli("threshold", "awgn", "--pa", 1e-4, "--injection", "full-depth").out
    assert all(
        part in text for part in ("scale 5.5", "functional threshold", "SNR 1.65", "Eb/N0 1.65", "is admissible")
    )


def test_the_best_scale_comes_with_every_scales_threshold(cli, tmp_path):
    arguments = "--scale", "best", "--target", 1e-5, "--px", 3e-4, "--csv", tmp_path / "a.csv"
    found = cli("threshold", "bsc", *arguments, "--json").json
    assert (found["scale"], found["threshold"], len(found["scales"])) == (3, pytest.approx(0.0588, abs=5e-5), 7)
    rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert [row["best"] for row in rows] == ["false"] * 2 + ["true"] + ["false"] * 4


@pytest.mark.parametrize("scale", ["6", "best"])
def test_a_target_below_the_bound_gets_a_plain_answer(cli, scale):
    arguments = "threshold", "bsc", "--scale", scale, "--pa", 1e-3, "--target", 1e-6
    found = cli(*arguments, "--json").json
    assert found["threshold"] is None
    assert "3.333e-05" in found["reason"]
    assert found["reason"] in cli(*arguments).out


def test_the_largest_fault_rate(cli):
    found = cli("threshold", "bsc", "--vary", "pa", "--at", 0.04, "--target", 1e-5, "--json").json
    assert found["largest"] == pytest.approx(3e-4, rel=2e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bec", "bsc or awgn"),
        ("bsc --scale good", "--scale takes"),
        ("awgn --scale 7.5", "at most 7"),
        ("bsc --target 2", "target must be"),
        ("bsc --vary pa --target 1e-5", "needs --vary, --at and --target"),
        ("bsc --vary pa --at 0.04 --target 1e-5 --scale best", "one scale"),
        ("bsc --self-correct", "self-correction"),
    ],
)
def test_bad_input_gets_no_number(cli, arguments, message):
    outcome = cli("threshold", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_coarse_threshold_shows_its_bracket(cli):
    line = next(line for line in cli("threshold", "bsc", "--tolerance", 0.1).out.splitlines() if "bracket" in line)
    _, low, _, high = line.split()
    assert float(low) < 0.07714 < float(high)


def test_a_measured_bsc_has_the_threshold_of_the_bsc(cli, tmp_path):
    (tmp_path / "bsc.csv").write_text("-6,0.02\n6,0.98\n")
    result = cli("threshold", "--input", tmp_path / "bsc.csv", "--json", "--csv", tmp_path / "out.csv").json
    assert (result["channel"], result["input_error_rate"]) == ("measured", 0.02)
    assert result["threshold"] == pytest.approx(0.07714, abs=5e-5)
    budget = cli("threshold", "--input", tmp_path / "bsc.csv", "--vary", "pa", "--target", 1e-5, "--json").json
    assert (budget["parameter"], budget["largest"]) == (0.02, pytest.approx(30 * 1e-5, rel=0.01))


def test_a_measured_erasure_channel_has_the_textbook_threshold(cli, tmp_path):
    (tmp_path / "erasures.csv").write_text("0,0.5\n7,0.5\n")
    outcome = cli("threshold", "--input", tmp_path / "erasures.csv")
    assert f"raw error rate {0.42944 / 2:.4f}" in outcome.out and "beyond the threshold" in outcome.out


@pytest.mark.parametrize(
    ("rows", "flags", "cause"),
    [
        ("-6,0.1 6,0.9", ["bsc"], "one channel"),
        ("-6,0.1 6,0.9", ["--scale", "best"], "quantised already"),
        ("-6,0.9 6,0.1", [], "wrong sign"),
        ("6,1", [], "no value of 0 or below"),
    ],
)
def test_a_measured_channel_without_a_threshold_is_refused(cli, tmp_path, rows, flags, cause):
    (tmp_path / "input.csv").write_text(rows.replace(" ", "\n"))
    outcome = cli("threshold", "--input", tmp_path / "input.csv", *flags)
    assert outcome.status == 2 and cause in outcome.err
