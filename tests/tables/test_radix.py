import pytest

from hwemu.errors import InputError
from hwemu.tables import Table, WordColumns, text
from hwemu.words import Encoding


@pytest.fixture
def read(tmp_path):
    def call(cells, width=8, format="twos", radix=None):
        (tmp_path / "log").write_text("x,y\n" + "".join(f"{cell},0\n" for cell in cells.split()))
        table = Table(tmp_path / "log", {"x", "y"}.__contains__)
        words = WordColumns(table, [0, 1], [Encoding(width, format)] * 2, radix)
        return [pattern for block in words for pattern in block.patterns[0].tolist()]

    return call


@pytest.mark.parametrize(
    "cells",
    [
        "11 -3 -128",
        "11 253 128",
        "0b fd 80",
        "B FD 80",
        "00001011 11111101 10000000",
        "0x0b 0XFD 0x80",
        "0b1011 0b11111101 0b10000000",
        "8'h0b 8'b1111_1101 8'd128",
        "'hb -8'sd3 8'o200",
        'x"0B" 16#FD# "10000000"',
    ],
)
def test_each_radix_gives_the_same_patterns(read, cells):
    assert read(cells) == [0x0B, 0xFD, 0x80]


def test_a_signed_decimal_is_a_value_in_the_format(read):
    assert read("-3 -0", 4, "ones") == [0b1100, 0b1111]
    assert read("-3 -0", 4, "sign-magnitude") == [0b1011, 0b1000]


def test_ten_is_ambiguous_until_a_radix_is_given(read):
    with pytest.raises(
        InputError, match=r"line 3: x is '10', which is 10 in decimal or 2 in binary or 16 in hex.*--radix"
    ):
        read("1 10")
    assert [read("10", radix=radix)[0] for radix in ("binary", "decimal", "hex")] == [2, 10, 16]


def test_readings_that_agree_need_no_radix(read):
    assert read("0 1 7") == [0, 1, 7]


def test_a_late_row_may_settle_the_radix(read, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 16)
    assert read("10 " * 50 + "ff")[0] == 16
    with pytest.raises(InputError, match="--radix"):
        read("10 " * 50 + "12")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("-1 -2 8", r"line 4: x is '8', out of range for 4-bit twos \(-8 to 7\).*--radix unsigned"),
        ("-1 -9", "line 3: x is '-9', out of range"),
        ("15 14 16", "line 4: x is '16', out of range for 4 bits"),
        ("-1 -2 a", "line 4: x is 'a', not a whole number in decimal"),
        ("1010 0110 0120", "line 4: x is '0120', not a whole number in binary"),
        ("1010 1x10", "line 3: x is '1x10', an unknown value"),
        ("3'b101", "a word of 3 bits, but the port has 4"),
        ("-1 -0", "no negative zero"),
    ],
)
def test_a_bad_value_is_reported_with_its_line(read, cells, message):
    with pytest.raises(InputError, match=message):
        read(cells, 4)


def test_unsigned_lets_patterns_stand_among_signed_values(read):
    assert read("-1 9", 4, radix="unsigned") == [15, 9]
