"""Files that can be misread. Each is read rightly, or is refused or warned of with the flag that reads it rightly."""

import os
import re
import threading

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders.frames import read_frames
from tests.decoders.samples import code_of

CODE = code_of([[0, 1, 3], [1, 2, 4], [0, 2, 5]], 6)
FRAME = [5, -3, 6, 2, -7, 4]
SAMPLES = [3, -7, 7, -4, 2, 6]  # 0.5, -1.3, 1.2, -0.7, 0.4 and 1.1, times 5.5
MIF = "WIDTH=8; DEPTH=16; CONTENT BEGIN [0..f]:0; 0:{}; END;"
INDEXED = "".join(f"{i} {value}\n" for i, value in enumerate(FRAME))


@pytest.fixture
def read(tmp_path):
    def call(content, name="frames.txt", code=CODE, bits=4, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_frames(tmp_path / name, code, Design(bits=bits), **options)

    return call


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("5 // 5\nd // -3\n6 // 6\n2 // 2\n9 // -7\n4 // 4\n", {}),
        ("05\nfd\n06\n02\nf9\n04\n", {}),
        ("00000005 fffffffd 00000006 00000002 fffffff9 00000004", {"name": "a.mem"}),
        ("5 -3 6 2 -7 4", {"name": "a.mem"}),
        ("5 253 6 2 249 4", {"radix": "unsigned"}),
        ("@0 5 d 6\n@3 2 9 4\n", {}),
        ("memory_initialization_radix=10; memory_initialization_vector=5,13,6,2,9,4;", {}),
        ("4926d5", {"packed": "low-first"}),
        ("5d62\n9400", {"packed": "high-first"}),
        ("0206fd05\n000004f9", {"packed": "low-first", "lane_bits": 8}),
        (bytes([0xD5, 0x26, 0x49]), {"packed": "low-first", "dtype": "int8"}),
        (np.array(FRAME, "<f4").tobytes(), {"dtype": "float32", "input": "llr"}),
        ("int8_t y[6] = {0x05, 0xfd, 0x06, 0x02, 0xf9, 0x04};", {}),
        ("5 -3 6 2\n-7 4\n", {"layout": "stream"}),
        ("bit,llr\n" + "".join(f"0,{value}\n" for value in FRAME), {"column": "llr"}),
    ],
)
def test_a_frame_is_read_without_a_warning(read, content, options):
    frames = read(content, **options)
    assert (frames.gamma.tolist(), frames.warnings) == ([FRAME], ())


@pytest.mark.parametrize(
    ("content", "options", "gamma", "warning"),
    [
        (
            "20\n19\n10\n15\n08\n20\n",
            {"name": "a.mem", "bits": 8},
            [32, 25, 16, 21, 8, 32],
            "read as hex.*--radix signed",
        ),
        ("20\n19\n10\n15\n08\n20\n", {"bits": 8}, [20, 19, 10, 15, 8, 20], "read as decimal.*--radix hex"),
        ("5 d 6 2 9 4", {"bits": 8}, [5, 13, 6, 2, 9, 4], "none is read as negative; give --value-bits 4"),
        ("0,5\n-1,3\n1,2\n-0,7\n0,4\n1,1\n", {}, SAMPLES, "one value.*if it is two"),
        (INDEXED, {}, FRAME, "first column counts up.*--labels none"),
        (INDEXED, {"layout": "columns"}, FRAME, "first column counts up"),
        ("1,2,3,4,5,6\n5,-3,3,2,-3,1\n", {"bits": 3, "scale": 0.5}, [3, -2, 2, 1, -2, 1], "header.*--labels none"),
        ("# 1 1 1 1 1 -2\n5 -3 6 2 -7 4\n", {}, FRAME, "commented out, from line 1"),
        ("llr,remark\n" + "".join(f"{value},so far so good\n" for value in FRAME), {}, FRAME, "left out: 'remark'"),
        ("snr,y0,y1,y2,y3,y4,y5\n2,5,-3,6,2,-7,4\n", {}, FRAME, "left out: 'snr'"),
        ("index,y\n" + "".join(f"{5 - i},{v}\n" for i, v in enumerate(FRAME)), {}, FRAME, "index does not count up"),
        (MIF.format("05 fd 06 02 f9 04"), {}, FRAME, "last 10 words"),
        ("0.93,0.88,0.07,0.12,0.91,0.85", {}, [5, 5, 0, 1, 5, 5], "--input probabilities"),
        ("5 -3 6 2 -7 4", {"code": load_code(CODE, puncture=[0])}, [0, *FRAME[1:]], "punctured columns"),
    ],
)
def test_a_choice_or_a_skip_is_told(read, content, options, gamma, warning):
    frames = read(content, **options)
    assert frames.gamma.tolist() == [gamma]
    assert any(re.search(warning, text) for text in frames.warnings), frames.warnings


