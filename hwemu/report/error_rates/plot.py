"""Bit and frame error rates of several runs, side by side."""

import textwrap
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hwemu.codes import Code
from hwemu.errors import InputError
from hwemu.report.error_rates.curves import Curve, Result, curves_of, labels_of
from hwemu.report.error_rates.theory import Theory, theory_of
from hwemu.report.figures import line_style, literal, paper_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_AXES = {
    "bsc": "crossover probability",
    "ebn0": "$E_b/N_0$ (dB)",
    "snr": r"SNR, $-10\,\log_{10}\sigma^2$ (dB)",
    "input": "raw error rate of the measured input",
}
_RAW: dict[str, Any] = {"linestyle": "-.", "linewidth": 0.8}
# A bar at the point, and an arrow down from it.
_ARROW = [(-0.4, 0), (0.4, 0), (0, 0), (0, -1), (-0.25, -0.6), (0, -1), (0.25, -0.6), (0, -1), (0, 0)]
_BOUND: dict[str, Any] = {"linestyle": "none", "marker": _ARROW, "markersize": 18, "markerfacecolor": "none"}
_WIDEST_SPREAD = 3  # of arrows that stand side by side, in lengths of an arrow
_THRESHOLD: dict[str, Any] = {"linestyle": "--", "linewidth": 1}
_FLOOR: dict[str, Any] = {"linestyle": ":", "linewidth": 1.4}
_DEEPEST_FLOOR = 1e-8  # of the lowest point: a floor below that is not drawn


