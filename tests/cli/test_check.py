import pytest


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "vn.log"
    path.write_text("gamma beta0 beta1 beta2 posterior\n1 1 1 1 4\n-7 -7 -6 3 -13\n")
    return path


def test_a_mismatch_shows_its_line_and_how_to_replay_it(cli, log):
    outcome = cli("check", log, "--unit", "vn")
    assert outcome.status == 1
    assert outcome.out.splitlines()[-3:] == [
        "line 3: gamma=-7 beta0=-7 beta1=-6 beta2=3",
        "  posterior   expected 10100 (-12)   got 10011 (-13)",
        "1 of 2 rows differ. `hwemu explain vn gamma=-7 beta0=-7 beta1=-6 beta2=3` shows each step.",
    ]
    told = cli("check", log, "--unit", "vn", "--json").json
    assert (told["passed"], told["rows"], told["mismatches"]) == (False, 2, 1)


@pytest.mark.parametrize("unit", ["adder", "comparator", "xor", "scu", "quantizer", "cn", "vn"])
def test_a_vector_set_checks_clean(cli, tmp_path, unit):
    design = ("--preset", "p1", "--self-correct", "--format", "ones", "--zeta", "keep", "--bits", 6)
    assert cli("vectors", unit, "-o", tmp_path / "set", "--count", 300, *design).status == 0
    outcome = cli("check", tmp_path / "set" / "vectors.csv", "--unit", unit, *design, "--json")
    assert (outcome.status, outcome.json["rows"], outcome.json["notes"][1:]) == (0, 300, [])


def test_options_name_the_columns_and_the_radix(cli, tmp_path):
    (tmp_path / "log").write_text("10 01 01 10\n")
    arguments = ("check", tmp_path / "log", "--unit", "cn", "--bits", 8, "--columns", "in1..0,beta1..0")
    assert "--rename alpha=NAME" in cli(*arguments).err
    assert "--radix hex" in cli(*arguments, "--rename", "alpha=in").err
    assert cli(*arguments, "--rename", "alpha=in", "--radix", "hex").status == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--degree", 4], "columns of degree 3, not 4"),
        (["--rename", "gamma"], "as in alpha=v2c"),
        (["--rename", "gama=llr"], "did you mean 'gamma'"),
        (["--rename", "gamma=llr"], "no column 'llr'"),
        (["--radix", "octal"], "radix must be"),
        (["--ignore", "("], "regular expression"),
    ],
)
def test_a_bad_option_is_named(cli, log, flags, message):
    outcome = cli("check", log, "--unit", "vn", *flags)
    assert outcome.status == 2
    assert message in outcome.err
