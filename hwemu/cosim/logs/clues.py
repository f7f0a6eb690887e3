"""What the mismatches of a log have in common. Claims are struck out as rows arrive, so memory stays constant."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hwemu.cosim.logs.log import Block
from hwemu.logic.bits import ZERO, Bit
from hwemu.logic.planes import Array, from_planes
from hwemu.units import Unit
from hwemu.units.circuit import Step
from hwemu.units.values import Batch, take_rows, to_values

_BY_CHANCE = 0.01
"""A claim about inputs is told if so many rows, taken at random, would all bear it out less often than this."""
_EVENTS = {
    "saturated high": "the model saturates upward",
    "saturated low": "the model saturates downward",
    "saturated": "the model saturates",
    "wrapped": "the model wraps",
    "cancelled": "a sum cancels to zero",
    "clamped": "the clamp acts",
    "stopped at zero": "the offset stops at zero",
    "erased": "a message is erased",
    "fault": "a fault strikes",
}
_LONGEST_LATENCY = 16


@dataclass(frozen=True)
class _Inputs:
    unit: Unit
    batch: Batch

    @cached_property
    def words(self) -> dict[str, Array]:
        """The values of the data ports, with −0 as the float. Bits count only in a unit that has nothing wider."""
        ports = [port for port in self.unit.inputs.values() if port.kind == "data"]
        words = {}
        for port in [port for port in ports if port.width > 1] or ports:
            patterns = self.batch[port.name]
            words[port.name] = np.copysign(to_values(port.encoding, patterns), 0.5 - (patterns > port.encoding.largest))
        return words

    @cached_property
    def matrix(self) -> Array:
        return np.array(list(self.words.values()))

    @cached_property
    def events(self) -> dict[str, Array]:
        found: dict[str, Bit] = dict.fromkeys(_EVENTS, ZERO)

        def observe(step: Step) -> None:
            for event, bit in step.events().items():
                for name in {event, event.split()[0]} & found.keys():
                    found[name] = found[name] | bit

        self.unit.evaluate(self.batch, observe)
        return {name: from_planes([bit], self.matrix.shape[1]).astype(bool) for name, bit in found.items()}


def _takes_minima(unit: Unit) -> bool:
    """Whether the unit has a comparator, or the parity that goes with one."""
    return "minimum" in unit.outputs or any(port.bus in ("cflip", "xflip") for port in unit.all_inputs.values())


def _is(values: Array, value: float) -> Array:
    return np.asarray(values.view(np.int64) == np.float64(value).view(np.int64))


Claim = Callable[[_Inputs], Array]


def _input_claims(first: _Inputs) -> Iterator[tuple[str, Claim]]:
    """Claims that the first mismatch may bear out, the sharper ones first."""
    row = first.matrix[:, 0]
    for name, value in zip(first.words, row.tolist()):
        yield f"every one has {name}={value:.0f}", functools.partial(lambda n, v, x: _is(x.words[n], v), name, value)
    for text in dict.fromkeys(f"{value:.0f}" for value in row.tolist() if len(row) > 1):
        for count in range(int(_is(row, float(text)).sum()), 0, -1):
            amount = f"at least {count} inputs" if count > 1 else "an input"
            claim = functools.partial(lambda v, c, x: _is(x.matrix, v).sum(axis=0) >= c, float(text), count)
            yield f"every one has {amount} of {text}", claim
    if _takes_minima(first.unit) and len(row) > 1:
        tied = "in every one, two inputs tie for the least magnitude"
        yield tied, lambda x: np.equal(*np.sort(np.abs(x.matrix), axis=0)[:2])
    yield "in every one, no input is positive", lambda x: x.matrix.max(axis=0) <= 0
    yield "every one has a negative input", lambda x: x.matrix.min(axis=0) < 0
    for event, words in _EVENTS.items():
        yield f"in every one, {words}", functools.partial(lambda e, x: x.events[e], event)


class Clues:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._count = 0
        self._claims: dict[str, Claim] = {}
        self._facts: list[str] | None = None
        self._ports: set[str] = set()
        self._sample: Batch = {}
        self._logged = 0
        self._wiring = ""

    def add(self, block: Block, expected: Batch, wrong: Mapping[str, Array], rows: Array) -> None:
        """Take in a block, given each output's wrong cells and the indices of the rows that have any."""
        if not self._sample:
            self._sample = {name: column[:4096] for name, column in block.inputs.items()}
            self._logged = len(wrong)
            self._wiring = _wiring(self._unit, block, expected) if len(rows) else ""
        if not len(rows):
            return
        inputs = _Inputs(self._unit, take_rows(block.inputs, rows))
        claims = self._claims.items() if self._count else _input_claims(inputs)
        self._claims = {text: claim for text, claim in claims if claim(inputs).all()}
        self._count += len(rows)
        for name in (name for name, cells in wrong.items() if cells.any()):
            self._ports.add(name)
            if self._facts != []:
                facts = _output_facts(self._unit, name, block, expected[name], wrong[name])
                self._facts = [fact for fact in facts if self._facts is None or fact in self._facts]

    def sentences(self) -> list[str]:
        """The most telling claims that every mismatch bears out. One mismatch has nothing in common with another."""
        if self._wiring or self._count < 2:
            return [self._wiring] if self._wiring else []
        sample = _Inputs(self._unit, self._sample)
        rated = sorted(((claim(sample), text) for text, claim in self._claims.items()), key=lambda x: int(x[0].sum()))
        told: list[str] = []
        implied: Array = np.ones(sample.matrix.shape[1], bool)
        for holds, text in rated:
            # The first mismatch suggested the claim, so only the others are evidence for it.
            rare = holds.mean() ** (self._count - 1) < _BY_CHANCE and holds.mean() < 0.95
            if rare and len(told) < 2 and (not told or (implied & ~holds).any()):
                told.append(text)
                implied &= holds
        buses = {self._unit.outputs[name].bus for name in self._ports}
        if self._logged > 1 and (len(self._ports) == 1 and self._count > 3):
            told.append(f"only {min(self._ports)} is wrong")
        elif len(buses) == 1 and self._count > 3 and len({port.bus for port in self._unit.outputs.values()}) > 1:
            told += [f"only {min(buses)} is wrong"] * (self._logged == len(self._unit.outputs))
        return told + (self._facts or [])[:1]


