import numpy as np
import pytest

from hwemu import InputError
from hwemu.codes import load_code
from tests.codes.samples import BASE, NR_ENTRIES, H, alist, dense, lifted, mat, nr_table, qc, text


@pytest.mark.parametrize(
    ("data", "lift"),
    [
        (qc(BASE, 5), None),
        (qc(BASE, 5), 5),
        (text([(3, 6, 5), *BASE]), None),
        (text(BASE), 5),
        (text(BASE).replace("-1", "-11"), 5),
        (text(BASE, "\t").replace("-1", "\u2013"), 5),
        (f"Hb = {BASE.tolist()}", 5),
        (mat(Hb=BASE), 5),
    ],
)
def test_a_shift_moves_the_identity_right(read, data, lift):
    assert np.array_equal(dense(read(data, lift=lift)), lifted(BASE, 5))


def test_circulants_shift_left_on_request(read):
    assert np.array_equal(dense(read(qc(BASE, 5), shift_left=True)), lifted(BASE, 5, -1))


def test_a_base_matrix_without_empty_blocks_is_lifted(read):
    base = np.array([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 4, 1]])
    assert np.array_equal(dense(read(text(base), lift=5)), lifted(base, 5))
    assert load_code(base, lift=5) == read(qc(base, 5))


def test_a_large_shift_is_taken_modulo_the_files_own_z(read):
    assert np.array_equal(dense(read(qc(BASE, 3))), lifted(BASE, 3))


def test_a_large_shift_otherwise_needs_a_rule(read):
    base = np.array([[95, 48, -1, 0], [7, -1, 50, 24]])
    with pytest.raises(InputError, match=r"shift 95 is not below Z = 24.*--shift-rule"):
        read(text(base), lift=24)
    with pytest.raises(InputError, match=r"for Z = 96, not 24.*--shift-rule"):
        read(qc(base, 96), lift=24)
    assert np.array_equal(dense(read(text(base), lift=24, shift_rule="modulo")), lifted(base, 24))
    scaled = [[23, 12, -1, 0], [1, -1, 12, 6]]
    assert np.array_equal(dense(read(text(base), lift=24, shift_rule="floor")), lifted(scaled, 24))
    assert read(text(base), lift=48, shift_rule="floor", base_lift=192) == load_code(scaled, lift=48)


def test_a_last_line_of_zeros_and_ones_is_a_puncturing_pattern(read):
    for code in (read(qc(BASE, 5) + "1 1 1 1 0 1\n"), read(text(BASE) + "\n1 1 1 1 0 1\n", lift=5)):
        assert np.array_equal(dense(code), lifted(BASE, 5))
        assert code.punctured.tolist() == [20, 21, 22, 23, 24]
        assert code.rate == 15 / 25


def test_the_first_rows_and_columns_can_be_kept(read):
    assert np.array_equal(dense(read(qc(BASE, 5), base_rows=1, base_columns=5)), lifted(BASE[:1, :5], 5))
    assert "dropped" in read(qc(BASE, 5), base_columns=5).notes[0]


@pytest.mark.parametrize(
    ("z", "index"), [(2, 0), (256, 0), (24, 1), (384, 1), (20, 2), (7, 3), (18, 4), (44, 5), (52, 6), (15, 7)]
)
def test_a_5g_table_takes_the_set_of_z_modulo_z(read, z, index):
    base = np.full(BASE.shape, -1)
    for place, shifts in NR_ENTRIES.items():
        base[place] = shifts[index] % z
    table = nr_table(NR_ENTRIES)
    for data in (table, nr_table(NR_ENTRIES, True), table.replace(";", " "), table.split("\n", 2)[2].replace(";", ",")):
        assert np.array_equal(dense(read(data, lift=z)), lifted(base, z))


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (text(BASE), {}, "give --lift Z"),
        (mat(Hb=BASE), {}, "give --lift Z"),
        (nr_table(NR_ENTRIES), {}, "give --lift Z"),
        (nr_table(NR_ENTRIES), {"lift": 17}, "nearest are 16 and 18"),
        (nr_table(NR_ENTRIES)[:-6], {"lift": 2}, "line 15: expected"),
        (
            nr_table({(0, c): [1] * 8 for c in (0, 1, 2, 3, 6, 9, 10, 11)}),
            {"lift": 2},
            "cut short: base graph 2 has 197",
        ),
        (qc(BASE, 5).rsplit("\n", 2)[0], {}, "line 3: .*cut short"),
        (qc(BASE, 5)[:-3], {}, "line 4: expected 6 numbers, not 5"),
        (qc(BASE, 5) + "1 2 3 4 0 1\n", {}, "line 5: only a puncturing pattern"),
        (text(BASE) + "1 1 1 1 0 1\n", {"lift": 5}, "line 4: is this a row or a puncturing pattern"),
        (text(BASE), {"lift": 1 << 20}, "past the limit"),
        (text(BASE), {"lift": 0}, "lift must be"),
        (text(BASE), {"lift": 5, "base_rows": 4}, "base_rows must be from 1 to 3"),
        (alist(H), {"lift": 5}, "--lift applies to a base matrix"),
        (alist(H), {"puncture": "0:2Z"}, "not lifted"),
        (alist(H), {"puncture": "11"}, "outside the code"),
        (alist(H), {"puncture": "0-4"}, "such as"),
        (alist(H), {"puncture": [True, False]}, "whole number"),
        (alist(H), {"puncture": "0:4", "shorten": [3]}, "column 3 is both"),
        (alist(H), {"puncture": ":"}, "nothing would be sent"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_cannot_be_lifted_or_punctured_is_refused(read, data, options, cause):
    with pytest.raises(InputError, match=cause):
        read(data, **options)
