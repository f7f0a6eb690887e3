"""A hook of MkDocs that renders formulas as MathML, and two forms of Markdown as code hosts do.

Browsers show MathML by themselves, so the mathematics needs no script and no network.
"""

import html
import re

from latex2mathml.converter import convert

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
FENCE_OR_INNER_ITEM = re.compile(r"^```.*?^```|^  (?=- )", re.MULTILINE | re.DOTALL)


def on_page_markdown(markdown, **_):
    """An inner list may be indented by two spaces, where Python-Markdown wants four."""
    return FENCE_OR_INNER_ITEM.sub(lambda match: "    " if match[0] == "  " else match[0], markdown)


def _as_mathml(match: re.Match[str]) -> str:
    tag, latex = match.groups()
    mathml = convert(html.unescape(latex), display="block" if tag == "div" else "inline")
    return f'<{tag} class="formula">{mathml}</{tag}>'


def on_page_content(content, **_):
    # A bar in a table's cell is written with a backslash, which Python-Markdown keeps if it is in code.
    content = re.sub(r"<td>.*?</td>", lambda cell: cell[0].replace("\\|", "|"), content)
    return FORMULA.sub(_as_mathml, content)