def _output_facts(unit: Unit, name: str, block: Block, expected: Array, wrong: Array) -> list[str]:
    """What is true of all the wrong values of one port, the sharper facts first."""
    if name in block.unknown:
        return ["every wrong output is x or z"] if block.unknown[name][wrong].all() else []
    encoding = unit.outputs[name].encoding
    patterns = (expected[wrong], block.outputs[name][wrong])
    want, got = (to_values(encoding, p) for p in patterns)
    if (want == got).all():
        return ["the outputs differ only in the sign of a zero"]
    model, logged = (encoding.text(int(p[0])) for p in patterns)
    flipped = patterns[0] ^ patterns[1]
    step = int(got[0] - want[0])
    growth = np.abs(got) - np.abs(want)
    same = [(p == p[0]).all() for p in patterns]
    facts = {
        f"every wrong output is {logged} where the model has {model}": all(same),
        f"every wrong output is {logged}": same[1] and not same[0],
        f"every wrong output should be {model}": same[0] and not same[1],
        "every wrong output has the right magnitude and the wrong sign": (got == -want).all(),
        f"every wrong output is {abs(step)} too {'high' if step > 0 else 'low'}": (got - want == step).all(),
        f"only bit {int(flipped[0]).bit_length() - 1} is wrong": (
            flipped == 1 << int(flipped[0]).bit_length() - 1
        ).all(),
        f"every wrong magnitude is {abs(growth[0])} too {'large' if growth[0] > 0 else 'small'}": (
            growth[0] != 0 and (growth == growth[0]).all()
        ),
        "every wrong output is off by 1": (np.abs(got - want) == 1).all(),
        "every wrong magnitude is too small, as after a factor, an offset or a clamp": (
            _takes_minima(unit) and (growth < 0).all()
        ),
        "every wrong output should be negative": (want < 0).all(),
        "every wrong output should be positive": (want > 0).all() and encoding.signed,
        "every wrong output has the wrong sign": (got * np.sign(want) < 0).all(),
    }
    return [fact for fact, holds in facts.items() if holds]


def _wiring(unit: Unit, block: Block, expected: Batch) -> str:
    """Whether the outputs are right, but in the wrong rows or columns."""
    got = block.outputs
    count = len(block.lines)

    def agree(pairs: Iterator[tuple[Array, Array]]) -> bool:
        return all((a == b).all() for a, b in pairs)

    for delay in range(1, min(_LONGEST_LATENCY, count - 16) + 1) if any(map(np.ptp, got.values())) else ():
        head = slice(None, -delay)
        tail = slice(delay, None)
        for own, other, way in ((tail, head, "earlier"), (head, tail, "later")):
            shifted = agree((got[name][own], expected[name][other]) for name in got)
            if shifted and not agree((got[name][own], expected[name][own]) for name in got):
                cause = "does not allow for the latency" if way == "earlier" else "allows for too long a latency"
                return f"each row has the outputs of the inputs {delay} row{'s' * (delay > 1)} {way}: the log {cause}"
    mirror: dict[str, str] = {}
    for bus in {port.bus for port in unit.outputs.values()}:
        edges = [name for name, port in unit.outputs.items() if port.bus == bus]
        mirror |= zip(edges, reversed(edges))
    if count >= 4 and not block.unknown and agree((got[name], expected[mirror.get(name, name)]) for name in got):
        return "the outputs are right in reverse order: the log numbers its edges from the other end"
    return ""
