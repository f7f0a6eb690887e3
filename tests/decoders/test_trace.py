"""Traces as CSV and VCD, and dumps in their format."""

import csv
import dataclasses
import random
import shlex

import numpy as np
import pytest
from vcd.reader import TokenKind, tokenize

from hwemu import Design, InputError
from hwemu.decoders import Decoder, Noise
from hwemu.decoders.dump import compare_dump
from hwemu.decoders.trace import Run
from hwemu.decoders.trace.csv_file import write_trace
from hwemu.decoders.trace.vcd import write_vcd
from tests.decoders.samples import RAGGED, SMALL, code_of

NOISY = Design.preset("p1", self_correct=True, pa=0.1, pc=0.1, px=0.05, pscu=0.05)


def traced(folder, run):
    write_trace(folder / "trace.csv", run)
    return list(csv.reader((folder / "trace.csv").read_text().splitlines()))


def compared(folder, run, rows, **options):
    (folder / "dump.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    return compare_dump(folder / "dump.csv", run, **options)


@pytest.fixture(scope="module", params=["flooding", "layered"])
def noisy(request):
    gamma = np.random.default_rng(1).integers(-7, 8, (2, RAGGED.n))
    return Run(Decoder(RAGGED, NOISY, schedule=request.param), gamma, iterations=3, early_stop=False, seed=5)


@pytest.fixture(scope="module")
def plain():
    gamma = np.random.default_rng(1).integers(-5, 8, (3, SMALL.n))
    return Run(Decoder(SMALL, Design(zero_sign="positive")), gamma, iterations=4)


def test_a_trace_lists_each_word_and_each_fault(tmp_path):
    decoder = Decoder(code_of([[0, 1, 2]], 3), Design(px=0.1, pa=0.1, zero_sign="positive"), engine="numpy")
    noise = Noise({("cn", 3): {"xflip_2_0": [[[1]]]}, ("vn", 1): {"error_p_0": [[[0, 2, 0]]]}})
    rows = traced(tmp_path, Run(decoder, [5, -1, 3], iterations=1, noise=noise))
    assert " ".join(",".join(row[1:]) for row in rows) == (
        "iteration,kind,row,column,value 0,gamma,,0,5 0,gamma,,1,-1 0,gamma,,2,3 "
        "0,alpha,0,0,5 0,alpha,0,1,-1 0,alpha,0,2,3 1,xflip_2_0,0,,1 1,error_p_0,,1,2 1,coin_p_0,,1,0 "
        "1,beta,0,0,-1 1,beta,0,1,3 1,beta,0,2,1 1,posterior,,0,4 1,posterior,,1,0 1,posterior,,2,4 "
        "1,alpha,0,0,5 1,alpha,0,1,-1 1,alpha,0,2,3 1,decision,,0,0 1,decision,,1,0 1,decision,,2,0"
    )


def test_a_picked_frame_keeps_its_number_and_its_noise(tmp_path, noisy):
    whole = traced(tmp_path, noisy)
    assert traced(tmp_path, dataclasses.replace(noisy, frames=[1]))[1:] == [row for row in whole if row[0] == "1"]


def test_a_vcd_holds_what_the_csv_holds(tmp_path, noisy):
    write_vcd(tmp_path / "trace.vcd", noisy)
    scope = []
    names = {}
    now = {}
    states = {}
    with (tmp_path / "trace.vcd").open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.SCOPE:
                scope.append(token.data.ident)
            elif token.kind is TokenKind.UPSCOPE:
                scope.pop()
            elif token.kind is TokenKind.VAR:
                names[token.data.id_code] = scope[-1], token.data.reference
            elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR):
                now[names[token.data.id_code]] = str(token.data.value)
            elif token.kind is TokenKind.CHANGE_TIME and now:
                states[now["decoder", "frame"], now["decoder", "iteration"]] = dict(now)
    widths = {"gamma": 4, "alpha": 4, "beta": 4}
    for frame, iteration, kind, row, column, value in traced(tmp_path, noisy)[1:]:
        wire = f"row_{row}" if row else f"column_{column}", f"{kind}_{column}" if row and column else kind
        assert states[frame, iteration].pop(wire) == str(int(value) % 2 ** widths.get(kind, 5))
    assert {v for state in states.values() for (_, name), v in state.items() if "flip" in name or "error" in name} == {
        "0"
    }


def test_a_trace_passes_as_a_dump_in_any_order(tmp_path, noisy):
    header, *rows = traced(tmp_path, noisy)
    random.Random(0).shuffle(rows)
    result = compared(tmp_path, noisy, [header, *rows])
    assert (result.passed, result.rows) == (True, len(rows))


