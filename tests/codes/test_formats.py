import contextlib
import gzip
import pickle
import struct

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hwemu import InputError
from hwemu.codes import load_code
from tests.codes import samples
from tests.codes.samples import BASE, FILES_OF_H, ODD, H, alist, dense, mat, pchk, qc, saved, text

MTX = "%%MatrixMarket matrix coordinate integer general\n"


def with_line(data, number, line):
    lines = data.split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


@pytest.mark.parametrize("name", FILES_OF_H)
def test_every_format_gives_the_matrix(read, name):
    assert np.array_equal(dense(read(FILES_OF_H[name])), H)


@pytest.mark.parametrize("name", ["alist", "alist, reduced", "dense", "indices", "mtx"])
@pytest.mark.parametrize(
    "save",
    [
        lambda t: t.encode("utf-8-sig"),
        lambda t: t.encode("utf-16"),
        lambda t: t.replace("\n", " \r\n").replace(" ", "\t"),
        lambda t: t.replace("\n", "\r").rstrip(),
        lambda t: t.replace(" ", "\u00a0"),
        lambda t: t.replace(" ", ";").replace("\n", ";;\n;;;\n"),
        lambda t: (t + "% d\u00e9j\u00e0 vu\n").encode("cp1252"),
        lambda t: gzip.compress(t.encode()),
    ],
)
def test_text_is_read_as_people_save_it(read, name, save):
    assert np.array_equal(dense(read(save(FILES_OF_H[name].decode()))), H)


@pytest.mark.parametrize("data", [alist(ODD), alist(ODD, pad=0), samples.reduced_alist(ODD), text(ODD), pchk(ODD)])
def test_empty_rows_and_columns_and_degree_one_are_read(read, data):
    assert np.array_equal(dense(read(data)), ODD)


def test_what_was_assumed_is_noted(read):
    assert "transposed" in read(alist(H.T)).notes[0]
    assert "skipped as a title" in read("Our code, as taped out\n" + alist(H)).notes[0]
    assert read(alist(H)).notes == ()


def test_a_tall_matrix_can_be_kept(read):
    assert np.array_equal(dense(read(alist(H.T), transpose=False)), H.T)
    assert np.array_equal(dense(load_code(H.T)), H.T)
    assert np.array_equal(dense(load_code(H.T, transpose=True)), H)


def test_a_symmetric_matrix_market_file_gives_both_halves(read):
    square = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1]])
    for matrix in (square, scipy.sparse.coo_array(square)):
        assert np.array_equal(dense(read(saved(scipy.io.mmwrite, matrix, symmetry="symmetric"))), square)


