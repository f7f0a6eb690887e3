"""What is said of a fault study, as sections of sentences and tables. The terminal and the page both show these."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hwemu.faults import FaultStudy
from hwemu.faults.adder_matrix import AdderMatrix
from hwemu.faults.evolved import channel_text
from hwemu.faults.joint import OutputErrors, Sample
from hwemu.faults.protection import Cost, ProtectionCurve
from hwemu.faults.ranking import RankedFault, Ranking
from hwemu.report.density.text import TRANSITIONS
from hwemu.report.faults.tables import Point, assignments
from hwemu.units import Unit

HARM_NAMES = {"error": "P(error)", "sign": "P(sign error)", "magnitude": "mean |error|"}
AFTER = "after protection"


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    sentences: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    after: Sequence[str] = field(default=())


def number(value: float) -> str:
    return f"{value:.4g}" if value == 0 or abs(value) >= 1e-3 else f"{value:.3e}"


def probability(errors: OutputErrors, value: float) -> str:
    return number(value) + (" [{}, {}]".format(*map(number, errors.interval(value))) if errors.sample else "")


def _method(study: FaultStudy, sample: Sample | None) -> str:
    if sample is None:
        return "exact"
    if stream := study.subject.stream:
        return f"sampled on {sample.count} streams of {stream.vectors} vectors with seed {study.effort.seed}"
    why = "" if study.effort.samples else ", since it is too large to enumerate"
    return f"sampled on {sample.count} vectors with seed {study.effort.seed}{why}"


def _some(names: Sequence[str], most: int | None) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if most and len(names) > most else "")


def _acting_rates(unit: Unit) -> list[str]:
    """The design's fault rates that strike something in this unit."""
    of_bus = {"error": "pa", "cflip": "pc", "xflip": "px", "sflip": "pscu"}
    buses = [port.bus for port in unit.inputs.values()]
    rates = [of_bus[bus] for bus in buses if bus in of_bus]
    if "flip" in buses:
        without = {
            rate: dataclasses.replace(unit, design=unit.design.replace(**{rate: 0.0})) for rate in of_bus.values()
        }
        rates += [rate for rate, quieter in without.items() if len(quieter.inputs) < len(unit.inputs)]
    return list(dict.fromkeys(rates))


def conditions(study: FaultStudy) -> list[str]:
    subject = study.subject
    noise = study.noise
    flip_flops = len(subject.netlist.flip_flops)
    each_cycle = " in each cycle" if subject.stream else ""
    causes = [f"{rate} = {getattr(study.unit.design, rate):g}" for rate in _acting_rates(study.unit)]
    if noise.gate_rate:
        causes.append(f"each gate flips with probability {noise.gate_rate:g}{each_cycle}")
    if flip_flops and noise.flip_flop_rate:
        causes.append(f"each flip-flop is upset with probability {noise.flip_flop_rate:g}{each_cycle}")
    causes += map(subject.spell, noise.faults)
    circuit = f"{subject.module}, read as " if subject.module else ""
    stored = f" and {flip_flops} flip-flops" if flip_flops else ""
    if subject.netlist.gate_count != (unprotected := study.unprotected.netlist.gate_count):
        stored += f" {AFTER}, and {unprotected} gates before"
    return [
        f"Circuit: {circuit}{subject.netlist.gate_count} gates{stored}.",
        f"Inputs: {study.inputs.description}.",
        *([f"Faults: {'; '.join(causes)}."] if causes else []),
        *(f"Note: {note}." for note in study.notes),
        *(f"Not checked: {text}." for text in subject.not_checked),
    ]


def sections(study: FaultStudy, most: int | None) -> Iterator[Section]:
    """`most` limits the long lists. With protection, each title says which circuit its section is of."""
    if study.protection:
        yield _protection(study)
    for section in _results(study, most):
        state = "from no protection" if section.key == "curve" else AFTER
        yield dataclasses.replace(section, title=f"{section.title}, {state}") if study.protection else section


