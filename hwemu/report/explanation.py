"""An explanation as text. Bits are set flush right, so that equal weights stand in one column."""

from collections.abc import Iterator, Mapping

from hwemu.units.explain import Explanation, Reading
from hwemu.units.replay import design_arguments
from hwemu.units.unit import Unit


def explanation_text(explanation: Explanation) -> str:
    return "\n".join(line.rstrip() for line in _lines(explanation))


class Columns:
    def __init__(self, groups: list[Mapping[str, Reading]]) -> None:
        named = [(name, reading) for group in groups for name, reading in group.items()]
        words = [reading for _, reading in named if not reading.order]
        self.name = max(len(name) for name, _ in named)
        self.bits = max(reading.encoding.width for reading in words)
        self.value = max(len(reading.text) for reading in words) + 2

    def row(self, name: str, reading: Reading, note: str = "") -> str:
        return f"  {name:<{self.name}}  {reading.bits:>{self.bits}} {f'({reading.text})':<{self.value}}  {note}"

    def marks(self, difference: int) -> str:
        return " " * (self.name + 4) + f"{difference:0{self.bits}b}".replace("0", " ").replace("1", "^")


def unit_title(unit: Unit) -> str:
    """The unit, its format, and the flags of its design."""
    stored = f"(with {unit.design.nodes})" if unit.design.nodes else "(with an injection table)"
    flags = " ".join(design_arguments(unit.design, stored))
    flags = flags.replace(f"--format {unit.design.format}", "").replace("  ", " ").strip()
    return f"{unit}, {unit.design.format}" + (f": {flags}" if flags else "")


def opening(explanation: Explanation, columns: Columns) -> Iterator[str]:
    yield unit_title(explanation.unit)
    yield "\ninputs"
    for name, reading in explanation.inputs.items():
        yield columns.row(name, reading)


def _lines(explanation: Explanation) -> Iterator[str]:
    steps = explanation.steps
    columns = Columns([explanation.inputs, explanation.outputs, *(step.readings for step in steps)])
    yield from opening(explanation, columns)
    for step in steps:
        yield f"\n{step.name}" + (f": {', '.join(step.events)}" if step.events else "")
        for role, reading in step.readings.items():
            yield columns.row(role, reading, "" if reading.source in (role, step.name) else reading.source)
            if role == "sum" and "limited" in step.readings and "fault" in step.events:
                struck = reading.pattern ^ step.readings["limited"].pattern
                yield f"{columns.marks(struck)} changed by the fault" if struck else "  the fault changes nothing"
    yield "\noutputs"
    for name, reading in explanation.outputs.items():
        if name not in explanation.differing:
            yield columns.row(name, reading, "as given" if name in explanation.observed else "")
            continue
        places = explanation.differing_bits(name)
        yield columns.row(name, reading, "expected")
        yield columns.row("", explanation.observed[name], "got")
        which = f"bit {places[0]} differs" if len(places) == 1 else f"bits {', '.join(map(str, places[::-1]))} differ"
        yield f"{columns.marks(reading.pattern ^ explanation.observed[name].pattern)} {which}"
    yield from _summary(explanation)


def _summary(explanation: Explanation) -> Iterator[str]:
    found = []
    for title, event in (("Saturated", "saturated"), ("Wrapped", "wrapped"), ("A fault struck", "fault")):
        if names := [step.name for step in explanation.steps if any(e.startswith(event) for e in step.events)]:
            more = f" and {len(names) - 12} more" if len(names) > 12 else ""
            found.append(f"{title} at {', '.join(names[:12])}{more}.")
    if explanation.observed:
        differing = ", ".join(explanation.differing)
        found.append(f"The model differs on {differing}." if differing else "The outputs given match the model.")
    if found:
        yield "\n" + "\n".join(found)
