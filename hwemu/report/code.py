"""A code in words, as JSON and as a picture."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from hwemu.codes import Code
from hwemu.codes.columns import format_columns
from hwemu.codes.girth import MAX_GIRTH
from hwemu.codes.standards import families
from hwemu.report.figures import COLORS, literal, paper_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 1 << 19


def describe(code: Code) -> dict[str, Any]:
    variable, check = code.degree_counts()
    return {
        **code.to_dict(),
        "k": code.k,
        "rank": code.rank,
        "sent": code.sent,
        "rate": code.rate,
        "lift": code.lift,
        "variable_degrees": {str(degree): count for degree, count in variable.items()},
        "check_degrees": {str(degree): count for degree, count in check.items()},
        "girth": code.girth(),
        "message_columns": format_columns(code.encoder.message_columns),
        "punctured_columns": format_columns(code.punctured),
        "shortened_columns": format_columns(code.shortened),
        "notes": list(code.notes),
    }


def code_text(facts: dict[str, Any]) -> str:
    """What `describe` gives, for a person."""

    def degrees(counts: dict[str, int]) -> str:
        return ", ".join(f"{degree} ({count})" for degree, count in counts.items())

    def columns(name: str) -> str:
        text: str = facts[f"{name}_columns"]
        return text if len(text) <= 80 else f"{text[:70].rpartition(',')[0]},... (--json lists all)"

    dependent = facts["m"] - facts["rank"]
    rows = {
        "N": facts["n"],
        "M": f"{facts['m']}" + (f", of rank {facts['rank']}" if dependent else ""),
        "K": facts["k"],
        "edges": facts["edges"],
        "lifting size": facts["lift"],
        **{name: f"{facts[name]}: {columns(name)}" for name in ("punctured", "shortened") if facts[name]},
        "rate": f"{facts['k']}/{facts['sent']} = {facts['rate']:.4f}",
        "variable degrees": degrees(facts["variable_degrees"]),
        "check degrees": degrees(facts["check_degrees"]),
        "girth": facts["girth"] or f"no cycle of up to {MAX_GIRTH} edges",
        "message columns": columns("message") or "none",
    }
    return "\n".join(f"{name:<18}{value}" for name, value in rows.items() if value is not None)


def standards() -> dict[str, Any]:
    """Every name of a standard code, by family."""
    return {"families": [{"form": f.form, "standard": f.standard, "names": f.names} for f in families()]}


def standards_text() -> str:
    """Each family's form, with the values that it takes and an example."""
    lines = []
    for family in families():
        lines.append(f"{family.form:<16}{family.standard}; for example {family.names[0]}")
        for label, values in zip(family.labels, (family.first, family.second)):
            lines += textwrap.wrap(" ".join(values), 100, initial_indent=f"  {label:<14}", subsequent_indent=" " * 16)
        if "ROWS" in family.form:
            lines.append(f"  {'ROWS':<14}from 4 to 46 for base graph 1, or to 42 for base graph 2; all by default")
    return "\n".join(lines)


def code_figure(code: Code) -> "Figure":
    """The ones of H, with the columns that are not sent shaded."""
    width = 7.0
    shape = min(max(code.m / code.n, 0.12), 1.0)
    with paper_figure(width, 1.15 + (width - 0.8) * shape) as figure:
        axes = figure.subplots()
        axes.grid(False)
        axes.tick_params(direction="out", top=False, right=False)
        axes.set_box_aspect(shape)
        axes.locator_params(integer=True)
        step = -(-code.edges // _MOST_POINTS)
        size = max(0.8 * 72 * (width - 0.8) / max(code.n, code.m), 0.25 if code.edges > 50_000 else 0.7)
        dots: dict[str, Any] = {"markersize": min(size, 24), "markeredgewidth": 0, "rasterized": code.edges > 20_000}
        axes.plot(code.columns[::step], code.rows[::step], "ks", **dots)
        for name, color in (("punctured", COLORS[1]), ("shortened", COLORS[0])):
            if len(columns := getattr(code, name)):
                runs = np.split(columns, np.flatnonzero(np.diff(columns) != 1) + 1)
                spans = [(run[0] - 0.5, len(run)) for run in runs]
                axes.broken_barh(spans, (-0.5, code.m), facecolor=color, alpha=0.2, label=name)
                axes.legend(loc="upper right")
        title = f"{literal(code.name)}: {code.m} × {code.n}, {code.edges} ones"
        title += f" (one in {step} is drawn)" if step > 1 else ""
        axes.set(xlim=(-0.5, code.n - 0.5), ylim=(code.m - 0.5, -0.5), xlabel="column", ylabel="row", title=title)
    return figure
