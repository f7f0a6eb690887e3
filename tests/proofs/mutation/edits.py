"""Every small change to a source file that makes a mutant. slang parses SystemVerilog, and Pygments lexes VHDL."""

import itertools
from typing import NamedTuple

from pygments.lexers.hdl import VhdlLexer
from pygments.token import Comment, Name, Number, String
from pyslang import syntax


class Edit(NamedTuple):
    kind: str
    start: int
    end: int
    new: str

    def applied(self, text):
        return text[: self.start] + self.new + text[self.end :]


def edits(path):
    """Offsets count bytes, so the text is read as Latin-1."""
    text = path.read_text(encoding="latin-1")
    found = _vhdl_edits(text) if path.suffix == ".vhd" else _verilog_edits(text)
    return [edit for edit in dict.fromkeys(found) if edit.new.strip() != text[edit.start : edit.end]]


def rare_edits(path, triggers):
    """Changes that act on one value of the inputs. A trigger gives each input port its digits.

    In Verilog they flip one bit of an assigned value, and in VHDL the outcome of a condition.
    """
    text = path.read_text(encoding="latin-1")
    if path.suffix == ".vhd":
        for start, end in dict.fromkeys(edit[1:3] for edit in _vhdl_edits(text) if edit.kind == "condition"):
            for trigger in triggers if "clk" not in text[start:end] else []:
                test = " and ".join(f'std_logic_vector({port}) = "{digits}"' for port, digits in trigger.items())
                yield Edit("rare", start, end, f"({text[start:end]}) xor ({test})")
        return
    tree = syntax.SyntaxTree.fromText(text)
    for node in _parts(tree):
        if node.kind.name in ("AssignmentExpression", "NonblockingAssignmentExpression"):
            if node.parent.kind.name in ("ExpressionStatement", "ContinuousAssign"):
                yield from _rare_flips(node.right, text, triggers)
        elif node.kind.name == "Declarator" and node.parent.kind.name == "NetDeclaration" and node.initializer:
            yield from _rare_flips(node.initializer.expr, text, triggers)


def _rare_flips(node, text, triggers):
    for number, trigger in enumerate(triggers):
        test = " && ".join(f"{port} == {len(digits)}'b{digits}" for port, digits in trigger.items())
        yield from _replace("rare", node, [f"({text[slice(*_span(node))]}) ^ ({test} ? {1 << number % 3} : 0)"])


def _alternatives(word, families):
    return [other for family in families if word in family for other in family]


def _near(number):
    return [value for value in (number - 1, number + 1, 0) if value >= 0]


_VERILOG_BINARY = [
    ("+", "-", "*", "/", "%"),
    ("<", "<=", ">", ">=", "==", "!="),
    ("==", "==="),
    ("!=", "!=="),
    ("<<", ">>", ">>>", "<<<"),
    ("&", "|", "^", "~^"),
    ("&&", "||", "&"),
]
_VERILOG_UNARY = ("-", "~", "!", "&", "|", "^", "~&", "~|", "")
_VERILOG_WORDS = {
    "edge": [("posedge", "negedge")],
    "width": [("signed", "unsigned"), ("$signed", "$unsigned"), ("int", "byte", "bit"), ("+:", "-:")],
    "constant": [("'0", "'1", "'x", "'z")],
    "statement": [("case", "casez", "casex")],
}


def _parts(tree):
    """The nodes and the tokens. They last only as long as their tree."""
    parts = []
    tree.root.visit(parts.append)
    return parts


def _verilog_edits(text):
    tree = syntax.SyntaxTree.fromText(text)
    parts = _parts(tree)
    nodes = [part for part in parts if isinstance(part, syntax.SyntaxNode)]
    declared = [node for node in nodes if isinstance(node, syntax.DeclaratorSyntax)]
    # Tools differ on the number that an empty string is.
    names = sorted({node.name.rawText for node in declared if '""' not in str(node)})
    # Icarus 11 does not cut a parameter's value down to its type.
    parameter_types = {_span(node.type)[0] for node in nodes if node.kind.name == "ParameterDeclaration"}
    for part in parts:
        if not isinstance(part, syntax.SyntaxNode) and _span(part)[0] not in parameter_types:
            for kind, families in _VERILOG_WORDS.items():
                yield from _replace(kind, part, _alternatives(part.rawText, families))
    for node in nodes:
        yield from _node_edits(node, text, names)


def _span(part):
    span = part.sourceRange if hasattr(part, "sourceRange") else part.range
    return span.start.offset, span.end.offset


def _replace(kind, part, texts):
    return [Edit(kind, *_span(part), text) for text in texts]


def _is_in_dimension(node):
    return node is not None and (node.kind.name == "VariableDimension" or _is_in_dimension(node.parent))


