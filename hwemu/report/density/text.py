"""The results of density evolution for people."""

import math
from collections.abc import Sequence

import numpy as np

from hwemu.channels import AnyChannel, MeasuredChannel, channel_name, ebn0_offset
from hwemu.density import Ensemble, Evolution, FaultBudget, Limits, Region, ScaleSearch, Sweep, Threshold
from hwemu.density.settling import Flags
from hwemu.design import Design
from hwemu.injection_table import InjectionTable
from hwemu.report.density.data import Result

_ALL_ITERATIONS = 30  # up to this many, each has a row
_REGION_ROWS = 12
_NARROW = {"bsc": 2e-5, "awgn": 2e-3, "measured": 2e-5}  # a wider bracket leaves more than the last digit open

_AXES = {"bsc": "crossover", "awgn": "SNR (dB)", "measured": "raw error rate"}
TRANSITIONS = {
    "jump": "the limit jumps there, so the hardware is admissible",
    "oscillation": "convergence is lost there, with no jump, so the hardware is not admissible",
    "steepest": "the limit rises fastest there, with no jump, so the hardware is not admissible",
    "undecided": "undecided",
}

_Rows = list[Sequence[str]]


def described(result: Result) -> str:
    """What was asked, then a table if there is one, then the findings."""
    match result:
        case Evolution():
            table, findings = _evolution(result)
        case Sweep():
            table = _sweep(result)
            findings = [("lower bound", f"{result.lower_bound:.4g}")]
        case Threshold():
            table = []
            findings = _threshold(result)
        case ScaleSearch():
            table, findings = _scale_search(result)
        case FaultBudget():
            table = []
            findings = _budget(result)
        case Region():
            table = _region(result)
            findings = _region_notes(result)
    return "\n\n".join(_aligned(rows) for rows in (_setting(result), table, findings) if rows)


def hardware(design: Design, varied: str | None = None) -> list[str]:
    """The widths, and each option that departs from the default."""
    options = {"bits": design.bits, "posterior_bits": design.posterior_bits} | design.changes()
    if design.pa or varied == "pa":
        options["injection"] = "table" if isinstance(design.injection, InjectionTable) else design.injection
    return [f"{name} = {value}" for name, value in options.items() if name != varied]


def kind_name(result: Threshold) -> str:
    return f"threshold for {result.target:g}" if result.kind == "target" else f"{result.kind} threshold"


def channel_value(channel: AnyChannel, value: float, step: float = 1) -> str:
    """Four or five digits, or as many as show a step of this size."""
    decimals = 3 if channel == "awgn" else max(5, 3 - math.floor(math.log10(value or 1)))
    return f"{value:.{max(decimals, math.floor(0.5 - math.log10(step)))}f}"


def _setting(result: Result) -> _Rows:
    first = result.thresholds[0] if isinstance(result, ScaleSearch) else result
    return [
        ("design", ", ".join(hardware(first.design, getattr(first, "vary", None)))),
        (first.ensemble.method, f"{first.ensemble}, rate {first.ensemble.rate:.4g}"),
        *_method(first.ensemble),
        ("channel", _channel(first, with_scale=first is result)),
    ]


def _method(ensemble: Ensemble) -> _Rows:
    if ensemble.code_name is None:
        return []
    taken = {"protograph": "a distribution for each edge of the base matrix", "ensemble": "only the degrees"}
    counted = {"all": "all bits", "message": "the message bits"}
    source = f"{ensemble.method}: {taken[ensemble.method]} of {ensemble.code_name}"
    return [("method", source), ("counted", counted[ensemble.count_bits])]


def _channel(result: Evolution | Sweep | Threshold | FaultBudget | Region, *, with_scale: bool) -> str:
    if isinstance(result.channel, MeasuredChannel):
        text = f"{result.channel.name}, measured at a raw error rate of {result.channel.error_rate:.4g}"
        if isinstance(result, FaultBudget) and result.parameter != result.channel.error_rate:
            text += f", taken at {result.parameter:g}"
        return text
    text = {"bsc": "BSC", "awgn": "AWGN", None: "the distribution given"}[result.channel]
    if isinstance(result, Evolution | FaultBudget) and result.parameter is not None:
        ebn0 = result.parameter + ebn0_offset(result.ensemble.rate)
        awgn = f", SNR {result.parameter:.6g} dB (Eb/N0 {ebn0:.6g} dB)"
        text += f", crossover {result.parameter:g}" if result.channel == "bsc" else awgn
    return f"{text}, scale {result.scale:g}" if with_scale and result.scale is not None else text


def _evolution(result: Evolution) -> tuple[_Rows, _Rows]:
    last = result.iterations
    marks = [*range(6), *(step * 10**power for power in range(1, 7) for step in (1, 2, 5))]
    rows = range(last + 1) if last <= _ALL_ITERATIONS else [*(mark for mark in marks if mark < last), last]
    table: _Rows = [("iteration", "error probability")]
    table += [(str(row), f"{result.error_probability[row]:.3e}") for row in rows]
    findings: _Rows = [("behaviour", result.behaviour + (f" after {last} iterations" * (result.useful is None)))]
    if result.limit is not None:
        findings.append(("limit", f"{result.limit:.4g}"))
    if result.range is not None:
        findings.append(("range", f"{result.range[0]:.4g} to {result.range[1]:.4g}"))
    return table, [*findings, ("lower bound", f"{result.lower_bound:.4g}"), ("useful", _answer(result.useful))]


