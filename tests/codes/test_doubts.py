"""Files that look like another matrix than the one that they hold."""

import numpy as np
import pytest

from hwemu import InputError
from hwemu.codes import load_code
from hwemu.codes.standards.tables import table
from tests.codes.samples import H, dense, lifted, lists, mat, saved, text

B = np.array(
    [
        [0, 3, -1, 2, 1, 0, -1, -1],
        [4, -1, 2, 0, -1, 0, 0, -1],
        [-1, 1, 4, 3, 0, -1, 0, 0],
        [2, 0, 1, -1, 1, -1, -1, 0],
    ]
)
OTHER = np.array([[1, 2, 3, 4, 0, 5, 0, -1], [6, 0, 2, 7, 1, 3, 0, 0]])
FULL = np.array([[5, 3, 8, 2, 1, 0], [4, 7, 2, 0, 6, 1], [1, 1, 4, 3, 0, 7]])
ARRAY = np.outer([1, 2, 3], range(5)) % 5
TWO = f"# rate 1/2\n{text(B)}\n# rate 3/4\n{text(OTHER)}"
LISTED = [[0, 0, 1, 1, 1, 0], [1, 0, 0, 0, 1, 1], [0, 1, 0, 1, 0, 1]]
Z = {"lift": 9}
EDGES = [(i, j, B[i, j]) for i, j in np.argwhere(B >= 0)]

NOTED = {
    "column numbers": (text([range(8), *B], ","), Z, lifted(B, 9), "line 1 numbers the columns"),
    "row numbers": (text([i, *row] for i, row in enumerate(H)), {}, H, "first column numbers the rows"),
    "255": (text([(8, 4, 9), *B % 256]), {}, lifted(B, 9), "255 was read as a block of zeros"),
    "NaN": (text(B).replace("-1", "NaN"), Z, lifted(B, 9), "NaN was read as a block of zeros"),
    "sizes over indices": (text([(11, 4), *lists(H)]), {}, H, "line 1 was taken as the sizes"),
    "N and K over indices": (text([(11, 7), *lists(H, first=0)]), {}, H, "line 1 was taken as the sizes"),
    "padded sizes": (text([(4, 11, *[0] * 9), *H]), {}, H, "padded"),
    "padded sizes over indices": (text([(11, 4, 0, 0, 0), *lists(H, pad=0)]), {}, H, "padded"),
    "padded header": (text([(8, 4, 9, *[-1] * 5), *B]), {}, lifted(B, 9), "padded"),
    "counts": (text([len(row), *row] for row in lists(H)), {}, H, "counts the others"),
    "a gap": (text(B[:2]) + "\n" + text(B[2:]), Z, lifted(B, 9), "2 parts, the second from line 4"),
    "a last line apart": (text(B[:3]) + "\n" + text(B[3:]), Z, lifted(B, 9), "line 5 stands apart"),
    "columns first": (text((j, i, s) for i, j, s in EDGES), Z, lifted(B, 9), "a column, a row and a shift"),
    "other code": (f"z = 9;\nB = [{text(B)}];\ndisp(B)", Z, lifted(B, 9), "no code was run"),
    "other arrays": (saved(np.savez, G=H.T, H=H), {}, H, "'H' was read; --variable chooses among 'G', 'H'"),
    "an empty column": ("1 1 0 0\n0 1 1 0\n", {}, [[1, 1, 0, 0], [0, 1, 1, 0]], "1 of its columns have no ones"),
    "names out of order": ("v2,v1,v0\n1,1,0\n0,1,1\n", {}, [[1, 1, 0], [0, 1, 1]], "do not count up"),
}


@pytest.mark.parametrize("name", NOTED)
def test_what_is_skipped_or_assumed_is_said(read, name):
    data, options, h, note = NOTED[name]
    code = read(data, **options)
    assert np.array_equal(dense(code), h)
    assert note in " ".join(code.notes)


def reading(options, base, z=9):
    return options, lifted(np.array(base), z)


