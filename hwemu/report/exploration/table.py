"""An exploration for a terminal, and as CSV."""

from collections.abc import Iterator, Sequence
from typing import Any

from hwemu.design import DEFAULT_ITERATIONS
from hwemu.files import StrPath
from hwemu.report.columns import aligned
from hwemu.report.csv_file import write_csv
from hwemu.report.error_rates.curves import design_traits, words
from hwemu.simulation import Candidate, Exploration
from hwemu.simulation.exploration.crossing import Crossing

_SCALE_RULES = {
    "best": "the best for each design, found by simulation",
    "default": "ber's default for each width, which may not be the best",
    "given": "as given, for every design",
    "varied": "varied",
}
_MEASURES = {"gates": "fewest gates", "memory": "least memory"}
_CSV_COLUMNS = (
    *("status", "gates", "memory_bits", "protection_bits", "scale"),
    *("ebn0", "ebn0_low", "ebn0_high", "loss", "loss_low", "loss_high", "pareto", "reason"),
)


def label(candidate: Candidate) -> str:
    """Its varied options, such as `bits=4, offset=1`."""
    return ", ".join(f"{_short(name)}={_cell(value)}" for name, value in candidate.options.items())


def _short(name: str) -> str:
    return "scale" if name == "channel_scale" else name


def _cell(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "default" if value is None else str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)


def exploration_text(found: Exploration) -> str:
    """What was explored, a row for each design, the reasons for what is missing, and the choice."""
    parts = [_heading(found), _table(found), list(_reasons(found)), list(_conclusion(found))]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _heading(found: Exploration) -> list[str]:
    code = found.code
    goal = found.goal
    enough = f"{goal.stop.frame_errors} wrong frames or " if goal.stop.frame_errors else ""
    protects = any(one.cost and one.design and one.design.protected_bits for one in found.designs)
    lines = {
        "code": f"{code.name}: N {code.n}, K {code.k}, rate {code.k / code.sent:.4g}",
        "design": _base(found),
        "target": f"FER {goal.target:g} over {found.count_bits} bits, at an Eb/N0 from {_range(found)}",
        "scale": _SCALE_RULES[found.scale_rule],
        "cost": "a unit for each node" + f"; a protected bit costs {found.protection_cost:g} more" * protects,
        "stop": f"at {enough}{goal.stop.frames} frames a point; seed {found.seed}",
    }
    return [f"{name:<11}{text}" for name, text in lines.items()]


def _range(found: Exploration) -> str:
    return f"{found.goal.grid[0]:g} to {found.goal.grid[-1]:g} dB"


def _base(found: Exploration) -> str:
    """What the designs have that was not varied."""
    traits: dict[str, Any] = {}
    for design in (one.design for one in found.designs if one.design):
        own = design_traits(design)
        own |= {"schedule": design.schedule, "iterations": design.iterations or DEFAULT_ITERATIONS}
        own |= {"stop": "never"} if design.stop == "never" else {}
        traits = own | traits
    return words({name: value for name, value in traits.items() if name not in found.designs[0].options})


def _table(found: Exploration) -> list[str]:
    names = [name for name in found.designs[0].options if name != "channel_scale"]
    has_loss = bool(found.baselines)
    header = ["#", *names, "scale", "gates", "memory bits", "Eb/N0 dB", "95% interval", *["loss dB"] * has_loss, ""]
    rows = [header]
    for number, one in enumerate(found.designs, 1):
        row = [str(number), *(_cell(one.options[name]) for name in names)]
        row += ["-" if value is None else _cell(value) for value in (one.scale, one.gates, one.memory_bits)]
        if one.crossing and one.ebn0 is not None:
            row += [f"{one.ebn0:.2f}", _interval(one.crossing)]
        else:
            row += [one.status.replace("-", " "), "-"]
        row += ["-" if one.loss is None else f"{one.loss:.2f}{_margin(one)}"] * has_loss
        row.append("Pareto, chosen" if one is found.chosen else "Pareto" if one in found.pareto else "")
        rows.append(row)
    return aligned(rows)


