"""The plots of a fault study. Each draws on the axes that it is given."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hwemu.faults.joint import Joint, OutputErrors
from hwemu.faults.protection import ProtectionCurve
from hwemu.faults.ranking import Ranking
from hwemu.logic.planes import Array
from hwemu.report.faults.sections import AFTER, HARM_NAMES
from hwemu.report.faults.tables import Point, assignments
from hwemu.report.figures import COLORS, legend_below, line_style, literal
from hwemu.units.values import to_values
from hwemu.words import Encoding

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CELLS = 64
_MOST_BARS = 20
_PALE = "#c4c4c4"


def _whole_ticks(*sides: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    for side in sides:
        side.set_major_locator(MaxNLocator(integer=True))


def error_distribution(axes: "Axes", name: str, errors: OutputErrors, before: OutputErrors | None = None) -> None:
    """With `before`, the errors without protection stand behind those with it."""
    heights: list[float] = []
    if before:
        heights += _error_bars(axes, before, width=0.9, color=_PALE, label="before protection")
    heights += _error_bars(axes, errors, width=0.5 if before else 0.8, color=COLORS[0], label=AFTER)
    if heights:
        axes.set_yscale("log")
        axes.set_ylim(bottom=min(heights) / 3)
    else:
        axes.text(0.5, 0.5, "no errors", ha="center", transform=axes.transAxes)
    if before and heights:
        legend_below(axes)
    _whole_ticks(axes.xaxis)
    label = "sign and bit length of the error" if errors.binned else "noisy less noiseless"
    axes.set(xlabel=f"{name}: {label}", ylabel="probability", title="Distribution of the error (0 left out)")


def _error_bars(axes: "Axes", errors: OutputErrors, **style: Any) -> list[float]:
    wrong = {error: p for error, p in errors.error_distribution.items() if error and p}
    places = [np.sign(error) * abs(error).bit_length() if errors.binned else error for error in wrong]
    axes.bar(places, list(wrong.values()), **style)
    return list(wrong.values())


def joint_map(axes: "Axes", joint: Joint, encodings: tuple[Encoding, Encoding], labels: tuple[str, str]) -> None:
    """P(y | x). A port of over 64 values is drawn in 64 bins."""
    ranges = [(encoding.smallest - 0.5, encoding.largest + 0.5) for encoding in encodings]
    bins = [min(round(high - low), _MOST_CELLS) for low, high in ranges]
    x, y = (to_values(encoding, patterns) for encoding, patterns in zip(encodings, joint))
    mass = np.histogram2d(x, y, bins, ranges, weights=joint.probability)[0]
    totals = mass.sum(axis=1, keepdims=True)
    heat_map(axes, mass / np.where(totals > 0, totals, 1), (*ranges[0], *ranges[1]), labels)


def heat_map(axes: "Axes", given_x: Array, extent: tuple[float, float, float, float], labels: tuple[str, str]) -> None:
    from matplotlib.colors import LogNorm

    scale = LogNorm(max(min(given_x[given_x > 0].min(), 0.1), 1e-300), 1)
    cells = np.ma.masked_equal(given_x.T, 0)
    image = axes.imshow(cells, origin="lower", extent=extent, norm=scale, aspect="auto", interpolation="none")
    axes.figure.colorbar(image, label="probability (white is 0)")
    axes.grid(False)
    _whole_ticks(axes.xaxis, axes.yaxis)
    axes.set(xlabel=labels[0], ylabel=labels[1], title=f"P({labels[1]} | {labels[0]})")


def ranking(axes: "Axes", nets: Ranking) -> None:
    worst = nets.faults[:_MOST_BARS]
    axes.barh(range(len(worst)), [fault.harm(nets.harm) for fault in worst])
    axes.set_yticks(range(len(worst)), [literal(fault.fault[-40:]) for fault in worst], fontsize=8.5)
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)
    axes.set(xlabel=HARM_NAMES[nets.harm], title=f"The worst {len(worst)} faults")


def ranking_profile(axes: "Axes", nets: Ranking) -> None:
    axes.stairs([fault.harm(nets.harm) for fault in nets.faults], fill=True)
    _whole_ticks(axes.xaxis)
    axes.set(xlabel="rank", ylabel=HARM_NAMES[nets.harm], title=f"All {len(nets.faults)} faults that an input exposes")


def protection_curve(axes: "Axes", curve: ProtectionCurve) -> None:
    for i, (strategy, points) in enumerate(curve.points.items()):
        start = [] if i else [0.0]
        spent = start + [p.extra_gates for p in points]
        removed = start + [100 * p.harm_removed for p in points]
        axes.plot(spent, removed, label=strategy, **line_style(i, markers=i > 0))
    axes.axhline(0, color=COLORS[-1], linewidth=0.6)
    legend_below(axes, columns=2)
    axes.set(
        xlabel="extra gates", ylabel=f"% of {HARM_NAMES[curve.harm]} removed", title="What protection would remove"
    )


def sweep(axes: "Axes", points: Sequence[Point], output: str, measure: str) -> None:
    """Along the last numeric option, with a curve for each value of the others."""
    names = list(points[0][0])
    numeric = [name for name in names if type(points[0][0][name]) in (int, float)]
    along = (numeric or names)[-1]
    curves: dict[str, list[tuple[Any, float]]] = {}
    for values, study in points:
        if output in study.outputs:
            rest: Mapping[str, Any] = {name: value for name, value in values.items() if name != along}
            place = values[along] if numeric else str(values[along])
            curves.setdefault(assignments(rest), []).append((place, getattr(study.outputs[output], measure)))
    for i, (label, pairs) in enumerate(curves.items()):
        style = line_style(i)
        style["linestyle"] = style["linestyle"] if numeric else ""
        axes.plot(*zip(*(sorted(pairs) if numeric else pairs)), label=label, **style)
    xs, ys = zip(*(pair for pairs in curves.values() for pair in pairs))
    if numeric and min(xs) > 0 and max(xs) >= 30 * min(xs):
        axes.set_xscale("log")
    elif isinstance(xs[0], int):
        _whole_ticks(axes.xaxis)
    if min(ys) > 0 and max(ys) >= 30 * min(ys):
        axes.set_yscale("log")
    else:
        axes.set_ylim(0, 1.1 * max(ys) or 1)
    if not any(ys):
        axes.text(0.5, 0.5, "0 at every point", ha="center", transform=axes.transAxes)
    if 1 < len(curves) <= 12:
        legend_below(axes, columns=2)
    axes.set(xlabel=along, ylabel=measure.replace("_", " "), title=output)
