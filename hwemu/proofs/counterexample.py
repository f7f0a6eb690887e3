"""A counterexample as files: a waveform of the module's ports, and a bench that replays it."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path

from vcd import VCDWriter

from hwemu.cosim.harness import render
from hwemu.files import write_text
from hwemu.hdl.causes import Value
from hwemu.hdl.pins import Pins
from hwemu.proofs.trace import Trace

_PERIOD = 10


def write_counterexample(trace: Trace, folder: Path) -> tuple[Path, Path]:
    """The waveform's path and the bench's."""
    waveform = folder / "counterexample.vcd"
    bench = folder / f"counterexample.{'vhd' if trace.bound.module.vhdl else 'sv'}"
    rule = trace.broken_rule and f"{trace.bound.top} {trace.broken_rule}"
    texts = {
        waveform: _waveform(trace),
        bench: render("counterexample", trace.bound, rows=_rows(trace), protocol_failure=rule),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in texts.items():
        write_text(path, text)
    return waveform, bench


def _digits(bits: Sequence[Value]) -> str:
    return "".join(str(bit) if isinstance(bit, int) else "x" for bit in reversed(bits))


def _input_bits(trace: Trace, cycle: int) -> list[Value]:
    return [trace.pins[cycle] >> pin & 1 for pin in range(trace.bound.binding.inputs.width)]


def _rows(trace: Trace) -> Iterator[list[str]]:
    """The arguments of the bench's `cycle`."""
    right = {
        place: difference.expected >> position & 1
        for difference in trace.differences
        for position, place in enumerate(trace.places(difference.port.name))
    }
    pins = range(trace.bound.binding.outputs.width)
    for cycle, outputs in enumerate(trace.outputs):
        # A simulator may show a value where the gates have an x.
        strobes = [pin for pin in trace.strobes if trace.broken_rule and isinstance(outputs[pin], int)]
        words: list[list[Value]] = [
            _input_bits(trace, cycle),
            [int((cycle, pin) in right) for pin in pins],
            [right.get((cycle, pin), 0) for pin in pins],
            [int(pin in strobes) for pin in pins],
            [outputs[pin] if pin in strobes else 0 for pin in pins],
        ]
        yield [_digits(word) for word in words]


def _signals(pins: Pins) -> Iterator[tuple[str, range]]:
    for name, port in pins.ports.items():
        for element, low in port.elements():
            start = pins.offset[name] + low
            yield element, range(start, start + port.width)


def _waveform(trace: Trace) -> str:
    """Outputs that the verdict does not use are left out."""
    bound = trace.bound
    binding = bound.binding
    text = io.StringIO()
    with VCDWriter(text, timescale="1 ns", date="") as writer:
        inputs = [
            (writer.register_var(bound.top, name, "wire", len(own)), own) for name, own in _signals(binding.inputs)
        ]
        outputs = [
            (writer.register_var(bound.top, name, "wire", len(own)), own)
            for name, own in _signals(binding.outputs)
            if not bound.used_outputs.isdisjoint(own)
        ]
        clock = binding.clock and writer.register_var(bound.top, binding.clock, "wire", 1)
        idle = int(bound.port_map.timing.edge == "falling")
        for cycle, seen in enumerate(trace.outputs):
            given = _input_bits(trace, cycle)
            for variable, own in inputs:
                writer.change(variable, _PERIOD * cycle + bool(cycle), _digits(given[own.start : own.stop]))
            for variable, own in outputs:
                digits = "".join(_digits([seen[pin]]) if pin in bound.used_outputs else "z" for pin in reversed(own))
                writer.change(variable, _PERIOD * cycle + bool(cycle), digits)
            if clock:
                writer.change(clock, _PERIOD * cycle + _PERIOD // 2, idle)
                writer.change(clock, _PERIOD * (cycle + 1), 1 - idle)
        writer.flush(_PERIOD * len(trace.pins) + _PERIOD // 2)
    return text.getvalue()