def _interval(crossing: Crossing) -> str:
    low = f"<{crossing.points[0].value:g}" if crossing.low is None else f"{crossing.low:.2f}"
    high = f">{crossing.points[-1].value:g}" if crossing.high is None else f"{crossing.high:.2f}"
    return f"{low} to {high}"


def _margin(candidate: Candidate) -> str:
    low, high = candidate.loss_interval
    if candidate.loss is None or low is None or high is None:
        return ""
    return f" +/-{max(high - candidate.loss, candidate.loss - low):.2f}"


def _reasons(found: Exploration) -> Iterator[str]:
    for number, one in enumerate(found.designs, 1):
        if one.reason:
            kind = f"{one.status}, since " if one.status in ("pruned", "invalid") else ""
            yield f"#{number}: {kind}{one.reason}."
    unjudged: dict[str, list[int]] = {}
    for number, one in enumerate(found.designs, 1):
        if one.no_theory:
            unjudged.setdefault(one.no_theory, []).append(number)
    for reason, numbers in unjudged.items():
        which = "any design" if len(numbers) == len(found.designs) else _numbers(numbers)
        yield f"Density evolution was not used to prune {which}: {reason}."


def _numbers(numbers: Sequence[int]) -> str:
    return ", ".join(f"#{number}" for number in numbers[:8]) + f" and {len(numbers) - 8} more" * (len(numbers) > 8)


def baseline_name(found: Exploration, baseline: Crossing) -> str:
    experiment = baseline.points[0].experiment
    if len(found.baselines) == 1:
        return "Floating-point BP"
    stop = experiment.design.stop if experiment.early_stop else "never"
    settings = f"{experiment.schedule}, {experiment.iterations} iterations" + f", stop={stop}" * (stop != "after")
    return f"Floating-point BP ({settings})"


def _conclusion(found: Exploration) -> Iterator[str]:
    for baseline in found.baselines:
        name = baseline_name(found, baseline)
        if baseline.ebn0 is None:
            yield f"{name} gives no loss, since {baseline.reason}."
        else:
            yield f"{name} reaches the target at {baseline.ebn0:.2f} dB ({_interval(baseline)})."
    if not found.finished:
        yield "The exploration is not finished, so nothing is chosen."
        return
    within = "" if found.max_loss is None else f" within {found.max_loss:g} dB of BP"
    chosen = found.chosen
    if chosen is None:
        yield f"No design meets the target from {_range(found)}{within}."
        return
    number = found.designs.index(chosen) + 1
    place = f"at {chosen.enough_ebn0:g} dB or less" if chosen.ebn0 is None else f"at {chosen.ebn0:.2f} dB"
    yield f"Chosen: #{number}, {label(chosen)}, which meets the target {place}."
    yield f"It has the {_MEASURES[found.minimize]} of the designs that meet it in the range{within}."
    if chosen.ebn0 is None:
        yield "Start --ebn0 lower to see how much it needs."
    if chosen.ebn0_interval[1] is None:
        yield "Its interval passes the top of the range, so it may just miss the target there: raise --frame-errors."
    elif found.max_loss is not None and (chosen.loss_interval[1] or 0) > found.max_loss:
        yield "Its interval passes --max-loss, so it may just miss that limit: raise --frame-errors."


def save_csv(found: Exploration, path: StrPath) -> None:
    """A row for each design: its varied options, its figures, and whether it is the one chosen."""
    data = found.to_dict()
    names = [name for name in data["vary"] if name != "channel_scale"]
    rows = [
        [*(one["options"][name] for name in names), *(one[key] for key in _CSV_COLUMNS), index == data["chosen"]]
        for index, one in enumerate(data["designs"])
    ]
    write_csv(path, [*names, *_CSV_COLUMNS, "chosen"], rows)
