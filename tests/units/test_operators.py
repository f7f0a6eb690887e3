import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import Adder, Comparator, Design, Quantizer, Scu, Xor
from hwemu.design import choices
from hwemu.vectors.stimulus import exhaustive
from hwemu.words import FORMATS, ZETAS
from tests import reference
from tests.designs import arbitrary_table, dense_batch, units

EVERY_WORD = pytest.mark.parametrize(("format", "zeta"), list(itertools.product(FORMATS, ZETAS)))


def check_exhaustively(unit):
    for batch in exhaustive(unit):
        reference.check_batch(unit, batch)


FAULTLESS = {}


def reference_sums(adder):
    """The reference's two stages, each tabulated, so that a quarter of a million vectors take no time."""
    design = adder.design
    bits = adder.width
    values = [reference.from_bits(pattern, bits, design.format) for pattern in range(2**bits)]

    def table(function, *axes):
        results = [reference.to_bits(function(*key), bits, design.format) for key in itertools.product(*axes)]
        return np.reshape(results, [len(axis) for axis in axes])

    drawn = adder.all_inputs["error"].values
    errors = [e if e in drawn else 0 for e in values]
    if (key := (bits, design.format, design.zeta)) not in FAULTLESS:
        FAULTLESS[key] = table(lambda x, y: reference.adder(adder, {"x": x, "y": y})["sum"], values, values)
    legal = [
        reference.read(design, v, bits) if design.zeta != "reject" else max(v, -reference.top(bits)) for v in values
    ]
    faults = table(lambda v, e, coin: reference.inject(design, bits, v, e, coin), legal, errors, (0, 1))
    return lambda batch: faults[FAULTLESS[key][batch["x"], batch["y"]], batch.get("error", 0), batch.get("coin", 0)]


@EVERY_WORD
@pytest.mark.parametrize("width", range(2, 7))
def test_the_adder_is_exact_for_every_input_and_every_fault(width, format, zeta):
    faults = [{}, {"pa": 0.1}, *({"pa": 0.1, "depth": depth} for depth in range(1, width + 1))]
    if (format, zeta) != ("twos", "keep"):
        faults.append({"injection": arbitrary_table(width)})
    for fault in faults:
        adder = Adder(Design(bits=2, posterior_bits=width, format=format, zeta=zeta, **fault))
        expected = reference_sums(adder)
        for batch in exhaustive(adder):
            assert np.array_equal(adder.evaluate(batch)["sum"], expected(batch)), adder


@EVERY_WORD
def test_the_adder_is_exact_under_every_convention(format, zeta):
    names = ("sum_overflow", "negative_zero", "zero_sum", "injection")
    for values in itertools.product(*map(choices, names)):
        check_exhaustively(Adder(Design(bits=2, format=format, zeta=zeta, pa=0.1, **dict(zip(names, values)))))


@pytest.mark.parametrize("width", range(1, 7))
@pytest.mark.parametrize("rate", [0, 0.1])
def test_the_comparator_is_exact_for_every_input(width, rate):
    check_exhaustively(Comparator(Design(pc=rate), width=width))


@pytest.mark.parametrize("kind", [Xor, Scu])
@pytest.mark.parametrize("rate", [0, 0.1])
def test_the_one_bit_units_are_exact_for_every_input(kind, rate):
    check_exhaustively(kind(Design(px=rate, pscu=rate)))


@EVERY_WORD
@pytest.mark.parametrize("rounding", choices("rounding"))
def test_the_quantizer_is_exact_for_every_input(format, zeta, rounding):
    design = Design(format=format, zeta=zeta, rounding=rounding)
    check_exhaustively(Quantizer(design))
    for width, scale in itertools.product(range(2, 7), (0.0625, 1, 2.5)):
        check_exhaustively(Quantizer(design, width=width, fraction_bits=width // 2, scale=scale))


@settings(max_examples=2 * settings().max_examples)
@given(units(names=("adder", "quantizer")), st.integers(0, 99))
def test_wide_operators_equal_integer_arithmetic(unit, seed):
    reference.check_batch(unit, dense_batch(unit, 150, seed))


@given(st.integers(1, 32), st.integers(0, 99))
def test_wide_comparators_equal_integer_arithmetic(width, seed):
    unit = Comparator(Design(pc=0.2), width=width)
    batch = dense_batch(unit, 2 * width + 2, seed)
    batch["y"][: width + 1] = batch["x"][: width + 1] ^ (1 << np.arange(width + 1) >> 1)  # a tie, then each bit decides
    reference.check_batch(unit, batch)


def test_table_one_of_the_paper():
    result = Adder()(x=-11, y=0, error=6)
    assert (result.sum, result.word("sum").bin) == (-13, "10011")


@pytest.mark.parametrize("format", FORMATS)
def test_saturation_makes_the_order_of_additions_matter(format):
    def add(x, y):
        return Adder(Design(format=format))(x=x, y=y).sum

    assert (add(add(15, 15), -15), add(15, add(15, -15))) == (0, 15)


@pytest.mark.parametrize("format", FORMATS)
def test_full_depth_injection_reaches_every_value_once_and_never_zeta(format):
    v, error = np.ogrid[-15:16, -15:16]
    result = Adder(Design(format=format, injection="full-depth"))(x=v, y=0, error=error)
    assert (np.sort(result.sum) == np.arange(-15, 16)).all()
    assert not (result.pattern("sum") == (31 if format == "ones" else 16)).any()


@pytest.mark.parametrize("format", FORMATS)
def test_sign_preserving_injection_never_crosses_zero(format):
    v, error, coin = np.ogrid[-15:16, :16, :2]
    sums = Adder(Design(format=format))(x=v, y=0, error=error, coin=coin).sum
    assert (sums * v >= 0).all()
    assert sums[15].tolist() == [[e, -e] for e in range(16)]


@pytest.mark.parametrize("format", ["ones", "sign-magnitude"])
@pytest.mark.parametrize("zeta", ["normalize", "keep"])
def test_every_zero_sum_is_positive(format, zeta):
    result = Adder(Design(format=format, zeta=zeta))(x=[-0.0, -0.0, 0, 5, -5], y=[-0.0, 0, -0.0, -5, 5])
    assert result.pattern("sum").tolist() == [0] * 5


def test_the_quantizer_rounds_halves_away_from_zero():
    gamma = Quantizer(scale=1)(y=[15, 16, 48, 80, -15, -16, -48, -80]).gamma
    assert gamma.tolist() == [0, 1, 2, 3, 0, -1, -2, -3]