REFUSED = [
    (with_line(alist(H), 5, "1 2"), "line 18: the two lists disagree: row 3 has column 1"),
    (with_line(alist(H), 5, "1"), "line 5: the list has 1 entries, but its degree is given as 2"),
    (with_line(alist(H), 5, "1 1"), "line 5: row 1, column 1 .* twice"),
    (with_line(alist(H), 5, "1 9"), "line 5: row 9, column 1 .* outside"),
    (with_line(alist(H), 6, "1 x"), "line 6: 'x' is not a number"),
    (with_line(alist(H), 4, "5 4 5"), "line 4: expected 4 degrees, not 3"),
    (with_line(alist(H), 4, "5 4 5 4"), "line 4: the two lists disagree"),
    (alist(H).rsplit("\n", 3)[0], "line 17: the alist is cut short, after 13 of 15 lists"),
    (alist(H)[:-3], "line 19: .*cut short"),
    (alist(H) + "1 2\n", "line 20: the alist goes on"),
    (samples.reduced_alist(H).rsplit("\n", 2)[0], "line 12: the alist is cut short"),
    ("4 2 256\n1 2\n1 1 1 1\n2 2\n1 7\n1 9\n2 80\n2 3\n1 7 2 9\n3 80 4 3\n", r"line 1: .*GF\(256\)"),
    ("4 2\n1 2\n1 1 1 1\n2 2\n1 7\n1 9\n2 80\n2 3\n1 7 2 9\n3 80 4 3\n", "line 5: .*not binary"),
    ("1 0 1 1\n0 1 2 1\n1 1 0 0\n", "line 2: the entry 2 is not binary"),
    ("1 0 3 2\n0 2 2 1\n3 1 0 2\n", "line 2: .*must be binary"),
    ("1 0 1 1\n0 1 1\n1 1 0 0\n", "line 2: expected 4 numbers, not 3"),
    ("1 0 1 1\n0 0.5 1 1\n", "line 2: '0.5' is not a whole number"),
    ("#REF!,0,1,1\n0,1,1,1\n1,1,0,1\n", "line 1: '#REF!' is not a number"),
    ("1,0,,1,1\n0,,1,1,1\n", "line 1: a cell is empty"),
    ("x 0 1 1\n0 1 1 1\n1 1 0 1\n", "line 1: 'x' is not a number"),
    ("H = [1 0 1 1; 0 1 1 1]; G = [1 1 0 1; 0 0 1 1];", "more than one matrix"),
    ("H = [1 0 1 1; 0 1 1 1", "cut short"),
    ("3 4\n1 0 1 1\n0 1 1 1\n", "promises 3 rows"),
    ("0 0 0\n0 0 0\n", "no ones"),
    ("1 2 4 8 16\n5 10 20 9 18\n25 19 7 14 28\n", "no line has the index 3.*--lift"),
    ("", "holds no matrix"),
    (b"\x7fELF\x02\x01\x01\0\0\0", "neither text nor"),
    (MTX + "2 3 3\n1 1 1\n2 2 1\n", "line 4: the file is cut short"),
    (MTX + "2 3 2\n1 1 1\n1 1 1\n", "line 4: .*twice"),
    (MTX + "2 3 2\n1 1 1\n2 2 -1\n", "line 4: the entry -1 is not binary"),
    (MTX + "% Field: GF(3)\n2 3 1\n1 1 1\n", r"line 2: .*GF\(3\)"),
    (pchk(H)[:-4], "cut short"),
    (mat(A=H, B=ODD), "--variable: 'A', 'B'"),
    (mat(H=H * 1j), "complex"),
    (mat(H=H)[:-9], "cut short"),
    (b"MATLAB 7.3 MAT-file".ljust(600), "save it with -v7"),
    (saved(np.save, H * 2), "2 is not binary"),
    (saved(np.save, H)[:-1], "cut short"),
    ("2000000 1000000\n3 6\n", "line 1: .*past the limit of 1048576"),
    ("2 1 1000000\n0 1\n", "line 1: .*past the limit"),
    (MTX + "100 100 99999999\n", "line 2: .*past the limit of 16777216"),
    (struct.pack("<4i", 0x5080, 5, 2**31 - 1, 0), "past the limit"),
    (saved(scipy.sparse.save_npz, scipy.sparse.coo_array((3, 2**40))), "past the limit"),
]


@pytest.mark.parametrize(("data", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_bad_file_is_refused_with_the_place_and_the_cause(read, data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def test_ambiguous_text_is_read_once_its_format_is_named(read):
    lists = "1 2\n2 3\n1 4 6\n"
    with pytest.raises(InputError):
        read(lists)
    assert dense(read(lists, format="indices")).tolist() == [[1, 1, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0], [1, 0, 0, 1, 0, 1]]


def test_a_variable_can_be_chosen(read):
    assert np.array_equal(dense(read(mat(H=H, other={"B": ODD}), variable="B")), ODD)
    with pytest.raises(InputError, match=r"its matrices are: 'H', 'other\.B'"):
        read(mat(H=H, other={"B": ODD}), variable="C")


def test_a_pickle_is_never_run(read, tmp_path):
    class MakesAFile:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    bait = np.array([MakesAFile()])
    for data in (saved(np.save, bait), saved(np.savez, H=bait), pickle.dumps(bait)):
        with pytest.raises(InputError):
            read(data)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("convert", [np.array, np.ndarray.tolist, scipy.sparse.lil_array, scipy.sparse.csc_matrix])
@pytest.mark.parametrize("kind", [bool, np.uint8, float])
def test_any_python_matrix_is_a_code(convert, kind):
    assert np.array_equal(dense(load_code(convert(H.astype(kind)))), H)


@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 0], [1]],
        [1, 0, 1],
        [[1, np.nan]],
        [[1, 0.5]],
        [["1", "0"]],
        None,
        scipy.sparse.coo_array(([1, 1], ([0, 0], [1, 1]))),
    ],
)
def test_what_is_no_binary_matrix_is_refused(matrix):
    with pytest.raises(InputError):
        load_code(matrix)