def error_rate_figure(
    results: Sequence[Result],
    names: Sequence[str] = (),
    *,
    theory: bool = True,
    note: Callable[[str], None] = lambda text: None,
    codes: Sequence[Code] = (),
) -> "Figure":
    """Plot the bit and frame error rates of one run or several.

    Args:
        results: For each run, what `ErrorRates.to_dict()` gives.
        names: The runs' labels. By default, they say how the runs differ.
        theory: Also draw density evolution's threshold and floor.
        note: Called with the reason wherever density evolution is left out. The plot gives that reason too.
        codes: The codes that have no standard's name. A result does not hold its code's base matrix.

    Returns:
        A Matplotlib figure.

    Raises:
        InputError: The runs cannot share an axis.

    ```python
    run = error_rates("wifi:648,1/2", ebn0=[1, 1.5, 2])
    save_figure(error_rate_figure([run.to_dict()]), "curve.png")
    ```
    """
    from matplotlib.lines import Line2D

    curves = curves_of(results)
    title, labels = labels_of(curves)
    for result, name in zip(results, names):
        own = [i for i, curve in enumerate(curves) if curve.result is result]
        for i, rest in zip(own, labels_of([curves[i] for i in own])[1]):
            labels[i] = f"{name}, {rest}" if rest else name
    labels = [label or ("simulated" if len(curves) == 1 else f"run {i + 1}") for i, label in enumerate(labels)]
    theories, remarks = _theories(curves, labels, codes) if theory else ({}, [])
    for remark in remarks:
        note(remark)
    footnote = [line for remark in remarks for line in textwrap.wrap(f"{remark[0].upper()}{remark[1:]}.", 150)]

    with paper_figure(9.0, 4.3 + 0.2 * (len(curves) // 2 + len(footnote))) as figure:
        panels = dict(zip(("ber", "fer"), figure.subplots(1, 2, sharex=True)))
        handles = []
        floors = []
        keys: dict[str, dict[str, Any]] = {}
        for i, (curve, label) in enumerate(zip(curves, labels)):
            style = line_style(i)
            for name, axes in panels.items():
                _draw(axes, curve, name, style)
            label = textwrap.fill(label, 60, break_on_hyphens=False)
            handles.append(Line2D([], [], label="\n".join(map(literal, label.split("\n"))), **style))
            if _draw_raw(panels["ber"], curve, style["color"]):
                keys["the channel, before decoding"] = _RAW
            if (found := theories.get(i)) and found.threshold is not None:
                keys["density evolution's threshold"] = _THRESHOLD
                for axes in panels.values():
                    axes.axvline(found.threshold, color=style["color"], **_THRESHOLD)
            if found and _floor_shows(found, curve):
                floors.append(np.nanmax(found.floor))
                keys["density evolution's floor"] = _FLOOR
                panels["ber"].plot(
                    found.x, found.floor, color=style["color"], **_FLOOR, marker="_" * (len(found.x) < 3)
                )
        if key := _draw_bounds(panels, curves):
            keys[key] = _BOUND
        for name, axes in panels.items():
            _label_axes(axes, curves, name, min(floors) if floors and name == "ber" else 1)
        handles += [Line2D([], [], color="black", label=label, **style) for label, style in keys.items()]
        legend = figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
        if footnote:
            legend.set_title("\n".join(map(literal, footnote)))
            legend.get_title().set(size=9, style="italic")
        figure.suptitle("\n".join(map(literal, textwrap.wrap(title, 120))), fontsize=10.5)
    return figure


def _theories(
    curves: Sequence[Curve], labels: Sequence[str], codes: Sequence[Code]
) -> tuple[dict[int, Theory], list[str]]:
    """The theory of each curve that has one, and remarks on what is left out or may mislead."""
    found = {}
    concerned: dict[str, list[str]] = {}
    for i, (curve, label) in enumerate(zip(curves, labels)):
        try:
            found[i] = theory_of(curve, codes)
        except InputError as error:
            remarks = [f"no theory is drawn, because {error}"]
        else:
            remarks = list(found[i].notes)
            if curve.is_over_faults and not _floor_shows(found[i], curve):
                remarks.append("no theory is drawn, because density evolution has no floor within sight")
        for remark in remarks:
            concerned.setdefault(remark, []).append(label)
    return found, [
        remark if len(names) == len(curves) else f"for {'; '.join(names)}: {remark}"
        for remark, names in concerned.items()
    ]


def _floor_shows(theory: Theory, curve: Curve) -> bool:
    return bool((theory.floor > _DEEPEST_FLOOR * curve.column("ber_high").min()).any())


def _draw(axes: "Axes", curve: Curve, name: str, style: dict[str, Any]) -> None:
    x, rate, low, high = map(curve.column, (curve.axis, name, f"{name}_low", f"{name}_high"))
    seen = rate > 0
    axes.plot(x, np.where(seen, rate, np.nan), **style)
    axes.vlines(x[seen], low[seen], high[seen], color=style["color"], linewidth=0.9)


def _draw_bounds(panels: dict[str, "Axes"], curves: Sequence[Curve]) -> str | None:
    """Draw the points without errors. Returns the legend's words for them, if there are any.

    Their bound on the BER is only that on the FER. Above a measured BER it would read as a rise, so it is left out.
    """
    measured = np.concatenate([curve.column("ber") for curve in curves])
    ceilings = {"ber": measured[measured > 0].min(initial=np.inf), "fer": np.inf}
    key = "no errors seen: the bar is the 95% upper bound"
    is_left_out = False
    for name, axes in panels.items():
        bounds = defaultdict(list)
        for i, curve in enumerate(curves):
            for point in (point for point in curve.points if not point[name]):
                if point[f"{name}_high"] <= ceilings[name]:
                    bounds[round(point[curve.axis], 12)].append((point[f"{name}_high"], line_style(i)["color"]))
                else:
                    is_left_out = True
        for x, arrows in bounds.items():
            _draw_arrows(axes, x, arrows)
    if is_left_out:
        return f"{key}\n(on the BER panel, only if it is below every measured point)"
    return None if measured.all() else key


def _draw_arrows(axes: "Axes", x: float, arrows: Sequence[tuple[float, str]]) -> None:
    """Each arrow is a height and a colour. They stand side by side, so that none hides another."""
    spread = min(len(arrows) - 1, _WIDEST_SPREAD)
    for shift, (height, color) in zip(np.linspace(-spread / 2, spread / 2, len(arrows)), arrows):
        marker = np.add(_ARROW, (shift, 0))
        size = _BOUND["markersize"] * np.abs(marker).max()  # Matplotlib scales a marker by its farthest vertex
        style: dict[str, Any] = {**_BOUND, "marker": marker, "markersize": size}
        axes.plot(x, height, color=color, clip_on=False, **style)


def _draw_raw(axes: "Axes", curve: Curve, color: str) -> bool:
    """The channel's own error rate, at the points that have one. Returns whether any has."""
    raw = curve.column("channel_ber")
    seen = raw > 0
    if seen.any():
        marker = "x" if seen.sum() == 1 else None
        axes.plot(curve.column(curve.axis)[seen], raw[seen], color=color, marker=marker, **_RAW)
    return bool(seen.any())


def _label_axes(axes: "Axes", curves: Sequence[Curve], name: str, floor: float) -> None:
    axis = curves[0].axis
    x = np.concatenate([curve.column(curve.axis) for curve in curves])
    axes.set(yscale="log", xlabel=_AXES.get(axis) or " = ".join(curves[0].result["vary"]))
    axes.set_ylabel(f"{'bit' if name == 'ber' else 'frame'} error rate")
    if axis not in _AXES and x.all():
        axes.set_xscale("log")
    elif axis not in _AXES and x.any():
        axes.set_xscale("symlog", linthresh=x[x > 0].min())
        axes.set_xlim(-0.1 * x[x > 0].min(), 1.5 * x.max())
    # A floor that dives, or an interval from a single error, must not flatten the curves.
    least = min(np.where(c.column(name) > 0, c.column(name), c.column(f"{name}_high")).min() for c in curves)
    low, high = axes.get_ylim()
    axes.set_ylim(min(max(low, least * 1e-3), least / 2, floor / 3), min(high, 1.5))
