"""The model's side of a proof."""

import dataclasses
from collections.abc import Callable, Mapping

from hwemu.design import Design, maps_values
from hwemu.logic.bits import Bus, scalar_bus, scalar_pattern
from hwemu.units import Unit
from hwemu.units.check_node import CheckNode
from hwemu.units.circuit import Circuit
from hwemu.units.layer import Layer
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.legal import made_legal


def free_vector(bound: Bound[Unit], free_bus: Callable[[str, int], Bus]) -> dict[str, Bus]:
    """Any legal vector, from a free bus for each port."""
    ports = bound.unit.inputs
    return made_legal(ports, {name: free_bus(name, port.width) for name, port in ports.items()}, bound.binding.tied)


def legal_patterns(bound: Bound[Unit], free: Mapping[str, int]) -> dict[str, int]:
    """The vector that `free_vector` makes of these patterns."""
    vector = free_vector(bound, lambda name, width: scalar_bus(free[name], width))
    return {name: scalar_pattern(bus) for name, bus in vector.items()}


def with_two_minima(unit: Unit) -> Unit | None:
    """The same function, with its minima found as most hardware finds them. None if the unit has no such form.

    The least of the other inputs is the second least at the index of the least, and the least everywhere else. That
    holds only while no comparator and no XOR gate is faulty.
    """
    design = unit.design
    if not isinstance(unit, CheckNode | Layer) or design.nodes is not None or design.pc or design.px:
        return None
    if design.cn == "min1min2":
        return unit
    return dataclasses.replace(unit, design=design.replace(cn="min1min2", second_minimum="index"))


def other_forms(unit: Unit) -> list[Unit]:
    """The same function as hardware may compute it, the likelier form first."""
    two_minima = with_two_minima(unit)
    if two_minima is None:
        return []
    design = two_minima.design
    clamp = _clamp_of_inputs(design) if unit.parameters["degree"] > 1 else None
    if clamp is None:
        return [two_minima]
    clamped = dataclasses.replace(two_minima, design=design.replace(clamp=clamp, clamp_at="before"))
    return [two_minima, clamped] if design.clamp else [clamped, two_minima]


def _clamp_of_inputs(design: Design) -> int | None:
    """A magnitude above which all minima give the same beta. Hardware may stop its inputs there, to save bits."""
    if design.factor != 1 or design.second_minimum == "distinct" or (design.clamp and design.clamp_at == "before"):
        return None
    limits = [design.clamp] if design.clamp else []
    if table := design.beta_table:
        limits.append(max(len(table) // 2 if maps_values(table) else len(table) - 1, 1))
    elif design.beta_overflow == "saturate":
        limits.append(design.encoding("beta").largest)
    if not limits:
        return None
    clamp = min(limits) + (design.offset if design.offset_at == "after" else 0)
    return clamp if clamp < design.encoding("alpha").largest else None


def expected_bits(bound: Bound[Unit], model: Unit, vector: Mapping[str, Bus]) -> Bus:
    """The model's outputs that the module has, in the order of `Binding.sense`."""
    outputs = model.gates(Circuit(model.design, vector))
    return [bit for name in reversed(list(bound.binding.response.ports)) for bit in outputs[name]]
