"""The results of fault studies as rows of numbers, for CSV."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from hwemu.faults import FaultStudy
from hwemu.files import StrPath
from hwemu.report.csv_file import write_csv

Point = tuple[Mapping[str, Any], FaultStudy]
"""The values that a sweep has set, which are none without a sweep, and the study there."""

_Rows = Iterator[dict[str, Any]]


def assignments(values: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={value}" for name, value in values.items())


def _method(sample: object) -> str:
    return "sampled" if sample else "exact"


def _outputs(study: FaultStudy) -> _Rows:
    for name, errors in study.outputs.items():
        row: dict[str, Any] = {"output": name, "method": _method(errors.sample)}
        for key in ("error_probability", "sign_error_probability"):
            low, high = errors.interval(getattr(errors, key))
            row |= {key: getattr(errors, key), f"{key}_low": low, f"{key}_high": high}
        row["mean_absolute_error"] = errors.mean_absolute_error
        if errors.handshake_error_probability is not None:
            row["handshake_error_probability"] = errors.handshake_error_probability
        if study.protection:
            row["extra_gates"] = study.protection.cost.extra_gates
        if study.threshold:
            row["approximate_threshold"] = study.threshold.threshold
        if study.budget:
            row["approximate_largest_gate_rate"] = study.budget.gate_rate
        yield row | {f"bit{k}": rate for k, rate in enumerate(errors.bit_error_rates)}


def _errors(study: FaultStudy) -> _Rows:
    for name, errors in study.outputs.items():
        for error, probability in errors.error_distribution.items():
            yield {"output": name, "method": _method(errors.sample), "error": error, "probability": probability}


def _shares(study: FaultStudy) -> _Rows:
    for name, errors in study.outputs.items():
        for operator, share in errors.shares.items():
            yield {"output": name, "method": _method(errors.sample), "operator": operator, "share": share}


def _nets(study: FaultStudy) -> _Rows:
    if nets := study.nets:
        for fault in nets.faults:
            row = {key: value for key, value in fault.to_dict().items() if key not in ("example", "intervals")}
            for key, (low, high) in (fault.intervals or {}).items():
                row |= {f"{key}_low": low, f"{key}_high": high}
            example = {key: assignments(getattr(fault.example, key)) for key in ("inputs", "expected", "faulty")}
            yield {**row, "method": _method(nets.sample), "status": "exposed", **example}
        for status, names in (("undetectable", nets.undetectable), ("undecided", nets.undecided)):
            yield from ({"fault": name, "net": name.rpartition("=")[0], "status": status} for name in names)


def _lines(study: FaultStudy) -> _Rows:
    if nets := study.nets:
        yield from (line._asdict() for line in nets.lines)


def _curve(study: FaultStudy) -> _Rows:
    if curve := study.curve:
        for strategy, points in curve.points.items():
            yield from ({"strategy": strategy, "method": _method(curve.sample), **p._asdict()} for p in points)


def _matrix(study: FaultStudy) -> _Rows:
    if matrix := study.matrix:
        largest = len(matrix.matrix) // 2
        for exact, row in enumerate(matrix.matrix.tolist(), -largest):
            for noisy, p in enumerate(row, -largest):
                yield {"method": _method(matrix.sample), "exact_sum": exact, "noisy_sum": noisy, "probability": p}


TABLES: Mapping[str, Callable[[FaultStudy], _Rows]] = {
    "outputs": _outputs,
    "errors": _errors,
    "shares": _shares,
    "nets": _nets,
    "lines": _lines,
    "curve": _curve,
    "matrix": _matrix,
}


def save_table(path: StrPath, points: Sequence[Point], table: str) -> None:
    rows = [{**values, **row} for values, study in points for row in TABLES[table](study)]
    header = list(dict.fromkeys(key for row in rows for key in row))
    write_csv(path, header, ([row.get(key) for key in header] for row in rows))
