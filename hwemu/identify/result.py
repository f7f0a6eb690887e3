"""What `identify` finds, and the two files that it writes."""

import itertools
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import tomli_w

from hwemu.cosim.logs.check import CheckResult
from hwemu.design import FORMAT_VERSION, TABLES, Design
from hwemu.errors import InputError
from hwemu.files import StrPath, write_text
from hwemu.identify.evidence import Evidence
from hwemu.identify.open_choices import Doubts
from hwemu.identify.sentences import matters, sentence, table_warning
from hwemu.identify.shapes import shape_of
from hwemu.proofs.prove import Proof
from hwemu.units import Unit
from hwemu.units.ports import order_port

_MOST_LISTED = 6


@dataclass(frozen=True)
class Identification:
    """What `identify` or `identify_rtl` found: the `design`, whether it `fits`, and what is left open."""

    check: CheckResult
    """The design's own gates, against every row."""
    open_choices: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """For each option that the rows do not settle, the other values that fit. They may need other options to change."""
    untried: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For each input bus that never carried ζ, what ζ could be on it."""
    stimulus: Sequence[Mapping[str, str]] = ()
    """Inputs whose outputs would settle all of those, by port, written as the log writes them."""
    unmeasured: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """For a table that was measured, the entries that no row shows. They are filled in from their neighbours."""
    proof: Proof | None = None
    """Of the design against the module. There is none for a log, nor where no design explains the rows."""
    simulator: str | None = None
    """The one that ran the module."""
    not_checked: Sequence[str] = ()
    """What of the module the verdict does not cover, apart from `unchecked`."""

    @property
    def unchecked(self) -> list[str]:
        """The unit's outputs that the log or the port map leaves out."""
        return [name for name in self.unit.outputs if name not in self.check.outputs]

    @property
    def unit(self) -> Unit:
        return self.check.unit

    @property
    def design(self) -> Design:
        """The simplest that fits, or else the nearest."""
        return self.unit.design

    @property
    def fits(self) -> bool:
        """The design explains every row, and no proof has found it to differ from the module."""
        return self.check.passed and (self.proof is None or self.proof.equivalent is not False)

    @property
    def proved(self) -> bool:
        """The module equals the design on every input that the design takes."""
        return bool(self.proof)

    def assurance(self) -> str:
        """A sentence on how far a design that explains the rows is known to hold beyond them."""
        proof = self.proof
        if proof is None:
            return "Not proved: a log shows only its own rows."
        if proof.equivalent is None:
            return f"Not proved, so it is known to hold only on those rows: {proof.reason}."
        if proof.equivalent:
            inputs = "every input but zeta" if self.design.zeta == "reject" else "every input"
            limits = ", apart from what is not checked" if self.unchecked or self.not_checked else ""
            return f"Proved: {proof.top} equals this design on {inputs}{limits}."
        why = f": {proof.reason}" if proof.reason else ""
        return f"A proof finds that {proof.top} differs from this design{why}."

    def choices(self) -> dict[str, str]:
        """A sentence on each option that matters to the unit."""
        design = self.design
        changes = self.design.changes()
        own = [name for name in shape_of(self.unit).options if matters(design, name) or name in changes]
        own = [name for name in own if not name.endswith("_bits") or name in changes or name == "posterior_bits"]
        return {name: f"{sentence(design, name)}." for name in dict.fromkeys(["bits", *own, *changes])}

    def doubts(self) -> list[str]:
        """A sentence on each thing that is left open."""
        told = [f"{name} could also be {_listed(values)}." for name, values in self.open_choices.items()]
        for name, entries in self.unmeasured.items():
            told.append(f"{name}: no row shows what becomes of {_listed(entries)}, so that is a guess.")
        for values in dict.fromkeys(map(tuple, self.untried.values())):
            buses = " or ".join(bus for bus, own in self.untried.items() if tuple(own) == values)
            told.append(f"zeta: no {buses} is {' or '.join(values)}, so the rows do not show what becomes of it.")
        return told

    def to_toml(self) -> str:
        """The design with a sentence on each choice. One that follows the default is written as a comment."""
        check = self.check
        stored = self.design.to_dict()
        fit = (
            f"It explains all {check.rows} rows."
            if check.passed
            else f"{check.mismatches} of {check.rows} rows differ."
        )
        lines = [f"# The {'simplest' if self.fits else 'nearest'} design for {self.unit}. {fit}"]
        if check.passed:
            lines += [f"# {line}" for line in self.assurance().splitlines()]
        unchecked = [", ".join(self.unchecked)] if self.unchecked else []
        for text in (*unchecked, *self.not_checked):
            lines += [f"# {line}" for line in textwrap.wrap(f"Not checked: {text}.", 118)]
        if "width" in self.unit.parameters and "posterior_bits" not in shape_of(self.unit).options:
            flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in self.unit.parameters.items())
            lines.append(f"# A design does not hold a unit's own parameters. Give them as flags: {flags}")
        lines.append(f"format_version = {FORMAT_VERSION}")
        keys = {"bits", "format", "zeta", *self.design.changes()}
        tables = []
        for name, words in self.choices().items():
            value = stored.get(name, getattr(self.design, name))
            entry = "" if value is None else _entry(name, value)
            if isinstance(value, dict):
                tables += ["", entry]
            else:
                lines += ["", f"# {words}", *([entry if name in keys else f"# {entry}"] if entry else [])]
        if doubts := self.doubts():
            lines += ["", "# Left open:", *(f"#   {doubt}" for doubt in doubts)]
        return "\n".join([*lines, *tables, ""])

    def save(self, path: StrPath) -> None:
        """Write the design file, with a sentence on each choice."""
        write_text(path, self.to_toml())

    def save_stimulus(self, path: StrPath) -> None:
        """As CSV, with a header of port names."""
        if not self.stimulus:
            raise InputError("there is no stimulus to save, since no input would settle anything more")
        rows = [list(self.stimulus[0]), *(list(row.values()) for row in self.stimulus)]
        write_text(path, "".join(",".join(row) + "\n" for row in rows))

    def to_dict(self) -> dict[str, Any]:
        return self.check.to_dict() | {
            "passed": self.fits,
            "proved": self.proved,
            "proof": None if self.proof is None else self.proof.to_dict(),
            "simulator": self.simulator,
            "unchecked": self.unchecked,
            "not_checked": list(self.not_checked),
            "design": self.design.to_dict(),
            "choices": self.choices(),
            "open_choices": {name: list(values) for name, values in self.open_choices.items()},
            "untried": {bus: list(values) for bus, values in self.untried.items()},
            "unmeasured": {name: list(entries) for name, entries in self.unmeasured.items()},
            "stimulus_rows": len(self.stimulus),
        }


