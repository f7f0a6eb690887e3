"""Mismatches as text."""

from collections.abc import Sequence

from hwemu.cosim.mismatch import Mismatch, operands
from hwemu.cosim.result import CosimResult
from hwemu.units import Unit
from hwemu.units.replay import explain_command
from hwemu.units.rtl.binding import Ported

_MOST_OUTPUTS = 12


def mismatch_lines(unit: Ported, mismatch: Mismatch, label: str = "vector") -> list[str]:
    """The operands, with the noise that is not quiet, then a line for each wrong output."""
    values = [operands(unit, mismatch.inputs)] if isinstance(unit, Unit) else []
    lines = [" ".join([f"{label} {mismatch.index}:", *values])]
    differences = mismatch.differences[:_MOST_OUTPUTS]
    width = max((len(difference.port.name) for difference in differences), default=0)
    for difference in differences:
        encoding = difference.port.encoding
        expected = f"{encoding.binary(difference.expected)} ({encoding.text(difference.expected)})"
        got = f"{difference.got_bits} ({'x or z' if difference.unknown else encoding.text(difference.got)})"
        lines.append(f"  {difference.port.name:<{width}}   expected {expected}   got {got}")
    if more := len(mismatch.differences) - len(differences):
        lines.append(f"  and {more} more outputs")
    return lines


def limit_lines(unchecked: Sequence[str], not_checked: Sequence[str], notes: Sequence[str]) -> list[str]:
    """What stands above a verdict: how it was reached, and what it leaves out."""
    lines = [f"Note: {note}." for note in notes]
    if unchecked:
        more = f" and {len(unchecked) - 6} more" if len(unchecked) > 6 else ""
        lines.append(f"Not checked, as the port map says: {', '.join(unchecked[:6])}{more}.")
    return [*lines, *(f"Not checked: {text}." for text in not_checked)]


def cosim_text(result: CosimResult, design_file: str) -> str:
    unit = result.unit
    lines = [line for mismatch in result.first_mismatches for line in mismatch_lines(unit, mismatch)]
    lines += limit_lines(result.unchecked, result.not_checked, result.notes)
    if result.first_mismatches:
        verdict = f"{result.mismatches - result.unanswered} of {result.vectors - result.unanswered} vectors differ"
        verdict += f", {result.unknown} with x or z on an output." if result.unknown else "."
        if isinstance(unit, Unit):
            verdict += f" `{explain_command(unit, result.first_mismatches[0].inputs, design_file)}` shows each step."
        lines.append(verdict)
    if result.cause:
        lines.append(f"The first x comes from this: {result.cause}.")
    if result.failure:
        lines += [f"FAIL: {result.failure}.", *(f"  {result.simulator}: {line}" for line in result.said)]
    if result.passed:
        lines.append(f"PASS: {result.top} matches all {result.vectors} vectors, on {result.simulator}.")
    return "\n".join(lines)
