"""The path of a fault as text."""

from collections.abc import Iterator

from hwemu.faults.path import FaultPath, PathGate
from hwemu.report.explanation import Columns, opening


def path_text(path: FaultPath) -> str:
    return "\n".join(line.rstrip() for line in _lines(path))


def _gate(gate: PathGate, width: int) -> str:
    change = f"{gate.fault_free} -> {gate.value}" if gate.value != gate.fault_free else f"stays {gate.value}"
    operands = ", ".join(f"{name}={value}" for name, value in gate.operands.items())
    cause = "the fault" if gate.faulty else f"{gate.gate}({operands})" if operands else gate.gate
    return f"  {gate.net:<{width}}  {change:<7}  {cause}"


def _lines(path: FaultPath) -> Iterator[str]:
    observed = path.explanation.observed
    columns = Columns([path.explanation.inputs, path.outputs])
    yield from opening(path.explanation, columns)
    yield f"\npath of {', '.join(path.faults)}"
    width = max((len(gate.net) for gate in path.gates), default=0)
    yield from (_gate(gate, width) for gate in path.gates)
    yield "\noutputs"
    changed = [name for name, reading in path.outputs.items() if reading != path.fault_free[name]]
    for name, reading in path.outputs.items():
        yield columns.row(name, path.fault_free[name], "without the fault" if name in changed else "")
        if name in changed:
            yield columns.row("", reading, "with it")
            yield columns.marks(reading.pattern ^ path.fault_free[name].pattern)
        if name in path.differing:
            yield columns.row("", observed[name], "given")
    if changed:
        yield f"\nThe fault changes {', '.join(changed)}."
    elif any(gate.value != gate.fault_free for gate in path.gates):
        yield "\nThe fault is masked before it reaches an output."
    else:
        yield "\nThis input does not excite the fault: the net has that value already."
    if observed:
        differing = ", ".join(path.differing)
        yield f"It does not explain the {differing} given." if differing else "That matches the outputs given."