def test_one_wrong_word_of_each_kind_is_named_and_its_command_replays_it(tmp_path, noisy, cli):
    rows = traced(tmp_path, noisy)
    places = {row[2].partition("_")[0]: i for i, row in enumerate(rows) if row[0] == "1" and row[1] != "3"}
    for kind, i in places.items():
        wrong = [*rows[i][:5], "1" if rows[i][5] == "0" else "0"]
        result = compared(tmp_path, noisy, [*rows[:i], wrong, *rows[i + 1 :]])
        first = result.to_dict()["first_mismatch"]
        found = [first[key] for key in ("frame", "iteration", "kind", "row", "column", "expected")]
        assert (["" if v is None else str(v) for v in found], first["line"], result.mismatches) == (rows[i], i + 1, 1)
        assert first["explain"] or kind not in ("beta", "alpha", "posterior", "total", "difference")
        if first["explain"] and (noisy.decoder.schedule == "flooding" or kind not in ("alpha", "sign", "erased")):
            outputs = cli(*shlex.split(first["explain"])[1:], "--json").json["outputs"]
            assert outputs[result.first.node.output] == first["expected"]


def test_the_cause_is_named_before_its_effects(tmp_path, noisy):
    """RTL in which one gate inverts from the second iteration on, with its rows printed backwards."""
    noise = noisy.decoder.decode(noisy.gamma, iterations=3, early_stop=False, seed=5, record=True).noise
    noise.groups["cn", 5]["xflip_0_0"][:, 1:] ^= 1
    header, *rows = traced(tmp_path, dataclasses.replace(noisy, noise=noise))
    result = compared(tmp_path, noisy, [header, *(row for row in reversed(rows) if row[2] in noisy.encodings)])
    first = result.first
    assert result.mismatches > 2
    assert (first.iteration > 1, first.kind, first.column, first.got) == (True, "beta", 0, -first.expected % 16)
    assert first.node.name in ("check node 0", "check node 6")


@pytest.mark.parametrize("form", ["{:04b}", "{:x}", "{}", "4'h{:X}"])
def test_a_dump_is_read_as_a_simulator_prints_it(tmp_path, plain, form):
    rows = [row for row in traced(tmp_path, plain) if row[2] in ("beta", "gamma")]
    lines = [
        f"# {100 * i} {k.upper()} {f} {t} {r or -1} {c} {form.format(int(v) % 16)}"
        for i, (f, t, k, r, c, v) in enumerate(rows)
    ]
    lines[7:7] = ["# ** Note: a frame has been loaded", ""]
    text = "\r\n".join(["# Loading work.tb", "# time Kind Frame Iter Row Col Value", *lines, "# $finish called"])
    (tmp_path / "dump.log").write_text(text, encoding="utf-16")
    result = compare_dump(tmp_path / "dump.log", plain)
    assert (result.passed, result.rows, result.kinds) == (True, len(rows), ("gamma", "beta"))


def test_a_dump_may_watch_one_node_or_lack_a_header(tmp_path, plain):
    header, *rows = traced(tmp_path, plain)
    assert compared(tmp_path, plain, [header, *(row for row in rows if row[3] == "2")])
    assert compared(tmp_path, plain, rows).rows == len(rows)


def test_a_dump_that_is_short_long_or_unknown_never_passes(tmp_path, plain):
    rows = traced(tmp_path, plain)
    short = [rows[:-1], [r for r in rows if r[0] != "1"], [r for r in rows if r[1] not in "234"]]
    for dump in [
        *short,
        [r for r in rows if r[2] in ("kind", "gamma")],
        [r for r in rows if r[1] in ("iteration", "0")],
    ]:
        assert compared(tmp_path, plain, dump).first.line is None
    assert compared(tmp_path, plain, [*rows, ["0", "5", "beta", "0", "0", "1"]]).first.expected is None
    unknown = compared(tmp_path, plain, [*rows[:-1], [*rows[-1][:5], "x"]]).first
    assert (unknown.got, unknown.line) == (None, len(rows))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0,1,betta,0,0,1", "line 2.*did you mean 'beta'"),
        ("0,1,beta,0,3,1", "line 2.*row 0 has no edge"),
        ("0,1,beta,6,3,1", "line 2.*rows 0 to 5"),
        ("0,1,beta,,3,1", "line 2: row is empty"),
        ("3,1,beta,0,0,1", "line 2.*frames 0 to 2"),
        ("0,-1,beta,0,0,1", "line 2.*count from 1"),
        ("0,1,beta,0,0,-9", "line 2.*out of range"),
        ("0,1,beta,0,0", "line 2.*5 values"),
        ("0,1,posterior,,0,10", "line 2.*--dump-radix"),
        ("", "no rows"),
    ],
)
def test_a_bad_dump_is_refused_with_its_line(tmp_path, plain, row, cause):
    with pytest.raises(InputError, match=cause):
        compared(tmp_path, plain, [["frame,iteration,kind,row,column,value"], [row]])
