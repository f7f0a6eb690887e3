"""A subject's pins, its right results, and the cycles that exercise it. Results come from tests/reference.py."""

import functools
import itertools
import random

from tests import reference

RESET_CYCLES = 8
SETTLE_CYCLES = 2
_MOST_PAIRED = 32
_INPUT_STROBES = ("reset", "in_valid", "out_ready")
_OUTPUT_STROBES = ("in_ready", "out_valid", "out_last")


class Stimulus:
    """A word is all the input pins, or all the output pins, as an integer."""

    def __init__(self, subject):
        self.subject = subject
        self._results = {}
        timing = subject.timing
        self._names = {role: timing[role].lstrip("!") for role in (*_INPUT_STROBES, *_OUTPUT_STROBES) if role in timing}
        self.inputs = self._layout(subject.sends, subject.unit.inputs, _INPUT_STROBES)
        self.outputs = self._layout(subject.receives, subject.unit.outputs, _OUTPUT_STROBES)
        self.width = sum(map(len, self.inputs.values()))
        self.strobes = {role: (self.inputs | self.outputs)[name].start for role, name in self._names.items()}
        self.data_mask = sum(1 << pin for name in subject.sends[0] for pin in self.inputs[name])
        self.reset_cycles = RESET_CYCLES + timing.get("latency", 0) if timing else 0

    def _layout(self, beats, ports, roles):
        widths = {name: sum(ports[lane].width for lane in lanes) for beat in beats for name, lanes in beat.items()}
        widths |= {self._names[role]: 1 for role in roles if role in self._names}
        lows = itertools.accumulate(widths.values(), initial=0)
        return {name: range(low, low + width) for (name, width), low in zip(widths.items(), lows)}

    @functools.cached_property
    def vectors(self):
        """The input word of each beat of every legal vector, or of a sample."""
        ports = self.subject.unit.inputs
        choices = [port.values for port in ports.values()]
        draw = random.Random(0)
        sample = ([draw.choice(values) for values in choices] for _ in range(_MOST_PAIRED))
        rows = sample if self.subject.is_wide else itertools.product(*choices)
        given = (dict(zip(ports, row)) for row in rows)
        return [tuple(_packed(beat, self.inputs, ports, each)[1] for beat in self.subject.sends) for each in given]

    def result(self, words):
        """From the words of a vector's beats, a mask and a word for each beat of its result."""
        if words not in self._results:
            unit = self.subject.unit
            given = {}
            for beat, word in zip(self.subject.sends, words, strict=True):
                for port, low in _lanes(beat, self.inputs, unit.inputs):
                    given[port.name] = reference.decode(port, word >> low & (1 << port.width) - 1)
                    assert given[port.name] in port.values
            right = reference.expected(unit, given)
            self._results[words] = [_packed(beat, self.outputs, unit.outputs, right) for beat in self.subject.receives]
        return self._results[words]

    @functools.cached_property
    def cycles(self):
        """The input word of each cycle.

        Every vector is sent once. With a clock, every ordered pair of up to 32 vectors follows, back to back, and then
        those pairs again with stalls.
        """
        draw = random.Random(0)
        vectors = list(self.vectors)
        draw.shuffle(vectors)
        if not self.subject.timing:
            return [beats[0] for beats in vectors]
        pairs = _every_pair(vectors[:_MOST_PAIRED])
        valid = self._mask("in_valid")
        words = [vectors[0][0] | self._mask("reset")] * self.reset_cycles + [vectors[0][0]] * SETTLE_CYCLES
        words += [beat | valid for beats in [*vectors, *pairs] for beat in beats]
        for beats in pairs if valid else []:
            for position, beat in enumerate(beats):
                while draw.random() < 0.4:
                    words.append(draw.choice(vectors)[position])
                words.append(beat | valid)
        words += [vectors[0][0]] * 64
        inverted = self._mask("reset") if self.subject.timing.get("reset", "").startswith("!") else 0
        return [word ^ inverted for word in words]

    @functools.cached_property
    def takings(self):
        """out_ready in each cycle: spells in which it stays high, and spells in which it is random."""
        draw = random.Random(1)
        count = 4 * len(self.cycles) if "out_ready" in self.strobes else 0
        return [int(cycle >= self.reset_cycles and (cycle // 100 % 2 or draw.random() < 0.5)) for cycle in range(count)]

    def _mask(self, role):
        return 1 << self.strobes[role] if role in self.strobes else 0


def _lanes(beat, layout, ports):
    """Each of the model's ports in a beat, with its lowest pin."""
    for name, lanes in beat.items():
        low = layout[name].start
        for port in map(ports.get, lanes):
            yield port, low
            low += port.width


def _packed(beat, layout, ports, values):
    mask = word = 0
    for port, low in _lanes(beat, layout, ports):
        mask |= (1 << port.width) - 1 << low
        word |= reference.to_bits(values[port.name], port.width, port.encoding.format) << low
    return mask, word


def _every_pair(items):
    """A de Bruijn sequence: each item directly follows each item once."""
    order = []
    for k, first in enumerate(items):
        order.append(first)
        for second in items[k + 1 :]:
            order += [first, second]
    return [*order, items[0]]
