"""A matrix in the words of a ROM: a `.mem`, `.coe` or `.mif` image, or a list of words in source code.

Most ROMs of a decoder hold addresses, degrees or schedules, and any words can be taken for some matrix. So they are
read only if the user says what they hold, or if they can hardly be anything else.
"""

import dataclasses
from pathlib import Path

import numpy as np

from hwemu.codes.formats.request import Request
from hwemu.codes.formats.text.cells import LARGEST
from hwemu.codes.formats.text.lines import Lines
from hwemu.codes.formats.text.words import Words
from hwemu.codes.sparse import Array, offsets
from hwemu.errors import InputError
from hwemu.tables.memory import parse_memory

_DUMP_WIDTHS = (16, 32, 64)
"""Tools write this many words on a line, whatever the length of a row."""
_ADVICE = (
    "a ROM does not say what its words mean: give --code-format dense if their bits are the rows of H, or "
    "--code-format qc with --lift Z and --length N if they are every shift of a base matrix, row by row. "
    "A decoder's own table of addresses or degrees cannot be read"
)


def read_image(path: Path, text: str, request: Request) -> Words:
    """The words of a memory image. Without a stated radix they are hex, unless all are wide and in 0s and 1s."""
    try:
        image = parse_memory(path, text)
        written = [cell.decode().replace("_", "") for cell in image.words.cells[:, 0].tolist()]
        digits = max(map(len, written))
        only_bits = not "".join(written).strip("01") and min(map(len, written)) == digits > 4
        radix = {"decimal": "unsigned"}.get(request.radix or "", request.radix)
        guessed = "binary" if only_bits and radix is None and image.base is None else radix
        base = image.base_for(guessed)
        values = image.numbers(guessed).tolist()[: len(image) - image.padding or None]
    except InputError as error:
        message = str(error).removeprefix(str(path)).lstrip(",: ").replace("--radix", "--code-radix")
        raise InputError(message if message.startswith("line") else f"it {message}") from None
    is_unsure = radix is None and image.base is None and base == 16 and path.suffix.lower() not in (".hex", ".memh")
    if is_unsure and max(values) > 9 and "".join(written).isdigit():
        if request.format is None and request.lift is None:
            raise InputError(_ADVICE)
        raise InputError("no word of this ROM has a letter: give --code-radix hex or --code-radix decimal")
    notes = image.notes
    if len(values) < len(image):
        notes += (f"the last {image.padding} words only fill the memory, and were left out",)
    if radix is None and image.base is None and max(values) > 1:
        notes += (f"the words were read in base {base}; --code-radix gives another",)
    written_bits = digits * (base - 1).bit_length() if base != 10 else max(abs(value) for value in values).bit_length()
    width = image.width or max(written_bits, 1)
    return Words(values, width, image.words.lines[: len(values)], base == 2, notes)


def read_rom(words: Words, request: Request) -> tuple[Lines, Request]:
    """The words as lines of numbers, and the request with the layout that they are then known to have."""
    if request.format is not None:
        return _as_told(words, request), request
    lengths = np.unique(words.lines, return_counts=True)[1]
    if request.lift is None and words.in_binary and lengths.max() == 1 and _is_sparse(words.bits()):
        return _bit_rows(words, request), dataclasses.replace(request, format="dense")
    if 1 < len(lengths) < lengths.min() == lengths.max() not in _DUMP_WIDTHS:
        lines = _as_told(words, request).noted("each line of words was taken as a row")
        table = lines.rectangle()
        if request.lift is None and table.min() >= 0 and table.max() == 1 and table.any(axis=0).all():
            return lines, dataclasses.replace(request, format="dense")
        if request.lift is not None and len(np.unique(table[table >= request.lift])) <= 1:
            return lines, request
    raise InputError(_ADVICE)


def _is_sparse(bits: Array) -> bool:
    """Whether it is wider than tall, has a one in each column and two in each row, and is at most a quarter ones."""
    height, width = bits.shape
    is_connected = bits.any(axis=0).all() and bits.sum(axis=1).min() > 1
    return bool(1 < height < width and is_connected and bits.mean() <= 1 / 4)


def _as_told(words: Words, request: Request) -> Lines:
    per_row = request.row_length() if request.format in ("dense", "qc") else None
    if request.format == "dense" and max(words.values) > 1:
        return _bit_rows(words, request)
    one_on_a_line = len(np.unique(words.lines)) == len(words.lines)
    if request.format == "qc" and per_row and request.lift and one_on_a_line:
        least = max((request.lift - 1).bit_length(), 1)
        if per_row > 1 and max(words.values).bit_length() > least * (per_row - 1):
            return _packed_rows(words, request, per_row)
    if request.order == "reversed":
        raise InputError("--code-order applies to the bits or fields of a word, and here each word is one number")
    lines = _by_line(words)
    if per_row is None or lines.width == per_row:
        return lines
    return Lines.of(lines.values[None], lines.numbers[:1], lines.notes)


def _by_line(words: Words) -> Lines:
    if max(map(abs, words.values)) > LARGEST:
        raise InputError(f"a word of {words.width} bits is no single number; if it packs a row, give --length N")
    firsts = np.flatnonzero(np.diff(words.lines, prepend=-1))
    return Lines(
        np.array(words.values), offsets(np.diff(firsts, append=len(words.lines))), words.lines[firsts], words.notes
    )


def _bit_rows(words: Words, request: Request) -> Lines:
    """A row of H in each word. Bits written one by one are taken as they look; hex needs `--code-order`."""
    bits = words.bits()
    width = request.length or words.width
    if request.order is None and not words.in_binary:
        raise InputError(_order_advice("bit"))
    if width > words.width and not width % words.width:
        per_row = width // words.width
        if len(bits) % per_row:
            raise InputError(f"{len(bits)} words do not make whole rows of {per_row} words")
        bits = bits[:, ::-1] if request.order == "reversed" else bits
        return Lines.of(bits.reshape(-1, width), words.lines[::per_row], words.notes)
    if width > words.width or bits[:, : words.width - width].any():
        raise InputError(f"the words have {words.width} bits, which does not fit rows of {width}")
    bits = bits[:, words.width - width :]
    lines = Lines.of(bits[:, ::-1] if request.order == "reversed" else bits, words.lines, words.notes)
    if request.order is None:
        return lines.noted("the first bit of each word was taken as column 0; --code-order reversed takes the lowest")
    return lines


def _packed_rows(words: Words, request: Request, per_row: int) -> Lines:
    """A row of shifts in each word, in fields of one width."""
    if request.order is None:
        raise InputError(_order_advice("field"))
    field = words.width // per_row
    bits = words.bits()
    spare = words.width - field * per_row
    if not 0 < field <= 32 or spare > 3 or bits[:, :spare].any():
        raise InputError(f"words of {words.width} bits do not hold {per_row} shifts each")
    table = bits[:, spare:].reshape(-1, per_row, field) @ (1 << np.arange(field)[::-1])
    lines = Lines.of(table[:, ::-1] if request.order == "reversed" else table, words.lines, words.notes)
    return lines.noted(f"each word was taken as a row of {per_row} shifts of {field} bits")


def _order_advice(part: str) -> str:
    return f"give --code-order written if column 0 is the highest {part} of a word, or reversed if it is the lowest"
