"""The results of density evolution as plots. `draw` takes any axes, so several can share a figure."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from hwemu.channels import Floats, MeasuredChannel, channel_name
from hwemu.channels.capacity import shannon_limit
from hwemu.density import Evolution, FaultBudget, Limits, Region, ScaleSearch, Sweep, Threshold, error_limits
from hwemu.density.budget import LARGEST_RATE, limits_by_rate
from hwemu.density.methods import caveats
from hwemu.files import StrPath
from hwemu.report.density.data import Result
from hwemu.report.density.region_plot import CHANNEL_LABELS, RATE_LABELS, RATE_SYMBOLS, draw_region, power_of_ten
from hwemu.report.density.text import channel_value, hardware
from hwemu.report.figures import COLORS, legend_below, line_style, literal, paper_figure, picture_format, save_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LIMIT = r"$P_e^{(\infty)}$"
_CURVE_ITERATIONS = 2048
_DECADES = 12  # shown of a sequence that falls to 0

_SYMBOLS = {"bits": "$q$", "posterior_bits": r"$\tilde{q}$"} | RATE_SYMBOLS


def save_plot(result: Result, path: StrPath) -> None:
    """Write a result's plot, with its setting as the title, to a PNG, SVG or PDF file."""
    picture_format(path)
    with paper_figure(6.2, 4.9 if isinstance(result, Region) else 4.7) as figure:
        axes = figure.subplots()
        draw(axes, result)
        axes.set_title(_title(result))
    save_figure(figure, path)


def draw(axes: "Axes", result: Result) -> None:
    """Plot a result of `hwemu.density` on Matplotlib axes.

    A threshold or a budget is marked on a curve of limits, which is evolved here from the result's design.

    ```python
    with paper_figure() as figure:
        draw(figure.subplots(), evolve(Design(), bsc=0.03))
    save_figure(figure, "evolution.png")
    ```
    """
    match result:
        case Evolution():
            _evolution(axes, result)
        case Sweep():
            _sweep(axes, result)
        case Threshold():
            _threshold(axes, result)
        case ScaleSearch():
            _scales(axes, result)
        case FaultBudget():
            _budget(axes, result)
        case Region():
            return draw_region(axes, result)
    if axes.get_legend_handles_labels()[0]:
        legend_below(axes, columns=2)
    return None


def _title(result: Result) -> str:
    first = result.thresholds[0] if isinstance(result, ScaleSearch) else result
    ensemble = first.ensemble
    regular = len(ensemble.variable_edges) == len(ensemble.check_edges) == 1 and not ensemble.punctured
    parts = [f"{ensemble} ensemble" if regular else f"irregular ensemble of rate {ensemble.rate:.3g}"]
    if ensemble.code_name is not None:
        parts = [f"{'protograph' if ensemble.method == 'protograph' else 'degrees'} of {literal(ensemble.code_name)}"]
        parts += ["message bits"] * (ensemble.count_bits == "message")
    is_measured = isinstance(first.channel, MeasuredChannel)
    parts.append("BSC" if first.channel == "bsc" else "AWGN" if first.channel == "awgn" else "given input")
    if isinstance(first, Evolution | FaultBudget) and first.parameter is not None:
        parts.append(f"SNR = {first.parameter:.4g} dB" if first.channel == "awgn" else f"$p_0$ = {first.parameter:g}")
    if first is result and first.scale is not None and not is_measured:
        parts.append(rf"$\mu$ = {first.scale:.4g}")
    options = []
    for option in hardware(first.design, getattr(first, "vary", None)):
        name, _, value = option.partition(" = ")
        value = f"${power_of_ten(float(value))}$" if name in RATE_LABELS else value
        options.append(f"{value} adder" if name == "injection" else f"{_SYMBOLS.get(name, name)} = {value}")
    lines = [parts, *(options[start : start + 4] for start in range(0, len(options), 4))]
    if len(options) <= 5:
        lines = [parts + options] if len(parts + options) <= 6 else [parts, options]
    warned = [line for caveat in caveats(first.design, ensemble) for line in textwrap.wrap(f"Warning: {caveat}.", 90)]
    return "\n".join([*(", ".join(line) for line in lines), *warned])


