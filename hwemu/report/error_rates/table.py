"""Error rates as a table: for people, and as CSV."""

import json
from collections.abc import Sequence
from typing import Any

from hwemu.channels import MeasuredChannel
from hwemu.files import StrPath
from hwemu.report.csv_file import write_csv
from hwemu.report.error_rates.curves import LINK_SETTINGS, design_traits, words
from hwemu.simulation import ErrorRates, Point
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.intervals import clopper_pearson

_AXES = {"bsc": "crossover", "ebn0": "Eb/N0 dB", "snr": "SNR dB", "input": "input BER"}
_COLUMNS = {
    "frames": 9,
    "wrong": 6,
    "FER": 9,
    "95% FER": 10,
    "bit errors": 10,
    "BER": 9,
    "95% BER": 10,
    "raw BER": 9,
    "undetected": 10,
    "iterations": 10,
    "Mbit/s": 6,
}


def heading(rates: ErrorRates) -> str:
    """What is simulated, and the names of the columns."""
    first = rates.points[0].experiment
    code = first.code
    stop = rates.stop
    design = words({k: v for k, v in design_traits(rates.design).items() if k not in rates.vary}) or "default"
    unsent = "".join(f", {len(c)} {n}" for n in ("punctured", "shortened") if len(c := getattr(code, n)))
    enough = f"{stop.frame_errors} wrong frames or " if stop.frame_errors else ""
    limit = f"{'up to ' * first.early_stop}{first.iterations} iterations"
    lines = {
        "code": f"{code.name}: N {code.n}, K {code.k}{unsent}, rate {first.rate:.4g}",
        "matching": _matching(first),
        "channel": _channel(rates),
        "design": design,
        "decoder": f"{first.decoder}, {first.schedule}, scale {first.scale:g}, {limit}",
        "codewords": f"{_codewords(rates)}, counting {first.count_bits} bits",
        "stop": f"at {enough}{stop.frames} frames; seed {first.seed}",
    }
    return "\n".join([*(f"{name:<11}{text}" for name, text in lines.items() if text), "", column_names(rates)])


def _codewords(rates: ErrorRates) -> str:
    """Which are sent, and why. If the points differ, it names those that get the all-zero one."""
    zero = [point for point in rates.points if point.experiment.codewords == "zero"]
    random = [point for point in rates.points if point.experiment.codewords != "zero"]
    if not random:
        return "zero"
    reason = next(filter(None, (point.experiment.asymmetry for point in random)), "")
    why = f" ({reason})" if reason else ""
    if not zero:
        return f"random{why}"
    # The fault rate usually decides. In a resumed run, the channel can too.
    places = {_place(rates, point, rates.vary): None for point in zero}
    if any(_place(rates, point, rates.vary) in places for point in random):
        places = {_place(rates, point, [*rates.vary, rates.axis]): None for point in zero}
    return f"zero at {' and '.join(places)}, otherwise random{why}"


def _place(rates: ErrorRates, point: Point, names: Sequence[str]) -> str:
    return " ".join(f"{name}={rates.place(point)[name]:.10g}" for name in names)


def _matching(experiment: Experiment) -> str:
    matching = experiment.rate_matching
    if matching is None:
        return ""
    code = experiment.code
    count = len(matching.versions)
    text = f"{f'{count} x ' if count > 1 else ''}{matching.sent_bits} bits sent"
    text += f" from a buffer of {matching.buffer_bits}, rv {','.join(map(str, matching.versions))}"
    if experiment.repeats_bits:
        text += f"; {experiment.sent_bits - code.sent} are repeats"
    if code.lift:
        text += f"; {code.m // code.lift} base rows are decoded"
    return text


def _channel(rates: ErrorRates) -> str:
    """Nothing for BPSK, which the table's first column describes."""
    channels = dict.fromkeys(point.experiment.channel for point in rates.points)
    if names := [channel.name for channel in channels if isinstance(channel, MeasuredChannel)]:
        return f"measured: {', '.join(names)}"
    first = rates.points[0].experiment
    modulation = first.modulation
    if modulation.dimension_bits == 1:
        return "" if modulation.symbol_bits == 1 else modulation.name
    return f"{modulation.name}, scrambled, {'' if first.interleave else 'not '}interleaved, {modulation.demapper} LLRs"


def column_names(rates: ErrorRates) -> str:
    return _line([*[",".join(rates.vary)] * bool(rates.vary), _AXES[rates.axis]], list(_COLUMNS))


def row(rates: ErrorRates, point: Point) -> str:
    """A rate with its interval in per cent, or with no errors its upper bound."""

    def rate(value: float, interval: tuple[float, float]) -> list[str]:
        low, high = interval
        if not value:
            return [f"<{high:.2e}", ""]
        return [f"{value:.2e}", f"-{1 - low / value:.0%} +{high / value - 1:.0%}"]

    speed = point.frames_per_second * point.experiment.sent_bits / 1e6
    cells = [
        str(point.frames),
        str(point.frame_errors),
        *rate(point.fer, point.fer_interval()),
        str(point.bit_errors),
        *rate(point.ber, point.ber_interval()),
        _raw_rate(point),
        str(point.undetected_errors),
        f"{point.mean_iterations:.2f}",
        f"{speed:.0f}" if speed >= 100 else f"{speed:.2f}",
    ]
    place = rates.place(point)
    digits = 4 if rates.axis == "input" else 10
    faults = [f"{place[name]:.10g}" for name in rates.vary[:1]]
    return _line([*faults, f"{place[rates.axis]:.{digits}g}"], cells)


def _raw_rate(point: Point) -> str:
    if point.channel_ber is None:
        return "-"
    if not point.channel_ber:
        return f"<{clopper_pearson(0, point.counts.channel_bits)[1]:.2e}"
    return f"{point.channel_ber:.2e}"


def _line(place: list[str], cells: list[str]) -> str:
    return " ".join([*(text.rjust(9) for text in place), *map(str.rjust, cells, _COLUMNS.values())])


def save_csv(result: dict[str, Any], path: StrPath) -> None:
    """A row for each point of `ErrorRates.to_dict()`. Each says what was run, so that files can be joined."""
    code = result["code"]
    common = {"code": code["name"], "code_sha256": code["sha256"], "n": code["n"], "k": code["k"], "rate": code["rate"]}
    names = ("decoder", "schedule", "scale", "iterations", "early_stop", "count_bits", "seed", "version", "generator")
    common |= {name: result[name] for name in names}
    link = {name: result.get(name) for name in LINK_SETTINGS}
    link["rv"] = ",".join(map(str, result.get("rv", ())))
    rows = []
    for point, timing in zip(result["points"], result["timing"]):
        design = json.dumps(result["design"] | {name: point[name] for name in result["vary"]})
        row = point | timing | common | {"design": design} | link
        # The columns of the decoder keep their places, for those who read them by number.
        rows.append(dict(sorted(row.items(), key=lambda item: item[0].startswith(("channel_", "input_")))))
    write_csv(path, list(rows[0]), (row.values() for row in rows))
