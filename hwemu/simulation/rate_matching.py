"""Rate matching as in 3GPP TS 38.212: filler bits (5.2.2), bit selection (5.4.2.1) and bit interleaving (5.4.2.2)."""

import dataclasses
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hwemu.codes import Code
from hwemu.codes.standards.nr import CORE_ROWS, MESSAGE_COLUMNS, ROWS, base_graph
from hwemu.errors import InputError, check_integer
from hwemu.logic.planes import Array

MAX_SENT_BITS = 1 << 21

_STARTS = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}
"""For each base graph and redundancy version, the base column of a full buffer at which it starts: Table 5.4.2.1-2."""
_UNBUFFERED_COLUMNS = 2


@dataclass(frozen=True)
class RateMatching:
    """Which bits of a codeword are sent. In the standard's symbols, the first three are K′, E and Ncb."""

    message_bits: int
    sent_bits: int
    """In each transmission."""
    buffer_bits: int
    versions: tuple[int, ...]
    """The redundancy version of each transmission."""
    columns: tuple[int, ...] = field(repr=False)
    """The column of each bit, one transmission after another, before interleaving."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "message_bits": self.message_bits,
            "sent_bits": self.sent_bits,
            "buffer_bits": self.buffer_bits,
            "rv": list(self.versions),
        }


def match_rate(
    code: Code,
    *,
    message_bits: int | None = None,
    sent_bits: int | None = None,
    buffer_bits: int | None = None,
    rv: int | Sequence[int] | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> tuple[Code, RateMatching]:
    """The code that the decoder sees, and the bits that are sent. Raises InputError for sizes that do not fit.

    Message bits past `message_bits` are fillers, which are shortened. The circular buffer holds `buffer_bits` columns:
    of a 5G code those from 2Z on, and of any other those that it does not puncture. Each redundancy version in `rv`
    sends `sent_bits` of them, passing over the fillers. Columns that are never sent are punctured.

    >>> from hwemu.codes import load_code
    >>> code, matching = match_rate(load_code([[1, 1, 1, 0], [0, 1, 0, 1]]), message_bits=1, sent_bits=5)
    >>> matching.columns, code.shortened.tolist()
    ((0, 2, 3, 0, 2), [1])
    """
    if not code.k:
        raise InputError("this code has no message bits, so it has no rate to match")
    message_bits = code.k if message_bits is None else check_integer("message_bits", message_bits, 1, code.k)
    fillers = np.union1d(code.shortened, code.encoder.message_columns[message_bits:])
    passed_over = np.union1d(fillers, code.punctured)
    graph = base_graph(code)
    lift = code.lift or 1
    buffer = np.arange(_UNBUFFERED_COLUMNS * lift, code.n) if graph else np.delete(np.arange(code.n), code.punctured)
    if buffer_bits is not None:
        buffer = buffer[: check_integer("buffer_bits", buffer_bits, 1, len(buffer))]
    available = len(np.setdiff1d(buffer, passed_over))
    if not available:
        raise InputError("the buffer holds only filler bits, so nothing would be sent; give more --buffer-bits")
    versions = _versions(rv)
    sent_bits = available if sent_bits is None else sent_bits
    sent_bits = check_integer("sent_bits", sent_bits, 1, MAX_SENT_BITS // len(versions))

    lacks_rows = graph is not None and code.m < ROWS[graph] * lift
    if lacks_rows and buffer_bits is None and (sent_bits > available or any(versions)):
        warn(f"with only {code.m // lift} base rows, the buffer is limited to {len(buffer)} bits, and wraps early")

    transmissions = []
    for version in versions:
        turned = np.roll(buffer, -_start(graph, lift, version, len(buffer)))
        transmissions.append(np.resize(turned[~np.isin(turned, passed_over)], sent_bits))
    columns = np.concatenate(transmissions)
    if len(np.unique(columns)) < message_bits:
        raise InputError(f"{len(np.unique(columns))} different bits cannot carry a message of {message_bits}")

    known = np.union1d(columns, fillers)
    used = _without_unsent_layers(code, graph, lift, int(known[-1])) if graph else code
    matched = dataclasses.replace(used, punctured=np.setdiff1d(np.arange(used.n), known), shortened=fillers)
    return matched, RateMatching(message_bits, sent_bits, len(buffer), versions, tuple(columns.tolist()))


def interleaved(columns: Array, transmissions: int, symbol_bits: int) -> Array:
    """Each transmission written row by row into a row for each bit of a symbol, and read column by column.

    >>> interleaved(np.arange(6), 1, 2).tolist()
    [0, 3, 1, 4, 2, 5]
    """
    return columns.reshape(transmissions, symbol_bits, -1).transpose(0, 2, 1).ravel()


def _versions(rv: int | Sequence[int] | None) -> tuple[int, ...]:
    listed = [0] if rv is None else rv if isinstance(rv, Sequence | np.ndarray) else [rv]
    if not len(listed):
        raise InputError("rv needs at least one redundancy version")
    return tuple(check_integer("a redundancy version", version, 0, 3) for version in listed)


def _start(graph: int | None, lift: int, version: int, buffer_bits: int) -> int:
    """The standard's k₀."""
    if version == 0:
        return 0
    if graph is None:
        raise InputError(f"redundancy version {version} needs a 5G code, such as nr:1,96")
    full_buffer = (MESSAGE_COLUMNS[graph] + ROWS[graph] - _UNBUFFERED_COLUMNS) * lift
    return _STARTS[graph][version] * buffer_bits // full_buffer * lift


def _without_unsent_layers(code: Code, graph: int, lift: int, last_known: int) -> Code:
    """A 5G decoder leaves out the last base rows when none of their parity bits is sent: they would tell it nothing."""
    rows = max(last_known // lift + 1 - MESSAGE_COLUMNS[graph], CORE_ROWS) * lift
    n = MESSAGE_COLUMNS[graph] * lift + rows
    return dataclasses.replace(
        code, n=n, row_start=code.row_start[: rows + 1], columns=code.columns[: code.row_start[rows]]
    )
