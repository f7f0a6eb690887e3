"""Mismatches as text."""

from hwemu.cosim.mismatch import Mismatch
from hwemu.cosim.replay import CosimResult
from hwemu.cosim.source import Ported
from hwemu.units import Unit
from hwemu.units.replay import explain_command

_MOST_OUTPUTS = 12


def mismatch_lines(unit: Ported, mismatch: Mismatch, label: str = "vector") -> list[str]:
    """The operands, with the noise that is not quiet, then a line for each wrong output."""
    ports = unit.all_inputs
    values = [
        f"{name}={ports[name].text(pattern)}"
        for name, pattern in mismatch.inputs.items()
        if ports[name].kind == "data" or pattern != ports[name].quiet
    ]
    lines = [" ".join([f"{label} {mismatch.index}:", *(values if isinstance(unit, Unit) else [])])]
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


def cosim_text(result: CosimResult, design_file: str) -> str:
    unit = result.unit
    lines = [line for mismatch in result.first_mismatches for line in mismatch_lines(unit, mismatch)]
    if result.unchecked:
        more = f" and {len(result.unchecked) - 6} more" if len(result.unchecked) > 6 else ""
        lines.append(f"Not checked, as the port map says: {', '.join(result.unchecked[:6])}{more}.")
    if result.first_mismatches:
        verdict = f"{result.mismatches - result.unanswered} of {result.vectors - result.unanswered} vectors differ"
        verdict += f", {result.unknown} with x or z on an output." if result.unknown else "."
        if isinstance(unit, Unit):
            verdict += f" `{explain_command(unit, result.first_mismatches[0].inputs, design_file)}` shows each step."
        lines.append(verdict)
    if result.failure:
        lines += [f"FAIL: {result.failure}.", *(f"  {result.simulator}: {line}" for line in result.said)]
    if result.passed:
        lines.append(f"PASS: {result.top} matches all {result.vectors} vectors, on {result.simulator}.")
    return "\n".join(lines)