def _sweep(result: Sweep) -> _Rows:
    limits = Limits(result.low.ravel(), result.high.ravel())
    table: _Rows = [(_AXES[channel_name(result.channel)], "input error", "behaviour", "limit or range", "useful")]
    columns = result.parameters.flat, result.input_error.flat, limits.behaviour, limits.low, limits.high
    for parameter, start, behaviour, low, high, useful in zip(*columns, result.useful.flat):
        end = {"converges": f"{low:.4g}", "periodic": f"{low:.4g} to {high:.4g}"}.get(behaviour, "-")
        table.append((f"{parameter:g}", f"{start:.4g}", behaviour, end, _answer(None if end == "-" else useful)))
    if result.channel == "awgn":
        ebn0 = ["Eb/N0 (dB)", *(f"{snr + ebn0_offset(result.ensemble.rate):.6g}" for snr in result.parameters.flat)]
        return [(row[0], cell, *row[1:]) for row, cell in zip(table, ebn0)]
    return table


def _threshold(result: Threshold) -> _Rows:
    rows: _Rows = [(kind_name(result), "none" if result.resolved else "undecided")]
    if result.threshold is not None:
        value = _threshold_value(result)
        ebn0 = result.threshold + ebn0_offset(result.ensemble.rate)
        axis = _AXES[channel_name(result.channel)]
        text = f"SNR {value} dB (Eb/N0 {ebn0:.3f} dB)" if result.channel == "awgn" else f"{axis} {value}"
        rows = [(kind_name(result), text)]
        if isinstance(result.channel, MeasuredChannel):
            side = "within" if result.channel.error_rate <= result.threshold else "beyond"
            rows.append(
                ("measured", f"{side} the threshold, at {result.channel.error_rate / result.threshold:.4g} times it")
            )
        if result.bracket and abs(result.bracket[1] - result.bracket[0]) > _NARROW[channel_name(result.channel)]:
            rows.append(("bracket", " to ".join(channel_value(result.channel, end) for end in result.bracket)))
        rows += [("transition", TRANSITIONS[result.transition])] if result.transition else []
    rows += [("reason" if result.threshold is None else "note", result.reason)] if result.reason else []
    return rows + ([("lower bound", f"{result.lower_bound:.4g}")] if result.lower_bound else [])


def _threshold_value(result: Threshold) -> str:
    if result.threshold is None or result.bracket is None:
        return "none" if result.resolved else "undecided"
    step = abs(result.bracket[1] - result.bracket[0])
    return channel_value(result.channel, result.threshold, 2 * step)


def _scale_search(search: ScaleSearch) -> tuple[_Rows, _Rows]:
    table: _Rows = [("scale", _AXES[channel_name(search.thresholds[0].channel)], "")]
    for result in search.thresholds:
        table.append((f"{result.scale:.6g}", _threshold_value(result), result.reason or result.transition or ""))
    if search.best is None:
        return [], [("best scale", "none"), ("reason", search.reason or "")]
    return table, [("best scale", f"{search.best.scale:.6g}"), *_threshold(search.best)]


def _budget(result: FaultBudget) -> _Rows:
    missing = "none" if result.resolved else "undecided"
    rows: _Rows = [("target", f"{result.target:g}, on this channel and every better one")]
    rows.append((f"largest {result.vary}", missing if result.largest is None else f"{result.largest:.4g}"))
    if result.smallest is not None:
        rows.append((f"smallest {result.vary}", f"about {result.smallest:.2g}: with less noise the target is missed"))
    return rows + ([("reason" if result.largest is None else "note", result.reason)] if result.reason else [])


def _region(region: Region) -> _Rows:
    def stretches(flags: Flags) -> str:
        ends = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2) - [0, 1]
        pairs = (dict.fromkeys(f"{value:.3g}" for value in np.sort(region.parameters[pair])) for pair in ends)
        return ", ".join(" to ".join(pair) for pair in pairs) or "-"

    goals = [f"below {target:g}" for target in region.targets]
    table: _Rows = [(region.vary, "threshold", "transition", "useful", "periodic", *goals)]
    for row in np.unique(np.linspace(0, len(region.rates) - 1, _REGION_ROWS).round().astype(int)):
        value = float(region.thresholds[row])
        threshold = "-" if math.isnan(value) else channel_value(region.channel, value)
        worst = [f"{region.parameters[met[row]][-1]:.3g}" if met[row].any() else "-" for met in region.targets.values()]
        areas = stretches(region.useful[row]), stretches(region.limits.periodic[row])
        table.append((f"{region.rates[row]:.3g}", threshold, region.transitions[row] or "-", *areas, *worst))
    return table


def _region_notes(region: Region) -> _Rows:
    notes = [f"Channels are given by {_AXES[region.channel]}; ranges, by the map's points."]
    if missed := " or ".join(f"{target:g}" for target in region.targets if target <= region.lower_bound):
        notes.append(f"No point can be below {missed}: the lower bound is at least {region.lower_bound:.4g}.")
    if undecided := int(region.limits.undecided.sum()):
        notes.append(f"The limit is undecided at {undecided} of {region.limits.low.size} points.")
    return [(note,) for note in notes]


def _answer(flag: object) -> str:
    return "undecided" if flag is None else "yes" if flag else "no"


def _aligned(rows: _Rows) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
