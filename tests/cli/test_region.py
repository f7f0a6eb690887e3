import csv

import pytest


def test_a_map_as_json_csv_and_picture(cli, tmp_path):
    axes = "--rates", "1e-4:1e-2", "--channels", "0.03:0.1", "--points", 3, "--target", 1e-5
    files = "-o", tmp_path / "a.png", "--csv", tmp_path / "a.csv"
    found = cli("region", "bsc", "--vary", "pa", *axes, *files, "--json").json
    assert found["rates"] == pytest.approx([1e-4, 1e-3, 1e-2])
    assert found["thresholds"][0] == pytest.approx(0.07712, abs=5e-5)
    assert found["useful"] == found["functional"] == [[True, True, False]] * 3
    assert found["targets"] == [{"target": 1e-5, "met": [[True, True, False], [False] * 3, [False] * 3]}]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["limit"]) for row in rows] == [limit for row in found["limit"] for limit in row]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--vary pscu", "pa, pc or px"),
        ("--vary pa --rates 0.1", "A:B"),
        ("--vary pa --rates 0.1:inf", "A:B"),
        ("--vary pa --channels 0:0.6", "from 0 to 0.5"),
        ("--vary pa --points 1", "points"),
        ("--vary pa -o map.gif", ".png, .svg or .pdf"),
    ],
)
def test_bad_input_is_refused_before_the_work(cli, arguments, message):
    outcome = cli("region", "bsc", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_the_text_names_a_target_below_the_lower_bound_and_counts_undecided_points(cli):
    words = "region", "bsc", "--vary", "pa", "--rates", "3e-3:3e-2", "--points", 2, "--iterations", 2
    said = cli(*words, "--target", 1e-5, "--target", 1e-3).out
    assert "No point can be below 1e-05: the lower bound is at least 0.0001." in said
    assert "undecided at 4 of 4 points" in said
