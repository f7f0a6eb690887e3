import csv
import html
import re
import shlex

import pytest

from hwemu import __version__


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_json_gives_each_outputs_rates_and_says_how_they_were_found(cli):
    exact, sampled = (cli("faults", "cn", "--px", "1e-3", "--json", *more).json for more in ([], ["--samples", 5000]))
    expected = (1 - (1 - 2e-3) ** 4) / 2 * (14 / 15) ** 5
    assert (exact["method"], sampled["method"]) == ("exact", "sampled")
    assert exact["outputs"]["beta5"]["sign_error_probability"] == pytest.approx(expected)
    low, high = sampled["outputs"]["beta5"]["intervals"]["error_probability"]
    assert low < expected < high


def test_the_text_says_when_a_study_had_to_be_sampled(cli):
    assert "too large to enumerate" in cli("faults", "adder", "--width", 24, "--pa", 0.1).out


def test_the_rows_of_a_log_stay_together_and_set_the_degree(cli, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("time;alpha[0];alpha[1];alpha[2]\r\n1;0;0;5\r\n2;3;-4;5\r\n3;3;-4;5\r\n4;3;-4;5\r\n", "utf-16")
    result = cli("faults", "cn", "--px", 0.1, "--inputs", log, "--json").json
    assert [errors["error_probability"] for errors in result["outputs"].values()] == pytest.approx([0.075] * 3)
    assert "4 rows" in result["inputs"]


def test_a_distribution_file_serves_a_bus_or_a_port(cli, tmp_path):
    (tmp_path / "half.csv").write_text("value,probability\n0,0.5\n3,0.5\n")
    (tmp_path / "short.csv").write_text("0,0.5\n3,0.4\n")
    words = ["faults", "cn", "--degree", 3, "--px", 0.1, "--json", "--distribution"]
    for given, expected in (("", 0.025), ("alpha=", 0.025), ("alpha1=", 0.05 * 14 / 15)):
        outputs = cli(*words, f"{given}{tmp_path / 'half.csv'}").json["outputs"]
        assert outputs["beta0"]["error_probability"] == pytest.approx(expected)
    assert "sum to 0.9" in cli(*words, tmp_path / "short.csv").err


@pytest.mark.parametrize(
    ("words", "port", "expected"),
    [
        ("xor --bsc 0.1 --ensemble 2,3 --fault x=0", "parity", 0.1),
        ("comparator --bsc 0.1 --fault less=1", "less", 1),
        ("adder --bsc 0.1 --ensemble 1,2 --fault x[4]=0", "sum", 0.1),
        ("quantizer --bsc 0.1 --fault gamma[3]=0", "gamma", 0.1),
        ("quantizer --snr 0 --scale 16 --width 12 --fraction-bits 9 --fault gamma[3]=0", "gamma", 0.1513),
        ("vn --preset paper-decoder --degree 1 --bsc 0.1 --fault gamma[3]=0", "posterior", 0.1),
    ],
)
def test_every_unit_takes_its_inputs_from_a_channel(cli, words, port, expected):
    outputs = cli("faults", *words.split(), "--json").json["outputs"]
    assert outputs[port]["error_probability"] == pytest.approx(expected, abs=5e-4)


def test_a_sweep_crosses_its_options_in_json_csv_and_text(cli, tmp_path):
    words = ["faults", "adder", "--sweep", "format", "--sweep", "width=3:4", "--sweep", "pa=1e-9:1e-3:2"]
    points = cli(*words, "--json").json["points"]
    assert len(points) == 12
    assert points[-1]["point"] == {"format": "sign-magnitude", "width": 4, "pa": 1e-3}
    assert [len(point["outputs"]["sum"]["bit_error_rates"]) for point in points[:4]] == [3, 3, 4, 4]
    assert cli(*words, "--csv", tmp_path / "sweep.csv").out.count("exact") == 12
    for row in rows(tmp_path / "sweep.csv"):
        assert float(row["error_probability"]) == pytest.approx(float(row["pa"]))


@pytest.mark.parametrize(
    ("table", "column", "total"),
    [
        ("errors", "probability", 1),
        ("shares", "share", 1),
        ("matrix", "probability", 7),
        ("outputs", "error_probability", 0.1),
    ],
)
def test_csv_holds_the_table_that_is_asked_for(cli, tmp_path, table, column, total):
    cli("faults", "adder", "--width", 3, "--pa", 0.1, "--csv", tmp_path / "t.csv", "--table", table)
    assert sum(float(row[column]) for row in rows(tmp_path / "t.csv")) == pytest.approx(total)


def test_explain_replays_the_example_of_a_ranked_fault(cli, tmp_path):
    design = ["--format", "ones"]
    cli("faults", "adder", "--nets", "stuck-at", "--csv", tmp_path / "nets.csv", *design)
    worst, *_, last = rows(tmp_path / "nets.csv")
    words = ["explain", "adder", *worst["inputs"].split(), *design, "--fault"]
    result = cli(*words, worst["fault"], worst["faulty"], "--json")
    assert (result.status, f"sum={result.json['outputs']['sum']}") == (0, worst["faulty"])
    assert cli(*words, worst["fault"], worst["expected"]).status == 1
    assert last["status"] == "undetectable"
    assert "changes sum" not in cli(*words, last["fault"]).out


def test_the_page_stands_alone_and_a_files_name_stays_text(cli, tmp_path):
    log = tmp_path / "<script>alert(1)&.csv"
    log.write_text("x,y\n1,2\n3,-3\n")
    assert cli("faults", "adder", "--width", 3, "--inputs", log, "--html", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text()
    assert "&lt;script&gt;alert(1)&amp;" in page and "<script" not in page
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', page))
    pictures = " ".join(re.findall(r'alt="([^"]*)', page))
    assert all(plot in pictures for plot in ("error distribution", "x against sum", "ranking", "protection curve"))


def test_a_page_opens_with_its_conclusion_and_labels_what_is_protected(cli, tmp_path):
    words = ["faults", "adder", "--width", "3", "--gate-rate", "1e-3", "--harden", "sign"]
    study = cli(*words, "--json").json
    before = study["protection"]["before"]["sum"]["error_probability"]
    after = study["outputs"]["sum"]["error_probability"]
    finding = f"is {before:.4g} before protection and {after:.4g} after: {1 - after / before:.0%} less."
    command = [*words, "--html", str(tmp_path / "a page.html")]
    text = cli(*command).out
    page = html.unescape((tmp_path / "a page.html").read_text())
    assert text.index(finding) < text.index("Outputs (exact), after protection")
    assert page.index(finding) < page.index(f"hwemu {__version__}") < page.index("<table")
    assert shlex.split(re.search("<code>(.*)</code>", page)[1]) == ["hwemu", *command]
    titles = re.findall("<h3>(.*)</h3>", page)
    assert titles[0] == "Conclusion" and all("protection" in title for title in titles[1:])


@pytest.mark.parametrize(
    ("words", "finding"),
    [
        ("xor --px 0.25", "The output parity is wrong with probability 0.25."),
        ("xor --sweep px=0.25,0.125", "ranges from 0.125, at px=0.125, to 0.25, at px=0.25."),
        ("xor --gate-rate 0.01 --triplicate all", "more, so it does harm."),  # a voter has more gates than an XOR
        ("adder --gate-rate 0.01 --harden add.g27 --samples 50", "the samples show no difference."),
        ("xor --sweep gate-rate=0.1,0.2 --harden all", "After protection, P(error) of parity is 0 at every point."),
    ],
)
def test_the_conclusion_says_what_the_figures_show(cli, words, finding):
    assert finding in cli("faults", *words.split()).out.partition("Conclusion\n")[2].partition("\n\n")[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "adder --sweep format --sweep gate-rate=1e-4,1e-3 --matrix --harden sign",
        "adder --width 20 --pa 0.1 --samples 1000",
        "cn --degree 1",
        "scu --sweep self-correct",
        "vn --degree 2 --bits 3 --self-correct --pscu 0.1",
    ],
)
def test_a_page_is_drawn_for_unusual_studies(cli, tmp_path, words):
    assert cli("faults", *words.split(), "--html", tmp_path / "page.html").status == 0
    assert (tmp_path / "page.html").read_text().count("<img") >= (1 if words == "cn --degree 1" else 5)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("adder --nets stuck", "stuck-at or flip"),
        ("adder --fault add.summ[2]=1", "did you mean 'add.sum[2]'"),
        ("adder --sweep formt", "did you mean 'format'"),
        ("adder --sweep pa=0:1", "log scale"),
        ("adder --sweep pa=0.5,2", "probability"),
        ("adder --sweep width=2:9999", "points"),
        ("adder --iteration 3", "--bsc"),
        ("adder --target 1e-5", "--threshold"),
        ("adder --gate-rate 1e-4 --threshold bsc", "--symmetrize"),
        ("adder --width 9 --matrix", "at most 8 bits"),
        ("adder --bsc 0.1 --snr 2", "one channel"),
        ("adder --inputs absent.csv", "absent.csv"),
        ("cn --matrix", "for the adder"),
        ("scu --bsc 0.1", "self-correction"),
        ("vn --degree 128 --bits 31", "at most"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(cli, tmp_path, words, cause):
    result = cli("faults", *words.split(), "--csv", tmp_path / "out.csv")
    assert (result.status, result.out, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in result.err


def test_a_file_for_a_bus_overrides_the_one_for_every_word(cli, tmp_path):
    (tmp_path / "one.csv").write_text("1,1\n")
    (tmp_path / "seven.csv").write_text("7,1\n")
    files = "--distribution", f"y={tmp_path / 'seven.csv'}", "--distribution", tmp_path / "one.csv"
    found = cli("faults", "comparator", "--pc", 0.25, *files, "--json").json
    assert found["outputs"]["minimum"]["error_distribution"] == {"0": 0.75, "6": 0.25}


def test_a_distribution_of_magnitudes_starts_at_zero(cli, tmp_path):
    (tmp_path / "listed.csv").write_text("0.5 0 0 0 0 0 0 0.5\n")
    (tmp_path / "signed.csv").write_text("1,0.5\n-1,0.5\n")
    words = "faults", "comparator", "--pc", 0.25, "--json", "--distribution"
    assert cli(*words, tmp_path / "listed.csv").json["outputs"]["minimum"]["error_probability"] == 0.125
    assert "line 2: a value must be a whole number from 0 to 7" in cli(*words, tmp_path / "signed.csv").err


def test_a_rate_that_strikes_nothing_is_named(cli):
    assert "no operator that pc strikes" in cli("faults", "adder", "--pc", 0.1).out


def test_a_target_below_the_lower_bound_is_answered_with_the_bound(cli):
    words = "--width", 4, "--pa", 0.014, "--bsc", 0.02, "--target", 1e-6, "--symmetrize"
    assert "at or above 0.001, the lower bound" in cli("faults", "adder", *words).out  # pa / 2Θ


def test_the_largest_gate_rate_may_be_far_above_the_target(cli):
    """Triplicated with sound voters, an adder fails as the square of the gate rate."""
    protection = "--gate-rate", 1e-3, "--triplicate", "sum", "--harden", "vote", "--symmetrize", "--json"
    found = cli("faults", "adder", "--bits", 2, "--bsc", 0.01, "--target", 1e-24, *protection).json["budget"]
    assert 1e-14 < found["gate_rate"] < 1e-12


@pytest.mark.needs("iverilog", "yosys")
@pytest.mark.parametrize("question", ["--threshold bsc", "--bsc 0.02 --target 1e-5"])
def test_an_adder_that_wraps_gets_no_threshold_of_one_that_saturates(cli, tmp_path, question):
    (tmp_path / "a.v").write_text("module a(input [4:0] x, y, output [4:0] sum); assign sum = x + y; endmodule\n")
    result = cli("faults", "adder", "--rtl", tmp_path / "a.v", "--gate-rate", 1e-6, "--symmetrize", *question.split())
    assert result.status == 2
    assert "on 225 of 961 pairs" in result.err  # 120 sums above 15, and 105 below -16
