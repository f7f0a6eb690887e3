import pickle

import numpy as np
import pytest

from hwemu import Adder, CheckNode, Design, InputError, Quantizer, VariableNode, Word, Xor, make_unit
from hwemu.words import FORMATS


def test_integers_give_integers_and_arrays_broadcast():
    assert type(Adder()(x=1, y=np.int8(2)).sum) is int
    assert Adder()(x=[[1], [15]], y=[0, 1, -15]).sum.tolist() == [[1, 2, -14], [15, 15, 0]]
    assert Adder()(x=[], y=1).sum.shape == (0,)
    assert CheckNode()(alpha=np.ones((2, 0, 6), int)).beta.shape == (2, 0, 6)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", ">i4", "u4", "i8", "u8", "f2", "f4", "f8", "O"])
@pytest.mark.parametrize("width", [8, 9, 16, 32])
def test_an_array_of_any_type_is_converted_exactly(format, dtype, width):
    x = np.array([0, 1, 127] if "u" in dtype else [0, -1, -127, 127]).astype(dtype)
    before = x.copy()
    top = 2 ** (width - 1) - 1
    sums = Adder(Design(format=format), width=width)(x=x[::-1], y=x[::-1]).sum
    assert sums.tolist() == [max(min(2 * int(v), top), -top) for v in x[::-1]]
    np.testing.assert_array_equal(x, before)


def test_a_long_array_is_evaluated_whole():
    x, y = np.random.default_rng(0).integers(-15, 16, (2, 300_001))
    np.testing.assert_array_equal(Adder()(x=x, y=y).sum, np.clip(x + y, -15, 15))
    y[-1] = 16
    with pytest.raises(InputError, match="y in row 300000"):
        Adder()(x=x, y=y)


def test_a_bool_is_a_bit_and_a_word_is_its_value():
    assert Xor()(x=np.array([True, False]), y=True).parity.tolist() == [0, 1]
    assert Adder()(x=Word(-3, 4, "ones"), y=[Word(1, 8), 2]).sum.tolist() == [-2, -1]


@pytest.mark.parametrize(
    ("ports", "message"),
    [
        ({"x": 16}, "x must be from -15 to 15, not 16"),
        ({"x": -16}, "x is -16, the spare pattern zeta"),
        ({"x": [0, 1, -16]}, "x in row 2 is -16"),
        ({"y": [[0, 1], [99, 0]]}, r"y at \(1, 0\) must be from -15 to 15, not 99"),
        ({"x": np.array([241], np.uint8)}, "not 241"),
        ({"x": np.array([2**64 - 1], np.uint64)}, "not 18446744073709551615"),
        ({"x": [1, 2**70]}, "x in row 1 must be from"),
        ({"x": 2.5}, "x must be a whole number, not 2.5"),
        ({"x": [1, 2.5]}, "x in row 1 must be a whole number"),
        ({"x": [float("nan")]}, "whole number"),
        ({"x": [float("inf")]}, "whole number"),
        ({"x": True}, "x must be a number, not True"),
        ({"x": np.array([True])}, "must be a number"),
        ({"x": "3"}, "whole number"),
        ({"x": None}, "whole number"),
        ({"x": 1j}, "whole number"),
        ({"x": [[1], [1, 2]]}, "rectangular"),
        ({"x": np.ma.masked_array([1, 2], [0, 1])}, "masked"),
        ({"x": [1, 2], "y": [1, 2, 3]}, r"shapes do not match: x \(2,\), y \(3,\)"),
        ({"error": -1}, "error must be from 0 to 15"),
        ({"coin": 2}, "coin must be from 0 to 1"),
        ({"eror": 1}, "no input 'eror'; did you mean 'error'"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_a_bad_value_is_refused_by_port_and_row(ports, message):
    with pytest.raises(InputError, match=message):
        Adder()(**{"x": 0, "y": 0} | ports)


@pytest.mark.parametrize("format", FORMATS)
def test_an_error_is_never_zeta(format):
    adder = Adder(Design(format=format, zeta="keep", injection="full-depth"))
    with pytest.raises(InputError, match=r"^error in row 1"):
        adder(x=0, y=0, error=[0, -16 if format == "twos" else -0.0])


@pytest.mark.parametrize(
    ("ports", "message"),
    [
        ({"beta": [1, 2, 3]}, "needs a value for gamma"),
        ({"gamma": 0, "beta": [1, 2]}, "beta must have 3 values"),
        ({"gamma": 0, "beta": [1, 2, 3], "beta0": 1}, "beta0 is given twice"),
        ({"gamma": 0, "beta": [1, 2, 3], "order_p": [0, 1, 1, 3]}, "each index from 0 to 3 once"),
        ({"gamma": 0, "beta": [1, 2, 3], "order_p": [0, 1, 2]}, "4 indices"),
        ({"gamma": 0, "beta": [1, 2, 3]}, "give them, a seed, or seed=None"),
    ],
)
def test_a_bad_call_of_a_node_is_refused(ports, message):
    with pytest.raises(InputError, match=message):
        VariableNode(Design(nesting="random"))(**ports)


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("cn", {"degree": 0}, "degree must be from 1 to 128, not 0"),
        ("vn", {"degree": 129}, "degree must be from 1 to 128, not 129"),
        ("adder", {"width": 33}, "width must be from 2 to 32"),
        ("adder", {"degree": 3}, "degree does not apply to adder"),
        ("cn", {"width": 3}, "a node's widths are bits and posterior_bits"),
        ("quantizer", {"scale": 0.3}, "multiple of 1/16"),
        ("mux", {}, "the unit must be"),
    ],
)
def test_a_unit_past_its_limits_is_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        make_unit(name, **parameters)


def test_a_seed_repeats_and_its_noise_replays():
    node = VariableNode(Design.preset("p1", pa=0.3))
    ports = {"gamma": np.arange(-7, 8), "beta": [1, -2, 7]}
    result = node(**ports, seed=5)
    assert result == node(**ports, seed=5) == node(**ports, **result.noise)
    assert result != node(**ports, seed=6)
    assert node(**ports, seed=None) == VariableNode(Design(vn="subtract"))(**ports)


def test_noise_that_is_given_is_not_drawn():
    assert set(Adder(Design(pa=1))(x=[0] * 50, y=0, error=3, seed=0).sum) == {3, -3}


def test_a_result_does_not_change_with_the_arrays_that_made_it():
    error = np.array([1, 2], np.uint8)
    result = Adder()(x=0, y=0, error=error)
    error[:] = 0
    assert result.noise.error.tolist() == result.sum.tolist() == [1, 2]


def test_units_and_results_can_be_sent_to_a_worker():
    unit = Quantizer(Design(bits=5), scale=2)
    result = unit(y=[32, 64])
    assert pickle.loads(pickle.dumps((unit, result))) == (unit, result)


def test_an_array_longer_than_one_piece_is_added_whole():
    x, y = np.random.default_rng(0).integers(-15, 16, (2, 600_001))
    assert np.array_equal(Adder(Design(format="ones"))(x=x, y=y).sum, np.clip(x + y, -15, 15))
