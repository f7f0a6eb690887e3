import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from hwemu import Design, InputError, make_unit
from hwemu.cosim.logs.check import check_log
from hwemu.cosim.logs.log import Log
from hwemu.identify import identify, survey
from hwemu.units import has_degree
from tests.logs import log_text, noiseless_unit, probing_batch, stimulus_batch, uniform_batch


@pytest.fixture
def found(tmp_path):
    def call(text, name, radix=None, **fixed):
        (tmp_path / "log").write_text(text)
        return identify(Log(tmp_path / "log", name, radix=radix), **fixed)

    return call


def log_of(unit, count=300, radix="signed"):
    return log_text(unit, uniform_batch(unit, count), radix)


@settings(max_examples=settings().max_examples // 8)
@given(seed=st.integers(0, 2**32), radix=st.sampled_from(["signed", "hex", "binary"]), posterior=st.booleans())
@example(seed=24578, radix="signed", posterior=False)  # a quantizer whose least positive sample wraps
def test_a_design_is_recovered_once_its_stimulus_is_answered(tmp_path_factory, seed, radix, posterior):
    unit = noiseless_unit(seed, widest=5, degrees=(1, 5))
    path = tmp_path_factory.mktemp("drawn") / "log"
    form = (radix, () if posterior else ["posterior"])
    path.write_text(log_text(unit, uniform_batch(unit, 120, seed), *form))
    result = identify(Log(path, unit.name, radix=radix))
    assert result.fits
    if result.stimulus:
        with path.open("a") as file:
            file.write(log_text(unit, stimulus_batch(unit, result.stimulus, radix), *form, header=False))
        result = identify(Log(path, unit.name, radix=radix))
        assert result.fits
        assert not result.open_choices
    path.write_text(log_text(unit, probing_batch(unit, 500), *form))
    assert check_log(Log(path, unit.name, radix=radix), result.design, **result.unit.parameters).mismatches == 0


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a-cn", {"bits": 8, "factor": 0.75, "factor_form": "subtract-shifts"}),
        ("a-vn", {"bits": 8, "limit_at": "end"}),
        ("b-cn", {"beta_overflow": "wrap"}),
        ("b-vn", {"posterior_bits": 4, "nesting": "queue", "gamma_at": "after", "vn": "subtract", "negation": "exact"}),
    ],
)
def test_public_decoders_are_explained_from_half_of_their_logs(shared, found, name, options):
    log = Log(shared / "rtl-logs" / f"{name}.csv", name[2:])
    whole = identify(log)
    assert (whole.check.rows, whole.check.mismatches, whole.design) == (800, 0, Design(zeta="keep", **options))
    header, *rows = (shared / "rtl-logs" / f"{name}.csv").read_text().splitlines()
    assert check_log(log, found("\n".join([header, *rows[:400]]), name[2:]).design).mismatches == 0


@pytest.mark.parametrize(
    ("name", "radix", "options"),
    [
        ("cn", "signed", {}),
        pytest.param("vn", "signed", {}, marks=pytest.mark.slow),
        ("cn", "unsigned", {"bits": 5, "format": "sign-magnitude", "offset": 1}),
        ("cn", "binary", {"format": "sign-magnitude", "beta_format": "twos", "zeta": "normalize"}),
        ("vn", "hex", {"channel_bits": 5, "alpha_bits": 6, "posterior_bits": 6, "vn": "subtract"}),
        ("vn", "signed", {"nesting": "random", "vn": "subtract", "self_correct": True, "zeta": "keep"}),
        ("adder", "literal", {"format": "ones", "zeta": "keep", "zero_sum": "negative"}),
    ],
)
def test_the_simplest_design_is_the_one_that_made_the_log(found, name, radix, options):
    unit = make_unit(name, Design(**options))
    design = found(log_of(unit, radix=radix), name).design
    named = {"cn": ("alpha", "beta"), "adder": ("posterior",)}.get(name, ("gamma", "alpha", "beta", "posterior"))
    assert [design.encoding(signal) for signal in named] == [unit.design.encoding(signal) for signal in named]
    assert len(design.changes()) <= len(unit.design.changes())
    assert name == "cn" or design == unit.design