def _entry(name: str, value: Any) -> str:
    """As TOML. A list fills its lines, where `tomli_w` would give each item one."""
    if isinstance(value, list):
        return textwrap.fill(f"{name} = {value}", 120, subsequent_indent="    ")
    return tomli_w.dumps({name: value}).strip()


def _listed(values: Sequence[Any]) -> str:
    words = ["none" if value is None else str(value) for value in values]
    if len(words) <= _MOST_LISTED:
        return " or ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)
    return f"any of {len(words)} values, from {words[0]} to {words[-1]}"


def identification(check: CheckResult, doubts: Doubts, reading: str) -> Identification:
    unit = check.unit
    choices = dict(doubts.choices)
    if "gain" in choices:
        choices["scale"] = [gain * 2 ** unit.parameters["fraction_bits"] for gain in choices.pop("gain")]
    untried = {bus: [f"{value:.0f}" for value in values] for bus, values in doubts.untried.items()}
    stimulus = [row for rows in (*doubts.stimulus, *doubts.with_zeta) for row in _written(unit, rows, reading)]
    tables = {
        name: table for name in TABLES if name in shape_of(unit).options and (table := getattr(unit.design, name))
    }
    warnings = filter(None, itertools.starmap(table_warning, tables.items()))
    check = replace(check, notes=[*check.notes, *warnings])
    return Identification(check, choices, untried, stimulus, doubts.unmeasured)


def _written(unit: Unit, rows: Evidence, reading: str) -> list[dict[str, str]]:
    def pattern(number: int, width: int) -> str:
        forms = {"hex": f"{number:0{-(-width // 4)}x}", "binary": f"{number:0{width}b}", "unsigned": str(number)}
        return forms.get(reading, f"0x{number:x}")

    columns = {}
    for bus, numbers in rows.inputs.items():
        if bus.startswith("order"):
            port = order_port(bus, len(numbers), live=True)
            packed = map(port.pack, numbers.T.astype(int).tolist())
            columns[bus] = [str(order) if reading == "signed" else pattern(order, port.width) for order in packed]
            continue
        as_patterns = bus in rows.spans and rows.spans[bus].patterns
        for index, name in rows.ports[bus].items():
            width = unit.all_inputs[name].width
            columns[name] = [pattern(int(n), width) if as_patterns else f"{n:.0f}" for n in numbers[index].tolist()]
    return [dict(zip(columns, row)) for row in zip(*columns.values())]
