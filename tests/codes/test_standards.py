"""The standard codes, against other people's copies of the standards' tables."""

import hashlib
import pickle

import numpy as np
import pytest

from hwemu import InputError
from hwemu.codes import load_code
from hwemu.codes.standards import base_graph, families
from tests.codes.samples import dense, lifted

NAMES = [name for family in families() for name in family.names]

# For all the names with one start, in the order of the list: a SHA-256 of each one's row and column, as 32-bit words.
# They were computed from the repositories that are named, without hwemu.
MATRICES = {
    "nr:1,": (51, "cb1a3703ac015807"),  # manuts/NR-LDPC-BG
    "nr:2,": (51, "7438c7e23c57cb0b"),
    "wifi:648,": (4, "d2f6d153352ee6fe"),  # simgunz/802.11n-ldpc
    "wifi:1296,": (4, "f3329caac22a80f8"),
    "wifi:1944,": (4, "244a8774fc7c7d43"),
    "wimax:": (114, "b0d94f9dabd9a9a6"),  # the alists of myersw12/wimax_ldpc_lib
    "dvbs2:64800,": (11, "57a41793f66761a4"),  # xdsopl/LDPC
    "dvbs2:16200,": (10, "16b4abedf50a43f9"),
    "ccsds:1024,": (3, "94ad594526b73a57"),  # adamgreig/labrador-ldpc
    "ccsds:4096,": (3, "af20d2b453fc03a9"),
    "ccsds:16384,": (3, "ef67cf2c3ac16371"),
    "ccsds:64,": (1, "2aa5f6f30d8c4ed6"),
    "ccsds:128,": (1, "ba405a89976f4133"),
    "ccsds:256,": (1, "b42718ff36a9ac37"),
    "ccsds:7154,": (1, "837ee63da51bdb52"),  # dshekhalev/FEC
}

# A SHA-256 of the codeword of `message`, a byte a bit and without its punctured bits. They were computed from the
# standards' generator matrices, as adamgreig/labrador-ldpc and, for C2, dshekhalev/FEC hold them.
CODEWORDS = {
    "ccsds:64,1/2": "437be4e753579b27",
    "ccsds:128,1/2": "ff4952790561c2a0",
    "ccsds:256,1/2": "916a1c94d3f294d3",
    "ccsds:1024,4/5": "88891912c7b0dd6d",
    "ccsds:1024,2/3": "c8b4ddb7f89ce330",
    "ccsds:1024,1/2": "34c2e0d656683205",
    "ccsds:4096,4/5": "8564532cb2dc0017",
    "ccsds:4096,2/3": "537c4ba80dc5714b",
    "ccsds:4096,1/2": "92edab7b05350729",
    "ccsds:7154,7/8": "875db84034d91d66",
    "ccsds:7136,7/8": "b265ef11a414570b",
}