def _evolution(axes: "Axes", result: Evolution) -> None:
    errors = result.error_probability
    shown = len(errors)
    if result.behaviour == "periodic":  # some tens of periods, which can still be told apart
        shown = min(shown, 501)
    elif result.limit == 0:
        shown = min(shown, int(np.argmax(errors <= errors.max() * 10.0**-_DECADES) or shown) + 1)
    elif result.limit is not None:  # the last digits take far longer to settle than the eye can follow
        moving = np.flatnonzero(np.abs(errors - result.limit) > 1e-3 * result.limit)
        shown = min(shown, max(int(1.2 * moving.max(initial=0)), 501))
    style = line_style(0, markers=shown <= 60)
    axes.plot(errors[:shown], label=r"$P_e^{(\ell)}$", linewidth=1.4 if shown <= 300 else 0.9, **style)
    if result.limit:
        axes.axhline(result.limit, color=COLORS[1], linestyle="--", label=f"limit ${power_of_ten(result.limit)}$")
    if result.range:
        label = "range ${}$ to ${}$".format(*map(power_of_ten, result.range))
        axes.axhspan(*result.range, color=COLORS[1], alpha=0.12, linewidth=0, label=label)
    _error_axis(axes, result.lower_bound, logarithmic=bool(errors.any()))
    axes.set(xlabel=r"iteration $\ell$", xlim=(0, max(shown - 1, 1)))
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]


def _sweep(axes: "Axes", result: Sweep, jump: float | None = None, target: float | None = None) -> None:
    order = np.argsort(result.parameters.ravel())
    x = result.parameters.ravel()[order]
    start = result.input_error.ravel()[order]
    limits = Limits(result.low.ravel()[order], result.high.ravel()[order])
    axes.plot(
        x, np.where(start > 0, start, np.nan), color="0.35", linestyle="-.", linewidth=1, label="input $P_e^{(0)}$"
    )
    least = float(np.min(limits.low, where=limits.low > 0, initial=1))
    logarithmic = least < 1e-2 or 0 < result.lower_bound < 1e-2 or target is not None
    _limits(axes, x, limits, jump, logarithmic=logarithmic)
    _error_axis(axes, result.lower_bound, logarithmic=logarithmic)
    axes.set_xlabel(CHANNEL_LABELS[channel_name(result.channel)])
    axes.margins(x=0)
    floor = result.lower_bound / 10 or max(min(least, 1e-3) / 10, 10.0**-_DECADES)
    if logarithmic and axes.get_ylim()[0] < floor:
        axes.set_ylim(floor, 1)


def _limits(axes: "Axes", x: Floats, limits: Limits, jump: float | None, *, logarithmic: bool) -> None:
    """The curve is broken at a jump. A logarithmic axis has no 0, so limits of 0 lie along its foot."""
    zero = (limits.limit == 0) & logarithmic
    y = np.where(zero, np.nan, limits.limit)
    markers = len(x) <= 40
    cut = [] if jump is None else [np.searchsorted(x, jump)]
    if not np.isnan(y).all():
        axes.plot(np.insert(x, cut, np.nan), np.insert(y, cut, np.nan), label=_LIMIT, **line_style(0, markers=markers))
    foot = {"transform": axes.get_xaxis_transform(), "clip_on": False, "zorder": 3}
    if zero.any():
        style = {"marker": "v", "linestyle": "none"} if markers else {"linewidth": 3.5, "solid_capstyle": "butt"}
        axes.plot(x, np.where(zero, 0, np.nan), color=COLORS[0], label=f"{_LIMIT} = 0", **style, **foot)  # type: ignore[arg-type]
    if (turning := limits.periodic).any():
        axes.vlines(x[turning], limits.low[turning], limits.high[turning], color=COLORS[4], label="periodic range")
    if (open_ := limits.undecided).any():
        axes.plot(x[open_], np.zeros(open_.sum()), "x", color="0.35", label="undecided", **foot)  # type: ignore[arg-type]


