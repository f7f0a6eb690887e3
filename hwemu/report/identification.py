"""What `identify` has found, as text."""

import textwrap
from pathlib import Path

from hwemu.design import TABLES
from hwemu.identify import Identification
from hwemu.report.log_check import failure_lines, note_lines
from hwemu.report.mismatches import limit_lines, mismatch_lines


def identification_text(found: Identification, output: Path | None, stimulus: Path | None, label: str) -> str:
    """`output` and `stimulus` are the files that were written, and `label` is what a row is called."""
    check = found.check
    lines = note_lines(check)
    if found.fits:
        simulator = f", on {found.simulator}" if found.simulator else ""
        lines.append(f"This design explains all {check.rows} rows of {found.unit}{simulator}:")
    else:
        lines.append(
            f"No design explains {'the module' if check.passed else 'every row'} of {found.unit}. The nearest is:"
        )
    lines += _choice_lines(found)
    # A log's notes have named the outputs that it lacks.
    limits = limit_lines(found.unchecked, found.not_checked, ()) if found.simulator else []
    if not check.passed:
        lines += limits
        lines += failure_lines(check, str(output or "design.toml"), label)
    elif found.proof is not None and found.proof.counterexample:
        lines += [*limits, found.assurance()]
        if found.proof.counterexample.inputs:
            inputs, *outputs = mismatch_lines(found.proof.unit, found.proof.counterexample)
            lines += [f"counterexample:{inputs.partition(':')[2]}", *outputs]
        lines.append("`hwemu prove` with this design writes a waveform of it.")
    else:
        doubts = found.doubts()
        lines += ["Left open:", *(f"  {doubt}" for doubt in doubts)] if doubts else ["No choice is left open."]
        lines += [*limits, found.assurance()]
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


def _choice_lines(found: Identification) -> list[str]:
    """The options that depart from the paper's, each beside its sentence. A table follows its sentence."""
    design = found.design
    told = {"bits", "format", "zeta", *design.changes()}
    sentences = {name: words for name, words in found.choices().items() if name in told}
    heads = {name: name if name in TABLES else f"{name} = {getattr(design, name)}" for name in sentences}
    width = max(map(len, heads.values()))
    lines = []
    for name, words in sentences.items():
        lines.append(f"  {heads[name]:<{width}}   {words}")
        if name in TABLES:
            entries = ", ".join(map(str, getattr(design, name)))
            lines += textwrap.wrap(entries, 100, initial_indent=" " * 4, subsequent_indent=" " * 4, max_lines=8)
    return lines
