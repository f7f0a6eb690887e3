"""A log's check as text."""

from hwemu.cosim.logs.check import CheckResult
from hwemu.report.mismatches import mismatch_lines
from hwemu.units.replay import explain_command


def note_lines(result: CheckResult) -> list[str]:
    return [f"Note: {note}." for note in result.notes]


def failure_lines(result: CheckResult, design_file: str, label: str = "line") -> list[str]:
    """The first mismatches, what all of them have in common, and their count."""
    unit = result.unit
    first = result.first_mismatches
    lines = [line for mismatch in first for line in mismatch_lines(unit, mismatch, label)]
    if result.in_common:
        lines.append(f"In common: {'; '.join(result.in_common)}.")
    replay = explain_command(unit, first[0].inputs, design_file)
    return [*lines, f"{result.mismatches} of {result.rows} rows differ. `{replay}` shows each step."]


def check_text(result: CheckResult, design_file: str, label: str = "line") -> str:
    if result.passed:
        rows = f"all {result.rows} rows match" if result.rows > 1 else "the one row matches"
        return "\n".join([*note_lines(result), f"PASS: {rows} {result.unit}."])
    lines = note_lines(result) + (failure_lines(result, design_file, label) if result.mismatches else [])
    if result.failure:
        lines.append(f"FAIL: {result.failure}. Rows that were checked before that: {result.rows}.")
    has_conventions = any(port.encoding.signed for port in result.unit.inputs.values())
    if result.mismatches > 1 and has_conventions:
        lines.append("If the RTL is meant to differ from this design, `hwemu identify` looks for its conventions.")
    return "\n".join(lines)
