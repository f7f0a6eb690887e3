"""A map of regions, with the fault rate across and the channel up."""

from typing import TYPE_CHECKING, Any

import numpy as np

from hwemu.channels import Floats
from hwemu.density import Limits, Region
from hwemu.density.channel_axis import sign
from hwemu.density.settling import Flags
from hwemu.report.figures import legend_below

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

CHANNEL_LABELS = {
    "bsc": "crossover probability $p_0$",
    "awgn": r"SNR $= -10\,\log_{10}\,\sigma^2$ (dB)",
    "measured": "raw error rate",
}
RATE_LABELS = {
    "pa": "adder error probability $p_a$",
    "pc": "comparator error probability $p_c$",
    "px": "XOR error probability $p_x$",
    "pm": "flip probability of a stored message bit $p_m$",
    "pm_channel": r"flip probability of a stored channel bit $p_{m,\gamma}$",
}
RATE_SYMBOLS = {name: label.rpartition(" ")[-1] for name, label in RATE_LABELS.items()}

_RED = "#c1121f"
_BROWN = "#d9a066"
_GREY = "#e4e4e4"
_LINES: dict[str, tuple[str, Any]] = {
    "jump": ("functional threshold: jump", "--"),
    "oscillation": ("functional threshold: convergence lost", "-"),
    "steepest": ("functional threshold: steepest rise", ":"),
}
_REFINEMENT = 4  # points of a picture for each point of the map, along the channel
_FAR = 3.0  # decades: a limit further than this from a border tells nothing of where the border is


def power_of_ten(value: float) -> str:
    """A probability to four digits, as a formula."""
    if value == 0 or value >= 1e-3 * 1.0001:
        return f"{value:.4g}"
    digits, exponent = f"{value:.3e}".split("e")
    digits = digits.rstrip("0").rstrip(".")
    return ("" if digits == "1" else digits + r"\times") + f"10^{{{int(exponent)}}}"


def draw_region(axes: "Axes", region: Region) -> None:
    from matplotlib import colormaps
    from matplotlib.patches import Patch

    rates = region.rates
    limits = region.limits
    even = np.allclose(np.diff(rates), rates[1] - rates[0], rtol=1e-3, atol=0) and len(rates) > 2
    axes.set_xscale("log" if rates[0] > 0 and not even and rates[-1] > 10 * rates[0] else "linear")
    keys: list[Artist] = []

    def area(field: Floats, label: str, fill: Any, edge: str, width: float, order: float) -> None:
        if (field > 0).any():
            _shade(axes, region, field, fill, edge, width, order)
            keys.append(Patch(facecolor=fill, edgecolor=edge, linewidth=width, label=label))

    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log10(limits.limit)
        useful = _field(region.useful, np.log10(region.input_error) - logs)
    # Points without a limit get their own marks on top, so they need no border here.
    area(np.where(limits.converges, useful, np.nan), "useful", _GREY, "black", 1.1, 1)
    worst = np.fmax.accumulate(logs, axis=1)
    for index, (target, met) in enumerate(region.targets.items()):
        smaller = list(region.targets.values())[index + 1 :]
        if not (smaller and np.array_equal(met, smaller[0])):  # otherwise the next hides it
            fill = colormaps["Blues"](0.18 + 0.5 * index / max(len(region.targets) - 1, 1))
            relation = f"< {power_of_ten(target)}" if limits.limit[met].any() else "= 0"
            label = rf"$P_e^{{(\infty)}} {relation}$"
            area(_field(met, np.log10(target) - worst), label, fill, "#08306b", 0.5, 1.1)
    area(_field(*_oscillation(limits)), "no convergence", _BROWN, "#7f4f24", 0.5, 2.1)
    if limits.undecided.any():
        rows, columns = np.nonzero(limits.undecided)
        dots: dict[str, Any] = {"color": "0.3", "markersize": 2, "zorder": 2.2, "label": "undecided"}
        keys += axes.plot(rates[rows], region.parameters[columns], ".", **dots)
    # Where only the kind of transition is undecided, the line goes on as it was.
    kinds = list(region.transitions)
    for index in range(1, len(kinds)):
        kinds[index] = kinds[index - 1 if kinds[index] == "undecided" else index]
    for transition, (label, dash) in _LINES.items():
        if (own := np.array([kind == transition for kind in kinds])).any():
            own[1:] |= own[:-1]  # each stretch reaches the start of the next
            if transition == "steepest":  # outside the useful region it marks nothing
                nearest = np.abs(region.parameters - np.nan_to_num(region.thresholds)[:, None]).argmin(axis=1)
                own &= region.useful[np.arange(len(rates)), nearest]
            heights = np.where(own, region.thresholds, np.nan)
            if _on_map(region, heights):
                keys += axes.plot(rates, heights, color=_RED, linestyle=dash, linewidth=1.6, zorder=2.5, label=label)
    axes.set(xlabel=RATE_LABELS[region.vary], ylabel=CHANNEL_LABELS[region.channel], xlim=(rates[0], rates[-1]))
    axes.set_ylim(region.parameters.min(), region.parameters.max())
    axes.grid(False)
    axes.set_axisbelow(False)
    if keys:
        legend_below(axes, keys)


