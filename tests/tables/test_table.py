import gzip
import os
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hwemu.errors import InputError
from hwemu.tables import Table, text
from hwemu.tables.cells import distinct

ROWS = [[3, -1, 2], [-7, 0, -7], [10, 5, 15]]
KNOWN = {"x", "y", "sum"}.__contains__
CHATTER = [
    "VCD info: dumpfile dump.vcd opened for output.",
    "tb.v:31: $finish called at 8000 (1s)",
    "- tb.v:31: Verilog $finish",
    "- Verilator: $finish at 10ps; walltime 0.001 s; speed 1.2 ns/s",
    "800 vectors done",
    "INFO: cycle 1, seed 2, ok",
    "WARNING: see line, 3, below",
    "Time: 100 ns  Iteration: 0  Instance: /tb",
    "Errors: 0, Warnings: 0",
    "WARNING: tb.v:12: $readmemh(in.hex): Not enough words in the file for the requested range [0:99].",
    "Mon Dec 21, 2026",
    "2026-12-21 15:00:01",
    "-----  -----  -----",
    "// 1 2 3",
    "# 1,2,3",
    "",
]


def body(form, header="x,y,sum"):
    return "".join(f"{line}\n" for line in [header, *(form.format(*row) for row in ROWS)])


CLEAN = body("{},{},{}")


@pytest.fixture
def read(tmp_path):
    def call(content, **options):
        path = tmp_path / "log"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = Table(path, KNOWN, **options)
        blocks = table.rows([table.keys.index(key) for key in ("x", "y", "sum")])
        return [row for rows in blocks for row in rows.integers().tolist()]

    return call


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", " ", "   ", ", ", " | ", "\t\t")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,,\n")),
        CLEAN.rstrip(),
        CLEAN.replace("-", "\u2212"),
        gzip.compress(CLEAN.encode(), mtime=0),
        ("Addierer für x und y\n\n" + CLEAN).encode("cp1252"),
        "sep=,\nThe sum of x and y,,\n2026\n" + CLEAN,
        "columns are x y sum\n" + CLEAN,
        CLEAN.replace("-7,0", "x,y,sum\n-7,0"),
        body('"{}","{}","{}"', '"X","Y","Sum"'),
        body("{2},{0},{1}", "SUM,tb.dut.x[4:0],y"),
        body("0,{},{},{}", ",x,y,sum"),
        body('1.5,{},"so far, so good",{},{}', "time (ns),x,note,y,sum"),
        body("10 ns {:4} {:4} -> {:4} PASS", "time x y -> sum verdict"),
        body("{} {} {}"),
        body("adder: {} {} {}", "x y sum"),
        body("[10] {} {} {}", "x y sum"),
        body("{}E+00,{},{}"),
        body("# {} {} {}", "# x y sum").replace("# -7", "-7"),
        body("{}.0,{}.0,{:+}"),
        body("{},0;{},0;{},0", "x;y;sum"),
        body("{:.18e} {:.18e} {:.18e}", "# x y sum"),
        body("# {} {} {}", "# Loading work.tb\n# x y sum"),
        body("tb.vhd:9:5:@1ns:(report note): {} {} {}", "x y sum"),
        body("\x1b[32m{},{},{}\x1b[0m"),
        body("{},{},{}  # fine"),
        body("t=5 x={} y={} sum={}", "starting"),
        body("# [10] adder: X = {:3}, Y = {:3} -> Sum = {:3}", "# x=1 is the first"),
        body("x: {} y: {} sum: {}", ""),
        body("[10] adder: x: {}, y: {}, sum: {}", ""),
        body("[10] adder {} {} {}", "x y sum"),
    ],
    ids=lambda content: ascii(content[:40]),
)
def test_a_table_is_read_however_it_was_saved(read, content):
    assert read(content) == ROWS


@pytest.mark.parametrize("form", ["{},{},{}", "{} {} {}", "x={} y={} sum={}"])
@pytest.mark.parametrize("chatter", CHATTER)
def test_chatter_is_skipped(read, form, chatter):
    header = "" if "=" in form else form.format("x", "y", "sum")
    assert read(chatter + "\n" + body(form, header).replace("\n", f"\n{chatter}\n")) == ROWS


@pytest.mark.parametrize("separator", [",", " ", "\t"])
@pytest.mark.parametrize(
    "row",
    [
        "1,2",
        "1",
        "-",
        "1,2,3,4",
        "1,,3",
        "x,x,x",
        "1,z,3",
        "1,2,oops",
        "oops,2,3",
        "1,2.5,3",
        "1,2,3VCD info: opened",
        "VCD is open for output.1,2,3",
        "1,2\x00,3",
        "NaN,NaN,NaN",
        "#REF!,2,3",
        "1,2,1.000",
        "1,2 ERROR: the run has stopped",
        "1 oops",
        "-3 ERROR: the run has stopped",
        "1VCD info: opened",
    ],
)
def test_a_damaged_row_is_reported_with_its_line(read, separator, row):
    with pytest.raises(InputError, match="line 3"):
        read(CLEAN.replace("-7,0,-7", row).replace(",", separator))