def _results(study: FaultStudy, most: int | None) -> Iterator[Section]:
    if study.noisy or not (study.nets or study.curve or study.budget):
        yield from _outputs(study, most)
    if study.nets:
        yield _nets(study, study.nets, most)
        yield from _by_source(study, study.nets, most)
    if study.curve:
        yield _curve(study, study.curve)
    if study.matrix:
        yield _matrix(study, study.matrix)
    if sentences := _decoder(study):
        yield Section("decoder", "The decoder, by density evolution (approximate)", sentences)


_RATES_HEADER = ("output", *HARM_NAMES.values())


def _rates(name: str, errors: OutputErrors) -> list[str]:
    chances = (probability(errors, p) for p in (errors.error_probability, errors.sign_error_probability))
    return [name, *chances, number(errors.mean_absolute_error)]


def _outputs(study: FaultStudy, most: int | None) -> Iterator[Section]:
    outputs = study.outputs
    method = _method(study, study.sample)
    said = ["Brackets are 95% confidence intervals."] if study.sample else []
    if study.noisy and (mistimed := next(iter(outputs.values()))).handshake_error_probability is not None:
        chance = probability(mistimed, mistimed.handshake_error_probability)
        said.append(f"A strobe is wrong with probability {chance}. That counts as an error in every output.")
    if not study.noisy:
        idle = " or ".join(rate for rate in ("pa", "pc", "px", "pscu") if getattr(study.unit.design, rate))
        advice = f"It has no operator that {idle} strikes. Give another rate" if idle else "Give a rate"
        said = [f"Nothing in this unit can fail. {advice} (--pa, --pc, --px, --pscu or --gate-rate), or --nets."]
    yield Section("outputs", f"Outputs ({method})", said, _RATES_HEADER, [_rates(*item) for item in outputs.items()])
    if not study.noisy:
        return
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, errors in outputs.items():
        key = (*map(number, errors.bit_error_rates), *(f"{e} {p:.6g}" for e, p in errors.error_distribution.items()))
        alike.setdefault(key, []).append(name)
    groups = {
        ", ".join(names) if len(names) < 3 else f"{names[0]} and {len(names) - 1} more": outputs[names[0]]
        for names in list(alike.values())[:8]
    }
    left = [f"JSON and CSV have the other {len(alike) - 8} outputs."] if len(alike) > 8 else []
    rates = {label: dict(enumerate(errors.bit_error_rates)) for label, errors in groups.items()}
    places = sorted({k for column in rates.values() for k in column}, reverse=True)
    yield _grid("bits", "Error rate of each bit", "bit", places, rates, left)
    columns = {label: errors.error_distribution for label, errors in groups.items()}
    sizes = {e: max(c.get(e, 0) for c in columns.values()) for column in columns.values() for e in column}
    kept = sorted(sorted(sizes, key=lambda error: -sizes[error])[: most and max(most, 15)])
    after = [f"These are the likeliest {len(kept)} of {len(sizes)} errors."] * (len(kept) < len(sizes))
    after += ["An error of 2^k stands for all up to 2^(k+1)."] * any(errors.binned for errors in groups.values())
    yield _grid("errors", "Distribution of the error, noisy less noiseless", "error", kept, columns, after)
    rows = [
        [
            name,
            _some([f"{op} {share:.1%}" for op, share in sorted(shares.items(), key=lambda i: -round(i[1], 9))], most),
        ]
        for name, errors in outputs.items()
        if (shares := errors.shares)
    ]
    if rows:
        yield Section("shares", "Each operator's share", (), ("output", "operators"), rows[:most])


def _grid(
    key: str, title: str, side: str, places: list[int], columns: Mapping[str, Mapping[int, float]], after: list[str]
) -> Section:
    rows = [[str(place), *(number(c[place]) if place in c else "" for c in columns.values())] for place in places]
    return Section(key, title, (), (side, *columns), rows, after)


def protection_done(cost: Cost) -> str:
    done = []
    if cost.voters:
        done.append(f"{cost.triplicated} gates triplicated, with {cost.voters} voter{'s' * (cost.voters > 1)}")
    if cost.hardened:
        done.append(f"{cost.hardened} gates hardened")
    return "; ".join(done)


