import numpy as np
import pytest

from hwemu import Design, make_unit
from hwemu.cosim.logs.check import check_log
from hwemu.cosim.logs.log import Log
from hwemu.tables import text
from tests.logs import log_text, uniform_batch


@pytest.fixture
def check(tmp_path):
    def call(content, name, design=None):
        (tmp_path / "log").write_text(content)
        return check_log(Log(tmp_path / "log", name), design)

    return call


def log_of(name, count=400, **options):
    unit = make_unit(name, Design(**options))
    return log_text(unit, uniform_batch(unit, count))


def test_each_wrong_row_counts_once_and_twenty_are_kept(check, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 100)
    rows = [f"{x},-1,{x - 1 + (x % 3 == 0)}\n" for x in range(-12, 12)] * 4
    result = check("x,y,sum\n" + "".join(rows), "adder")
    assert (result.rows, result.mismatches) == (96, 32)
    assert [mismatch.index for mismatch in result.first_mismatches] == list(range(2, 62, 3))
    assert "every wrong output is 1 too high" in result.in_common


def test_an_unknown_output_is_a_mismatch_even_where_the_model_has_zero(check):
    result = check("x,y,sum\n1,-1,x\n1,1,2\n2,-2,Z\n", "adder")
    assert [mismatch.index for mismatch in result.first_mismatches] == [2, 4]
    assert "every wrong output is x or z" in result.in_common


@pytest.mark.parametrize(
    ("name", "model", "rtl", "clue"),
    [
        ("cn", {"bits": 6, "zeta": "keep"}, {"most_negative": "wrap"}, "every one has an input of -32"),
        ("cn", {}, {"offset": 1}, "every wrong magnitude is 1 too small"),
        (
            "cn",
            {"cn": "min1min2"},
            {"second_minimum": "distinct"},
            "in every one, two inputs tie for the least magnitude",
        ),
        (
            "cn",
            {"format": "ones", "zeta": "keep"},
            {"negative_zero": "clean"},
            "the outputs differ only in the sign of a zero",
        ),
        ("adder", {}, {"sum_overflow": "wrap"}, "in every one, the model saturates"),
        ("vn", {}, {"alpha_overflow": "full-range"}, "every wrong output is -8 where the model has -7"),
        ("vn", {}, {"alpha_overflow": "wrap"}, "only alpha is wrong"),
    ],
)
def test_it_says_what_the_mismatches_have_in_common(check, name, model, rtl, clue):
    assert clue in check(log_of(name, **model, **rtl), name, Design(**model)).in_common


def test_mismatches_at_random_have_nothing_in_common(check):
    rng = np.random.default_rng(0)
    rows = "".join(f"{x},{y},{rng.integers(-15, 16)}\n" for x, y in rng.integers(-15, 16, (200, 2)))
    assert check("x,y,sum\n" + rows, "adder").in_common == []


def test_outputs_that_are_late_or_reversed_are_recognised(check):
    header, *rows = (line.split(",") for line in log_of("cn", 50).splitlines())
    late = [header] + [row[:6] + earlier[6:] for row, earlier in zip(rows[2:], rows)]
    mirrored = [header] + [row[:6] + row[:5:-1] for row in rows]
    for table, clue in ((late, "inputs 2 rows earlier"), (mirrored, "in reverse order")):
        assert clue in check("\n".join(map(",".join, table)), "cn").in_common[0]


@pytest.mark.parametrize(
    ("log", "options"),
    [
        ("a-cn", {"bits": 8, "factor": 0.75, "factor_form": "subtract-shifts"}),
        ("a-vn", {"bits": 8, "limit_at": "end"}),
        ("b-cn", {"beta_overflow": "wrap"}),
        ("b-vn", {"posterior_bits": 4, "nesting": "queue", "gamma_at": "after", "vn": "subtract", "negation": "exact"}),
    ],
)
def test_public_decoders_match_their_own_conventions_and_not_the_papers(shared, log, options):
    rows = Log(shared / "rtl-logs" / f"{log}.csv", log[2:])
    assert check_log(rows, Design(zeta="keep", **options)).mismatches == 0
    assert check_log(rows, Design(zeta="keep", bits=options.get("bits", 4))).mismatches > 0
