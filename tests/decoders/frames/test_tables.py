import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders.frames import read_frames
from tests.decoders.samples import SMALL, code_of, received

CODE = code_of([[0, 1, 2], [2, 3]], 4)
GAMMA = [[3, -7, 0, 5], [-1, 2, 6, -4]]


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("frames") / "frames"

    def call(content, code=CODE, design=None, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_frames(path, code, design, **options)

    return call


@pytest.mark.parametrize(
    "content",
    [
        "3 -7 0 5\n-1 2 6 -4",
        "3,-7,0,5,\r\n\r\n-1,2,6,-4,\r\n",
        "\ufeffCapture of run 7\nframe;Y[0];Y[1];Y[2];Y[3]\n0;3;-7;0;5\n1;-1;2;6;-4\n",
        "time\tllr_3\tllr_2\tllr_1\tllr_0\n10\t5\t0\t-7\t3\n20\t-4\t6\t2\t-1\n".encode("utf-16"),
        ",0,1,2,3\n0,3,-7,0,5\n1,-1,2,6,-4\n",
        "3.000e+00 -7.000e+00 -0.000e+00 5.000e+00\n-1.0 2.0 6.0 -4.0\n",
        "3\n-7\n0\n5\n-1\n2\n6\n-4\n",
        "index,llr\n0,3\n1,-7\n2,0\n3,5\n4,-1\n5,2\n6,6\n7,-4\n",
        "3\n9\n0\n5\nf\n2\n6\nc\n",
        "0011 1001 0000 0101\n1111 0010 0110 1100\n",
        "4'h3 4'h9 4'h0 4'h5\n0xf 0x2 0x6 0xc\n",
        "[[ 3 -7  0  5]\n [-1  2  6 -4]]\n",
        "[[3, -7, 0, 5], [-1, 2, 6, -4]]",
        npy(np.array(GAMMA, np.int8)),
        npy(np.asfortranarray(np.array(GAMMA, ">f4"))),
        npy(np.ravel(GAMMA)),
    ],
)
def test_quantized_values_are_read_however_they_are_saved(read, content):
    frames = read(content)
    assert (frames.gamma.tolist(), frames.input, frames.warnings) == (GAMMA, "quantized", ())


def test_a_header_of_numbers_is_no_frame_and_a_frame_without_digits_is_no_header(read):
    frames = read("0,1,2,3\n3,-7,0,5\n-1,2,6,-4\n")
    assert (frames.gamma.tolist(), "header" in frames.warnings[0]) == (GAMMA, True)
    assert read("inf inf inf inf\n3 -7 0 5\n").gamma.tolist() == [[7] * 4, GAMMA[0]]
    assert read("f f f f\n3 9 0 5\n").gamma.tolist() == [[-1] * 4, GAMMA[0]]


def test_options_settle_a_radix_and_a_layout(read):
    with pytest.raises(InputError, match=r"line 1.*--radix unsigned"):
        read("3 9 0 5\n15 2 6 12\n")
    assert read("3 9 0 5\n15 2 6 12\n", radix="unsigned").gamma.tolist() == GAMMA
    assert read("3 9 0 5\n", radix="signed").gamma.tolist() == [[3, 7, 0, 5]]
    assert read(npy(np.array(GAMMA) % 16), radix="unsigned").gamma.tolist() == GAMMA
    for content, layout in (("3 -1\n-7 2\n0 6\n5 -4\n", "columns"), ("3 -7 0 5 -1 2 6 -4\n", "stream")):
        with pytest.raises(InputError, match=f"--layout {layout}"):
            read(content)
        assert read(content, layout=layout).gamma.tolist() == GAMMA


def test_samples_are_scaled_rounded_and_saturated(read):
    frames = read("0,5;-inf;0,05;1,3\n")
    assert (frames.gamma.tolist(), frames.scale) == ([[3, -7, 0, 7]], 5.5)
    assert read("1 -3 0 inf\n", scale=1.5).gamma.tolist() == [[2, -5, 0, 7]]
    assert read("1 -1 1 1\n").gamma.tolist() == [[6, -6, 6, 6]]
    assert read("1.5 -2.4 0 3\n", input="llr").gamma.tolist() == [[2, -2, 0, 3]]
    assert read("1.5 -2.4 0 30\n", scale=2, floating=True).gamma.tolist() == [[3, -4.8, 0, 60]]


def test_values_beyond_the_range_saturate_with_a_warning(read):
    frames = read("100 -8 -inf 1\n")
    assert frames.gamma.tolist() == [[7, -7, -7, 1]]
    assert "3 of 4 values" in frames.warnings[0]
    assert "--radix" not in frames.warnings[0]
    assert "--radix unsigned" in read(npy(np.array(GAMMA) % 16)).warnings[0]
    assert read("100 -8 -inf 1\n", design=Design(zeta="keep")).gamma.tolist() == [[7, -8, -8, 1]]
    assert read(npy(np.array([-128, 127, 0, 2], np.int8)), negate=True).gamma.tolist() == [[7, -7, 0, -2]]


def test_a_negative_zero_survives_where_the_design_keeps_it(read):
    for content in ("-0 0 1 -2\n", "1000 0000 0001 1010\n"):
        gamma = read(content, design=Design(format="sign-magnitude", zeta="keep")).gamma
        assert np.signbit(gamma).tolist() == [[True, False, False, True]]


@pytest.mark.parametrize("content", ["0 1 1 0\n", "bits\n0110\n", npy(np.array([False, True, True, False]))])
def test_hard_bits_need_their_option_and_say_so(read, content):
    frames = read(content, input="bits")
    assert (frames.gamma.tolist(), frames.warnings) == ([[6, -6, -6, 6]], ())
    assert "--input bits" in read(content).warnings[0]


def test_the_other_sign_convention_is_noticed_and_has_an_option(read):
    samples = received(SMALL, 30, 0.5)[1]
    assert read(npy(samples), SMALL).warnings == ()
    assert "give --negate" in read(npy(-samples), SMALL).warnings[0]
    assert "leave out --negate" in read(npy(samples), SMALL, negate=True).warnings[0]
    assert np.array_equal(read(npy(-samples), SMALL, negate=True).gamma, read(npy(samples), SMALL).gamma)
    even = load_code("regular:3,6,24")
    assert "give --negate" in read(npy(np.full((2, 24), -0.9)), even).warnings[0]


def test_a_scale_that_loses_the_samples_is_noticed(read):
    assert "--input llr" in read("8.1 -9.3 7.7 12.5\n").warnings[0]
    assert "round to 0" in read("0.01 -0.02 0.01 0.03\n").warnings[0]


def test_a_frame_may_leave_out_the_bits_that_are_not_sent(read):
    code = load_code(CODE, puncture=[0], shorten=[3])
    assert read("2 -3\n", code).gamma.tolist() == read("5 2 -3 -1\n", code).gamma.tolist() == [[0, 2, -3, 7]]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("1 2 -3\n", {}, "3 values, but the code needs 4"),
        ("1 2 -3\n1 2 3 4\n", {}, "3 values, but the code needs 4"),
        ("1 2 3 4\n1 2 -3\n", {}, "line 2.*3 values.*4"),
        ("1\n2\n3\n4\n-5\n", {}, "5 values.*frames of 4"),
        ("0110\n011\n", {"input": "bits"}, "line 2.*3 values.*4"),
        (npy(np.ones((2, 5))), {}, "5 values, but the code needs 4"),
        ("0.5 1 1 1\n0.5 nan 1 1\n", {}, "line 2.*nan"),
        ("nan nan nan nan\n0.5 1 1 1\n", {}, "line 1.*nan"),
        (npy([0.5, np.nan, 1, 1]), {}, "NaN"),
        ("x x x x\n3 -1 0 5\n", {}, "x or z"),
        ("[[1, 2, 3, 4], [1, 2, 3]]", {}, "row 1.*3 values"),
        ("[1 2 ... 4]", {}, "not a number"),
        ("#DIV/0!,-7,0,5\n3,-1,0,5\n", {}, "line 1"),
        ("frame,y0,y1,y2,y3\n0,,-7,0,5\n1,,-1,0,5\n", {}, "line 2: y0 is empty"),
        ("3 x 0 5\n", {}, "line 1.*x or z"),
        ("0 1 2 0\n", {"input": "bits"}, "is 2, not a bit"),
        ("0.5 1 2 0\n", {"input": "quantized"}, "not a whole number"),
        ("1 2 3 4\n", {"input": "quantized", "scale": 2}, "does not apply"),
        ("1 2 3 4\n", {"scale": 0}, "above 0"),
        (npy(np.array([{}], object)), {}, "Python objects"),
        (npy(np.ones(4, complex)), {}, "complex"),
        (npy(np.ones((0, 4))), {}, "shape"),
        (npy(np.ones(4))[:-3], {}, "damaged"),
        ("", {}, "empty"),
    ],
)
def test_bad_frames_are_refused_with_the_cause(read, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **options)


@given(st.sampled_from([b"y0,y1,y2,y3\n3,-7,0.5,5\n", b"3\n9\nf\n5\n", b"0110\n1001\n", npy(GAMMA)]), st.data())
def test_a_mangled_file_gives_frames_or_a_clean_error(read, content, data):
    place = data.draw(st.integers(0, len(content)))
    noise = data.draw(st.binary(max_size=3) | st.text("019-.,e'(\n ", max_size=4).map(str.encode))
    try:
        gamma = read(content[:place] + noise + content[place + data.draw(st.integers(0, 4)) :]).gamma
    except InputError:
        return
    assert gamma.shape[1] == 4
    assert np.abs(gamma).max() <= 7


def test_an_npy_header_that_is_not_python_is_a_clean_error(cli, tmp_path):
    np.save(tmp_path / "y.npy", np.zeros((2, 48)))
    (tmp_path / "y.npy").write_bytes((tmp_path / "y.npy").read_bytes().replace(b"), }", b"    "))
    outcome = cli("decode", "regular:3,6,48", tmp_path / "y.npy")
    assert outcome.status == 2
    assert "it is damaged" in outcome.err
