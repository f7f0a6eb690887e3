import pytest

from hwemu import Design, InputError, Log, check_log, identify, make_unit
from tests.designs import dense_batch
from tests.logs import answered

# alpha = 1, 2, 3 gives beta = 2, 1, 1; and alpha = -4, 5, 6 gives 5, -4, -4.
PACKED = "alpha=321 beta=112\nalpha=65c beta=cc5\n"


@pytest.fixture
def check(tmp_path):
    def call(text, unit="cn", design=None, degree=None, **options):
        (tmp_path / "log").write_text(text)
        return check_log(Log(tmp_path / "log", unit, **options), design, degree=degree)

    return call


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (PACKED, {}),
        ("time,alpha[11:0],beta[11:0]\n10,12'h321,12'h112\n20,12'h65c,12'hcc5\n", {}),
        ("alpha beta\n001100100001 000100010010\n011001011100 110011000101\n", {}),
        ("alpha beta\n801 274\n1628 -827\n", {"degree": 3}),
        ("alpha beta0 beta1 beta2\n321 2 1 1\n65c 5 -4 -4\n", {}),
        ("v2c beta0 beta1 beta2\n123 2 1 1\nc56 5 -4 -4\n", {"packed": "high-first", "rename": {"alpha": "v2c"}}),
        ("030201 010102\n0605fc fcfc05\n", {"lane_bits": 8, "columns": ["alpha", "beta"]}),
        ("[10] alpha='{1, 2, 3} beta='{2, 1, 1}\n[20] alpha='{-4, 5, 6} beta='{5, -4, -4}\n", {}),
        ('t,alpha,beta\n10,"[1, 2, 3]","[2, 1, 1]"\n20,"[-4, 5, 6]","[5, -4, -4]"\n', {}),
        ("alpha: {3,2,1} beta: {1,1,2}\nalpha: {6,5,-4} beta: {-4,-4,5}\n", {"packed": "high-first"}),
    ],
)
def test_a_column_may_hold_a_whole_bus(check, text, options):
    result = check(text, **options)
    assert (result.rows, result.mismatches, list(result.outputs)) == (2, 0, ["beta0", "beta1", "beta2"])
    first = check(text, design=Design(offset=1), **options).first_mismatches[0]
    assert first.inputs == {"alpha0": 1, "alpha1": 2, "alpha2": 3}


def test_the_order_that_is_assumed_is_told_with_its_flag(check):
    assert "edge 0 in the lowest bits; if it is in the highest, give --packed high-first" in check(PACKED).notes[0]


def test_an_x_makes_only_its_own_lane_unknown(check):
    (mismatch,) = check(PACKED.replace("cc5", "cx5")).first_mismatches
    assert [(wrong.port.name, wrong.got_bits) for wrong in mismatch.differences] == [("beta1", "xxxx")]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("alpha=321 beta=112\n", {"degree": 3}, "which is 321 in decimal or 801 in hex; give --radix"),
        ("alpha=801 beta=274\n", {"radix": "unsigned"}, "do not show the degree; give --degree"),
        (PACKED, {"degree": 2}, "line 1: alpha is '321', out of range for 8 bits.*check --degree"),
        (PACKED.replace("65c", "6xc"), {}, "line 2: alpha1 is .*x or z"),
        ("alpha=030201 beta=01012a\n", {"lane_bits": 8, "degree": 3}, "line 1.*lane for beta0 is out of range"),
        ("alpha0 alpha1 beta0 beta1\n1 2 2 1\n", {"packed": "high-first"}, "no column for a whole bus"),
        ("alpha=[1, 2] beta=[2, 1]\n" * 300 + "alpha=[1, 2, 3] beta=[2, 1, 1]\n", {}, "line 301.*the first rows lack"),
    ],
)
def test_a_bus_that_cannot_be_cut_is_refused(check, text, options, message):
    with pytest.raises(InputError, match=message):
        check(text, **options)


def test_identify_finds_the_width_of_packed_lanes(tmp_path):
    unit = make_unit("cn", Design(bits=5, offset=1), degree=4)
    lines = [
        " ".join(f"{bus}={sum(row[f'{bus}{j}'] << 5 * j for j in range(4)):05x}" for bus in ("alpha", "beta"))
        for row in answered(unit, dense_batch(unit, 200))
    ]
    (tmp_path / "log").write_text("\n".join(lines))
    assert identify(Log(tmp_path / "log", "cn"), degree=4).design == unit.design
    with pytest.raises(InputError, match="give --degree"):
        identify(Log(tmp_path / "log", "cn"))