@pytest.mark.parametrize("message", ["", " oops", "WARNING: the queue is full"])
@pytest.mark.parametrize(
    ("header", "lead", "values"),
    [
        ("t,x,y,sum", "20,", "1,2,3"),
        ("tag,t,x,y,sum", "ADD,20,", "1,2,3"),
        ("t x y sum", "20 ns ", "1 2 3"),
        ("x y sum", "adder: ", "1 2 3"),
        ("x y sum", "[20] adder ", "1 2 3"),
        ("x y sum", "", "5'h1 5'h2 5'h3"),
    ],
)
def test_a_row_cut_short_after_any_of_its_values_is_reported(read, header, lead, values, message):
    for end in range(1, len(values) * 2 // 3 + 1):
        with pytest.raises(InputError, match="line 3"):
            read("\n".join([header, lead + values, lead + values[:end] + message, lead + values]))


def test_a_message_may_begin_with_its_time_and_a_last_one_with_a_count(read):
    assert read("t x y sum\n0 reset released\n10 ns done\n20 1 2 3\n0 errors\n") == [[1, 2, 3]]


def test_a_doubtful_line_is_reported_when_the_next_row_is_in_a_later_block(read, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 16)
    with pytest.raises(InputError, match=r"line 5: '1 oops' looks like a row that was cut short; if it is a message"):
        read(CLEAN + "1 oops\n" + "some chatter\n" * 9 + "1,2,3\n")


@pytest.mark.parametrize("row", ["x=1 y=2", "x=1", "x=", "y=2 sum=3", "x=1 y= sum=3", "x=1 y=2 x=1 y=2 sum=3"])
def test_a_damaged_row_of_pairs_is_reported_with_its_line(read, row):
    with pytest.raises(InputError, match="line 2"):
        read(f"x=1 y=2 sum=3\n{row}\nx=1 y=2 sum=3\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("x,y,sum\nfinished\n", "has no rows"),
        ("1,2,3\n", "no header"),
        ("1,2,3\n" + CLEAN, "line 1: a row comes before the header"),
        (CLEAN + "y,x,sum\n1,2,3\n", "line 5: a second header"),
        (b"PK\x03\x04abcdefgh", "save it as CSV"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cannot read"),
    ],
)
def test_what_is_no_table_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_columns_name_a_table_without_a_header(read):
    assert read(body("{1} {0} {2}", "run of today"), columns=["y", "x", "sum"]) == [[*row] for row in ROWS]


def test_ignore_skips_chatter_that_looks_like_a_row(read):
    assert read(CLEAN + "seen,1,2\n", ignore="^seen") == ROWS


def test_real_numbers_need_no_header(tmp_path):
    (tmp_path / "f").write_text("Samples\ny0;y1\n0,5;-1e-3\ninf;2\n")
    table = Table(tmp_path / "f")
    assert table.names == ("y0", "y1")
    assert next(table.rows()).reals().tolist() == [[0.5, -0.001], [np.inf, 2]]


def test_lines_are_counted_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 16)
    lines = ["title"] * 9 + ["x,y"] + [f"{n},0" if n % 7 else "some chatter" for n in range(11, 100)]
    (tmp_path / "f").write_bytes("\r\n".join(lines).encode())
    table = Table(tmp_path / "f", KNOWN)
    found = [pair for rows in table.rows([0]) for pair in zip(rows.lines, rows.integers()[:, 0])]
    assert found == [(n, n) for n in range(11, 100) if n % 7]
    assert table.skipped == 13


def test_a_pipe_can_be_read_twice(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=[CLEAN]).start()
    table = Table(tmp_path / "pipe", KNOWN)
    assert [next(table.rows()).integers().tolist() for _ in range(2)] == [ROWS, ROWS]


def test_distinct_cells_survive_clashes_of_their_hashes():
    cells = np.random.default_rng(0).integers(0, 10**12, 30000).astype("S13").repeat(2)
    values, index = distinct(cells)
    assert len(values) == 30000
    assert (values[index] == cells).all()


@given(
    st.text("xysum=,; \t\n\"'#-0129ah.", max_size=60),
    st.sampled_from(["", "x,y,sum\n", "x y sum\n", "x=1 y=2 sum=3\n"]),
)
def test_mangled_text_gives_rows_or_a_clean_error(tmp_path_factory, content, start):
    path = tmp_path_factory.getbasetemp() / "mangled"
    path.write_text(start + content)
    for known in (KNOWN, None):
        try:
            assert all(rows.integers().shape == rows.cells.shape for rows in Table(path, known).rows())
        except InputError as error:
            assert "mangled" in str(error)
