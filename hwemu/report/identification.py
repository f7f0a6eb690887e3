"""What `identify` has found, as text."""

from pathlib import Path

from hwemu.identify import Identification
from hwemu.report.log_check import failure_lines, note_lines


def identification_text(found: Identification, output: Path | None, stimulus: Path | None, label: str) -> str:
    """`output` and `stimulus` are the files that were written, and `label` is what a row is called."""
    check, design = found.check, found.design
    told = {"bits", "format", "zeta", *design.changes()}
    choices = {f"{name} = {getattr(design, name)}": words for name, words in found.choices().items() if name in told}
    width = max(map(len, choices))
    lines = note_lines(check)
    if found.fits:
        lines.append(f"This design explains all {check.rows} rows of {found.unit}:")
    else:
        lines.append(f"No design explains every row of {found.unit}. The nearest is:")
    lines += [f"  {choice:<{width}}   {words}" for choice, words in choices.items()]
    if not found.fits:
        lines += failure_lines(check, str(output or "design.toml"), label)
    elif doubts := found.doubts():
        lines += ["Left open:", *(f"  {doubt}" for doubt in doubts)]
    else:
        lines.append("No choice is left open.")
    if output:
        lines.append(f"Wrote {output}.")
    if stimulus:
        inputs = f"{len(found.stimulus)} row{'s' * (len(found.stimulus) > 1)} of inputs"
        lines.append(f"Wrote {stimulus}: {inputs}. Add what your RTL answers to the log, and run this again.")
        if found.untried:
            lines.append("Leave out any that your ports cannot carry. If zeta never comes, give --zeta reject.")
    elif found.stimulus:
        lines.append("Give --stimulus FILE for the inputs that would settle them.")
    return "\n".join(lines)
