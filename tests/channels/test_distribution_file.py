import random
import warnings

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.channels import read_distribution
from hwemu.channels.distribution_file import read_probabilities


@pytest.fixture
def read(tmp_path):
    def call(text, encoding="utf-8"):
        (tmp_path / "gamma.csv").write_bytes(text.encode(encoding))
        return read_distribution(tmp_path / "gamma.csv", Design(bits=2)).tolist()

    return call


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "value,probability\n-1,0.25\n1,0.75\n",
        "\r\ngamma;p\r\n+1;0,75\r\n\u22121;0,25\r\n;\r\n",
        'probability,value\n"25%","-1"\n"75%","1"',
        "# from the bench\n-1\t2.5E-1\n0\t0\n1\t.75  # most\n",
        "llr,count\n-1,500\n1,1500\n",
        "# count value\n2.5e+03 -1\n7.5e+03 1\n",
        "| value | frequency |\n| -1 | 0.25 |\n| 1 | 0.75 |\n",
        "0.25 0 0.75",
        "[0.25, 0, 0.75]",
        "0.25\n0\n0.75\n",
    ],
)
def test_a_distribution_is_read_as_people_save_it(read, text, encoding):
    assert read(text, encoding) == [0.25, 0, 0.75]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no probabilities"),
        ("-1,0.25\n1,0.7\n", "sum to 0.95"),
        ("-2,0.25\n1,0.75\n", "line 1: a value must be a whole number from -1 to 1"),
        ("1,0.25\n1,0.75\n", "line 2: the value 1 is already on line 1"),
        ("-1,-0.25\n1,1.25\n", "line 1: a probability"),
        ("-l,1e-9\n1,1\n", "line 1: '-l' is not a number"),
        ("-1,0.25\n1,nan\n", "line 2: 'nan' is not a number"),
        ("-1,0.25\n1\n", "line 2 has 1 fields"),
        ("-1,250\n1,750\n", "under the heading 'value,count'"),
        ("value;count\n-1;250\n1;1.000\n", "line 3: 1.000 may be thousands or a fraction"),
        ("value,count\n-1,0\n1,0\n", "sum to 0"),
        ("index,p\n0,0.25\n1,0.75\n", "'index' may count from 0"),
        ("row,value,p\n0,-1,0.25\n1,0.75\n", "line 3 has 2 fields, but the heading has 3"),
        ("value,p\n-1,\n1,1\n", "line 2: '' is not a number"),
        ("value,p\n-l,0\n1,1\n", "line 2: '-l' is not a number"),
        ("0.25 0.25 0.25 0.25", "must list 3 probabilities, not 4"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "#NAME?"])
def test_a_spreadsheets_error_is_not_a_comment(read, cell):
    with pytest.raises(InputError, match=r"line 2: .* is not a number"):
        read(f"-1,0.00001\n{cell},0.00001\n1,0.99998\n")


@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        ("My channel, at 3 dB\n\ngamma,p\n-1,0.25\n1,0.75\n", r"line 1 \('My channel at 3 dB'\)$"),
        ("Measured probabilities\n0.25\n0\n0.75\n", "line 1"),
        ("x,y\n-1,0.25\n1,0.75\n", "line 1"),
        (",note,probability,value,\n0,checked,0.25,-1\n1,,0.75,1,\n", "column 1, column 'note'$"),
    ],
)
def test_what_is_skipped_is_named(read, text, skipped):
    with pytest.warns(UserWarning, match=skipped):
        assert read(text) == [0.25, 0, 0.75]


def test_for_a_single_bit_a_row_of_two_is_read_only_where_one_reading_fits(tmp_path):
    def read(text):
        (tmp_path / "bit.txt").write_text(text)
        return read_probabilities(tmp_path / "bit.txt", "flip", range(2)).tolist()

    assert [read(text) for text in ("0.25 0.75", "1 0", "1 1", "value p\n0 1")] == [
        [0.25, 0.75],
        [1, 0],
        [0, 1],
        [1, 0],
    ]
    with pytest.raises(InputError, match="may be the value 0 with probability 1, or"):
        read("0 1")


def written(draw, counts):
    """A histogram over -3 to 3, in a layout and with decorations that are drawn."""
    delimiter = draw.choice([",", ", ", ";", "\t", " ", " | "])
    point = draw.choice(".,") if delimiter in ";\t" else "."
    spell = draw.choice(["{:.12f}", "{:.12e}", "{:.10%}"]).format
    columns = {"value": [draw.choice(["{}", "{:+}", "{:.1f}"]).format(value) for value in range(-3, 4)]}
    columns |= draw.choice([{"p": [spell(count / sum(counts)) for count in counts]}, {"count": map(str, counts)}])
    layout = draw.choice(["headed", "headed", "bare", "row", "column"]) if "p" in columns else "headed"
    if layout == "headed":
        columns |= draw.choice([{}, {"row": map(str, range(7))}])
        columns = dict(draw.sample(list(columns.items()), len(columns)))
    rows = [row for row, count in zip(zip(*columns.values()), counts) if count or draw.random() < 0.5]
    draw.shuffle(rows)
    rows = {"headed": [columns, *rows], "bare": rows, "row": [columns.get("p")], "column": zip(columns.get("p", ()))}
    lines = [delimiter.join(row).replace(".", point) for row in rows[layout]]
    for _ in range(draw.randrange(3)):
        lines.insert(draw.randint(0, len(lines)), draw.choice(["", "# 1 0.5", "  ", delimiter]))
    return draw.choice(["", "Bench 2\n"]) + draw.choice(["\n", "\r\n", " # ok\n"]).join(lines)


def test_any_layout_reads_back_the_same_or_is_refused_and_damage_never_crashes(tmp_path):
    draw = random.Random(0)
    path = tmp_path / "gamma.txt"

    def read(text):
        path.write_text(text)
        with warnings.catch_warnings(action="ignore"):
            try:
                return read_distribution(path, Design(bits=3))
            except InputError:
                return None

    accepted = 0
    for _ in range(600):
        counts = [draw.choice([0, 1, draw.randrange(5000)]) for _ in range(6)] + [draw.randint(1, 5000)]
        text = written(draw, counts)
        if (found := read(text)) is not None:
            assert found == pytest.approx(np.array(counts) / sum(counts), abs=1e-11), text
            accepted += 1
        place = draw.randrange(len(text))
        damaged = read(text[:place] + draw.choice(['"', "\0", "e", "#", "\n", ",", "-", ""]) + text[place + 1 :])
        assert damaged is None or damaged.sum() == pytest.approx(1)
    assert accepted > 540
