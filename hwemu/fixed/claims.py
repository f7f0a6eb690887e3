"""Settles the claims that ranges alone leave open, such as that a `where` has cut off what would not fit."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hwemu.fixed.lowering import Gates, outside_of
from hwemu.fixed.number import Number
from hwemu.fixed.program import Operation
from hwemu.fixed.value import Claim, Recorder
from hwemu.logic.bits import Bit, any_of
from hwemu.logic.netlist import Tracer
from hwemu.words import Encoding


class Doubt(NamedTuple):
    """A claim that is false, or that could not be shown true."""

    claim: Claim
    inputs: dict[str, int] | None
    """Values of the ports for which it is false, if any were found."""
    value: int | None


def doubts(recorder: Recorder) -> Iterator[Doubt]:
    """The claims that a SAT solver does not prove, in the order in which they were made."""
    if not recorder.claims:
        return
    from hwemu.logic.faults.search import satisfying

    tracer = Tracer()
    encodings: dict[str, Encoding] = {}
    illegal: list[Bit] = []

    def free(operation: Operation, _: Sequence[Number]) -> Number:
        """An input, or what a faulty adder gives: any value of its range."""
        name = operation.detail[0] if operation.kind == "input" else f"sum{operation.detail[0]}"
        encoding = Encoding(operation.range.width, "twos" if operation.range.signed else "unsigned")
        encodings[name] = encoding
        bits = tracer.input(name, encoding.width)
        whole_word = operation.range._replace(low=encoding.smallest, high=encoding.largest)
        illegal.append(outside_of(operation.range, Number.of_bits(whole_word, bits)))
        return Number.of_bits(operation.range, bits)

    gates = Gates(recorder.program, free)
    values = [gates[claim.value.place] for claim in recorder.claims]
    legal = ~any_of(illegal)
    outputs = {f"false{k}": [legal & outside_of(recorder.claims[k].limits, x)] for k, x in enumerate(values)}
    shown = {f"value{k}": x.bits(x.range.signed_width + 1) for k, x in enumerate(values)}
    netlist = tracer.finish(outputs | shown)
    for k, found in enumerate(satisfying(netlist, list(outputs))):
        if found == "undecided":
            yield Doubt(recorder.claims[k], None, None)
        elif isinstance(found, dict):
            inputs = {name: encoding.value(found[name]) for name, encoding in encodings.items()}
            value = Encoding(len(shown[f"value{k}"]), "twos").value(found[f"value{k}"])
            yield Doubt(recorder.claims[k], inputs, value)
