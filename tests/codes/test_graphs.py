import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hwemu import InputError
from hwemu.codes import load_code
from tests.codes.samples import dense


def shortest_cycle(matrix):
    """For each edge, the shortest other way between its ends."""
    lengths = []
    for row, column in np.argwhere(matrix):
        rest = matrix.astype(bool)
        rest[row, column] = False
        columns = rest[row]
        for length in range(4, 2 * len(matrix) + 2, 2):
            columns = rest[rest[:, columns].any(axis=1)].any(axis=0)
            if columns[column]:
                lengths.append(length)
                break
    return min(lengths, default=None)


@given(st.integers(2, 25), st.integers(2, 25), st.integers(0, 1 << 32))
def test_the_girth_is_the_shortest_cycle(m, n, seed):
    matrix = np.random.default_rng(seed).random((m, n)) < 2.7 / (m + n)
    matrix[0, 0] = True
    assert load_code(matrix).girth() == shortest_cycle(matrix)


@pytest.mark.parametrize("at", [0, 511, 512, 1030])
def test_a_lone_cycle_is_found_wherever_it_is(at):
    matrix = np.eye(1040, 1041, dtype=bool) | np.eye(1040, 1041, 1, dtype=bool)
    matrix[at + 6, at] = True
    assert load_code(matrix).girth() == 14


@pytest.mark.parametrize(
    ("dv", "dc", "n", "girth"),
    [(3, 6, 6, 4), (3, 6, 96, 6), (3, 6, 1008, 8), (4, 6, 99, 6), (2, 3, 30, 8), (5, 6, 12, 4)],
)
def test_a_built_code_is_exactly_regular_and_has_no_needless_short_cycle(dv, dc, n, girth):
    code = load_code(f"regular:{dv},{dc},{n}")
    matrix = dense(code)
    assert set(matrix.sum(0)) == {dv} and set(matrix.sum(1)) == {dc} and code.n == n
    assert code.girth() >= girth


def test_the_seed_alone_decides_a_built_code():
    assert load_code("regular:3,6,96") == load_code("regular:3,6,96,0") != load_code("regular:3,6,96,1")


def test_a_built_code_stays_the_same_from_release_to_release():
    assert load_code("regular:3,6,1008").digest.startswith("7cf2d7c5b9d8cc60")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("3,6", "DV,DC,N"), ("3,6,1007", "multiple of 2"), ("6,3,96", "check degree"), ("3,6,999999999", "to 131072")],
)
def test_an_impossible_code_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        load_code(f"regular:{name}")
