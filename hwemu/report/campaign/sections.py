"""What is said of a campaign, as sentences and tables. The terminal and the page both show these."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hwemu.faults.campaign.counts import FaultCounts, FrameCounts, frames_to_clear
from hwemu.faults.campaign.results import Campaign, CampaignPoint
from hwemu.report.campaign.names import located
from hwemu.report.error_rates.curves import design_traits, words
from hwemu.report.faults.sections import Section

_CHANNELS = {"bsc": "the BSC at {:g}", "ebn0": "AWGN at an Eb/N0 of {:g} dB", "snr": "AWGN at an SNR of {:g} dB"}
_REMOVES = {"fatal": "fatal", "degrading": "fatal or degrading", "undecided": "not found harmless"}
_CAVEATS = {
    "handshake": "A fault marked handshake makes a strobe wrong. It is fatal whatever its counts, which are of the "
    "data pins at their fault-free timing. The mark is on {}.",
    "history": "A fault marked history makes a result depend on the nodes around it, or on the state at power-up. Its "
    "counts leave that out, so it is never called harmless. The mark is on {}.",
}


def channel_text(campaign: Campaign, point: CampaignPoint) -> str:
    return _CHANNELS[campaign.axis].format(point.value)


def unit_name(campaign: Campaign) -> str:
    subject = campaign.subject
    return f"{subject.module} as {subject.unit}" if subject.module else str(subject.unit)


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:.10g} {noun if count == 1 else plural or f'{noun}s'}"


def headline(campaign: Campaign, point: CampaignPoint) -> str:
    """How many faults each class has, in one sentence."""
    classes = [f"{count} {verdict}" for verdict, count in point.classes.items() if count or verdict != "undecided"]
    return f"{counted(len(point.faults), 'fault')} on {channel_text(campaign, point)}: {', '.join(classes)}."


def finding(campaign: Campaign, point: CampaignPoint) -> Iterator[str]:
    """What follows the headline."""
    sound = point.fault_free
    worst = max(point.faults, key=lambda fault: fault.frame_errors)
    start = f"Without a fault, {sound.frame_errors} of {sound.frames} frames are wrong."
    if worst.frame_errors > sound.frame_errors:
        yield f"{start} With the worst, {_name(campaign, worst)}, {worst.frame_errors} are."
    else:
        yield f"{start} No fault that was tried raises that."
    silent = [fault for fault in point.faults if fault.undetected_errors > sound.undetected_errors]
    if silent:
        most = max(silent, key=lambda fault: fault.undetected_errors)
        yield (
            f"With {counted(len(silent), 'fault')}, more wrong frames pass the syndrome: up to "
            f"{most.undetected_errors}, with {_name(campaign, most)}, "
            f"against {sound.undetected_errors} without a fault."
        )
    elif worst.frame_errors:
        yield "No fault raises the number of wrong frames that pass the syndrome."
    for plan in [plan for plan in point.hardening.plans if plan.removes != "undecided"][:1]:
        yield (
            f"To be rid of the {plan.removes} faults, harden {counted(plan.nets, 'net')}: "
            f"{counted(plan.extra_gates, 'gate')} more in each copy, which has {campaign.gates}."
        )
    if undecided := sum(fault.verdict == "undecided" and not fault.caveat for fault in point.faults):
        least = frames_to_clear(campaign.tolerance)
        need = f"; none can be found harmless in fewer than {least}" if sound.frames < least else "; raise --frames"
        yield f"{counted(sound.frames, 'frame is', 'frames are')} too few to class {counted(undecided, 'fault')}{need}."
    if sound.fer > 0.5:
        yield "Most frames fail without a fault, so this channel shows little: take a better one."


def conditions(campaign: Campaign) -> dict[str, str]:
    """What was simulated, by topic."""
    first = campaign.points[0].experiment
    code = first.code
    limit = f"{'up to ' * first.early_stop}{first.iterations} iterations"
    frames = campaign.points[0].fault_free.frames
    served = counted(campaign.nodes_on_copy, "node")
    return {
        "unit": f"{unit_name(campaign)}, {campaign.gates} gates",
        "copies": f"{campaign.copies}; the faults are in copy 0, which serves {served}",
        "code": f"{code.name}: N {code.n}, K {code.k}",
        "design": words(design_traits(campaign.design)) or "default",
        "decoder": f"{first.schedule}, scale {first.scale:g}, {limit}",
        "frames": f"{frames}, the same for each fault; seed {first.seed}",
        "codewords": f"random, counting {first.count_bits} bits",
    }


def closing(campaign: Campaign) -> Iterator[Section]:
    rules = [
        "fatal: it is degrading, and loses over half of the frames that are right without it.",
        "degrading: it loses more frames than it gains, by the exact sign test.",
        f"harmless: it is not degrading, and adds at most {campaign.tolerance:g} to the frame error rate.",
        "undecided: none of these is shown.",
    ]
    yield Section("rules", "Classes, each at 95% confidence", rules)
    if campaign.notes:
        yield Section("notes", "Notes", [f"{note}." for note in campaign.notes])
    if campaign.not_checked:
        yield Section("not_checked", "Not checked", [f"- {text}" for text in campaign.not_checked])


def sections(campaign: Campaign, point: CampaignPoint, most: int | None) -> Iterator[Section]:
    """`most` is the most rows of a long table."""
    yield _faults(campaign, point, most)
    if point.hardening.nets:
        yield _plans(campaign, point)
        yield _nets(campaign, point, most)
    if any(net.worst.place for net in point.hardening.nets):
        yield _lines(campaign, point, most)


def _more(items: Sequence[object], most: int | None) -> list[str]:
    return [f"... and {len(items) - most} more; --csv and --json have all."] if most and len(items) > most else []


def _cells(counts: FrameCounts) -> list[str]:
    low, high = counts.fer_interval()
    errors = (counts.frame_errors, counts.detected_errors, counts.undetected_errors)
    return [f"{counts.fer:.3g} [{low:.3g}, {high:.3g}]", *map(str, errors), f"{counts.mean_iterations:.1f}"]


def _class(fault: FaultCounts) -> str:
    return f"{fault.verdict} ({fault.caveat})" if fault.caveat else fault.verdict


def _name(campaign: Campaign, fault: FaultCounts) -> str:
    return located(campaign.subject, fault.net, fault.fault)


def _faults(campaign: Campaign, point: CampaignPoint, most: int | None) -> Section:
    has_lines = any(fault.place for fault in point.faults)
    header = ["fault", "class", "FER [95%]", "wrong", "fail syndrome", "pass syndrome", "iterations", "line"]
    rows = [["none", "", *_cells(point.fault_free), ""]]
    rows += [
        [_name(campaign, fault), _class(fault), *_cells(fault), fault.place or ""] for fault in point.faults[:most]
    ]
    marked = {caveat: sum(fault.caveat == caveat for fault in point.faults) for caveat in _CAVEATS}
    after = _more(point.faults, most) + [
        _CAVEATS[caveat].format(counted(count, "fault")) for caveat, count in marked.items() if count
    ]
    end = None if has_lines else -1
    return Section("faults", "Faults, the worst first", (), header[:end], [row[:end] for row in rows], after)


def _plans(campaign: Campaign, point: CampaignPoint) -> Section:
    header = ["faults removed", "nets", "of them inputs", "extra gates", "harm removed", "worst fault left"]
    rows = [
        [
            _REMOVES[plan.removes],
            str(plan.nets),
            str(plan.inputs),
            f"{plan.extra_gates:.10g}" + (f" ({plan.extra_gates / campaign.gates:.1%})" if campaign.gates else ""),
            f"{plan.harm_removed:.1%}",
            f"{_name(campaign, plan.worst_left)}, FER {plan.worst_left.fer:.3g}" if plan.worst_left else "none",
        ]
        for plan in point.hardening.plans
    ]
    price = f"A hardened net cannot fail, and costs {counted(point.hardening.cost, 'gate')} in each copy."
    return Section(
        "plans", "What hardening costs", [price, "Harm is the frames lost, summed over the faults."], header, rows
    )


def _nets(campaign: Campaign, point: CampaignPoint, most: int | None) -> Section:
    nets = point.hardening.nets
    header = ["net", "gate", "worst class", "worst FER", "extra gates so far", "harm removed so far"]
    rows = [
        [
            located(campaign.subject, worst.net, worst.net),
            worst.gate,
            _class(worst),
            f"{worst.fer:.3g}",
            f"{extra_gates:.10g}",
            f"{removed:.1%}",
        ]
        for worst, extra_gates, removed in nets[:most]
    ]
    return Section("nets", "Nets to harden, the most urgent first", (), header, rows, _more(nets, most))


def _lines(campaign: Campaign, point: CampaignPoint, most: int | None) -> Section:
    by_line = defaultdict(list)
    for fault in point.faults:
        if fault.place and fault.verdict != "harmless":
            by_line[fault.place].append(fault)
    total = sum(fault.harm for fault in point.faults) or 1.0
    shares = {place: sum(fault.harm for fault in faults) / total for place, faults in by_line.items()}
    rows = [
        [
            place,
            *(str(sum(fault.verdict == verdict for fault in by_line[place])) for verdict in _REMOVES),
            f"{shares[place]:.1%}",
            _name(campaign, by_line[place][0]),
        ]
        for place in sorted(shares, key=lambda place: -shares[place])
    ]
    header = ["line", *_REMOVES, "share of the harm", "worst fault"]
    return Section("lines", "By source line", (), header, rows[:most], _more(rows, most))