@given(arrays(np.int8, st.tuples(st.integers(1, 5), st.integers(5, 9)), elements=st.integers(0, 1)).filter(np.any))
def test_what_is_written_is_read_back(tmp_path_factory, read, matrix):
    path = tmp_path_factory.getbasetemp() / "written"
    code = load_code(matrix)
    assert read(alist(matrix)) == code
    for format in ("alist", "dense", "mtx"):
        code.save(path, format)
        assert load_code(path) == code
    assert np.array_equal(scipy.io.mmread(path).toarray(), matrix)


def test_an_alist_is_written_as_mackay_defined_it(tmp_path):
    load_code(H).save(tmp_path / "h.alist")
    assert (tmp_path / "h.alist").read_text() == alist(H, pad=0)


@st.composite
def mangled(draw, data):
    pieces = st.one_of(st.binary(max_size=4), st.sampled_from([b"-1", b"0", b"7", b" ", b"\n", b",", b"[", b"9" * 12]))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        piece = draw(pieces)
        data = data[:at] + piece + data[at + draw(st.sampled_from([len(piece), len(piece), 0, 1, 9, len(data)])) :]
    return data


_ONE_OF_EACH = [
    "alist, reduced",
    "dense",
    "dense, JSON",
    "indices",
    "mtx",
    "pchk",
    "npy",
    "npz",
    "npz, csr",
]
_MANGLED = {name: FILES_OF_H[name] for name in _ONE_OF_EACH}
_MANGLED |= {"qc": qc(BASE, 5).encode(), "5g": samples.nr_table(samples.NR_ENTRIES).encode()}


@pytest.mark.parametrize("name", _MANGLED)
@given(data=st.data())
def test_a_mangled_file_gives_a_matrix_or_a_clean_error(read, name, data):
    try:
        code = read(data.draw(mangled(_MANGLED[name])), lift=5 if name == "5g" else None)
    except InputError as error:
        assert "\n" not in str(error) and len(str(error)) < 600
    else:
        assert code.edges == code.row_start[-1] > 0 and 0 <= code.columns.min() <= code.columns.max() < code.n


@pytest.mark.parametrize("name", ["alist", "alist, padded"])
def test_no_cut_or_changed_digit_makes_an_alist_another_matrix(read, name):
    data = FILES_OF_H[name]
    changed = [data[:at] + new + data[at + 1 :] for at in range(len(data)) for new in (b"", b"0", b"3", b"\n")]
    for damaged in changed + [data[:at] for at in range(3, len(data))]:
        with contextlib.suppress(InputError):
            assert np.array_equal(dense(read(damaged)), H), damaged


def test_an_alists_own_order_is_kept(read, tmp_path):
    lines = alist(H).split("\n")
    backwards = "\n".join(lines[:4] + [" ".join(line.split()[::-1]) for line in lines[4:]])
    code = read(backwards, puncture="0")
    assert code.columns[code.listed_row_edges[:5]].tolist() == [9, 6, 3, 1, 0]
    assert code.rows[code.listed_column_edges[:4]].tolist() == [2, 0, 1, 0]
    flipped = read(backwards, transpose=True)
    assert flipped.rows[flipped.listed_column_edges[:5]].tolist() == [9, 6, 3, 1, 0]
    code.save(tmp_path / "h", listed=True)
    assert [word for word in (tmp_path / "h").read_text().split() if word != "0"] == backwards.split()
    assert read(text(H)).listed_row_edges is None
