import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hwemu import InputError
from hwemu.codes import load_code
from tests.codes.samples import ODD, H, dense


def pivots_from_the_right(matrix):
    """Textbook Gaussian elimination."""
    rest = matrix.astype(bool)
    pivots = []
    for column in reversed(range(matrix.shape[1])):
        if rest[:, column].any():
            rest[rest[:, column].copy()] ^= rest[rest[:, column].argmax()].copy()
            pivots.append(column)
    return pivots


def run_program(encoder, messages):
    targets, starts, sources = encoder.program
    rows = np.ones((max(encoder.n, targets.max(initial=0) + 1), len(messages)), np.uint8)
    rows[encoder.message_columns] = messages.T
    for i, target in enumerate(targets):
        rows[target] = np.bitwise_xor.reduce(rows[sources[starts[i] : starts[i + 1]]], axis=0)
    return rows[: encoder.n].T


def check(code, frames=9):
    matrix = dense(code).astype(int)
    encoder = code.encoder
    matrix[:, code.shortened] = 0
    assert encoder.message_columns.tolist() == sorted(
        {*range(code.n)} - {*pivots_from_the_right(matrix), *code.shortened}
    )
    messages = np.random.default_rng(1).integers(0, 2, (frames, code.k))
    words = encoder.encode(messages)
    assert np.array_equal(words[:, encoder.message_columns], messages)
    assert not (words @ matrix.T % 2).any() and not words[:, code.shortened].any()
    assert np.array_equal(run_program(encoder, messages), words)


@given(
    st.integers(1, 40),
    st.integers(2, 60),
    st.sampled_from([0.03, 0.1, 0.5]),
    st.integers(0, 3),
    st.integers(0, 1 << 32),
)
def test_any_matrix_encodes_with_its_parity_as_far_right_as_can_be(m, n, density, shortened, seed):
    random = np.random.default_rng(seed)
    matrix = random.random((m, n)) < density
    matrix[0, 0] = True
    matrix = np.vstack([matrix, matrix[0] ^ matrix[-1]])
    check(load_code(matrix, shorten=random.integers(1, n, shortened)))


@pytest.mark.parametrize("source", [H, ODD, np.eye(3), "regular:3,6,240", "regular:4,8,240"], ids=range(5))
@pytest.mark.parametrize("frames", [0, 1, 63, 64, 65, 513])
def test_every_frame_is_encoded(source, frames):
    check(load_code(source), frames)


def test_dependent_rows_raise_k_and_the_rate():
    code = load_code(np.vstack([H, H[0] ^ H[1], H[2]]))
    assert (code.m, code.rank, code.k, code.rate) == (6, 4, 7, 7 / 11)


def test_without_an_invertible_block_at_the_right_the_message_moves():
    code = load_code([[1, 0, 0, 1, 1, 0], [0, 1, 0, 1, 1, 0], [0, 0, 1, 1, 1, 0]])
    assert code.encoder.message_columns.tolist() == [0, 3, 5]
    check(code)


def test_unsent_bits_leave_the_rate():
    assert load_code(H, puncture=[0]).rate == 7 / 10
    assert load_code(H, shorten="0:2").rate == 5 / 9


def test_each_bit_of_a_plane_is_a_frame():
    code = load_code("regular:3,6,96")
    planes = np.random.default_rng(2).integers(0, 1 << 64, (code.k, 8), np.uint64)
    frames = np.unpackbits(planes.view(np.uint8), axis=1).T
    words = np.unpackbits(code.encoder.encode_planes(planes).view(np.uint8), axis=1).T
    assert np.array_equal(words[:, code.encoder.message_columns], frames)
    assert not (words @ dense(code).T % 2).any()


def test_the_syndrome_is_the_product_with_h():
    words = np.random.default_rng(3).integers(0, 2, (2, 70, 6))
    assert np.array_equal(load_code(ODD).syndrome(words), words @ ODD.T % 2)


@pytest.mark.parametrize(
    ("message", "cause"), [([1, 0], "has 7 bits, not 2"), ([2] * 7, "not 2"), ("0101010", "array")]
)
def test_a_bad_message_is_refused(message, cause):
    with pytest.raises(InputError, match=cause):
        load_code(H).encoder.encode(message)


def test_a_code_survives_the_trip_to_a_worker():
    code = load_code(H, puncture=[1])
    check(code)
    copy = pickle.loads(pickle.dumps(code))
    assert copy == code != load_code(H)
    check(copy)
