import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
from bitstring import Bits
from hypothesis import given
from hypothesis import strategies as st

from hwemu import InputError, Word
from hwemu.words import FORMATS, ZETAS, Encoding
from tests import reference

SPARE = {"sign-magnitude": "1000", "ones": "1111", "twos": "1000"}


@pytest.mark.parametrize(("format", "bits"), [("sign-magnitude", "1011"), ("ones", "1100"), ("twos", "1101")])
def test_minus_three_in_four_bits(format, bits):
    assert Word(-3, 4, format).bits == Bits(bin=bits)
    assert Word.from_bits(bits, format).value == Word.from_bits(Bits(bin=bits), format).value == -3


@pytest.mark.parametrize(("width", "format"), list(itertools.product(range(2, 7), FORMATS)))
def test_every_pattern_reads_at_face_value(width, format):
    for pattern in range(2**width):
        word = Word.from_bits(f"{pattern:0{width}b}", format, zeta="keep")
        value = reference.from_bits(pattern, width, format)
        assert (word.pattern, word.value, word.magnitude) == (pattern, value, abs(value))
        assert (word.sign, word.is_zeta) == (reference.minus(value), reference.is_zeta(value, width))
        assert Word(value, width, format, zeta="keep").pattern == pattern
        assert eval(repr(word)).bin == pickle.loads(pickle.dumps(word)).bin == word.bin


@given(st.integers(2, 32), st.integers(2, 32), *[st.sampled_from(FORMATS)] * 2, st.sampled_from(ZETAS), st.data())
def test_conversion_keeps_the_value_or_saturates(width, new_width, format, new_format, zeta, data):
    top = reference.top(width)
    value = data.draw(st.sampled_from([top, -top]) | st.integers(-top, top))
    converted = Word(value, width, format, zeta=zeta).convert(new_width, new_format)
    wanted = reference.limit(value, new_width, new_format, "full-range" if zeta == "keep" else "saturate")
    assert (converted.width, converted.pattern) == (new_width, reference.to_bits(wanted, new_width, new_format))


@pytest.mark.parametrize("format", FORMATS)
def test_zeta_is_rejected_normalized_or_kept(format):
    with pytest.raises(InputError, match="spare pattern zeta"):
        Word.from_bits(SPARE[format], format)
    assert Word.from_bits(SPARE[format], format, zeta="normalize").bin == ("1001" if format == "twos" else "0000")
    assert str(Word.from_bits(SPARE[format], format, zeta="keep")) == ("-8" if format == "twos" else "-0")


@pytest.mark.parametrize(("value", "width"), [(-8, 4), (np.int8(-128), 8), (-(2**31), 32)])
def test_the_most_negative_value_never_wraps(value, width):
    top = reference.top(width)
    kept, normalized = (Word(value, width, zeta=zeta) for zeta in ("keep", "normalize"))
    assert (kept.magnitude, -kept, abs(kept)) == (top + 1, top, top)
    assert (normalized.magnitude, -normalized, abs(normalized)) == (top, top, top)
    assert kept.convert(format="ones") == -top


@pytest.mark.parametrize("format", ["ones", "sign-magnitude"])
def test_the_two_zeros_are_equal_as_values(format):
    minus = Word(-0.0, 4, format, zeta="keep")
    plus = Word(0, 4, format, zeta="keep")
    assert minus == plus and hash(minus) == hash(plus) and minus <= plus <= minus
    assert not (minus < plus or minus > plus or minus)
    assert (minus.sign, plus.sign) == (1, 0)
    assert [str(minus.convert(6, to)) for to in ("ones", "sign-magnitude", "twos")] == ["-0", "-0", "0"]


def test_words_order_by_value_across_formats():
    words = [Word(3, 4), Word(-2, 8, "ones"), Word(-5, 5, "sign-magnitude")]
    assert list(map(int, sorted(words))) == [-5, -2, 3]
    assert Word(3, 4) < 10**400 and Word(3, 4) >= 3
    with pytest.raises(TypeError):
        _ = Word(3, 4) < "5"


@pytest.mark.parametrize("value", [3.0, np.uint8(3), np.float32(3), Fraction(3), Word(3, 8, "ones")])
def test_a_whole_number_of_any_type_is_converted_exactly(value):
    assert Word(value, 4).bin == Word.saturate(value, 4).bin == "0011"


def test_a_huge_value_saturates():
    assert [Word.saturate(v, 4) for v in (10**400, -(10**400), Fraction(10**400))] == [7, -7, 7]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Word(2.5, 4), "whole number, not 2.5"),
        (lambda: Word(float("nan"), 4), "whole number"),
        (lambda: Word(float("inf"), 4), "whole number"),
        (lambda: Word("3", 4), "whole number"),
        (lambda: Word(8, 4), "8 does not fit 4-bit twos"),
        (lambda: Word(np.uint8(249), 8), "249 does not fit"),
        (lambda: Word(-8, 4, "ones", zeta="keep"), "-8 does not fit"),
        (lambda: Word(10**5000, 4), "bit number does not fit"),
        (lambda: Word(0, 1), "width must be from 2 to 32"),
        (lambda: Word(0, 33), "width must be from 2 to 32"),
        (lambda: Word(0, 4, "bcd"), "format must be"),
        (lambda: Word(0, 4, zeta="ignore"), "zeta must be"),
        (lambda: Word.from_bits("10x1"), "0s and 1s"),
        (lambda: Word.from_bits(""), "width must be"),
    ],
)
def test_what_is_not_a_word_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_an_unsigned_encoding_has_no_spare_pattern():
    encoding = Encoding(3)
    assert (encoding.smallest, encoding.largest, encoding.zeta, encoding.text(7)) == (0, 7, None, "7")