def message(k):
    return [(i * i // 7).bit_count() & 1 for i in range(k)]


@pytest.mark.parametrize("start", MATRICES)
def test_every_matrix_is_the_published_one(start):
    names = [name for name in NAMES if name.startswith(start)]
    digest = hashlib.sha256()
    for code in map(load_code, names):
        digest.update(np.column_stack([code.rows, code.columns]).astype("<i4").tobytes())
    assert (len(names), digest.hexdigest()[:16]) == MATRICES[start]


@pytest.mark.parametrize("name", CODEWORDS)
def test_ccsds_encodes_as_its_generator_matrices_do(name):
    code = load_code(name)
    word = np.delete(code.encoder.encode(message(code.k)), code.punctured)
    assert hashlib.sha256(word.tobytes()).hexdigest()[:16] == CODEWORDS[name]


def test_wimax_has_both_published_tables_for_rate_5_6():
    """The digest is of the table in dshekhalev/FEC."""
    code = load_code("wimax:2304,5/6-2012")
    edges = np.column_stack([code.rows, code.columns]).astype("<i4")
    assert hashlib.sha256(edges.tobytes()).hexdigest()[:16] == "2f2268833f9813ac"
    assert "5/6-2012" in load_code("wimax:2304,5/6").notes[0]


def test_c2_leaves_the_last_bit_of_each_parity_block_zero_in_the_first_row_of_each_circulant():
    code = load_code("ccsds:c2")
    messages = np.zeros((14, 7154), int)
    messages[range(14), range(0, 7154, 511)] = 1
    words = code.encoder.encode(messages)
    assert not code.syndrome(words).any() and not words[:, [7664, 8175]].any()
    assert (code.m, code.rank, code.k) == (1022, 1020, 7154)
    assert pickle.loads(pickle.dumps(load_code("ccsds:c2", puncture="-1:"))).k == 7154


@pytest.mark.parametrize(
    ("name", "k", "sent", "lift", "punctured"),
    [
        ("nr:1,24", 22 * 24, 66 * 24, 24, range(48)),
        ("nr:2,52", 520, 50 * 52, 52, range(104)),
        ("NR:BG1, 24, 24", 22 * 24, 44 * 24, 24, range(48)),
        ("nr:2,7,4", 70, 12 * 7, 7, range(14)),
        ("wifi:1944,5/6", 1620, 1944, 81, []),
        ("wimax:672,3/4b", 504, 672, 28, []),
        ("dvbs2:16200,1/2", 7200, 16200, None, []),
        ("ccsds:1024,4/5", 1024, 1280, 32, range(1280, 1408)),
        ("ccsds:7156,7/8", 7156, 8176, 511, []),
        ("ccsds:7136,7/8", 7136, 8158, 511, []),
    ],
)
def test_sizes_and_puncturing_are_the_standards(name, k, sent, lift, punctured):
    code = load_code(name)
    assert (code.k, code.sent, code.lift, code.name) == (k, sent, lift, name)
    assert code.punctured.tolist() == list(punctured)


@pytest.mark.parametrize("step", [17, pytest.param(1, marks=pytest.mark.slow)])
def test_the_message_comes_first(step):
    """With the matrix, this fixes every codeword."""
    for name in NAMES[::step]:
        code = load_code(name)
        if name != "ccsds:7156,7/8":
            assert code.encoder.message_columns.tolist() == list(range(len(code.shortened), code.n - code.m)), name


def test_dvb_parity_is_a_running_sum_from_the_addresses_of_table_b4():
    code = load_code("dvbs2:64800,1/2")
    accumulators = np.zeros(32400, int)
    accumulators[(np.array([54, 9318, 14392, 27561, 26909, 10219, 2534, 8597]) + 90) % 32400] = 1
    word = code.encoder.encode(np.arange(32400) == 1)
    assert np.array_equal(word[32400:], np.cumsum(accumulators) % 2)


def test_a_standard_code_gives_its_base_matrix(tmp_path):
    assert load_code("wifi:648,1/2").base_matrix()[1, :9].tolist() == [22, 0, -1, -1, 17, -1, 0, 0, 12]
    assert load_code("ccsds:c2").circulants[:3].tolist() == [[0, 0, 0], [0, 0, 176], [0, 1, 12]]
    for name in ("nr:2,6,9", "ccsds:1024,4/5"):
        code = load_code(name)
        assert np.array_equal(lifted(code.base_matrix(), code.lift), dense(code))
        code.save(tmp_path / "base.qc")
        assert load_code(tmp_path / "base.qc") == code
    load_code("ccsds:64,1/2").save(tmp_path / "list", "circulants")
    assert load_code(tmp_path / "list", lift=16) == load_code("ccsds:64,1/2")
    for name, cause in (("ccsds:64,1/2", "several shifts"), ("dvbs2:16200,1/4", "not lifted")):
        with pytest.raises(InputError, match=cause):
            load_code(name).base_matrix()


def test_a_name_takes_the_options_of_a_base_matrix():
    assert load_code("nr:1,24", lift=24, base_rows=24, base_columns=46) == load_code("nr:1,24,24")
    assert "no ones" in load_code("nr:1,24", base_rows=24).notes[0]
    assert load_code("nr:2,8", shorten="9Z:10Z", puncture="-Z:").sent == 48 * 8


def test_the_base_graph_is_known_from_the_matrix():
    assert [base_graph(load_code(name)) for name in ("nr:1,2", "nr:2,384,4", "wifi:648,1/2")] == [1, 2, None]
    assert base_graph(load_code(load_code("nr:2,8").base_matrix(), lift=8)) == 2
    assert base_graph(load_code("nr:2,8", shift_left=True)) is None


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("nr:3,24", {}, "must be 1 or 2"),
        ("nr:1,17", {}, "nearest are 16 and 18"),
        ("nr:1,0", {}, "nearest are 2 and 3"),
        ("nr:2,24,43", {}, "from 4 to 42"),
        ("nr:1", {}, "nr:BG,Z"),
        ("wifi:648", {}, "wifi:N,RATE"),
        ("wifi:640,1/2", {}, "648, 1296 or 1944"),
        ("wimax:576,2/3", {}, "2/3A, 2/3B"),
        ("dvbs2:16200,9/10", {}, "rates for N = 16200"),
        ("ccsds:64,2/3", {}, "rates for K = 64 are 1/2"),
        ("wifi:648,1/2", {"lift": 54}, "fixes Z = 27"),
        ("dvbs2:16200,1/4", {"base_rows": 2}, "do not apply"),
        ("wifi:648,1/2", {"variable": "H"}, "only to a file"),
    ],
)
def test_a_wrong_name_is_refused_with_the_choices(name, options, cause):
    with pytest.raises(InputError, match=cause):
        load_code(name, **options)


