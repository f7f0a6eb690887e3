"""Everyday SystemVerilog that older versions of Yosys refuse, in words that they take. Lines keep their numbers.

This works on text and knows no scopes below a module, so `prove` checks the result against a simulation.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

_COMMENT = re.compile(r'//[^\n]*|/\*.*?\*/|("(?:\\.|[^"\\\n])*")', re.DOTALL)
_DIRECTIVE = re.compile(r"(//|/\*)\s*(synopsys|synthesis)\s")
_RANGE = r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]"
_SIGNED_ELEMENTS = "hwemu_signed"
"""Stands for `logic` in a packed array of a signed type, whose elements stay signed."""
_KEYWORD = rf"(?:input|output|logic|wire|reg|bit|signed|unsigned|parameter|localparam|{_SIGNED_ELEMENTS})\b"
_NAME = r"\s*[A-Za-z_]\w*(?:\s*\[[^\]]*\])*(?=\s*[,;)=(])"
_TWO_DIMENSIONS = re.compile(rf"\b({_KEYWORD})\s*{_RANGE}\s*{_RANGE}({_NAME}(?:\s*,{_NAME})*)")
_VECTOR_TYPE = re.compile(
    rf"\btypedef\s+(?P<kind>(?:logic|reg|bit|{_SIGNED_ELEMENTS})\b(?:\s+signed\b)?)"
    rf"(?P<ranges>(?:\s*{_RANGE})+)\s*(?P<name>\w+)\s*;"
)
_ASSIGNED = re.compile(r"\s*(?:[-+*&|^]?=(?!=)|\+\+|--)")


def lowered(texts: Mapping[Path, str]) -> dict[Path, str]:
    """The sources without packages, casts to a type, `return` statements or second packed dimensions."""
    code = "\0".join(without_comments(text).replace("\0", " ") for text in texts.values())
    code = _without_array_types(_without_casts(_without_packages(code)))
    code = re.sub(r"(?s)\bfunction\b.*?\bendfunction\b", _without_return, code)
    code = re.sub(r"(?s)\b(module|function)\b.*?\bend\1\b", lambda scope: _flattened(scope[0]), code)
    return dict(zip(texts, code.split("\0"), strict=True))


def without_comments(text: str) -> str:
    """Comments become blanks, but for those that speak to synthesis."""
    return _COMMENT.sub(lambda found: found[0] if found[1] or _DIRECTIVE.match(found[0]) else _blank(found), text)


def outside_brackets(text: str) -> Iterator[tuple[int, str]]:
    """Each character that no bracket encloses, opening brackets included, with its place."""
    depth = 0
    for place, character in enumerate(text):
        if depth == 0:
            yield place, character
        depth += (character in "([{") - (character in ")]}")


def _blank(found: re.Match[str]) -> str:
    return re.sub(r".", " ", found[0])


def _without_packages(code: str) -> str:
    """What a package holds becomes global."""
    for name in re.findall(r"\bpackage\s+(?:automatic\s+)?(\w+)\s*;", code):
        code = re.sub(rf"\b{name}\s*::", "", code)
    return re.sub(r"\b(import|package)\b[^;]*;|\bendpackage\b(\s*:\s*\w+)?", _blank, code)


def _without_casts(code: str) -> str:
    """A cast converts as an assignment does, and so does passing an argument to a function."""

    def converter(name: str, kind: str) -> str:
        used = re.search(rf"\b{name}\s*'\s*\(", code)
        return f" function {kind} hwemu_{name}(input {kind} v); hwemu_{name} = v; endfunction " if used else ""

    names = ["int", *(found["name"] for found in _VECTOR_TYPE.finditer(code))]
    defined = _VECTOR_TYPE.sub(lambda found: found[0] + converter(found["name"], found["name"]), code)
    return converter("int", "integer") + re.sub(rf"\b({'|'.join(names)})\s*'(?=\s*\()", r"hwemu_\1", defined)


def _without_array_types(code: str) -> str:
    """Where a type's name hides that there are two packed dimensions, they are written out."""
    start = 0
    while found := _VECTOR_TYPE.search(code, start):
        kind, ranges, name = (" ".join(found[part].split()) for part in ("kind", "ranges", "name"))
        before, definition, after = code[: found.start()], found[0], code[found.end() :]
        if len(re.findall(_RANGE, ranges)) > 1:
            definition, pattern, spelling = _blank(found), rf"\b{name}\b", f"{kind} {ranges}"
        else:
            kind = _SIGNED_ELEMENTS if kind.endswith("signed") else kind
            pattern, spelling = rf"\b{name}\s*{_RANGE}", rf"{kind} [\1]{ranges}"
        # A type that a module defines ends with it.
        local = len(re.findall(r"\bmodule\b", before)) > len(re.findall(r"\bendmodule\b", before))
        scope, *rest = after.partition("endmodule") if local else (after,)
        code, start = "".join([before, definition, re.sub(pattern, spelling, scope), *rest]), found.end()
    return code


