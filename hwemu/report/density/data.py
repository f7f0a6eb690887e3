"""The results of density evolution for programs: as JSON holds them, and as CSV."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from hwemu.channels import MeasuredChannel, ebn0_offset
from hwemu.density import Evolution, FaultBudget, Limits, Region, ScaleSearch, Sweep, Threshold
from hwemu.density.methods import caveats
from hwemu.files import StrPath
from hwemu.report.csv_file import write_csv

Result = Evolution | Sweep | Threshold | ScaleSearch | FaultBudget | Region
Record = dict[str, Any]


def summary(result: Result) -> Record:
    """What `--json` prints. Whatever does not exist is None."""
    if isinstance(result, ScaleSearch):
        return _scale_search(result)
    setting: Record = {"design": result.design.to_dict(), "ensemble": result.ensemble.to_dict()}
    setting |= {"method": result.ensemble.method, "count_bits": result.ensemble.count_bits}
    return setting | _channel(result) | _findings(result) | {"warnings": caveats(result.design, result.ensemble)}


def _channel(result: Evolution | Sweep | Threshold | FaultBudget | Region) -> Record:
    if isinstance(result.channel, MeasuredChannel):
        return {"channel": "measured", "scale": result.scale, "input_error_rate": result.channel.error_rate}
    return {"channel": result.channel, "scale": result.scale}


def save_csv(result: Result, path: StrPath) -> None:
    """Write a result of `hwemu.density` as CSV, with a row for each iteration, channel, scale or point of a map.

    ```python
    save_csv(evolve(Design(), bsc=0.03), "evolution.csv")
    ```
    """
    records = _records(result)
    first = next(records)
    write_csv(path, list(first), (record.values() for group in ([first], records) for record in group))


def save_distributions(evolution: Evolution, path: StrPath) -> None:
    """A row for each iteration, signal and value."""

    def rows() -> Iterator[Iterable[object]]:
        for iteration in range(evolution.iterations + 1):
            for signal in ("beta", "alpha", "posterior"):
                masses = getattr(evolution, signal)[iteration].tolist()
                for value, mass in enumerate(masses, -(len(masses) // 2)):
                    yield iteration, signal, value, mass

    write_csv(path, ("iteration", "signal", "value", "probability"), rows())


def _findings(result: Evolution | Sweep | Threshold | FaultBudget | Region) -> Record:
    match result:
        case Evolution():
            names = "parameter", "iterations", "behaviour", "limit", "range", "useful", "lower_bound"
            return _fields(result, *names) | {"error_probability": result.error_probability.tolist()}
        case Sweep():
            return {"lower_bound": result.lower_bound, "points": list(_records(result))}
        case Threshold():
            return _threshold(result)
        case FaultBudget():
            question = _fields(result, "parameter", "vary", "target")
            return question | _fields(result, "largest", "smallest", "bracket", "resolved", "reason")
        case Region():
            return _region(result)


def _threshold(result: Threshold) -> Record:
    ebn0 = None
    if result.channel == "awgn" and result.threshold is not None:
        ebn0 = result.threshold + ebn0_offset(result.ensemble.rate)
    rest = _fields(result, "bracket", "resolved", "transition", "admissible", "lower_bound", "reason")
    return _fields(result, "scale", "kind", "target", "threshold") | {"ebn0": ebn0} | rest


def _scale_search(search: ScaleSearch) -> Record:
    data = summary(search.best or search.thresholds[-1])
    if search.best is None:
        data |= {"scale": None, "reason": search.reason}
    return data | {"scales": [_threshold(result) for result in search.thresholds]}


def _region(region: Region) -> Record:
    return {
        "vary": region.vary,
        "rates": region.rates.tolist(),
        "parameters": region.parameters.tolist(),
        "input_error": region.input_error.tolist(),
        "lower_bound": region.lower_bound,
        "thresholds": _listed(region.thresholds),
        "transitions": list(region.transitions),
        "behaviour": region.limits.behaviour.tolist(),
        "limit": _listed(region.limits.limit),
        "useful": region.useful.tolist(),
        "functional": region.functional.tolist(),
        "targets": [{"target": target, "met": met.tolist()} for target, met in region.targets.items()],
    }


def _records(result: Result) -> Iterator[Record]:
    match result:
        case Evolution():
            for iteration, error in enumerate(result.error_probability.tolist()):
                yield {"iteration": iteration, "error_probability": error}
        case Sweep():
            ebn0 = result.parameters + ebn0_offset(result.ensemble.rate) if result.channel == "awgn" else np.nan
            columns: Record = {"parameter": result.parameters, "ebn0": ebn0, "input_error": result.input_error}
            yield from _points(columns | _limit_columns(result) | {"useful": result.useful})
        case Threshold() | FaultBudget():
            record: Record = _channel(result) | _findings(result)
            passes, fails = record.pop("bracket") or (None, None)
            yield record | {"bracket_from": passes, "bracket_to": fails}
        case ScaleSearch():
            for each in result.thresholds:
                yield next(_records(each)) | {"best": each is result.best}
        case Region():
            columns = {result.vary: result.rates[:, None], "parameter": result.parameters}
            columns |= {"input_error": result.input_error} | _limit_columns(result.limits)
            columns |= {"useful": result.useful, "functional": result.functional}
            met = {f"meets_{target:.12g}": flags for target, flags in result.targets.items()}
            yield from _points(columns | met | {"threshold": result.thresholds[:, None]})


def _limit_columns(limits: Limits) -> Record:
    return {"behaviour": limits.behaviour, "limit": limits.limit, "low": limits.low, "high": limits.high}


def _points(columns: Record) -> Iterator[Record]:
    flat = [_listed(column.ravel()) for column in np.broadcast_arrays(*columns.values())]
    return (dict(zip(columns, row)) for row in zip(*flat))


def _fields(result: object, *names: str) -> Record:
    return {name: getattr(result, name) for name in names}


def _listed(array: np.ndarray[Any, Any]) -> list[Any]:
    if array.ndim > 1:
        return [_listed(row) for row in array]
    return [None if isinstance(item, float) and math.isnan(item) else item for item in array.tolist()]