def _threshold(axes: "Axes", result: Threshold) -> None:
    capacity = shannon_limit("awgn" if result.channel == "awgn" else "bsc", result.ensemble.rate)
    at = result.threshold
    points = _curve_points(result)
    measured = result.channel.error_rate if isinstance(result.channel, MeasuredChannel) else 0.0
    if result.channel != "awgn":
        end = min(max(capacity, 1.3 * (at or 0), 1.1 * measured), 0.5)
        x = np.linspace(end / points, end, points)
    else:
        x = np.linspace(min(capacity, (at or capacity) - 1), max(capacity + 8, (at or capacity) + 3), points)
    if at is not None:  # so that both branches reach the jump
        x = np.union1d(x, np.clip(at + (x[1] - x[0]) * np.array([-0.25, 0.25]), x[0], x[-1]))
    curve = error_limits(
        result.design, result.channel, x, scale=result.scale, ensemble=result.ensemble, iterations=_CURVE_ITERATIONS
    )
    _sweep(axes, curve, None if result.transition == "steepest" else at, result.target)
    _target(axes, result.target)
    if at is not None:
        label = f"{_kind(result)}: {channel_value(result.channel, at)}{' dB' * (result.channel == 'awgn')}"
        axes.axvline(at, color=COLORS[1], linestyle="--", label=label)
    if measured:
        axes.axvline(measured, color=COLORS[3], label=f"measured: {channel_value(result.channel, measured)}")


def _scales(axes: "Axes", search: ScaleSearch) -> None:
    first = search.thresholds[0]
    scales = [result.scale for result in search.thresholds]
    values = np.array([result.threshold for result in search.thresholds], dtype=np.float64)
    axes.plot(scales, values, label=_kind(first), **line_style(0, markers=len(scales) <= 40))
    if (best := search.best) and best.threshold is not None:
        unit = " dB" * (best.channel == "awgn")
        label = rf"best: {channel_value(best.channel, best.threshold)}{unit} at $\mu$ = {best.scale:.4g}"
        axes.plot(best.scale, best.threshold, "*", color=COLORS[1], markersize=11, label=label)
        if without := [result.scale for result in search.thresholds if result.threshold is None]:
            # They lie along the edge where the thresholds are worst.
            heights = np.full(len(without), float(best.channel == "awgn"))
            edge = axes.get_xaxis_transform()
            axes.plot(without, heights, "x", color="0.35", label="no threshold", transform=edge, clip_on=False)
    else:
        axes.text(0.5, 0.5, "no scale has a threshold", ha="center", transform=axes.transAxes)
        axes.set_xlim(0, scales[-1])
    axes.set(xlabel=r"channel scale $\mu$", ylabel=f"threshold: {CHANNEL_LABELS[channel_name(first.channel)]}")


def _budget(axes: "Axes", result: FaultBudget) -> None:
    top = LARGEST_RATE[result.vary]
    rates = np.geomspace(
        min(result.smallest or result.largest or result.target, 1e-1) / 1000, top, _curve_points(result)
    )
    limits = limits_by_rate(result, rates, _CURVE_ITERATIONS)
    axes.set(xscale="log", xlabel=RATE_LABELS[result.vary], xlim=(rates[0], top))
    _limits(axes, rates, limits, None, logarithmic=True)
    _error_axis(axes, 0, logarithmic=True)
    _target(axes, result.target)
    if result.largest is not None:
        label = f"largest {_SYMBOLS[result.vary]} = ${power_of_ten(result.largest)}$"
        axes.axvline(result.largest, color=COLORS[1], linestyle="--", label=label)


def _curve_points(result: Threshold | FaultBudget) -> int:
    """Each point of a protograph takes far longer."""
    return 48 if result.ensemble.method == "protograph" else 240


def _kind(result: Threshold) -> str:
    return (
        f"{result.kind} threshold"
        if result.target is None
        else rf"threshold for $\eta = {power_of_ten(result.target)}$"
    )


def _target(axes: "Axes", target: float | None) -> None:
    if target is not None:
        axes.axhline(target, color=COLORS[2], linewidth=1, label=rf"target $\eta = {power_of_ten(target)}$")
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, target / 10), max(high, min(target * 10, 1)))


def _error_axis(axes: "Axes", lower_bound: float, *, logarithmic: bool) -> None:
    if lower_bound:
        axes.axhline(lower_bound, color="black", linestyle=":", label=f"lower bound ${power_of_ten(lower_bound)}$")
    if logarithmic:
        axes.set_yscale("log", nonpositive="mask")
    axes.set_ylabel("error probability")