def _oscillation(limits: Limits) -> tuple[Flags, Floats]:
    """Where to shade, and a depth: an oscillation's squared amplitude falls in a straight line to where it ends."""
    inside = limits.periodic
    depth = (limits.high - limits.low) ** 2
    for flags, squares in zip(inside, depth):
        places = np.flatnonzero(flags)
        if len(places) > 1 and places[-1] - places[-2] == 1:
            fall = squares[places[-2]] - squares[places[-1]]
            beyond = squares[places[-1] + 1 :]
            beyond[:] = np.minimum(squares[places[-1]] - fall * np.arange(1, len(beyond) + 1), 0)
    depth[~inside.any(axis=1)] = np.nanmax(depth, initial=0)  # so that the band ends before such a fault rate
    inside[:, 1:-1] |= limits.undecided[:, 1:-1] & inside[:, :-2] & inside[:, 2:]  # a dot marks it; it needs no hole
    return inside, depth


def _on_map(region: Region, heights: Floats) -> bool:
    return bool(((heights >= region.parameters.min()) & (heights <= region.parameters.max())).any())


def _shade(axes: "Axes", region: Region, field: Floats, fill: Any, edge: str, width: float, order: float) -> None:
    """Fill where `field` is above 0.

    No interpolation holds across a jump, and narrow bands run along it. So each side of the functional threshold is
    drawn by itself, on a grid that bends with the threshold.
    """
    direction = sign(region.channel)
    positions = direction * region.parameters
    cuts, sharp = _cuts(region)
    steps = np.linspace(0, 1, _REFINEMENT * len(positions))
    for end, is_better in ((positions[0], True), (positions[-1], False)):
        heights = cuts[:, None] + (end - cuts[:, None]) * steps
        known = ~np.isnan(field) & (((positions <= cuts[:, None]) == is_better) | ~sharp[:, None])
        side = np.array([_resampled(positions[k], row[k], at) for k, row, at in zip(known, field, heights)])
        if not (side > 0).any():
            continue
        grid = np.broadcast_to(region.rates[:, None], heights.shape), direction * heights
        axes.contourf(*grid, side, [0, 2 * _FAR], colors=[fill], zorder=order)
        if (side < 0).any():
            axes.contour(*grid, side, [0], colors=edge, linewidths=width, zorder=max(order, 2))


def _field(inside: Flags, depth: Floats) -> Floats:
    """Above 0 inside. `depth`, in decades, places the border between a point inside and one outside."""
    size = np.clip(np.abs(np.nan_to_num(depth, nan=0.3, posinf=_FAR, neginf=_FAR)), 1e-9, _FAR)
    return np.where(inside, size, -size)


def _cuts(region: Region) -> tuple[Floats, Flags]:
    """At each fault rate, the position that parts the two sides, and whether the limit breaks there."""
    positions = sign(region.channel) * region.parameters
    cuts = sign(region.channel) * region.thresholds
    cuts[np.isnan(cuts) & region.limits.periodic[:, 0]] = positions[0] - 1  # the threshold is off the map
    known = ~np.isnan(cuts)
    sharp = np.array([each not in (None, "steepest") for each in region.transitions]) & known
    if not sharp.any():
        return np.full(len(cuts), positions[-1]), sharp
    if "oscillation" in region.transitions:  # a line of steepest points continues only that of a jump
        known = sharp
    cuts = np.interp(np.arange(len(cuts)), np.flatnonzero(known), cuts[known])
    return cuts.clip(np.nextafter(positions[0], -np.inf), positions[-1]), sharp


def _resampled(positions: Floats, values: Floats, heights: Floats) -> Floats:
    """One fault rate's field at other positions. Before its first point it goes on in a line, for one step."""
    if not len(positions):
        return np.full(len(heights), -_FAR)
    if len(positions) > 1 and values[1] < values[0] < 0:
        positions = np.insert(positions, 0, 2 * positions[0] - positions[1])
        values = np.insert(values, 0, 2 * values[0] - values[1])
    resampled: Floats = np.interp(heights, positions, values)
    return resampled
