"""The index ranges with which Verilog and VHDL declare an array."""

import re

_BRACKETED = re.compile(r"\[[^\[\]]*\]")
_VERILOG_RANGE = re.compile(r"\[\s*([^\[\]:]+):\s*([^\[\]:]+)\]")
_VHDL_CONSTANT = re.compile(r"(?i)\s*constant\s+\w+\s*:(.*)")
_VHDL_SUBTYPE = re.compile(r"\s*(\w+)\s*(?:\((.*)\))?")
_MOST_TYPES = 8


def declared_ranges(declaration: str, text: str, levels: int) -> list[str]:
    """The range of each level of a literal's brackets, outermost first, as far as the text declares them."""
    if constant := _VHDL_CONSTANT.match(declaration):
        return _vhdl_ranges(constant[1], text)[: max(levels, 1)]
    name = re.search(r"\w+(?=(?:\s*\[[^\[\]]*\])*\s*$)", declaration)
    if name is None:
        return []
    packed = _BRACKETED.findall(declaration[: name.start()])
    unpacked = _BRACKETED.findall(declaration[name.end() :])
    # The last packed range is the bits of one entry, unless the brackets go that deep.
    return unpacked + (packed if 1 < levels == len(unpacked + packed) else packed[:-1])


def full_declaration(declaration: str, text: str) -> str:
    """Where Verilog declares an array in one statement and assigns it in another, the first of them."""
    name = re.fullmatch(r"\s*(?:assign\s+)?(\w+)\s*", declaration)
    if name is None:
        return declaration
    ranges = r"(?:[ \t]*\[[^\[\]\n]{1,80}\]){0,4}"
    kind = r"\b(?:logic|wire|reg|bit|int|integer|byte|shortint)(?:[ \t]+(?:un)?signed)?"
    found = re.search(rf"({kind}{ranges}[ \t]*\b{name[1]}{ranges})[ \t]*;", text)
    return found[1] if found else declaration


def is_descending(written: str) -> bool:
    """Whether the first entry written has the highest index."""
    if ends := _VERILOG_RANGE.fullmatch(written):
        return ends[2].strip() == "0" and ends[1].strip() != "0"
    return bool(re.search(r"(?i)\bdownto\b", written))


def _vhdl_ranges(subtype: str, text: str) -> list[str]:
    """Follows the array types of the text. A range in the subtype takes the place of its type's `range <>`."""
    ranges: list[str] = []
    for _ in range(_MOST_TYPES):
        named = _VHDL_SUBTYPE.match(subtype)
        if named is None:
            break
        array = re.search(rf"(?i)\btype\s+{named[1]}\s+is\s+array\s*\(([^;]{{1,300}}?)\)\s*of\b([^;]*)", text)
        if array is None and ranges:
            break
        ranges += re.split(r",|\)\s*\(", named[2] or (array[1] if array else ""))
        subtype = array[2] if array else ""
    return [written.strip() for written in ranges]