def _protection(study: FaultStudy) -> Section:
    assert study.protection is not None
    cost = study.protection.cost
    before = study.protection.before
    said = f"{protection_done(cost)}. It costs {cost.extra_gates:g} gates more than the {cost.gates} there were."
    rows = [
        [name, state, *_rates(name, outputs[name])[1:]]
        for name in before
        for state, outputs in (("before", before), ("after", study.outputs))
    ]
    return Section(
        "protection", "Before and after protection", [said], ("output", "protection", *_RATES_HEADER[1:]), rows
    )


def _fault_table(study: FaultStudy, faults: Sequence[RankedFault]) -> tuple[list[str], list[list[str]]]:
    has_places = bool(study.subject.netlist.places)
    has_strobes = study.subject.has_strobes
    rows = []
    for fault in faults:
        figures = [number(fault.harm(kind)) for kind in HARM_NAMES]
        for k, (low, high) in enumerate((fault.intervals or {}).values()):
            figures[k] += f" [{number(low)}, {number(high)}]"
        figures += [number(fault.handshake_error_probability or 0)] * has_strobes
        example = fault.example
        changes = [f"{name} {example.expected[name]} -> {value}" for name, value in example.faulty.items()]
        shown_by = f"{assignments(example.inputs)}: {_some(changes, 2)}"
        rows.append([fault.fault, fault.gate, *figures, *[fault.place or ""] * has_places, shown_by])
    figure_names = [*HARM_NAMES.values(), *["P(wrong strobe)"] * has_strobes]
    return ["fault", "gate", *figure_names, *["line"] * has_places, "shown by"], rows


def _by_source(study: FaultStudy, nets: Ranking, most: int | None) -> Iterator[Section]:
    if stored := [fault for fault in nets.faults if fault.gate == "flip-flop"]:
        header, rows = _fault_table(study, stored[:most])
        title = "Stuck flip-flops" if nets.kind == "stuck-at" else "Upsets in flip-flops"
        after = [f"These are the worst {len(rows)} of {len(stored)}."] * (len(rows) < len(stored))
        yield Section("flip-flops", title, (), header, rows, after)
    if lines := nets.lines:
        rows = [[line.place, str(line.faults), f"{line.share:.1%}", line.worst] for line in lines[:most]]
        header = ["line", "faults", f"share of {HARM_NAMES[nets.harm]}", "worst fault"]
        yield Section("lines", "By source line", (), header, rows)


def _nets(study: FaultStudy, nets: Ranking, most: int | None) -> Section:
    header, rows = _fault_table(study, nets.faults[:most])
    said = f"{len(nets.faults)} faults that some input exposes, by {HARM_NAMES[nets.harm]}"
    said += ", averaged over the outputs." if len(study.outputs) > 1 else "."
    if study.subject.stream:
        said += " A net is stuck in every cycle." if nets.kind == "stuck-at" else " A flip hits one cycle, at random."
    after = [f"These are the worst {len(rows)}; --show 0 lists all."] * (len(rows) < len(nets.faults))
    if nets.undetectable:
        after.append(f"No input exposes {len(nets.undetectable)} (proved): {_some(nets.undetectable, most)}.")
    if nets.undecided:
        after.append(f"No input found, and no proof, for {len(nets.undecided)}: {_some(nets.undecided, most)}.")
    title = f"{'Stuck-at faults' if nets.kind == 'stuck-at' else 'Flips'} on nets ({_method(study, nets.sample)})"
    return Section("nets", title, [said], header, rows, after)


def _curve(study: FaultStudy, curve: ProtectionCurve) -> Section:
    rows = []
    for strategy, points in curve.points.items():
        shown = list(enumerate(points, 1))
        if strategy == "harden":
            firsts = (next((p for p in shown if p[1].harm_removed >= goal), None) for goal in (0.25, 0.5, 0.75, 0.9))
            shown = list(dict.fromkeys(filter(None, firsts)))
        for count, point in shown:
            what = f"the worst {count} gates" if strategy == "harden" else point.protects
            rows.append([strategy, what, f"{point.extra_gates:g}", f"{point.harm_removed:.1%}"])
    said = f"Without protection, {HARM_NAMES[curve.harm]} is {number(curve.total)} times a small gate rate."
    title = f"Harm removed against gates spent ({_method(study, curve.sample)})"
    return Section("curve", title, [said], ("strategy", "of", "extra gates", "harm removed"), rows)


