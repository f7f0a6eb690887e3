"""Tables in source code, where the code around the numbers decides what the matrix is."""

import numpy as np
import pytest

from hwemu import InputError
from hwemu.codes import load_code
from tests.codes.samples import dense, lifted, text
from tests.codes.writers import nested

Z = 9
B = np.array(
    [
        [0, 3, -1, 2, 1, 5, 7, -1, 1, 0, -1, -1],
        [4, -1, 2, 0, -1, 8, 3, 6, -1, 0, 0, -1],
        [-1, 1, 4, 3, 0, -1, 2, 5, 0, -1, 0, 0],
        [2, 0, 1, -1, 6, 7, -1, 4, 1, -1, -1, 0],
    ]
)
REGULAR = dense(load_code("regular:3,6,96"))
CHECKS = np.array([np.flatnonzero(row) for row in REGULAR])


def wrapped(table, width):
    numbers = list(map(str, np.ravel(table)))
    return ",\n".join(", ".join(numbers[at : at + width]) for at in range(0, len(numbers), width))


def assigned(rows):
    return "".join(f"assign b[{i}] = '{{{wrapped(row, 99)}}};\n" for i, row in rows)


PYTHON = nested(B, "[]")
READ = {
    "a comment across the first 4000 characters": f"/*{' licence' * 600} */\nint b[4][12] = {nested(B)};",
    "a long docstring": f'"""{" licence" * 600}"""\nb = {PYTHON}',
    "a string that ends on a line of its own": f'usage = """\nwords\n"""\nb = {PYTHON}',
    "a raw docstring": f'r"""Not\nb = [[1, 2], [3, 4]]\n"""\nb = {PYTHON}',
    "a docstring in single quotes": f"'''\nb = [[1, 2], [3, 4]]\n'''\nb = {PYTHON}",
    "a comment's mark in a string": f'files = glob("codes/*.txt")\nb = {PYTHON}',
    "rows with a cast": "int *b[] = {" + nested(B)[1:].replace("{", "(const int[]){") + ";",
    "Java": "int[][] b = new int[][]{" + nested(B)[1:].replace("{", "new int[]{") + ";",
    "Scala": "val b = " + nested(B, "()").replace("(", "Seq("),
    "transposed after its type": f"b = np.array({nested(B.T, '[]')},\n dtype=int).T",
    "reshaped and transposed": f"b = np.array([{wrapped(B.T, 16)}]).reshape(12, 4).T",
    "rows reshaped": f"b = np.array({nested(B.reshape(2, -1), '[]')}).reshape(4, -1)",
    "converted": f"b = {PYTHON}\nb = np.array(b).astype(int)",
    "a statement for each row": "int b [3:0][12];\n" + assigned(enumerate(B)),
    "a row on each line of a flat list": f"int b[48] = {{{wrapped(B, 12)}}};",
}


@pytest.mark.parametrize("name", READ)
def test_the_table_is_read(read, name):
    assert np.array_equal(dense(read(READ[name], lift=Z)), lifted(B, Z))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (f'b = np.array([{wrapped(B.T, 12)}]).reshape((4, 12), order="F")', "part of an expression"),
        (f"b = np.array({PYTHON}).clip(0)", "part of an expression"),
        (f"b = [{text(B)}];\nb = fliplr(b);", "line 6: the code changes"),
        (f"b = [{text(B)}];\nb = b(:, order);", "line 6: the code changes"),
        (f"b = np.array({PYTHON})\nb = b[:, ::-1]", "line 5: the code changes"),
        (f"int b [3:0][12];\nassign b = {nested(B, chr(39) + '{}')};", "--code-order"),
        ("int b [4][12];\n" + assigned(enumerate(B[:3])), "declared with 4 rows, but has 3"),
        (assigned(zip([0, 1, 3], B)), "more than one"),
        (assigned(zip([0, 1, 1, 2], B)), "more than one"),
        (assigned(enumerate(B[:3])) + "x = y;\n" + assigned([(3, B[3])]), "line 5: the code changes"),
        (f"/* never closed\nint b[4][12] = {nested(B)};", "line 1: the comment never ends"),
    ],
    ids=range(11),
)
def test_a_table_that_is_not_the_matrix_as_it_stands_is_refused(read, data, cause):
    with pytest.raises(InputError, match=cause):
        read(data, lift=Z)


def test_a_change_to_a_chosen_literal_is_told(read):
    code = read(f"a = [{text(B)}];\nb = [{text(B)}];\nb = b - 1;", lift=Z, variable="b")
    assert "line 11: the code changes or extends 'b'" in code.notes[0]


@pytest.mark.parametrize(
    ("table", "width", "options"), [(B, 8, {"lift": Z}), (B, 16, {"lift": Z}), (REGULAR, 128, {}), (REGULAR, 288, {})]
)
def test_a_wrapped_table_needs_its_length(read, table, width, options):
    data = f"int h[] = {{{wrapped(table, width)}}};"
    h = lifted(table, Z) if options else table
    with pytest.raises(InputError, match="--length N"):
        read(data, **options)
    assert np.array_equal(dense(read(data, length=h.shape[1], **options)), h)


def test_the_lines_of_a_flat_list_of_indices_are_checks_unless_they_are_wrapped(read):
    assert np.array_equal(dense(read(f"int c[] = {{{wrapped(CHECKS, 6)}}};")), REGULAR)
    for width in (4, 5, 8, 12):
        with pytest.raises(InputError, match="wrapped anywhere"):
            read(f"int c[] = {{{wrapped(CHECKS, width)}}};")


def test_a_permutation_is_no_code(read):
    with pytest.raises(InputError, match="one list of numbers"):
        read("int interleaver[] = {3, 0, 7, 1, 5, 2, 6, 4};")


def test_numbered_lists_ask_for_their_flag(read):
    data = text([i, 6, *row] for i, row in enumerate(CHECKS))
    with pytest.raises(InputError, match="--code-labels left"):
        read(data)
    assert np.array_equal(dense(read(data, labels="left")), REGULAR)