PUBLISHED = {
    "alist/aff3ct/CCSDS_64_128.alist": ("ccsds:64,1/2", {}),
    "alist/aff3ct/DVB-S2_64800x32400.alist": ("dvbs2:64800,1/2", {}),
    "alist/aff3ct/WIFI_540_648.alist": ("wifi:648,5/6", {}),
    "alist/aff3ct/WIMAX_288_576.alist": ("wimax:576,1/2", {"shift_left": True}),
    "alist/aff3ct/WIMAX_480_576.alist": ("wimax:576,5/6", {}),
    "alist/NVlabs/wimax_576_0.5.alist": ("wimax:576,1/2", {}),
    "alist/veeresht/1440.720.txt": ("wimax:1440,1/2", {}),
    "alist/veeresht/960.720.a.txt": ("wimax:960,3/4A", {}),
    "alist/daniestevez/ar4ja_1_2_1024.alist": ("ccsds:1024,1/2", {}),
    "alist/ku-fpg/jpl.1024.4.5_H.alist": ("ccsds:1024,4/5", {}),
    "other/vodafone-chair/LDPC_BG1_4_1_3.mat": ("nr:1,4", {}),
    **{f"qc/YairMZ/N{n[5:].replace(',', '_R').replace('/', '')}.qc": (n, {}) for n in NAMES if n.startswith("wifi")},
}


@pytest.mark.parametrize("file", PUBLISHED)
def test_published_files_hold_the_same_matrices(shared, file):
    name, options = PUBLISHED[file]
    assert (load_code(shared / "codes" / file).matrix() != load_code(name, **options).matrix()).nnz == 0


def test_wifi_reproduces_published_codewords(shared):
    messages = np.loadtxt(shared / "reference/info_bits_N648_R12.csv", delimiter=",").reshape(300, -1)
    words = np.loadtxt(shared / "reference/encoded_N648_R12.csv", delimiter=",").reshape(300, -1)
    assert np.array_equal(load_code("wifi:648,1/2").encoder.encode(messages), words)
