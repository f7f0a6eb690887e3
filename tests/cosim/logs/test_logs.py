import pytest

from hwemu import Design, InputError, make_unit
from hwemu.cosim.logs.check import check_log
from hwemu.cosim.logs.log import Log
from tests.designs import dense_batch
from tests.logs import RADICES, log_text

HEADER = "alpha0,alpha1,alpha2,beta0,beta1,beta2\n"
ROWS = "3,-1,7,-1,3,-1\n-2,-5,4,-4,-2,2\n"


@pytest.fixture
def check(tmp_path):
    def call(text, unit="cn", design=None, **options):
        (tmp_path / "log").write_text(text)
        return check_log(Log(tmp_path / "log", unit, **options), design)

    return call


@pytest.mark.parametrize("radix", RADICES)
@pytest.mark.parametrize(
    ("name", "design"),
    [
        ("cn", Design.preset("p1", bits=6, format="ones", zeta="keep")),
        ("cn", Design(cn="min1min2", pc=0.2, px=0.2)),
        ("vn", Design.preset("p2", bits=5, self_correct=True, format="sign-magnitude", pa=0.3)),
        ("adder", Design(bits=31, pa=0.3)),
        *((name, Design(pc=0.3, px=0.3, pscu=0.3)) for name in ("comparator", "xor", "scu", "quantizer")),
    ],
)
def test_a_log_of_the_reference_matches_with_its_noise(check, name, design, radix):
    unit = make_unit(name, design)
    result = check(log_text(unit, dense_batch(unit, 40), radix), name, design)
    assert (result.rows, result.mismatches, list(result.outputs)) == (40, 0, list(unit.outputs))


def test_an_order_may_be_wider_than_a_machine_word(check):
    unit = make_unit("vn", Design.preset("paper-decoder"), degree=18)
    assert check(log_text(unit, dense_batch(unit, 20)), "vn", unit.design).passed


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("ALPHA[0],Alpha_1,alpha(2),beta[0],beta_1,BETA2", {}),
        ("alpha1,alpha2,alpha3,beta1,beta2,beta3", {}),
        ("v2c_0,v2c_1,v2c_2,out[0],out[1],out[2]", {"rename": {"alpha": "v2c", "out": "beta"}}),
        ("beta0,beta1,beta2,alpha0,alpha1,alpha2", {"rename": {"alpha": "beta", "beta": "alpha"}}),
        ("p,q,r,beta0,beta1,beta2", {"rename": {"alpha0": "p", "alpha1": "q", "alpha2": "r"}}),
        ("", {"columns": HEADER.strip().split(",")}),
    ],
)
def test_columns_are_found_under_other_names(check, header, options):
    result = check(f"{header}\n{ROWS}", **options)
    assert (result.rows, result.mismatches, result.unit.degree, len(result.outputs)) == (2, 0, 3, 3)


def test_what_is_left_out_is_told(check):
    result = check("time,alpha0,alpha1,alpha2,beta1\n5,3,-1,7,3\nall done\n", design=Design(px=0.1))
    assert result.passed
    assert list(result.notes) == [
        "columns left out: time",
        "outputs that the log lacks: beta0, beta2",
        "noise ports that the log lacks, taken as quiet: xflip_0_0, xflip_1_0, xflip_2_0",
        "1 line of other text skipped among the rows, from line 3: 'all done'",
    ]


@pytest.mark.parametrize("prefix", ["# ", "# KERNEL: ", "tb.vhd:9:5:@1ns:(report note): "])
def test_rows_that_are_appended_from_a_transcript_are_checked(check, prefix):
    result = check(f"{HEADER}{ROWS}{prefix}3,3,7,0,0,0\n")
    assert [mismatch.index for mismatch in result.first_mismatches] == [4]
    assert "--ignore '^#'" in result.notes[-1]


def test_a_row_in_a_comment_is_skipped_and_told(check):
    result = check(f"{HEADER}// 3,3,7,0,0,0\n{ROWS}")
    assert result.passed
    assert "commented out, from line 2" in result.notes[-1]


def test_a_decision_is_checked_where_the_log_has_one(check):
    result = check("gamma beta0 posterior decision\n3 -5 -2 1\n3 1 4 1\n", "vn")
    assert [(m.index, m.differences[0].port.name) for m in result.first_mismatches] == [(3, "decision")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER, "has no rows"),
        (ROWS, "no header .* --columns"),
        ("i0,i1,i2,o0,o1,o2\n" + ROWS, "columns i0, .* --rename alpha=NAME"),
        (HEADER.replace("alpha2", "other") + ROWS, "no column for alpha2; if one of other"),
        (HEADER.replace("beta", "c2v") + ROWS, "no column for an output .* --rename beta=NAME"),
        (HEADER.replace("alpha2", "Alpha[1]") + ROWS, "two columns for alpha1"),
        (HEADER + ROWS + "-8,1,1,1,-1,-1\n", "line 4: alpha0 is '-8', .* --zeta keep"),
        (HEADER + ROWS + "1,x,1,1,1,1\n", "line 4: alpha1 is 'x', an unknown value"),
        (HEADER + ROWS + "1,1,1,1,1,99\n", "line 4: beta2 is '99', out of range"),
        (HEADER + ROWS + "1,1,1,1,1\n", "line 4: the row has 5 values"),
        ("order_0," + HEADER + "2,3,-1,7,-1,3,-1\n", "needs --nesting random"),
    ],
)
def test_a_bad_log_is_refused_with_its_cause(check, text, message):
    with pytest.raises(InputError, match=message):
        check(text)


def test_noise_that_the_design_cannot_make_is_refused(check):
    with pytest.raises(InputError, match="line 2: error is '-3', not an error"):
        check("x,y,error,sum\n1,1,-3,2\n", "adder")
    with pytest.raises(InputError, match="line 2: order_p is '0', which does not pack"):
        check("gamma,beta0,order_p,posterior\n1,-1,0,0\n", "vn", Design(nesting="random"))
