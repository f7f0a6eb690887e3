"""System tasks and functions."""

from functools import reduce
from pathlib import Path
from typing import Any

import pyslang
from pyslang import ast, parsing

from hwemu.errors import InputError
from hwemu.files import read_text
from hwemu.hdl.elaboration import words
from hwemu.hdl.systemverilog import layout
from hwemu.hdl.systemverilog.expressions import Expressions
from hwemu.logic.bits import ONE, ZERO, Bus, any_of

_FAILURES = ("$error", "$fatal", "$finish", "$stop")
_SILENT = ("$display", "$write", "$strobe", "$monitor", "$fdisplay", "$fwrite", "$fflush", "$dump", "$info", "$warning")
_SAMPLED = ("$past", "$stable", "$changed", "$rose", "$fell", "$sampled")


def message(call: Any) -> str:
    """A call such as `$error`, with its text."""
    texts = []
    call.visit(lookup_table={ast.ExpressionKind.StringLiteral: lambda literal: texts.append(literal.value)})
    return f': "{" ".join(texts[0].split())[:200]}"' if texts else ""


def call(expressions: Expressions, expression: Any) -> Bus:
    context = expressions.context
    name = expression.subroutineName
    arguments = expression.arguments
    width = layout.width(expression.type)
    if name in _FAILURES:
        context.check(ONE, f"calls {name}{message(expression)}")
        return []
    if name.startswith(_SILENT):
        return []
    if name in ("$readmemh", "$readmemb"):
        _read_memory(expressions, arguments, 4 if name == "$readmemh" else 1)
        return []
    if name in _SAMPLED and context.clock and len(arguments) <= 2:
        return _sampled(expressions, name, arguments)
    if name in ("$signed", "$unsigned"):
        return expressions.value(arguments[0])
    if name == "$isunknown":
        return [any_of(map(context.graph.is_unknown, expressions.value(arguments[0])))]
    if name in ("$countones", "$onehot", "$onehot0"):
        ones = reduce(context.words.add, ([bit, ZERO] for bit in expressions.value(arguments[0])))
        if name == "$countones":
            return words.resized(ones, width)
        return [context.words.less(ones, words.from_integer(2)) & (any_of(ones) if name == "$onehot" else ONE)]
    raise context.unreadable(name)


def delayed(expressions: Expressions, value: Bus, initial: Any = None) -> Bus:
    """A value as it was a cycle ago."""
    context = expressions.context
    assert context.clock is not None
    signal = context.design.elaborated.signal("$past", len(value))
    signal.initial = dict.fromkeys(range(len(value)), initial)
    registers = [context.design.elaborated.register(signal, position, context.clock) for position in range(len(value))]
    for register, bit in zip(registers, value):
        register.next = bit
    return list(registers)


def _sampled(expressions: Expressions, name: str, arguments: list[Any]) -> Bus:
    now = expressions.value(arguments[0])
    cycles = words.to_integer(expressions.integer(arguments[1])) if len(arguments) > 1 else int(name != "$sampled")
    before = now
    for _ in range(cycles or 0):
        before = delayed(expressions, before)
    changes = {"$stable": words.equal(now, before), "$rose": now[0] & ~before[0], "$fell": ~now[0] & before[0]}
    changes["$changed"] = ~changes["$stable"]
    return [changes[name]] if name in changes else before


def _read_memory(expressions: Expressions, arguments: list[Any], bits_per_digit: int) -> None:
    context = expressions.context
    name = expressions.constant(arguments[0]).convertToStr().value
    memory = arguments[1].left
    kind = memory.type
    if not isinstance(name, str) or not kind.isUnpackedArray or kind.arrayElementType.isUnpackedArray:
        raise context.unreadable("this $readmem")
    try:
        text = context.design.data.get(name) or read_text(Path(name))
    except InputError as error:
        raise context.unreadable(f"a $readmem that fails: {error}") from None
    own = layout.indices(kind)
    bounds = [words.to_integer(expressions.integer(bound)) or 0 for bound in arguments[2:]]
    first, last = [*bounds, *[min(own), max(own)][len(bounds) :]]
    size = layout.width(kind.arrayElementType)
    bits = expressions.value(memory)
    address = first
    for word in _words(text):
        try:
            value = int(word.removeprefix("@"), 16 if word[0] == "@" else 1 << bits_per_digit)
        except ValueError:
            raise context.unreadable(f"a $readmem of {name}, which holds {word[:20]!r}") from None
        if word[0] == "@":
            address = value
            continue
        if min(first, last) <= address <= max(first, last) and address in own:
            low = (len(own) - 1 - own.index(address)) * size
            bits[low : low + size] = words.resized(words.from_integer(value), size)
        address += 1 if first <= last else -1
    expressions.assign(memory, bits)


def _words(text: str) -> list[str]:
    """Without comments."""
    manager = pyslang.SourceManager()
    allocator = pyslang.BumpAllocator()
    diagnostics = pyslang.Diagnostics()
    lexer = parsing.Lexer(manager.assignText(text), allocator, diagnostics, manager)
    pieces = []
    while (token := lexer.lex()).kind != parsing.TokenKind.EndOfFile:
        pieces.append(" " * bool(len(token.trivia)) + token.rawText)
    return "".join(pieces).split()
