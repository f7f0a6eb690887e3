"""A verification as text."""

from collections.abc import Iterator, Mapping

from hwemu.properties.results import Counterexample, Evaluation, PropertyResult, Shown, Verification
from hwemu.report.mismatches import limit_lines

_WORDS = {True: "yes", False: "no", None: "-"}


def verification_lines(verification: Verification) -> Iterator[str]:
    """A table, the counterexamples with the unexpected ones last, and a verdict."""
    results = verification.properties
    width = max(map(len, ["property", *verification.skipped, *(result.name for result in results)])) + 2
    yield f"{'property':<{width}}holds  expected  cases"
    for result in results:
        row = f"{result.name:<{width}}{_WORDS[result.holds]:<7}{_WORDS[result.expected]:<10}{cases_text(result):<16}"
        yield (row + ("" if result.ok else "DIFFERS FROM THEORY")).rstrip()
    for name, reason in verification.skipped.items():
        yield f"{name:<{width}}not checked: {reason}"
    for result in sorted(results, key=lambda result: not result.ok):
        if result.counterexample or result.notes or not result.ok:
            yield ""
            yield f"{result.name}: {outcome_text(result)}"
            yield from (f"  {line}" for line in detail_lines(result))
    yield ""
    yield from limit_lines(verification.unchecked, verification.not_checked, verification.notes)
    simulator = f"on {verification.simulator}, " if verification.simulator else ""
    yield f"{_verdict(verification)} ({simulator}seed {verification.seed}, effort {verification.effort:g})"


def cases_text(result: PropertyResult) -> str:
    return f"{'all ' if result.exhausted else ''}{result.cases}"


def outcome_text(result: PropertyResult) -> str:
    theory = (
        "; theory says nothing here"
        if result.expected is None
        else ", as expected"
        if result.ok
        else ", against theory"
    )
    return ("holds" if result.holds else "fails") + theory


def detail_lines(result: PropertyResult) -> Iterator[str]:
    if result.counterexample:
        yield from _counterexample_lines(result.counterexample)
    elif result.holds and not result.ok:
        yield "theory gives a case that breaks this property, and that case passed"
    yield from result.notes


def _counterexample_lines(counterexample: Counterexample) -> Iterator[str]:
    yield counterexample.message
    shown: Evaluation
    for shown in (counterexample, *counterexample.compared_with):
        yield f"{shown.source:<6}{_ports(shown.inputs)}  ->  {_ports(shown.outputs) or 'no answer'}"
    yield from dict.fromkeys(shown.command for shown in (counterexample, *counterexample.compared_with))


def _ports(values: Mapping[str, Shown]) -> str:
    return " ".join(f"{name}={','.join(map(str, v)) if isinstance(v, list) else v}" for name, v in values.items())


def _verdict(verification: Verification) -> str:
    total = len(verification.properties)
    differing = [r.name for r in verification.properties if not r.ok]
    if not total:
        return f"NOT VERIFIED: no property could be checked on {', '.join(verification.units)}"
    if differing:
        return f"FAILED: {len(differing)} of {total} properties differ from theory: {', '.join(differing)}"
    return f"No outcome differs from theory in {total} {'property' if total == 1 else 'properties'}"
