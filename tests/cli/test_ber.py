import csv
import io
import json
import sys

import pytest

from hwemu import __version__
from hwemu.cli.ber.display import Display
from hwemu.report.error_rates.curves import read_result
from hwemu.report.error_rates.plot import error_rate_figure
from hwemu.simulation import FailedFrames
from tests.simulation.sweeps import CODE, NAME, run

QUICK = ("--iterations", 10, "--frames", "6e2", "--workers", 1)


@pytest.fixture(scope="module")
def saved(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ber")
    CODE.save(folder / "=code")
    files = ("-o", folder / "run.json", "--csv", folder / "run.csv", "--save-failed", folder / "failed.npz")
    return folder, cli("ber", folder / "=code", "--bsc", "0:0.1:0.05", "--seed", 3, *QUICK, *files)


def test_the_table_json_and_csv_agree_and_say_what_was_run(saved):
    folder, outcome = saved
    result = json.loads((folder / "run.json").read_text())
    rows = list(csv.DictReader((folder / "run.csv").read_text().splitlines()))
    expected = run(bsc=[0, 0.05, 0.1], frames=600, seed=3).points
    assert outcome.status == 0 and "scale 6" in outcome.out
    assert (result["seed"], result["version"], result["code"]["sha256"], result["design"]["bits"]) == (
        3,
        __version__,
        CODE.digest,
        4,
    )
    for point, stored, row, line in zip(expected, result["points"], rows, outcome.out.splitlines()[-3:], strict=True):
        for name in (
            "frames",
            "bit_errors",
            "frame_errors",
            "ber",
            "fer",
            "mean_iterations",
            "undetected_errors",
            "channel_ber",
        ):
            assert getattr(point, name) == stored[name] == float(row[name])
        assert stored["ber"] == point.bit_errors / (96 * point.frames)
        assert line.split()[:3] == [f"{point.value:g}", str(point.frames), str(point.frame_errors)]
        assert (row["code"], json.loads(row["design"])) == ("'=code", result["design"])


def test_a_point_without_errors_is_shown_and_drawn_as_a_bound(saved):
    folder, outcome = saved
    bound = 1 - 0.025 ** (1 / 600)
    assert f"<{bound:.2e}" in outcome.out
    for axes in error_rate_figure([read_result(folder / "run.json")], theory=False).axes:
        assert not axes.lines[0].get_ydata()[0] >= 0
        assert [arrow.get_xydata().tolist() for arrow in arrows(axes)] == [[[0, pytest.approx(bound)]]]


def arrows(axes):
    return [line for line in axes.lines if line.get_linestyle() == "None"]


def test_a_bound_above_a_measured_ber_is_drawn_only_as_a_fer():
    result = run(bsc=[0, 0.02], frames=600).to_dict()
    clean, measured = result["points"]
    assert clean["ber_high"] > measured["ber"] > clean["ber"] == 0
    figure = error_rate_figure([result], theory=False)
    assert [len(arrows(axes)) for axes in figure.axes] == [0, 1]
    assert "on the BER panel, only if" in figure.legends[0].get_texts()[-1].get_text()


def test_equal_bounds_stand_side_by_side(saved):
    results = [read_result(saved[0] / "run.json") for _ in range(2)]
    left, right = arrows(error_rate_figure(results, theory=False).axes[1])
    assert left.get_xydata().tolist() == right.get_xydata().tolist()
    assert left.get_marker()[:, 0].max() < 0 < right.get_marker()[:, 0].min()


def test_the_heading_says_which_points_get_which_codewords(cli):
    out = cli("ber", NAME, "--ebn0", "2,3", "--sweep", "pm=0,0.01", *QUICK, "--frames", 8).out
    assert "codewords  zero at pm=0, otherwise random (the flips of pm" in out


def test_failed_frames_are_traced_and_become_vectors(cli, saved, tmp_path):
    failed = saved[0] / "failed.npz"
    assert len(FailedFrames.load(failed)) == 16
    assert cli("decode", failed, "--trace", tmp_path / "trace.csv").status == 0
    assert {row["frame"] for row in csv.DictReader((tmp_path / "trace.csv").read_text().splitlines())} == {
        str(i) for i in range(16)
    }
    assert cli("vectors", "decoder", "--failed", failed, "-o", tmp_path / "set", "--json").json["vectors"] == 16


def test_the_plot_has_the_papers_floor_and_threshold(cli):
    result = cli("ber", NAME, "--bsc", "0.02,0.07", "--pa", 1e-4, "--no-early-stop", *QUICK, "--json").json
    lines = {line.get_linestyle(): line for line in error_rate_figure([result]).axes[0].lines}
    assert lines["--"].get_xdata()[0] == pytest.approx(0.07712, abs=3e-4)
    assert lines[":"].get_ydata() == pytest.approx(3.33e-6, rel=0.01)


def test_a_plot_says_why_it_has_no_theory_and_what_an_arrow_is(cli):
    result = cli("ber", NAME, "--bsc", 0, "--preset", "paper-decoder", *QUICK, "--json").json
    (legend,) = error_rate_figure([result]).legends
    assert "vn = subtract makes an alpha depend" in " ".join(legend.get_title().get_text().split())
    assert any("no errors seen" in text.get_text() for text in legend.get_texts())


def test_a_saved_run_of_a_standard_code_gets_the_threshold_of_its_protograph(cli):
    design = ("--bits", 5, "--posterior-bits", 7, "--offset", 1, "--scale", 5)
    result = cli("ber", "ccsds:1024,1/2", "--ebn0", 0, *design, *QUICK, "--frames", 8, "--json").json
    lines = {line.get_linestyle(): line for line in error_rate_figure([result]).axes[0].lines}
    assert lines["--"].get_xdata()[0] == pytest.approx(0.92, abs=0.05)


def test_saved_runs_are_plotted_together_without_a_code(cli, saved, tmp_path):
    other = tmp_path / "float.json"
    picture = tmp_path / "both.svg"
    cli("ber", NAME, "--bsc", 0.05, "--decoder", "float-bp", *QUICK, "-o", other)
    runs = ("--compare", other, "--compare", saved[0] / "run.json")
    outcome = cli("ber", *runs, "--label", r"$\ours", "--no-theory", "--plot", picture)
    assert outcome.status == 0 and "ours" in picture.read_text() and "=code, fixed" in picture.read_text()
    notes = []
    error_rate_figure([read_result(other)], note=notes.append)
    error_rate_figure([run(code=[[1, 1, 0], [0, 1, 1]], bsc=0.1).to_dict()], note=notes.append)
    assert "only the fixed-point decoder" in notes[0] and "degree 1" in notes[1]


@pytest.mark.parametrize(("name", "mark"), [("out.svg", "<svg"), ("out.CSV", "frames,")])
def test_the_output_is_what_its_name_says(cli, tmp_path, name, mark):
    assert cli("ber", NAME, "--bsc", 0.05, "--no-theory", *QUICK, "-o", tmp_path / name).status == 0
    assert mark in (tmp_path / name).read_text()


def test_counts_may_have_an_exponent(cli):
    result = cli("ber", NAME, "--bsc", 0.5, *QUICK, "--frames", "1e1", "--frame-errors", "1e2", "--json").json
    assert result["points"][0]["frames"] == 10


def test_a_fault_rate_is_the_axis_on_one_channel(cli, tmp_path):
    sweep = ("--sweep", "pa=1e-3:1e-1:3", "--save-failed", tmp_path / "f.npz", "--max-failed", 1)
    result = cli("ber", NAME, "--ebn0", 2, *sweep, *QUICK, "--json").json
    assert [(point["pa"], point["ebn0"], point["snr"]) for point in result["points"]] == [
        (p, 2, 2) for p in (1e-3, 1e-2, 0.1)
    ]
    assert FailedFrames.load(tmp_path / "f-pa0.01.npz").design.pa == 0.01
    axes = error_rate_figure([result], theory=False).axes[0]
    assert (axes.get_xlabel(), axes.get_xscale()) == ("pa", "log")


def test_a_terminal_shows_progress_and_standard_output_only_the_table(monkeypatch, capsys):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    display = Display(table=True)
    run(bsc=[0.05, 0.1], progress=display.show)
    display.close()
    assert "of point 1 of 2" in terminal.getvalue()
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()[-3:]] == ["crossover", "0.05", "0.1"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "one channel"),
        ("--bsc 0.1 --ebn0 1", "one channel"),
        ("--bsc 0.1:0.2:0", "steps of 0"),
        ("--bsc 0.1 --frames 2.5", "not a whole number"),
        ("--bsc 0.7", "crossover"),
        ("--bsc 0.1 --decoder bp", "decoder must be"),
        ("--bsc 0.1 --sweep bits=4,5", "the rate to sweep"),
        ("--bsc 0.1 --sweep pa=0,0.1 --pa 0.1", "leave out --pa"),
        ("--bsc 0.1 --plot out.bmp", ".png"),
        ("--bsc 0.1 -o out.png --plot out.svg", "only one"),
        ("--bsc 0.1 -o same --checkpoint same", "already uses"),
        ("--bsc 0.1 --csv run.json/out.csv", "cannot write"),
        ("--bsc 0.1 --compare run.json", "need --plot"),
        ("--snr 1 --compare run.json --plot out.png", "cannot share a plot"),
        ("--bsc 0.1 --compare run.csv --plot out.png", "not in the format"),
        ("--bsc 0.1 --decoder float-bp --save-failed out.npz", "fixed-point"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, saved, monkeypatch, flags, cause):
    monkeypatch.chdir(saved[0])
    before = set(saved[0].iterdir())
    outcome = cli("ber", NAME, *flags.split())
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err
    assert set(saved[0].iterdir()) == before


def test_a_layered_decoder_is_told_that_its_default_totals_lose_frames(cli):
    command = ["ber", "regular:3,6,96", "--schedule", "layered", "--ebn0", 4, "--frames", 512, "--workers", 1, "--json"]
    narrow = cli(*command)
    wide = cli(*command, "--posterior-bits", 7)
    assert "compare with --posterior-bits 7" in narrow.err
    assert "posterior-bits" not in wide.err
    assert narrow.json["points"][0]["frame_errors"] > 2 * wide.json["points"][0]["frame_errors"]
