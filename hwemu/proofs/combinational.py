"""Deciding a module that has no clock."""

import functools
import itertools
from collections.abc import Mapping

from hwemu.errors import ToolError
from hwemu.hdl.lowering import four_state
from hwemu.logic.bits import Bit, scalar_bus, scalar_pattern
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.proofs.equivalence import find_difference
from hwemu.proofs.model import expected_bits, free_vector, legal_patterns, other_forms
from hwemu.proofs.solver import Solver
from hwemu.proofs.trace import Trace
from hwemu.units import Unit
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.legal import plainest

_MOST_SIMPLIFICATIONS = 64


def decide_combinational(bound: Bound[Unit], solver: Solver) -> Trace | None:
    """A counterexample, or None if it is proved that there is none."""
    restated = [functools.partial(_miter, bound, model) for model in other_forms(bound.unit)]
    witness = find_difference(solver, _miter(bound, bound.unit), restated)
    return None if witness is None else _simplest(bound, legal_patterns(bound, witness))


def _miter(bound: Bound[Unit], model: Unit) -> Netlist:
    binding = bound.binding
    tracer = Tracer()
    vector = free_vector(bound, tracer.input)
    word = binding.stimulus_of(vector)
    module = four_state(bound.cone)({"pins": [word[source] for source in binding.drive[0].tolist()]})
    pairs = zip(binding.sense.tolist(), expected_bits(bound, model, vector), strict=True)
    wrong: list[Bit] = [module["unknown"][pin] | module["levels"][pin] ^ right for pin, right in pairs]
    words = {name: wrong[low : low + binding.response.ports[name].width] for name, low in binding.response.lsb.items()}
    return tracer.finish({"its own checks": module["failed"], **words})


def _trace(bound: Bound[Unit], patterns: Mapping[str, int]) -> Trace:
    binding = bound.binding
    word = binding.stimulus_of(
        {name: scalar_bus(patterns[name], port.width) for name, port in bound.unit.inputs.items()}
    )
    pins = scalar_pattern([word[source] for source in binding.drive[0].tolist()])
    return Trace(bound, [pins], patterns, list(binding.response.ports))


def _simplest(bound: Bound[Unit], patterns: Mapping[str, int]) -> Trace:
    """The solver's vector, with as many ports at 0 or in port order as leave it a counterexample."""
    trace = _trace(bound, patterns)
    if not trace.fails:
        raise ToolError(
            "ABC's counterexample does not replay, so nothing is decided; this is a bug in hwemu, so please report it"
        )
    plain = {name: plainest(port) for name, port in bound.unit.inputs.items() if name not in bound.binding.tied}
    noise = {name: pattern for name, pattern in plain.items() if bound.unit.inputs[name].kind != "data"}
    singly = ({name: plain[name]} for name in reversed(plain) if trace.vector[name] != plain[name])
    for change in itertools.chain([noise], itertools.islice(singly, _MOST_SIMPLIFICATIONS)):
        simpler = _trace(bound, {**trace.vector, **change})
        trace = simpler if simpler.fails else trace
    return trace
