"""Small matrices, and the files that other tools would write for them."""

import io
import struct

import numpy as np
import scipy.io
import scipy.sparse

# Irregular, with variables of degree 1.
H = np.array(
    [
        [1, 1, 0, 1, 0, 0, 1, 0, 0, 1, 0],
        [0, 1, 1, 0, 1, 0, 0, 1, 0, 0, 0],
        [1, 0, 1, 0, 0, 1, 0, 0, 1, 0, 1],
        [0, 0, 1, 1, 0, 1, 1, 0, 0, 0, 1],
    ]
)
# A check of degree 1, an empty row and an empty column.
ODD = np.array([[1, 1, 0, 1, 0, 0], [0, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0], [1, 0, 0, 1, 1, 1]])
BASE = np.array([[0, 3, -1, 1, 0, -1], [2, -1, 4, 0, 0, 0], [1, 1, 2, -1, -1, 0]])


def dense(code):
    return code.matrix().toarray()


def text(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def lists(matrix, first=1, pad=None):
    rows = [list(np.flatnonzero(row) + first) for row in matrix]
    return [row + [pad] * (max(map(len, rows)) - len(row)) * (pad is not None) for row in rows]


def alist(matrix, **options):
    columns = matrix.sum(0)
    rows = matrix.sum(1)
    head = [matrix.shape[::-1], (columns.max(), rows.max()), columns, rows]
    return text([*head, *lists(matrix.T, **options), *lists(matrix, **options)])


def reduced_alist(matrix):
    return text([matrix.shape[::-1], (matrix.sum(0).max(), matrix.sum(1).max()), *lists(matrix.T, pad=0)])


def lifted(base, z, direction=1):
    return np.block([[np.roll(np.eye(z, dtype=int), direction * s, axis=1) * (s >= 0) for s in row] for row in base])


def qc(base, z):
    return text([(*base.shape[::-1], z), *base])


def pchk(matrix):
    words = [0x5080, *matrix.shape]
    for i, row in enumerate(lists(matrix)):
        words += [-(i + 1), *row] if row else []
    return struct.pack(f"<{len(words) + 1}i", *words, 0)


def saved(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def mat(compress=False, **variables):
    # Without the date, so that a seeded test sees the same bytes.
    return b"MATLAB 5.0 MAT-file".ljust(116) + saved(scipy.io.savemat, variables, do_compression=compress)[116:]


def nr_table(entries, repeat_row=False):
    lines = ["Row index;Column index;Set index;;;;;;;", ";;0;1;2;3;4;5;6;7"]
    last = None
    for (row, column), shifts in entries.items():
        lines.append(";".join(map(str, [row if repeat_row or row != last else "", column, *shifts])))
        last = row
    return "\n".join(lines) + "\n"


NR_ENTRIES = {(r, c): [37 * r + 11 * c + 50 * i for i in range(8)] for r, c in np.argwhere(BASE >= 0).tolist()}

_coo = scipy.sparse.coo_array(H)
FILES_OF_H = {
    "alist": alist(H),
    "alist, padded": alist(H, pad=0),
    "alist, padded with -1": alist(H, pad=-1),
    "alist, from 0": alist(H, first=0),
    "alist, rows first": alist(H.T),
    "alist, one line": alist(H).replace("\n", " "),
    "alist, a number a line": alist(H).replace(" ", "\n"),
    "alist, comments": "# a code\n" + alist(H).replace("\n", " % more\n\n"),
    "alist, reduced": reduced_alist(H),
    "dense": text(H),
    "dense, tall": text(H.T),
    "dense, sizes": text([H.shape, *H]),
    "dense, commas": text(H, ","),
    "dense, no separator": text(H, ""),
    "dense, savetxt": saved(np.savetxt, H),
    "dense, decimal commas": text(H.astype(float), ";").replace(".", ","),
    "dense, truth values": text(H.astype(bool), ","),
    "dense, pandas": text([["", *range(11)], *([i, *row] for i, row in enumerate(H))], ","),
    "dense, named columns": text([[f"v{j}" for j in range(11)], *H], ","),
    "dense, MATLAB": "H = [" + text(H).strip().replace("\n", "; ") + "];\n",
    "dense, MATLAB in lines": "H = [ ...\n" + text(H) + "];\n",
    "dense, JSON": str(H.tolist()),
    "dense, printed": str(H),
    "dense, C": "int h[4][11] = " + str(H.tolist()).replace("[", "{\n").replace("]", "}") + ";",
    "indices": text(lists(H)),
    "indices, from 0": text(lists(H, first=0)),
    "indices, padded": text(lists(H, pad=0)),
    "mtx": saved(scipy.io.mmwrite, _coo),
    "mtx, pattern": saved(scipy.io.mmwrite, _coo, field="pattern"),
    "mtx, array": saved(scipy.io.mmwrite, H.astype(float)),
    "pchk": pchk(H),
    "pchk, tall": pchk(H.T),
    "npy": saved(np.save, np.asfortranarray(H)),
    "npz": saved(np.savez_compressed, G=H.T, H=H),
    **{f"npz, {f}": saved(scipy.sparse.save_npz, _coo.asformat(f), False) for f in ("coo", "csr", "csc", "dia", "bsr")},
    "mat": mat(parity=H.astype(float), n=11, title="x"),
    "mat, compressed": mat(True, G=H.T, H=H.astype(np.uint8)),
    "mat, sparse": mat(H=_coo.astype(float)),
    "mat, logical": mat(H=_coo.astype(bool)),
    "mat, struct": mat(code={"Z": 4, "cells": np.array(["a", 1], object), "G": H.T, "H": H}),
}
FILES_OF_H = {name: data if isinstance(data, bytes) else data.encode() for name, data in FILES_OF_H.items()}
