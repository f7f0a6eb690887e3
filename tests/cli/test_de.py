import csv

import pytest


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_json_csv_and_plot_come_from_one_run(cli, tmp_path):
    files = "--csv", tmp_path / "a.csv", "--distributions", tmp_path / "b.csv", "-o", tmp_path / "a.svg"
    found = cli("de", "--bsc", 0.06, "--scale", 1, "--iterations", 40, "--json", *files).json
    assert (found["behaviour"], found["limit"]) == ("converges", pytest.approx(0.3234, abs=5e-5))
    assert (found["error_probability"][0], len(found["error_probability"])) == (0.06, 41)
    assert [float(row["error_probability"]) for row in rows(tmp_path / "a.csv")] == found["error_probability"]
    assert {"iteration": "0", "signal": "alpha", "value": "-1", "probability": "0.06"} in rows(tmp_path / "b.csv")
    assert "<svg" in (tmp_path / "a.svg").read_text()


def test_a_limit_that_was_not_reached_is_undecided(cli):
    arguments = "de", "--bsc", 0.06, "--scale", 1, "--pa", 1e-30, "--iterations", 20
    assert "undecided after 20 iterations" in cli(*arguments).out
    assert cli(*arguments, "--json").json["limit"] is None


def test_a_range_of_channels_includes_its_end(cli):
    points = cli("de", "--bsc", "0.01:0.07:0.03", "--scale", 1, "--json").json["points"]
    assert [(p["parameter"], p["useful"]) for p in points] == [(0.01, True), (0.04, False), (0.07, False)]


def test_ebn0_follows_the_rate(cli):
    assert cli("de", "--ebn0", 3, "--ensemble", "3,4", "--json").json["parameter"] == pytest.approx(-0.0103, abs=1e-4)


def test_an_input_file_stands_in_for_a_channel(cli, tmp_path):
    (path := tmp_path / "gamma.csv").write_text("value,probability\n-1,0.06\n1,0.94\n")
    assert cli("de", "--input", path, "--json").json["limit"] == pytest.approx(0.3234, abs=5e-5)
    assert "already uses that file" in cli("de", "--input", path, "--csv", path).err


@pytest.mark.parametrize(
    "arguments",
    [
        ("--lambda", "2:0.25,6:0.75", "--rho", "8"),
        ("--lambda", "2: 0.25, 6: 7.5e-1", "--rho", "8:1"),
        ("--lambda", "0.25 x + 0.75*x^5", "--rho", "x**7"),
        ("--lambda", "2:0.5 6:0.5", "--rho", "8", "--perspective", "node"),
        ("--lambda", "0.5x^2+0.5x^6", "--rho", "x^8", "--perspective", "node"),
    ],
)
def test_spellings_of_one_irregular_ensemble(cli, arguments):
    ensemble = cli("de", "--bsc", 0.01, "--iterations", 1, "--json", *arguments).json["ensemble"]
    assert (ensemble["variable"], ensemble["check"], ensemble["rate"]) == ({"2": 0.25, "6": 0.75}, {"8": 1}, 0.5)


def test_a_code_gives_the_ensemble(cli):
    found = cli("de", "--bsc", 0.06, "--scale", 1, "--code", "regular:3,6,96", "--json").json
    assert found["limit"] == pytest.approx(0.3234, abs=5e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give one channel"),
        ("--bsc 0.1 --snr 2", "give one channel"),
        ("--bsc nan", "takes a number"),
        ("--bsc 0.1:0.2", "A:B:STEP"),
        ("--bsc 0.2:0.1:0.01", "do not lead"),
        ("--bsc 0:0.5:1e-300", "at most 10000"),
        ("--bsc 0.1 --scale 8", "at most 7"),
        ("--bsc 0.1 --scale 5.5", "whole number"),
        ("--bsc 0.1 --preset paper-decoder", "vn = subtract"),
        ("--bsc 0.1 --schedule layered", "layered schedule"),
        ("--bsc 0.1 --ensemble 3", "two degrees"),
        ("--bsc 0.1 --lambda 2:0.4,3:0.5 --rho 6", "sum to 0.9"),
        ("--bsc 0.1 --lambda 3:0.5,3:0.5 --rho 6", "degree 3 twice"),
        ("--bsc 0.1 --lambda 0.5y --rho 6", "takes terms"),
        ("--bsc 0.1 --lambda 3", "both --lambda and --rho"),
        ("--bsc 0.1 --ensemble 3,6 --code regular:3,6,96", "give one of"),
        ("--bsc 0.1 --lift 4", "--lift applies to --code"),
        ("--bsc 0.1 -o plot.jpg", ".png, .svg or .pdf"),
    ],
)
def test_bad_input_gets_one_line_and_no_result(cli, arguments, message):
    outcome = cli("de", *arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


def test_the_method_is_stated_and_degrees_that_mislead_bring_a_warning(cli):
    request = ("de", "--code", "ccsds:1024,1/2", "--ebn0", 3, "--iterations", 30)
    whole = cli(*request, "--json")
    assert (whole.json["method"], whole.json["warnings"], whole.err) == ("protograph", [], "")
    degrees = cli(*request, "--method", "ensemble", "--json")
    assert degrees.json["method"] == "ensemble"
    assert "degrees alone mislead" in degrees.json["warnings"][0] and "warning: degrees alone mislead" in degrees.err
    assert whole.json["error_probability"][-1] < 1e-3 < degrees.json["error_probability"][-1]
    assert "a distribution for each edge of the base matrix of ccsds:1024,1/2" in cli(*request).out


@pytest.mark.parametrize("method", ["protograph", "ensemble"])
def test_the_message_bits_of_wifi_err_less_than_its_parity_bits(cli, method):
    request = ("de", "--code", "wifi:648,1/2", "--method", method, "--ebn0", 2, "--iterations", 5, "--json")
    message, every = (cli(*request, "--count-bits", bits).json["error_probability"][-1] for bits in ("message", "all"))
    assert message < 0.9 * every


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--count-bits message", "--count-bits applies to --code"),
        ("--method protograph", "--method applies to --code"),
        ("--code wifi:648,1/2 --count-bits parity", "all or message"),
        ("--code regular:3,6,1008 --method protograph", "no base matrix was found"),
        ("--code regular:3,6,96 --schedule layered", "needs a code with a base matrix"),
        ("--code nr:1,384 --nesting random", "too much to sum exactly"),
        ("--pm 1e-3", "not symmetric in twos"),
    ],
)
def test_what_a_method_cannot_do_is_refused(cli, flags, cause):
    outcome = cli("de", "--snr", 2, *flags.split())
    assert outcome.status == 2 and cause in outcome.err
