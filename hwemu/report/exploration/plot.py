"""The Pareto front of an exploration: Eb/N0 against gates, and against memory."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hwemu.report.exploration.table import baseline_name, label
from hwemu.report.figures import COLORS, line_style, literal, paper_figure
from hwemu.simulation import Candidate, Exploration

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH = 8.0  # inches
_LINE_HEIGHT = 0.19
_LINE_LENGTH = 135  # characters
_MOST_NUMBERED = 24
_GREY = "#888888"


def pareto_figure(found: Exploration) -> "Figure":
    """Plot the Eb/N0 that each design needs, against its gates and against its memory.

    Designs have the numbers of the table's rows, and a caption gives their options.

    Args:
        found: What `explore` returned.

    Returns:
        A Matplotlib figure.

    ```python
    save_figure(pareto_figure(found), "pareto.png")
    ```
    """
    drawn = [one for one in found.designs if one.enough_ebn0 is not None]
    numbered = drawn if len(drawn) <= _MOST_NUMBERED else _foremost(found)
    caption = _caption(found, numbered)
    caption_height = _LINE_HEIGHT * (len(caption) + 0.5)
    with paper_figure(_WIDTH, 3.9 + caption_height) as figure:
        grid = figure.add_gridspec(2, 1, height_ratios=[3.9, caption_height])
        plots, notes = (figure.add_subfigure(grid[row]) for row in (0, 1))
        left, right = plots.subplots(1, 2, sharey=True)
        for axes, cost in ((left, "gates"), (right, "memory_bits")):
            _panel(axes, found, drawn, cost)
            _number(axes, found, numbered, cost)
        left.set_ylabel(f"$E_b/N_0$ for a frame error rate of {found.goal.target:g} (dB)")
        if not drawn:
            left.set_ylim(min(left.get_ylim()[0], found.goal.grid[0]), found.goal.grid[-1])
        plots.suptitle(literal(found.code.name), fontsize=10.5)
        handles, names = left.get_legend_handles_labels()
        if handles:
            columns = 2 if len(found.baselines) > 1 else 4
            plots.legend(handles, names, loc="outside lower center", ncols=columns, frameon=False)
        notes.text(0.02, 0.95, "\n".join(caption), va="top", fontsize=9)
    return figure


def _foremost(found: Exploration) -> list[Candidate]:
    """The chosen design, and as much of the front as there is room to name."""
    kept = sorted(found.pareto, key=lambda one: one is not found.chosen)[:_MOST_NUMBERED]
    return [one for one in found.designs if one in kept]


def _caption(found: Exploration, numbered: Sequence[Candidate]) -> list[str]:
    # A non-breaking space keeps each design on one line.
    entries = [f"{found.designs.index(one) + 1}: {label(one)}".replace(" ", "\xa0") for one in numbered]
    missing = Counter(one.status.replace("-", " ") for one in found.designs if one.enough_ebn0 is None)
    sentences = [";    ".join(entries)] if entries else []
    if numbered:
        sentences.append("Bars are 95% intervals. The front is over all three measures: gates, memory and Eb/N0.")
    if missing:
        sentences.append(f"Not drawn: {', '.join(f'{count} {status}' for status, count in missing.items())}.")
    lines = [line for sentence in sentences for line in textwrap.wrap(sentence, _LINE_LENGTH, break_on_hyphens=False)]
    return [literal(line.replace("\xa0", " ")) for line in lines]


def _panel(axes: "Axes", found: Exploration, drawn: Sequence[Candidate], cost: str) -> None:
    from matplotlib.ticker import EngFormatter, MaxNLocator

    for i, baseline in enumerate(found.baselines):
        if baseline.ebn0 is not None:
            dashes = line_style(i + 1, markers=False)["linestyle"]
            axes.axhline(baseline.ebn0, color="k", linestyle=dashes, linewidth=1, label=baseline_name(found, baseline))
    _staircase(axes, found.pareto, cost)
    reached = [one for one in drawn if one.ebn0 is not None]
    front = [one for one in reached if one in found.pareto]
    others = [one for one in reached if one not in found.pareto]
    _markers(axes, found, others, cost, label="dominated", color=_GREY, markerfacecolor="white")
    _markers(axes, found, front, cost, label="Pareto front", color=COLORS[0])
    if below := [one for one in drawn if one.ebn0 is None]:
        text = f"meets it at {found.goal.grid[0]:g} dB or less"
        axes.plot(*_places(below, cost), "v", color=COLORS[2], markersize=6, label=text)
    if found.chosen:
        ring: dict[str, Any] = {"markersize": 12, "markerfacecolor": "none", "markeredgewidth": 1.5}
        axes.plot(*_places([found.chosen], cost), "o", color=COLORS[1], label="chosen", **ring)
    axes.margins(0.1)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.set_xlabel(cost.replace("_", " "))
    if not drawn:
        axes.set_xticks([])
        axes.text(0.5, 0.5, "no design meets the target", ha="center", transform=axes.transAxes)


def _places(designs: Sequence[Candidate], cost: str) -> tuple[list[Any], list[Any]]:
    return [getattr(one, cost) for one in designs], [one.enough_ebn0 for one in designs]


def _staircase(axes: "Axes", front: Sequence[Candidate], cost: str) -> None:
    """The least Eb/N0 that each amount of this cost buys."""
    steps: list[tuple[int, float]] = []
    for price, ebn0 in sorted(zip(*_places(front, cost))):
        if not steps or ebn0 < steps[-1][1]:
            steps.append((price, ebn0))
    if steps:
        axes.step(*zip(*steps), where="post", color=COLORS[0], linewidth=0.9, alpha=0.6)


def _markers(axes: "Axes", found: Exploration, designs: Sequence[Candidate], cost: str, **style: Any) -> None:
    """An interval that passes an end of the range is drawn to that end."""
    if not designs:
        return
    prices, values = _places(designs, cost)
    lows, highs = zip(*(one.ebn0_interval for one in designs))
    down = [value - (found.goal.grid[0] if low is None else low) for value, low in zip(values, lows)]
    up = [(found.goal.grid[-1] if high is None else high) - value for value, high in zip(values, highs)]
    axes.errorbar(prices, values, [down, up], fmt="o", capsize=2, elinewidth=0.8, **style)


def _number(axes: "Axes", found: Exploration, designs: Sequence[Candidate], cost: str) -> None:
    """Designs that lie too close together for a label each share one."""
    label_width = 0.05 * np.ptp(axes.get_xlim())
    label_height = 0.04 * np.ptp(axes.get_ylim())
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.4}
    groups: dict[tuple[float, float], list[str]] = {}
    for one, price, ebn0 in zip(designs, *_places(designs, cost)):
        near = ((x, y) for x, y in groups if abs(x - price) < label_width and abs(y - ebn0) < label_height)
        groups.setdefault(next(near, (price, ebn0)), []).append(str(found.designs.index(one) + 1))
    for place, numbers in groups.items():
        axes.annotate(", ".join(numbers), place, (7, 4), textcoords="offset points", fontsize=8.5, bbox=backing)