def _node_edits(node, text, names):
    kind = node.kind.name
    family = type(node).__name__
    own = text[slice(*_span(node))]
    if kind == "NonblockingAssignmentExpression":
        yield from _replace("statement", node.operatorToken, ["="])
    elif family == "BinaryExpressionSyntax":
        yield from _replace("operator", node.operatorToken, _alternatives(node.operatorToken.rawText, _VERILOG_BINARY))
    elif family == "PrefixUnaryExpressionSyntax":
        yield from _replace("operator", node.operatorToken, [f" {operator}" for operator in _VERILOG_UNARY])
    elif kind == "IntegerLiteralExpression":
        yield from _replace("width" if _is_in_dimension(node) else "constant", node, map(str, _near(int(own))))
    elif kind == "IntegerVectorExpression" and node.size.rawText:
        size = int(node.size.rawText)
        yield from _replace("width", node.size, [str(size + 1), str(max(size - 1, 1))])
        yield from _replace(
            "constant", node, [f"{size}'{digits}" for digits in ("b0", "b1", "sb1", "sb11", "bx", "bz")]
        )
    elif kind == "ExpressionStatement" and own != "k = 0;":
        # Icarus 11 does not start that automatic int of rtlmodels at 0, as the standard does.
        yield from _replace("statement", node, ["begin end"])
    elif kind == "ContinuousAssign":
        yield from _replace("statement", node, ["", f"{own} {own}"])
    elif kind == "ConditionalPredicate":
        is_reset = "rst" in own
        yield from _replace("reset" if is_reset else "condition", node, ["1'b0", "1'b1", f"!({own})"])
    elif kind == "BinaryEventExpression":
        yield from _replace("reset" if "rst" in own else "edge", node, [text[slice(*_span(node.left))]])
    elif kind == "IdentifierName" and own in names:
        yield from _replace("name", node, [name for name in names if name.isupper() == own.isupper()])
    is_operand = node.parent is not None and type(node.parent).__name__ == "BinaryExpressionSyntax"
    is_target = is_operand and "Assignment" in node.parent.kind.name and _span(node)[0] == _span(node.parent)[0]
    if is_operand and not is_target and not _is_in_dimension(node):
        yield from _replace("width", node, [f"$signed({own})", f"$unsigned({own})", f"2'({own})"])


_VHDL_WORDS = {
    "operator": [
        ("+", "-", "*", "/", " mod ", " rem "),
        ("<", "<=", ">", ">=", "=", "/="),
        ("and", "or", "xor", "nand", "nor", "xnor"),
        ("not", ""),
        ("abs", "", "-"),
        ("maximum", "minimum"),
        ("shift_left", "shift_right", "rotate_left", "rotate_right"),
    ],
    "constant": [("'0'", "'1'", "'X'", "'Z'", "'H'", "'L'", "'-'"), ("true", "false")],
    "edge": [("rising_edge", "falling_edge")],
    "width": [("to", "downto"), ("'left", "'right", "'high", "'low"), ("natural", "integer", "positive")],
}
_VHDL_PAIRS = ("<=", ">=", "/=", ":=", "=>", "**")


class _Token(NamedTuple):
    start: int
    end: int
    kind: object
    text: str


def _vhdl_tokens(text):
    """Pygments gives an operator of two characters as two tokens."""
    tokens = []
    for start, kind, word in VhdlLexer().get_tokens_unprocessed(text):
        if tokens and tokens[-1].end == start and tokens[-1].text + word in _VHDL_PAIRS:
            first = tokens.pop()
            tokens.append(_Token(first.start, start + 1, kind, first.text + word))
        elif word.strip() and kind not in Comment:
            tokens.append(_Token(start, start + len(word), kind, word))
    return tokens


def _vhdl_edits(text):
    tokens = _vhdl_tokens(text)
    tokens = tokens[[token.text for token in tokens].index("architecture") :]
    names = sorted({token.text for token, after in itertools.pairwise(tokens) if after.text == ":"})
    for _, group in itertools.groupby(tokens, lambda token: text.count("\n", 0, token.start)):
        line = list(group)
        words = [token.text for token in line]
        is_declaration = words[0] in ("signal", "variable", "constant", "type") or ":" in words
        assigns = next((token for token in line if token.text in ("<=", ":=")), None)
        if line[0].kind is not Name or is_declaration:
            assigns = None
        if assigns and words[-1] == ";":
            yield Edit("statement", line[0].start, line[-1].end, "")
        if words[0] in ("if", "elsif") and words[-1] == "then":
            condition = text[line[1].start : line[-2].end]
            for new in ("false", "true", f"not ({condition})"):
                yield Edit("reset" if "rst" in condition else "condition", line[1].start, line[-2].end, new)
        for token in line:
            if token is not assigns:
                yield from _token_edits(token, is_declaration, names)


def _token_edits(token, is_declaration, names):
    def replace(kind, texts):
        return [Edit(kind, token.start, token.end, text) for text in texts]

    for kind, families in _VHDL_WORDS.items():
        yield from replace(kind, _alternatives(token.text, families))
    if token.kind in Number:
        yield from replace("width" if is_declaration else "constant", map(str, _near(int(token.text))))
    elif token.text.startswith('"') and token.kind in String:
        yield from replace("constant", [f'"{digit}{token.text[2:]}' for digit in "01X"])
    elif token.text in names and not is_declaration:
        yield from replace("name", names)
