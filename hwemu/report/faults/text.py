"""Fault studies for a terminal."""

from collections.abc import Iterator, Sequence

from hwemu.report.columns import aligned
from hwemu.report.explanation import unit_title
from hwemu.report.faults.findings import findings
from hwemu.report.faults.sections import Section, conditions, sections, sweep_section
from hwemu.report.faults.tables import Point, assignments


def study_text(points: Sequence[Point], most: int | None = 10) -> str:
    """One study in full, or a sweep as one table followed by what that table cannot hold."""
    values, first = points[0]
    found = findings(points)
    conclusion = ["\nConclusion", *found] if found else []
    if not values:
        lines = [unit_title(first.unit), *conditions(first), *conclusion]
        return "\n".join(lines + [line for section in sections(first, most) for line in section_lines(section)])
    shared = [said for said in conditions(first) if all(said in conditions(study) for _, study in points)]
    lines = [f"{first.unit.name}, by {', '.join(values)}", *shared, *conclusion, *section_lines(sweep_section(points))]
    for values, study in points:
        rest = [
            line for s in sections(study, most) if s.key in ("nets", "curve", "matrix") for line in section_lines(s)
        ]
        notes = [said for said in conditions(study) if said.startswith("Note") and said not in shared]
        lines += [f"\n== {assignments(values)}", *notes, *rest] if rest or notes else []
    return "\n".join(lines)


def section_lines(section: Section) -> Iterator[str]:
    yield f"\n{section.title}"
    yield from section.sentences
    yield from aligned([section.header, *section.rows] if section.rows else [])
    yield from section.after
