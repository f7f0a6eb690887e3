import pytest

from tests.codes.samples import BASE, H, alist, lifted, text


@pytest.fixture
def base(tmp_path):
    (tmp_path / "base.txt").write_text(text(BASE))
    return tmp_path / "base.txt"


def test_a_code_is_described(cli, tmp_path):
    (tmp_path / "h").write_text(alist(H.T))
    outcome = cli("code", tmp_path / "h", "--json", "--puncture", "-2:")
    expected = {"n": 11, "m": 4, "k": 7, "edges": 19, "girth": 4, "rate": 7 / 9, "punctured_columns": "9:11"}
    assert outcome.json.items() >= (expected | {"check_degrees": {"4": 1, "5": 3}}).items()
    assert "transposed" in outcome.err


def test_a_code_is_not_written_over_its_own_file(cli, base):
    before = base.read_bytes()
    assert cli("code", base, "--lift", 5, "-o", base).status == 2
    assert base.read_bytes() == before


def test_a_base_matrix_is_converted_and_drawn(cli, base, tmp_path):
    outcome = cli("code", base, "--lift", 5, "--puncture", "0:Z", "-o", tmp_path / "h", "--plot", tmp_path / "h.svg")
    assert outcome.status == 0 and "15/25" in outcome.out and "holds H alone" in outcome.err
    assert (tmp_path / "h").read_text() == alist(lifted(BASE, 5), pad=0)
    assert "punctured" in (tmp_path / "h.svg").read_text()
    assert cli("code", base, "--lift", 5, "--puncture", "0:Z", "-o", tmp_path / "o.svg").status == 0
    assert (tmp_path / "o.svg").read_text() == (tmp_path / "h.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [((), "--lift"), (("--lift", 5, "--plot", "h.bmp"), ".png"), (("--lift", 5, "--to", "qc"), "alist, dense")],
)
def test_bad_input_writes_nothing(cli, base, tmp_path, flags, cause):
    outcome = cli("code", base, "-o", tmp_path / "h", *flags)
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err
    assert list(tmp_path.iterdir()) == [base]


def test_the_standard_codes_are_listed_and_described(cli):
    assert "2/3A" in cli("code", "--list").out
    names = [name for family in cli("code", "--list", "--json").json["families"] for name in family["names"]]
    assert len(set(names)) == 2 * 51 + 12 + 19 * 6 + 21 + 9 + 3 + 3
    facts = cli("code", "nr:2,8,12", "--json").json
    assert (facts["k"], facts["rate"], facts["punctured_columns"]) == (80, 0.5, "0:16")
    assert cli("code").status == cli("code", "--list", "nr:2,8").status == 2
