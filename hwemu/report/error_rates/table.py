"""Error rates as a table: for people, and as CSV."""

import json
from typing import Any

from hwemu.files import StrPath
from hwemu.report.csv_file import write_csv
from hwemu.report.error_rates.curves import design_traits, words
from hwemu.simulation import ErrorRates, Point

_AXES = {"bsc": "crossover", "ebn0": "Eb/N0 dB", "snr": "SNR dB"}
_COLUMNS = {
    **{"frames": 9, "wrong": 6, "FER": 9, "95% FER": 10, "bit errors": 10, "BER": 9, "95% BER": 10},
    **{"undetected": 10, "iterations": 10, "Mbit/s": 6},
}


def heading(rates: ErrorRates) -> str:
    """What is simulated, and the names of the columns."""
    first, stop = rates.points[0].experiment, rates.stop
    code = first.code
    design = words({k: v for k, v in design_traits(rates.design).items() if k not in rates.vary}) or "default"
    unsent = "".join(f", {len(c)} {n}" for n in ("punctured", "shortened") if len(c := getattr(code, n)))
    reason = next(filter(None, (p.experiment.asymmetry for p in rates.points if p.experiment.codewords != "zero")), "")
    sent = " or ".join(dict.fromkeys(point.experiment.codewords for point in rates.points))
    enough = f"{stop.frame_errors} wrong frames or " if stop.frame_errors else ""
    return "\n".join(
        [
            f"code       {code.name}: N {code.n}, K {code.k}{unsent}, rate {code.rate:.4g}",
            f"design     {design}",
            f"decoder    {first.decoder}, {first.schedule}, scale {first.scale:g}, "
            f"{'up to ' * first.early_stop}{first.iterations} iterations",
            f"codewords  {sent}{f' ({reason})' if reason else ''}, counting {first.count_bits} bits",
            f"stop       at {enough}{stop.frames} frames; seed {first.seed}",
            "",
            column_names(rates),
        ]
    )


def column_names(rates: ErrorRates) -> str:
    return _line([*[",".join(rates.vary)] * bool(rates.vary), _AXES[rates.axis]], list(_COLUMNS))


def row(rates: ErrorRates, point: Point) -> str:
    """A rate with its interval in per cent, or with no errors its upper bound."""

    def rate(value: float, interval: tuple[float, float]) -> list[str]:
        low, high = interval
        if not value:
            return [f"<{high:.2e}", ""]
        return [f"{value:.2e}", f"-{1 - low / value:.0%} +{high / value - 1:.0%}"]

    place, speed = rates.place(point), point.frames_per_second * point.experiment.code.sent / 1e6
    cells = [str(point.frames), str(point.frame_errors), *rate(point.fer, point.fer_interval())]
    cells += [str(point.bit_errors), *rate(point.ber, point.ber_interval()), str(point.undetected_errors)]
    cells += [f"{point.mean_iterations:.2f}", f"{speed:.0f}" if speed >= 100 else f"{speed:.2f}"]
    return _line([f"{place[name]:.10g}" for name in (*rates.vary[:1], rates.axis)], cells)


def _line(place: list[str], cells: list[str]) -> str:
    return " ".join([*(text.rjust(9) for text in place), *map(str.rjust, cells, _COLUMNS.values())])


def save_csv(result: dict[str, Any], path: StrPath) -> None:
    """A row for each point of `ErrorRates.to_dict()`. Each says what was run, so that files can be joined."""
    code = result["code"]
    common = {"code": code["name"], "code_sha256": code["sha256"], "n": code["n"], "k": code["k"], "rate": code["rate"]}
    names = ("decoder", "schedule", "scale", "iterations", "early_stop", "count_bits", "seed", "version", "generator")
    common |= {name: result[name] for name in names}
    rows = [
        point | timing | common | {"design": json.dumps(result["design"] | {v: point[v] for v in result["vary"]})}
        for point, timing in zip(result["points"], result["timing"])
    ]
    write_csv(path, list(rows[0]), (row.values() for row in rows))