# A file, the options given, then for each flag that the error must name: its options and the matrix that they give.
DOUBTS = {
    "two matrices": (
        TWO,
        Z,
        {
            "1 or 'rate 1/2' (line 2)": reading({"variable": "1"}, B),
            "2 or 'rate 3/4' (line 8)": reading({"variable": "rate 3/4"}, OTHER),
            "--variable all": reading({"variable": "all"}, [*B, *OTHER]),
        },
    ),
    "two matrices and a blank line": (
        f"{text(B)}\n{text(OTHER)}",
        Z,
        {"2 (line 6)": reading({"variable": "2"}, OTHER)},
    ),
    "two widths under titles": (
        f"First\n{text(B)}Second\n{text(FULL)}",
        Z,
        {"2 or 'Second'": reading({"variable": "Second"}, FULL)},
    ),
    "two literals": (
        f"A = [{text(B)}];\ns.B = [{text(OTHER)}];",
        Z,
        {"'A'": reading({"variable": "A"}, B), "'s.B'": reading({"variable": "B"}, OTHER)},
    ),
    "a list of matrices": (
        f"T = {[B.tolist(), B[::-1].tolist()]}",
        Z,
        {"'T[1]'": reading({"variable": "T[1]"}, B[::-1])},
    ),
    "Z for no block": (
        text(np.where(B < 0, 9, B)),
        Z | {"shift_rule": "modulo"},
        {
            "--empty-block 9": reading({"empty_block": "9"}, B),
            "--empty-block -1": reading({"empty_block": -1}, np.maximum(B, 0)),
        },
    ),
    "255 below Z": (text(B % 256), {"lift": 257}, {"--empty-block 255": reading({"empty_block": "0xFF"}, B, 257)}),
    "shifts from 1": (text(B + 1), Z, {"--shift-offset 1": reading({"empty_block": 0, "shift_offset": 1}, B)}),
    "negative shifts": (text(np.where(B > 0, B - 9, B)), Z, {"--empty-block": reading({"empty_block": -1}, B)}),
    "a first line that counts": (
        text([range(6), *FULL]),
        Z,
        {
            "--code-labels top": reading({"labels": "top"}, FULL),
            "--code-labels none": reading({"labels": "none"}, [range(6), *FULL]),
        },
    ),
    "a first column that counts": (
        text([i, *row] for i, row in enumerate(B)),
        Z,
        {"--code-labels left": reading({"labels": "left"}, B)},
    ),
    "numbered lists": ("1 3 4 5\n2 1 5 6\n3 2 4 6\n", {}, {"--code-labels left": ({"labels": "left"}, LISTED)}),
    "padded sizes in a literal": (
        f"H = [{text([(4, 11, *[0] * 9), *H])}]",
        {},
        {"--code-labels top": ({"labels": "top"}, H)},
    ),
    "a base matrix by columns": (
        text(B.T),
        Z,
        {"--transpose --shift-left": reading({"transpose": True, "shift_left": True}, B)},
    ),
    "a flat list": (text([B.ravel()]), Z, {"--length N": reading({"length": 72}, B)}),
    "shifts or indices": (text(ARRAY), {}, {"--lift Z": reading({"lift": 5}, ARRAY, 5)}),
    "H under three sizes": (text([(4, 11, 19), *H]), {}, {"--code-format dense": ({"format": "dense"}, H)}),
    "a falling range": (
        f"localparam int B [3:0][0:7] = {str(B.tolist()).replace('[', '{').replace(']', '}')};",
        Z,
        {
            "--code-order reversed": reading({"order": "reversed"}, B[::-1]),
            "--code-order written": reading({"order": "written"}, B),
        },
    ),
    "a literal that is changed": (f"B = [{text(B)}];\nB = B - 1;", Z, {"--variable B": reading({"variable": "B"}, B)}),
    "a named mark": (
        "B = " + str(B.tolist()).replace("-1", "NO_BLOCK"),
        Z,
        {"--empty-block NO_BLOCK": reading({"empty_block": "NO_BLOCK"}, B)},
    ),
    "sums of circulants": (
        "B = [[[0, 1], [2, 4]], [[1, 3], [0, 2]]]",
        Z,
        {"--code-format qc": ({"format": "qc"}, lifted([[0, 2], [1, 0]], 9) + lifted([[1, 4], [3, 2]], 9))},
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_names_the_flags_and_each_gives_its_matrix(read, name):
    data, options, readings = DOUBTS[name]
    with pytest.raises(InputError) as refusal:
        read(data, **options)
    for flag, (more, h) in readings.items():
        assert flag in str(refusal.value)
        assert np.array_equal(dense(read(data, **options, **more)), h)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (text([(11, 4), *lists(H)[:3]]), {}, "do not fit the 3 lines"),
        (text([(4, 11, *[0] * 9), *H[:3]]), {}, "promises 4 rows"),
        (text([(4, 11, 19), *np.argwhere(H)[:-1]]), {}, "19 entries are promised"),
        ("row,col\nn/a,3\n" + text(np.argwhere(H), ","), {}, "line 2: 'n/a' is not a number"),
        (text(B).replace("3", "NaN", 1), Z, "line 1: 'NaN' is not a number"),
        (text(B[:2]) + "x y z 1 2 3 x x\n" + text(B[2:]), Z, "line 3: 'x' is not a number"),
        (f"Columns 1 through 4\n{text(B[:, :4])}Columns 5 through 8\n{text(B[:, 4:])}", Z, "a few columns at a time"),
        ("1 0 1; 0 1 1\n", {}, "no brackets"),
        (f"B = [{text(B + 1)}] - 1;", Z, "part of an expression"),
        (f"B = fliplr([{text(B)}]);", Z, "part of an expression"),
        (f"P = [{text(H)}];\nH = [P eye(4)];", {}, "line 6: the code changes or extends 'P'"),
        ("H = [[1 0 1; 0 1 1], eye(2)];", {}, "beside its rows"),
        ("int H[3][3] = {{1,1,0},{0,1,1}};", {}, "declared with 3 rows, but has 2"),
        ("int H[2*4] = {1,1,0,\n0,1,1};", {}, "declared as 2 x 4, but has 6"),
        ("int H[][3] = {{1,1,0},\n#ifdef MORE\n{1,0,1},\n#endif\n{0,1,1}};", {}, "depend on #if"),
        ("[[1 0 1]\n [0 1 1]\n ...\n [1 1 0]]", {}, "in place of some rows"),
        ("/* a code\n1 1 0\n0 1 1\n", {}, "line 1: the comment never ends"),
        ("# name: H\n# type: matrix\n# rows: 3\n# columns: 3\n1 1 0\n0 1 1\n", {}, "3 x 3 matrix is promised"),
        ("# name: H\n# type: sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 3\n1 1 1\n", {}, "2 entries are promised"),
        (text(H), {"length": 12}, "11 columns, but --length is 12"),
        (text(H), {"variable": "H"}, "--variable applies only"),
        (text(B), Z | {"empty_block": 255}, "does not have"),
        (mat(T=B.T), Z, "more rows than columns"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_not_accounted_for_is_refused(read, data, options, cause):
    with pytest.raises(InputError, match=cause):
        read(data, **options)


def test_a_row_of_an_array_code_is_not_taken_for_column_numbers(read):
    assert np.array_equal(dense(read(text(ARRAY), lift=5)), lifted(ARRAY, 5))


@pytest.mark.parametrize("name", ["rom.mem", "rom.coe", "rom.txt"])
@pytest.mark.parametrize("options", [{}, Z])
def test_a_rom_of_addresses_is_no_matrix(write, name, options):
    words = "".join(f"{column:04b}{shift:04b}\n" for _, column, shift in EDGES)
    header = "memory_initialization_radix=2;\nmemory_initialization_vector=\n" * name.endswith("coe")
    with pytest.raises(InputError, match="ROM"):
        load_code(write(name, header + words), **options)


def test_a_rom_that_can_be_nothing_else_needs_no_flag(write):
    h = lifted(B, 9)
    assert np.array_equal(dense(load_code(write("h.mem", text(h, "")))), h)
    shifts = text([f"{shift % 32:X}" for shift in row] for row in B)
    assert np.array_equal(dense(load_code(write("b.mem", shifts), lift=9)), h)
    assert np.array_equal(dense(load_code(write("signed.mem", text(B)), lift=9)), h)


def test_a_rom_does_not_settle_its_radix_or_its_rows_by_chance(write):
    with pytest.raises(InputError, match="--code-radix hex or --code-radix decimal"):
        load_code(write("b.mem", text(B % 256)), lift=9)
    dump = write("dump.mem", text([f"{shift % 256:02x}" for shift in row] for row in B.reshape(2, 16)))
    with pytest.raises(InputError, match="--length N"):
        load_code(dump, lift=9)
    assert np.array_equal(dense(load_code(dump, lift=9, format="qc", length=72)), lifted(B, 9))


def test_a_dvb_table_is_read_in_groups_of_360(read):
    groups = [[0, 211, 488, 640], [1, 95, 702]]
    h = np.hstack([np.zeros((720, 720), int), np.eye(720, dtype=int) + np.eye(720, k=-1, dtype=int)])
    for bit in range(720):
        h[[(address + bit % 360 * 2) % 720 for address in groups[bit // 360]], bit] = 1
    for data in (text(groups), f"T = {groups}", "0 211 488 640\n1 95 702 -1\n"):
        assert np.array_equal(dense(read(data, format="dvb", length=1440)), h)
    with pytest.raises(InputError, match="--code-format dvb and --length N") as refusal:
        read(text(groups))
    assert "--code-format indices" not in str(refusal.value)
    with pytest.raises(InputError, match=r"line 1: .*below the 360 checks"):
        read(text(groups), format="dvb", length=1080)


def test_a_table_of_dvb_s2_is_known_by_its_numbers(read):
    code = load_code("dvbs2:16200,1/4")
    lines = table("dvbs2", "16200,1/4")[0]
    assert read(text(lines)) == code
    with pytest.raises(InputError, match="cut short, after 8 of 9 lines"):
        read(text(lines[:-1]), length=16200)


def test_a_5g_file_is_compared_with_the_standard(read):
    shifts = load_code("nr:2,256").base_matrix()
    assert "without its puncturing" in read(text(shifts), lift=256).notes[0]
    assert "shifts are not those for Z = 24" in read(text(shifts), lift=24, shift_rule="modulo").notes[0]


def test_an_edge_list_may_name_its_punctured_columns(read):
    code = read("nc: 11\nmc: 4\npuncture [2]: 3 4\nshorten [0]:\n" + text(np.argwhere(H)))
    assert np.array_equal(dense(code), H)
    assert code.punctured.tolist() == [3, 4]


SHIFTS = np.array([[3, -1, 1, 0, 0, -1], [-1, 4, 2, -1, 0, 0], [2, 1, -1, 3, -1, 0]])


def vhdl(rows, ranges="0 to 2, 0 to 5"):
    return f"--------\ntype t is array ({ranges}) of integer; -- 3 x 6\nconstant B : t := (\n{rows});"


def test_an_array_may_give_each_row_its_index(read):
    expected = load_code(SHIFTS, lift=5)
    rows = [str(tuple(row)) for row in SHIFTS.tolist()]
    keyed = ",\n".join(f"{i} => {row}" for i, row in enumerate(rows))
    assert read(vhdl(keyed), lift=5) == expected
    assert read(vhdl(keyed, "2 downto 0, 0 to 5"), lift=5) == expected
    verilog = keyed.replace(" =>", ":").replace("(", "'{").replace(")", "}")
    assert read(f"localparam int B [2:0][6] = '{{{verilog}}};", lift=5) == expected
    with pytest.raises(InputError):
        read(vhdl(keyed.replace("0 =>", "3 =>")), lift=5)


@pytest.mark.parametrize(("ranges", "axis"), [("2 downto 0, 0 to 5", 0), ("0 to 2, N - 1 downto 0", 1)])
def test_a_descending_vhdl_range_needs_an_order(read, ranges, axis):
    data = vhdl(",\n".join(str(tuple(row)) for row in SHIFTS.tolist()), ranges)
    with pytest.raises(InputError, match=r"downto 0.*--code-order"):
        read(data, lift=5)
    assert read(data, lift=5, order="written") == load_code(SHIFTS, lift=5)
    assert read(data, lift=5, order="reversed") == load_code(np.flip(SHIFTS, axis), lift=5)


def test_a_table_is_found_in_a_struct_beside_its_sizes(read):
    entries = ", ".join(
        "{5, 3, 6, {\n" + text(table, ", ").replace("\n", ",\n") + "}}" for table in (SHIFTS[::-1], SHIFTS)
    )
    assert read(f"const Base all::codes[2] = {{{entries}}};", lift=5, variable="all::codes[1]") == load_code(
        SHIFTS, lift=5
    )


def test_counted_lists_may_be_padded_with_zeros_and_have_the_address_zero(read):
    groups = table("dvbs2", "16200,2/3")[0]
    assert groups[0][0] == 0
    assert read(text([len(g), *g] + [0] * (13 - len(g)) for g in groups)) == load_code("dvbs2:16200,2/3")


def test_a_mat_file_gives_the_planes_of_a_stack_and_the_cells_of_an_array(read):
    cells = np.empty(2, object)
    cells[:] = [SHIFTS[::-1], SHIFTS]
    data = mat(B=np.dstack(list(cells)), C=cells)
    with pytest.raises(InputError, match=r"B\(:,:,2\).*C\{2\}"):
        read(data, lift=5)
    for name in ("B(:,:,2)", "C{2}"):
        assert read(data, lift=5, variable=name) == load_code(SHIFTS, lift=5)


def test_a_padded_list_of_shifts_is_not_read_as_a_base_matrix_in_silence(read):
    assert "only at the ends of rows" in read("3 1 0 2 -1\n4 2 0 -1 -1\n2 1 3 0 4\n", lift=5).notes[0]
    assert not read(text(SHIFTS), lift=5).notes


def test_columns_and_shifts_in_two_arrays_are_read_together(read):
    data = """int COLS[3][4] = {{0, 2, 3, -1}, {1, 2, 4, -1}, {0, 1, 3, 4}};
    int BY[3][4] = {{3, 1, 0, -1}, {4, 2, 0, -1}, {2, 1, 3, 0}};"""
    expected = [[3, -1, 1, 0, -1], [-1, 4, 2, -1, 0], [2, 1, -1, 3, 0]]
    assert read(data, lift=5, variable="COLS+BY").base_matrix().tolist() == expected
    with pytest.raises(InputError, match=r"COLUMNS\+SHIFTS"):
        read(data, lift=5, variable="BY")
    assert read(data, lift=5, variable="BY", format="qc").n == 20


def test_a_binary_word_in_brackets_is_a_row(read):
    rows = ",\n".join(f"[0b{''.join(map(str, row))}]" for row in H.astype(int))
    assert np.array_equal(dense(read(f"H = [{rows}]", format="dense")), H)


def test_a_rom_with_a_word_of_one_bit_is_not_taken_for_checks(tmp_path):
    (tmp_path / "prbs.mif").write_text("000000000001\n110000000110\n001110000000\n000001111000\n")
    with pytest.raises(InputError, match="a ROM does not say"):
        load_code(tmp_path / "prbs.mif")


def test_a_zero_below_the_identity_is_not_taken_for_a_shift(write):
    path = write("base.txt", "1 2 0 3\n2 1 4 1\n")
    with pytest.raises(InputError, match="give --empty-block 0"):
        load_code(path, lift=5, shift_offset=1)
    assert load_code(path, lift=5, shift_offset=1, empty_block=0).edges == 7 * 5
    assert load_code(path, lift=5, shift_offset=1, empty_block=-1).edges == 8 * 5
