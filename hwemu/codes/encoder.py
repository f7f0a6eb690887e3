"""A systematic encoder for any parity-check matrix."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hwemu.codes.elimination import Basis, last_basis, triangulate
from hwemu.codes.matrix import Matrix
from hwemu.codes.sparse import Array, as_bits, as_lists, offsets, xor_rows
from hwemu.errors import InputError

_BATCH = 4096


class Encoder:
    """Puts k message bits at `message_columns` and solves H for the others.

    A column is a parity bit when it is independent of the columns to its right. So the positions depend on H alone,
    and the message comes first whenever H allows it.

    >>> from hwemu.codes import load_code
    >>> encoder = load_code([[1, 0, 1, 1], [0, 1, 1, 1]]).encoder
    >>> encoder.message_columns.tolist(), encoder.encode([[1, 0], [0, 1]]).tolist()
    ([0, 2], [[1, 1, 0, 1], [0, 0, 1, 1]])
    """

    def __init__(self, code: Matrix) -> None:
        code = _with_encoder_checks(code)
        rows = as_lists(code.row_start, code.columns)
        columns = as_lists(code.column_start, code.rows[code.column_edges])
        message = np.ones(code.n, bool)
        message[code.shortened] = False
        parity, triangle = last_basis(rows, columns, np.flatnonzero(message).tolist())
        triangle = triangle or triangulate(rows, columns, parity)
        message[parity] = False

        self.n = code.n
        self.message_columns: Array = np.flatnonzero(message)
        self.message_columns.flags.writeable = False
        self.k = len(self.message_columns)

        effects = triangle.effects(rows, code.n)
        basis = Basis()
        for column in triangle.guessed:
            basis.offer(column, effects[column])
        inverse = basis.inverse()
        gap = len(inverse)

        # Parity bits are numbered in the order in which they become known: the guesses, then the steps.
        # Row i of `order` gives parity bit i; for a guess, it is a spare row that checks the guesses.
        order = [triangle.spare_rows[i] for i in inverse] + [row for row, _ in triangle.steps]
        parity = triangle.guessed + [column for _, column in triangle.steps]
        number = {column: i for i, column in enumerate(parity)}
        terms = [[number[column] for column in rows[row] if column in number] for row in order]
        self._parity_columns = np.array(parity, np.intp)
        self._checks = terms[:gap]
        self._steps = [(i, tuple(j for j in terms[i] if j != i)) for i in range(gap, len(order)) if len(terms[i]) > 1]
        self._order = np.array(order, np.intp)

        taken = message[code.columns]
        self._message_start = offsets(np.bincount(code.rows[taken], minlength=code.m))
        self._message_items = (np.cumsum(message) - 1)[code.columns[taken]]

        size = -(-gap // 8)
        masks = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in inverse.values()), np.uint8)
        bits = np.unpackbits(masks.reshape(gap, size), axis=1, count=gap, bitorder="little")
        self._inverse = np.packbits(bits, axis=0, bitorder="little")

    def encode(self, messages: ArrayLike) -> Array:
        """Encode one message, or an array of them.

        Args:
            messages: Zeros and ones, with k along the last axis.

        Returns:
            The codewords, with n bits along the last axis.

        Raises:
            InputError: A value is no bit, or the last axis is not k long.
        """
        bits = as_bits("message", messages, self.k)
        frames = bits.reshape(int(np.prod(bits.shape[:-1])), self.k)
        words = np.empty((len(frames), self.n), np.uint8)
        for first in range(0, len(frames), _BATCH):
            batch = frames[first : first + _BATCH]
            planes = np.zeros((self.k, -(-len(batch) // 64) * 8), np.uint8)
            planes[:, : -(-len(batch) // 8)] = np.packbits(batch, axis=0).T
            coded = self.encode_planes(planes.view(np.uint64)).view(np.uint8)
            words[first : first + _BATCH] = np.unpackbits(coded, axis=1, count=len(batch)).T
        return words.reshape(*bits.shape[:-1], self.n)

    def encode_planes(self, messages: Array) -> Array:
        """Encode 64 frames in each word: `uint64` of shape (k, words) becomes (n, words)."""
        if messages.dtype != np.uint64 or messages.ndim != 2 or len(messages) != self.k or not messages.shape[1]:
            raise InputError(f"planes must be uint64 of shape ({self.k}, words), not {messages.dtype} {messages.shape}")
        width = messages.shape[1]
        gap = len(self._checks)
        sums = _integers(xor_rows(messages, self._message_start, self._message_items).take(self._order, axis=0))
        values = self._substitute([0] * gap + sums[gap:])
        if gap:
            for i, terms in enumerate(self._checks):
                for j in terms:
                    sums[i] ^= values[j]
            values = self._substitute(_integers(self._guesses(_planes(sums[:gap], width))) + sums[gap:])
        words = np.zeros((self.n, width), np.uint64)
        words[self.message_columns] = messages
        words[self._parity_columns] = _planes(values, width)
        return words

    @cached_property
    def program(self) -> tuple[Array, Array, Array]:
        """The encoder as straight-line code, for a compiled loop: `(targets, starts, sources)`.

        With the message at `message_columns`, set each `row[targets[i]]` in turn to the xor of
        `row[sources[starts[i]:starts[i + 1]]]`, or to 0 if there are none. Rows from n on are scratch.
        """
        gap = len(self._checks)
        parity = self._parity_columns.tolist()
        message = as_lists(self._message_start, self.message_columns[self._message_items])
        own = [message[row] for row in self._order.tolist()]
        steps = dict(self._steps)
        unused = np.setdiff1d(np.arange(self.n), np.concatenate([self.message_columns, self._parity_columns]))
        lines: list[tuple[int, ArrayLike]] = [(column, []) for column in unused.tolist()]

        def scratch(sources: list[int]) -> int:
            lines.append((self.n + len(lines) - len(unused), sources))
            return lines[-1][0]

        if gap:
            trial: dict[int, int] = {}
            for i in range(gap, len(parity)):
                trial[i] = scratch(own[i] + [trial[j] for j in steps.get(i, ()) if j >= gap])
            failed = [scratch(own[i] + [trial[j] for j in terms if j >= gap]) for i, terms in enumerate(self._checks)]
            tables = np.zeros((2 * len(self._inverse), 16), np.int32)
            for group, first in enumerate(range(0, gap, 4)):
                four = failed[first : first + 4]
                for mask in range(1, 1 << len(four)):
                    tables[group, mask] = scratch([row for bit, row in enumerate(four) if mask >> bit & 1])
            nibbles = np.stack([self._inverse & 15, self._inverse >> 4], axis=1).reshape(-1, gap)
            chosen = np.take_along_axis(tables, nibbles, axis=1).T
            lines += [(column, sources[sources > 0]) for column, sources in zip(parity, chosen)]
        lines += [(parity[i], own[i] + [parity[j] for j in steps.get(i, ())]) for i in range(gap, len(parity))]
        sources = [np.asarray(line, np.int32) for _, line in lines] + [np.zeros(0, np.int32)]
        starts = offsets(np.array([len(line) for line in sources[:-1]], int))
        return np.array([target for target, _ in lines], np.int32), starts.astype(np.int32), np.concatenate(sources)

    def _substitute(self, values: list[int]) -> list[int]:
        # Each step waits for the last, and on one plane a Python integer's xor costs a tenth of a NumPy call.
        for i, terms in self._steps:
            for j in terms:
                values[i] ^= values[j]
        return values

    def _guesses(self, failed: Array) -> Array:
        """The guesses that mend these checks: a dense product, by tables of the sums of eight planes."""
        gap, width = failed.shape
        groups = np.zeros((len(self._inverse), 8, width), np.uint64)
        groups.reshape(-1, width)[:gap] = failed
        tables = np.zeros((len(groups), 256, width), np.uint64)
        for bit in range(8):
            tables[:, 1 << bit : 2 << bit] = tables[:, : 1 << bit] ^ groups[:, bit, None]
        guesses = np.zeros_like(failed)
        for table, choice in zip(tables, self._inverse):
            guesses ^= table.take(choice, axis=0)
        return guesses


def _with_encoder_checks(code: Matrix) -> Matrix:
    if not code.encoder_checks:
        return code
    degrees = np.concatenate([code.row_degrees, [len(check) for check in code.encoder_checks]])
    columns = np.concatenate([code.columns, *code.encoder_checks])
    return Matrix(code.n, offsets(degrees), columns, shortened=code.shortened)


def _integers(planes: Array) -> list[int]:
    return list(map(int.from_bytes, planes.view(f"V{8 * planes.shape[1]}").ravel().tolist()))


def _planes(values: list[int], width: int) -> Array:
    return np.frombuffer(b"".join([value.to_bytes(8 * width) for value in values]), np.uint64).reshape(-1, width)