@pytest.mark.parametrize(
    ("content", "options", "message", "remedy", "gamma"),
    [
        ("4926d5", {}, "--packed low-first", {"packed": "low-first"}, FRAME),
        ("05 3d 06 02 39 04", {}, "--value-bits", {"value_bits": 6}, FRAME),
        ("04f90206fd05", {"packed": "low-first"}, "--lane-bits 8", {"lane_bits": 8}, FRAME),
        ("06d5\n0492", {"packed": "low-first", "name": "a.hex"}, "--per-word", {"per_word": 3}, FRAME),
        (MIF.format("5 d 6 2 9 4"), {}, "--value-bits 4 or --value-bits 8", {"value_bits": 4}, FRAME),
        ("0,5\n1,3\n1,2\n0,7\n0,4\n1,1\n", {}, "--decimal-comma", {"decimal_comma": True}, [3, 7, 7, 4, 2, 6]),
        (np.array(FRAME, np.int8).tobytes(), {}, "--dtype, of which its size fits int8", {"dtype": "int8"}, FRAME),
        ("05 fd 06 02 f9 04", {"input": "llr"}, "--value-bits", {"value_bits": 8}, FRAME),
        ("7 5 -3 6 2 -7 4", {}, "--labels column", {"labels": "column"}, FRAME),
    ],
)
def test_a_refusal_names_the_flag_that_reads_the_file(read, content, options, message, remedy, gamma):
    with pytest.raises(InputError, match=message):
        read(content, **options)
    assert read(content, **options, **remedy).gamma.tolist() == [gamma]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("[[5, -3, 6, 2, -7, 4], [1, 2, 3, 4, 5, 6], ", {}, "line 1: a bracket is still open"),
        ("[[null, -3, 6, 2, -7, 4]]", {}, "is 'null', not a number"),
        ("[5, -3, 6, 2, -7, 4]]", {}, "closes no bracket"),
        ("a = [5 -3 6 2 -7 4];\nb = [1 2 3 4 5 6];", {}, "line 2: 'b =' follows the array"),
        ("[5, -3, 6,, 2, -7, 4]", {}, "between two commas"),
        ("5\nd\nx\n2\n9\n4\n", {"name": "a.mem"}, "line 3.*x or z"),
        (np.zeros(7, np.int8).tobytes(), {"dtype": "int16"}, "7 bytes"),
        ("5,-3,6,2,-7,4,1,2,3\n" * 6, {"dtype": "int8"}, "is text"),
        ("1 0 1 0 1 2", {"input": "probabilities"}, "not a probability"),
        ("5 -3 6 2 -7 4", {"per_word": 2}, "need --packed"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_decimal_commas_between_blanks_are_one_frame_not_two(read):
    assert read("0,5 -1,3 1,2 -0,7 0,4 1,1\n").gamma.tolist() == [SAMPLES]


def test_probabilities_become_log_likelihood_ratios(read):
    frames = read("0.5 0.1192 0.9526 0 1 0.2689", input="probabilities")
    assert frames.gamma.tolist() == [[0, 2, -3, 7, -7, 1]]


def test_hard_bits_may_be_packed(read):
    assert read("b4", input="bits", packed="high-first", scale=1).gamma.tolist() == [[-1, 1, -1, -1, 1, -1]]


@pytest.mark.parametrize("dtype", ["<f4", "<i2", "<f8"])
def test_raw_bytes_of_another_type_are_noticed(read, dtype):
    assert "check --dtype" in read(np.array(FRAME, dtype).tobytes(), dtype="int8").warnings[0]


def test_a_stream_that_fits_both_lengths_needs_the_frame_length(read):
    code = load_code(CODE, puncture=[0, 1])
    data = np.array(FRAME * 2, np.int8).tobytes()
    with pytest.raises(InputError, match="--frame-length 6 or --frame-length 4"):
        read(data, code=code, dtype="int8")
    assert read(data, code=code, dtype="int8", frame_length=4).gamma[1].tolist() == [0, 0, -7, 4, 5, -3]


@pytest.mark.parametrize("content", ["[5, -3, 6, 2, -7, 4]", "@0 5 d 6 2 9 4"])
def test_a_pipe_is_read_as_a_file_is(tmp_path, content):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=[content]).start()
    assert read_frames(tmp_path / "pipe", CODE).gamma.tolist() == [FRAME]


def test_whole_numbers_in_float64_are_not_read_as_float32_in_silence(tmp_path):
    path = tmp_path / "frame.bin"
    path.write_bytes(np.arange(-6.0, 6.0).tobytes())
    frames = read_frames(path, load_code(np.ones((1, 12), int)), Design(), dtype="float32")
    assert "look more like float64" in frames.warnings[0]