@pytest.mark.parametrize(
    ("name", "radix", "options", "outputs"),
    [
        ("subtractor", "hex", {"zeta": "keep", "negation": "exact"}, ()),
        ("minima", "signed", {"bits": 5, "factor": 0.75, "zeta": "normalize"}, ()),
        ("minima", "literal", {"bits": 6, "beta_bits": 4, "format": "sign-magnitude", "zeta": "keep"}, ["one_hot"]),
        ("vn", "signed", {"zero_sign": "channel", "zeta": "normalize"}, ["decision"]),
        ("layer", "signed", {"posterior_bits": 6, "offset": 1}, ()),
    ],
)
def test_units_as_real_decoders_cut_them_are_identified(found, name, radix, options, outputs):
    unit = make_unit(name, Design(**options), degree=3 if has_degree(name) else None).with_outputs(outputs)
    fixed = {"zeta": "reject"} if unit.design.zeta == "reject" else {}
    assert found(log_of(unit, 400, radix), name, **fixed).unit == unit


def test_a_factor_that_shifts_can_build_is_preferred_to_one_that_agrees_with_it(found):
    eighths = Design(factor=0.875, factor_form="nearest")
    text = log_of(make_unit("cn", Design(factor=0.8, factor_form="ceiling"), degree=2))
    assert found(text, "cn", zeta="reject").design == eighths


BIASED = tuple((3 * m + 1) >> 2 for m in range(32))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("cn", {"bits": 6, "beta_table": BIASED}),
        ("minima", {"bits": 6, "beta_table": BIASED}),
        ("cn", {"bits": 3, "beta_table": (-3, -3, -1, 0, 1, 1, 2)}),
        ("vn", {"alpha_table": tuple((3 * s + 2) >> 2 for s in range(-9, 10))}),
    ],
)
def test_a_table_is_measured_where_no_formula_fits(found, tmp_path, name, options):
    unit = make_unit(name, Design(**options), degree=2)
    result = found(log_of(unit, 1500), name, zeta="reject")
    assert (result.fits, result.design, result.unmeasured) == (True, unit.design, {})
    result.save(tmp_path / "design.toml")
    assert Design.load(tmp_path / "design.toml") == unit.design


def test_entries_that_no_row_shows_are_named_and_asked_for(found):
    table = [0, 1, 1, 1, 4, 5, 5, 7]
    rows = "".join(f"{a},{b},{table[b]},{table[a]}\n" for a in (0, 1, 2, 3, 4, 6, 7) for b in (1, 3, 4))
    result = found(f"alpha0,alpha1,beta0,beta1\n{rows}", "cn", bits=4, zeta="reject")
    assert result.unmeasured == {"beta_table": [5]}
    assert "beta_table: no row shows what becomes of 5, so that is a guess." in result.doubts()
    assert any({row["alpha0"], row["alpha1"]} <= {"5", "-5"} for row in result.stimulus)


def test_a_table_does_not_absorb_one_wrong_output(found):
    rows = "".join(f"{a},{b},{b},{a}\n" for a in (0, 1, 2, 3, -7, 7) for b in (1, -3, 4))
    result = found(f"alpha0,alpha1,beta0,beta1\n{rows}5,1,1,3\n", "cn", zeta="reject")
    assert (result.fits, result.design, result.check.mismatches) == (False, Design(), 1)


def test_a_table_that_falls_is_pointed_out(found):
    unit = make_unit("cn", Design(beta_table=(0, 1, 2, 3, 4, 1, 6, 7)), degree=2)
    assert "beta_table falls from 4 at 4 to 1 at 5, which may be a bug" in found(log_of(unit), "cn").check.notes


def test_a_factor_of_any_fineness_can_be_given(found):
    unit = make_unit("cn", Design(bits=8, factor=1 / 3, factor_form="nearest", offset=1), degree=2)
    assert found(log_of(unit), "cn", factor=1 / 3, zeta="reject").design == unit.design


def test_a_users_own_node_is_not_searched(found, tmp_path):
    (tmp_path / "nodes.py").write_text("def check(alpha):\n    return alpha[::-1]\n")
    with pytest.raises(InputError, match="your own check takes their place"):
        found(log_of(make_unit("cn", degree=2)), "cn", nodes=tmp_path / "nodes.py")


def test_a_quantizer_has_its_scale_and_rounding_found(found):
    unit = make_unit("quantizer", Design(bits=6, rounding="down"), scale=9.3125)
    result = found(log_of(unit, 1500), "quantizer")
    assert result.unit == unit
    assert "--scale 9.3125" in result.to_toml()