def _without_return(function: re.Match[str]) -> str:
    """The first `return` that is reached sets the result. What runs after it can change only local variables."""
    header, _, body = function[0].partition(";")
    flat = "".join(character for _, character in outside_brackets(header))
    name = re.search(r"(\w+)\s*\(?\s*$", flat)
    if not name or not re.search(r"\breturn\b", body) or re.search(r"\b(output|inout|ref)\b", function[0]):
        return function[0]
    assignment = rf"begin if (!hwemu_returned) {name[1]} = \1; hwemu_returned = 1; end"
    body = re.sub(r"\breturn\b([^;]+);", assignment, body)
    return f"{header}; reg hwemu_returned; hwemu_returned = 0; {body}"


class _Dimension(NamedTuple):
    """Each field is an expression."""

    left: str
    right: str

    @property
    def size(self) -> str:
        return f"({self.place(self.left)} + 1)"

    def place(self, index: str) -> str:
        """How far an index is from the right."""
        return f"(({self.left}) >= ({self.right}) ? ({index}) - ({self.right}) : ({self.right}) - ({index}))"

    def select(self, text: str) -> tuple[str, str]:
        """The place of the rightmost element that a select takes, and how many it takes."""
        first, operator, second = _split(text)
        if not operator:
            return self.place(f"$unsigned({first})"), "1"  # the cast keeps the index at its own width
        if operator == ":":
            return self.place(second), _Dimension(first, second).size
        far = f"({first}) {operator[0]} (({second}) - 1)"
        low, high = (first, far) if operator == "+:" else (far, first)
        return self.place(f"({self.left}) >= ({self.right}) ? ({low}) : ({high})"), f"({second})"


def _split(select: str) -> tuple[str, str, str]:
    """`a`, `a:b`, `a+:b` or `a-:b`, in three parts."""
    questions, select = 0, " ".join(select.split())
    for place, character in outside_brackets(select.replace("::", "__")):
        if character == ":" and not questions:
            start = place - (select[place - 1] in "+-")
            return select[:start], select[start : place + 1], select[place + 1 :]
        questions += (character == "?") - (character == ":")
    return select, "", ""


def _flattened(module: str) -> str:
    """`[5:0][3:0] a` becomes `[23:0] a`, and `a[i]` becomes `a[4 * i +: 4]`."""
    shapes: dict[str, tuple[int, _Dimension, _Dimension, bool]] = {}
    declared = re.compile(rf"(\w+)((?:\s*{_RANGE})*)")

    def declaration(found: re.Match[str]) -> str:
        outer, inner = (_Dimension(*_split(text)[::2]) for text in (found[2], found[3]))
        for name, unpacked, _ in declared.findall(found[4]):
            shape = (len(re.findall(_RANGE, unpacked)), outer, inner, found[1] == _SIGNED_ELEMENTS)
            if shapes.setdefault(name, shape) != shape:
                return found[0]
        return f"{found[1].replace(_SIGNED_ELEMENTS, 'logic')} [{outer.size} * {inner.size} - 1:0]{found[4]}"

    module = _TWO_DIMENSIONS.sub(declaration, module)
    if not shapes:
        return module
    use = re.compile(rf"(?<![\w$.])({'|'.join(shapes)})((?:\s*{_RANGE})+)")

    def selected(found: re.Match[str]) -> str:
        skipped, outer, inner, signed = shapes[found[1]]
        selects = [use.sub(selected, text) for text in re.findall(_RANGE, found[2])]
        kept, packed = "".join(f"[{text}]" for text in selects[:skipped]), selects[skipped:]
        if not packed:
            return found[0]
        place, count = outer.select(packed[0])
        bit, width = inner.select(packed[1]) if packed[1:] else ("0", f"{count} * {inner.size}")
        part = f"{found[1]}{kept}[{place} * {inner.size} + {bit} +: {width}]" + "\n" * found[0].count("\n")
        element = len(packed) == 1 and not _split(packed[0])[1]
        return f"$signed({part})" if signed and element and _is_read(found) else part

    return use.sub(selected, module)


def _is_read(found: re.Match[str]) -> bool:
    """It is neither assigned nor the whole of a port's connection. A wrong guess makes a syntax error."""
    before, after = found.string[max(found.start() - 200, 0) : found.start()], found.string[found.end() :]
    connected = re.search(r"\.\s*\w+\s*\(\s*$", before) and re.match(r"\s*\)", after)
    return not connected and not _ASSIGNED.match(after)
