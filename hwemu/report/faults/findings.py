"""What a fault study comes to, in a few sentences. They open the page and the text."""

from collections.abc import Iterator, Mapping, Sequence

from hwemu.faults import FaultStudy
from hwemu.faults.joint import OutputErrors
from hwemu.faults.protection import ProtectionCurve
from hwemu.faults.ranking import Ranking
from hwemu.report.faults.sections import AFTER, HARM_NAMES, decoder_sentences, number, probability, protection_done
from hwemu.report.faults.tables import Point, assignments


def findings(points: Sequence[Point]) -> list[str]:
    """Of one study, or of a sweep."""
    values, study = points[0]
    return list(_of_sweep(points) if values else _of_study(study))


def worst_output(outputs: Mapping[str, OutputErrors]) -> str:
    """The first of those that err most. Outputs that differ only by rounding count as equal."""
    return max(outputs, key=lambda name: float(f"{outputs[name].error_probability:.9g}"))


def _named(outputs: Mapping[str, OutputErrors], name: str) -> str:
    return name if len(outputs) == 1 else f"{name} (the worst of {len(outputs)} outputs)"


def _of_study(study: FaultStudy) -> Iterator[str]:
    if study.protection:
        yield from _protection(study)
    elif study.noisy:
        yield _errors(study)
    if study.noisy and (study.sample or (study.protection and next(iter(study.protection.before.values())).sample)):
        yield "Figures with brackets are sampled, and the brackets are 95% confidence intervals."
    if study.nets:
        yield _worst_fault(study, study.nets)
    if study.curve:
        yield from _cheapest(study, study.curve)
    if said := decoder_sentences(study):
        state = f", {AFTER}" if study.protection else ""
        yield " ".join([f"For a whole decoder{state}, density evolution gives an approximate answer.", *said])


def _errors(study: FaultStudy) -> str:
    name = worst_output(study.outputs)
    errors = study.outputs[name]
    stuck = " and ".join(map(study.subject.spell, study.noise.faults))
    opening = f"With {stuck}, the output" if stuck else "The output"
    said = f"{opening} {_named(study.outputs, name)} is wrong with probability "
    said += probability(errors, errors.error_probability)
    if errors.encoding.signed:
        said += f", and has the wrong sign with probability {probability(errors, errors.sign_error_probability)}"
    return f"{said}."


def _protection(study: FaultStudy) -> Iterator[str]:
    assert study.protection is not None
    cost = study.protection.cost
    name = worst_output(study.protection.before)
    before = study.protection.before[name]
    after = study.outputs[name]
    measures = {"error": "error_probability"} | ({"sign": "sign_error_probability"} if after.encoding.signed else {})
    for harm, measure in measures.items():
        old = getattr(before, measure)
        new = getattr(after, measure)
        figures = f"{probability(before, old)} before protection and {probability(after, new)} after"
        what = _named(study.outputs, name) if harm == "error" else name
        yield f"{HARM_NAMES[harm]} of {what} is {figures}: {_change(before, old, after, new)}."
    if (now := worst_output(study.outputs)) != name and study.outputs[now].error_probability > after.error_probability:
        errors = study.outputs[now]
        yield f"After protection the worst output is {now}, at {probability(errors, errors.error_probability)}."
    share = f", or {cost.extra_gates / cost.gates:.0%}" if cost.gates else ""
    yield f"The protection ({protection_done(cost)}) costs {cost.extra_gates:g} more gates{share}."


def _change(before: OutputErrors, old: float, after: OutputErrors, new: float) -> str:
    if before.sample or after.sample:
        lows, highs = zip(before.interval(old), after.interval(new))
        if max(lows) <= min(highs):
            return "the samples show no difference"
    if number(old) == number(new):
        return "no change"
    if new > old:
        return f"{new / old - 1:.0%} more, so it does harm" if old else "it does harm"
    if not new:
        return "none is seen" if after.sample else "none is left"
    return f"{old / new:.3g} times less" if old >= 10 * new else f"{1 - new / old:.0%} less"


def _worst_fault(study: FaultStudy, nets: Ranking) -> str:
    opening = "After protection, the" if study.protection else "The"
    if not nets.faults:
        return f"{opening} inputs that were tried expose no single fault."
    harms = [number(fault.harm(nets.harm)) for fault in nets.faults]
    worst = nets.faults[0]
    place = f" at {worst.place}" if worst.place else ""
    said = f"{opening} most harmful single fault is {worst.fault}{place}, with {HARM_NAMES[nets.harm]} = {harms[0]}"
    ties = harms.count(harms[0]) - 1
    return said + (f"; {ties} more of the {len(harms)} {'are' if ties > 1 else 'is'} as harmful." if ties else ".")


def _cheapest(study: FaultStudy, curve: ProtectionCurve) -> Iterator[str]:
    """The curve starts from the unprotected circuit, and holds for small gate rates."""
    hardening = list(enumerate(curve.points["harden"], 1))
    if not curve.total:
        return
    if study.protection:
        budget = study.protection.cost.extra_gates
        found = [(count, point) for count, point in hardening if point.extra_gates <= budget][-1:]
    else:
        found = [(count, point) for count, point in hardening if point.harm_removed >= 0.5][:1]
    for count, point in found:
        which = "the most harmful gate" if count == 1 else f"the {count} most harmful gates"
        yield (
            f"Hardening {which} of the unprotected circuit would remove {point.harm_removed:.0%} of the "
            f"{HARM_NAMES[curve.harm]} that rare gate flips cause, for {point.extra_gates:g} more gates."
        )


def _of_sweep(points: Sequence[Point]) -> Iterator[str]:
    if not any(study.noisy for _, study in points):
        return
    states = {"": [study.outputs for _, study in points]}
    if all(study.protection for _, study in points):
        before = [study.protection.before for _, study in points if study.protection]
        states = {"Before protection, ": before, "After protection, ": states[""]}
    whose = "the worst output" if len(points[0][1].outputs) > 1 else next(iter(points[0][1].outputs))
    for opening, outputs in states.items():
        rates = [one[worst_output(one)].error_probability for one in outputs]
        least, most = (
            f"{number(rate)}, at {assignments(points[rates.index(rate)][0])}" for rate in (min(rates), max(rates))
        )
        if number(min(rates)) == number(max(rates)):
            yield f"{opening}P(error) of {whose} is {number(rates[0])} at every point."
        else:
            yield f"{opening}P(error) of {whose} ranges from {least}, to {most}."
