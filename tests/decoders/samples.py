"""Small codes, and frames for them."""

from pathlib import Path

import numpy as np

from hwemu.codes import load_code

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "decoder"


def code_of(rows, n):
    matrix = np.zeros((len(rows), n), int)
    for m, row in enumerate(rows):
        matrix[m, row] = 1
    return load_code(matrix)


def rows_of(code):
    return [row.tolist() for row in np.split(code.columns, code.row_start[1:-1])]


# An empty row and an empty column; rows of degree 1 to 5; columns of degree 1 to 4.
RAGGED = code_of([[0, 1, 2, 5, 6], [], [0, 3, 4, 6], [7], [0, 1, 3], [2, 4], [0, 1, 5, 7, 9]], 10)
SMALL = load_code(EXAMPLES / "code.txt")


def received(code, frames, sigma, seed=0):
    """Random codewords, and their samples after the AWGN channel."""
    rng = np.random.default_rng(seed)
    words = code.encoder.encode(rng.integers(0, 2, (frames, code.k)))
    return words, 1 - 2.0 * words + sigma * rng.normal(size=words.shape)