def _matrix(study: FaultStudy, matrix: AdderMatrix) -> Section:
    low, high = map(number, matrix.widest_range)
    rows = [
        ["P(error), with zeta normalised", number(matrix.error_probability)],
        ["P(sign error)", number(matrix.sign_error_probability)],
        ["P(zeta)", number(matrix.zeta_probability)],
        ["distance among operands of one sum", number(matrix.operand_spread)],
        [f"P(error) among operands of the sum {matrix.widest_sum}", f"{low} to {high}"],
        *([f"distance from {name}", number(distance)] for name, distance in matrix.distances.items()),
        ["symmetric", "yes" if matrix.symmetric else f"no, by a distance of {number(matrix.asymmetry)}"],
    ]
    after = ["A distance is a total variation over P(error): 0 is the same errors, and 1 has none in common."]
    if study.subject.has_strobes:
        after.append("The matrix has what the pins carry when a sum is due, and leaves out wrong strobes.")
    if matrix.sample:
        after.append("Sampling adds to every distance.")
    if matrix.unseen_sums:
        after.append(
            f"The inputs never give {len(matrix.unseen_sums)} of the sums; their rows are for uniform operands."
        )
    title = f"P(noisy sum | exact sum) ({_method(study, matrix.sample)})"
    return Section("matrix", title, (), ("measure", "value"), rows, after)


def _decoder(study: FaultStudy) -> list[str]:
    if not (study.threshold or study.budget):
        return []
    return [
        f"Messages have {study.unit.design.bits} bits, and sums {study.unit.design.posterior_bits}.",
        *decoder_sentences(study),
    ]


def decoder_sentences(study: FaultStudy) -> list[str]:
    said = []
    if found := study.threshold:
        kind = f"threshold for a target of {found.target:g}" if found.target else f"{found.kind} threshold"
        where = f"none: {found.reason}" if found.threshold is None else channel_text(found.channel, found.threshold, 4)
        said.append(f"The {kind}, with scale {found.scale:g}, is {where}.")
        if found.threshold is not None:
            smooth = found.transition in ("oscillation", "steepest")
            remarks = TRANSITIONS[found.transition or ""] if smooth else None, found.reason
            said += [f"Note: {remark}." for remark in remarks if remark]
    if budget := study.budget:
        goal = f"{budget.target:g} on {channel_text(budget.channel, budget.parameter)}, with scale {budget.scale:g}"
        rate = f"A gate rate of up to {budget.gate_rate:.2e}" if budget.gate_rate else "No gate rate"
        said.append(f"{rate} in the adders reaches an error probability of {goal}.")
        said += [f"Note: {budget.reason}."] if budget.reason else []
    if any(part and part.symmetrized for part in (study.threshold, study.budget)):
        said.append("The matrix was symmetrised.")
    return said


def sweep_section(points: Sequence[Point]) -> Section:
    rows = []
    for values, study in points:
        more = {"method": "sampled" if study.sample else "exact", "gates": str(study.subject.netlist.gate_count)}
        if study.protection:
            more["extra gates"] = f"{study.protection.cost.extra_gates:g}"
        if study.nets:
            worst = study.nets.faults[:1]
            more["worst fault"] = "".join(f"{f.fault} ({number(f.harm(study.nets.harm))})" for f in worst)
        if study.threshold:
            more["approx. threshold"] = number(found) if (found := study.threshold.threshold) is not None else "none"
        if study.budget:
            more["approx. largest gate rate"] = f"{rate:.2e}" if (rate := study.budget.gate_rate) else "none"
        swept = [str(value) for value in values.values()]
        for name, errors in study.outputs.items():
            if study.protection:
                before = study.protection.before[name]
                rates = [name, probability(before, before.error_probability), *_rates(name, errors)[1:]]
            else:
                rates = _rates(name, errors)
            rows.append([*swept, *rates, *more.values()])
    if not points[0][1].protection:
        return Section("sweep", "Sweep", (), (*points[0][0], *_RATES_HEADER, *more), rows)
    header = ["output", "P(error) before", *(f"{name} after" for name in HARM_NAMES.values())]
    return Section("sweep", f"Sweep, before and {AFTER}", (), (*points[0][0], *header, *more), rows)