@pytest.mark.parametrize(
    "options",
    [
        {"factor": 0.75, "clamp": 3},
        {"factor": 0.625, "factor_form": "add-shifts", "beta_bits": 3, "beta_overflow": "wrap"},
        {"factor": 0.8125, "clamp": 5, "clamp_at": "before", "cn": "min1min2", "second_minimum": "distinct"},
    ],
)
def test_a_scaling_is_found_behind_a_low_ceiling(tmp_path, found, options):
    unit = make_unit("cn", Design(bits=6, zero_sign="positive", **options), degree=3)
    design = found(log_of(unit, 600), "cn", zeta="reject").design
    (tmp_path / "fresh").write_text(log_text(unit, uniform_batch(unit, 600, 1), "signed"))
    assert check_log(Log(tmp_path / "fresh", "cn"), design).mismatches == 0


@pytest.mark.parametrize("options", [{}, {"factor": 0.7, "offset": 1}, {"offset": 40}])
def test_the_constant_output_of_degree_one_is_explained(found, options):
    assert found(log_of(make_unit("cn", Design(bits=6, **options), degree=1), 40), "cn").fits


def test_a_comparator_has_only_its_width_to_find(found):
    assert found(log_of(make_unit("comparator", width=6)), "comparator").unit.width == 6


def test_a_log_that_never_overflows_leaves_the_overflow_open(found):
    result = found("x,y,sum\n1,2,3\n-4,1,-3\n", "adder", width=5, zeta="reject")
    assert result.open_choices["sum_overflow"] == ["full-range", "wrap"]
    assert any(abs(int(row["x"]) + int(row["y"])) > 15 for row in result.stimulus)


def test_a_log_without_zeta_asks_for_it(found):
    text = log_of(make_unit("adder"))
    assert found(text, "adder", format="twos").untried == {"x": ["-16"], "y": ["-16"]}
    assert found(text, "adder", zeta="reject").stimulus == []


def test_rows_in_the_middle_of_a_long_log_are_heeded(found, monkeypatch):
    monkeypatch.setattr(survey, "FIRST_ROWS", 5)
    monkeypatch.setattr(survey, "LAST_ROWS", 5)
    mild = "".join(f"{x},1,{x + 1}\n" for x in range(-9, 9))
    result = found(f"x,y,sum\n{mild}15,1,-16\n{mild}", "adder")
    assert (result.fits, result.design.sum_overflow) == (True, "wrap")


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("10,1,11\n", {}, "line 2: x is '10', .* --radix"),
        ("1,-1,0\n1,1,x\n", {}, "line 3: sum is 'x', an unknown value"),
        ("1,-1,0\n40,1,41\n", {"width": 5}, "line 3: x is '40', out of range"),
        ("1,-1,0\n-16,1,-15\n", {"width": 5, "zeta": "reject"}, "line 3: x is '-16', the spare pattern"),
        ("1,-1,0\n1,1,99999999999\n", {}, "line 3: sum .* out of range for 32 bits"),
        ("", {}, "has no rows"),
    ],
)
def test_a_bad_log_is_refused_with_its_line(found, rows, options, message):
    with pytest.raises(InputError, match=message):
        found("x,y,sum\n" + rows, "adder", **options)


@pytest.mark.parametrize(("row", "fixed"), [("70,1,1,1,4,1,1,1", {"bits": 4}), ("1,1,1,1,3,3,70,4", {})])
def test_a_stray_value_does_not_widen_the_design(found, row, fixed):
    with pytest.raises(InputError, match=r"line 302: .* is '70', out of range for 4-bit"):
        found(log_of(make_unit("vn")) + row, "vn", **fixed)


def test_a_wrong_output_that_is_only_the_largest_is_a_mismatch(found):
    rows = "".join(f"{a},{-a},{-a // 4 + (a % 4 > 0)},{a // 4}\n" for a in range(0, 32))
    result = found(f"alpha0,alpha1,beta0,beta1\n{rows}8,8,2,30\n", "cn")
    assert (result.design, result.check.mismatches) == (Design(bits=6, factor=0.25), 1)


def test_bits_are_not_widened_to_make_room_for_zeta(found):
    with pytest.raises(InputError, match="line 2: alpha0 is '-8', the spare pattern"):
        found("alpha0,alpha1,beta0,beta1\n-8,1,1,-7\n", "cn", bits=4, zeta="reject")


def test_faults_are_refused_but_idle_fault_columns_are_not(found):
    assert found("x,y,error,coin,sum\n1,-2,0,1,-1\n", "adder").fits
    with pytest.raises(InputError, match="line 2: error is '1', but identify needs a log without faults"):
        found("x,y,error,coin,sum\n1,-2,1,1,-2\n", "adder")
