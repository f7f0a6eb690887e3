"""Error rates by plain enumeration, from the integer model or from a netlist one vector at a time."""

import collections
import itertools
import math

from tests import reference


def odds(port):
    """Each value of a port, as the integer model takes it, with its probability."""
    if port.kind == "order":
        orders = list(itertools.permutations(port.values))
        return [(order, 1 / len(orders)) for order in orders]
    values = [*port.values, *[reference.NZ] * port.negative_zero]
    if port.kind in ("data", "coin"):
        return [(value, 1 / len(values)) for value in values]
    weights = dict(zip(values[1:], port.weights)) or {value: 1 for value in values if value}
    return [(0, 1 - port.rate), *((v, port.rate * w / sum(weights.values())) for v, w in weights.items())]


def joints(unit, tables=None, only=None):
    """For each output, {(noiseless, noisy): probability}, as patterns. With `only`, no other port has faults."""
    faulty = [name for name, port in unit.inputs.items() if port.kind in ("error", "flip")]
    tables = {name: odds(port) for name, port in unit.inputs.items()} | (tables or {})
    noise = {name: tables.pop(name) for name in faulty if only in (None, name)}
    tables = {name: table for name, table in tables.items() if name not in faulty}
    result = {name: collections.Counter() for name in unit.outputs}
    for data, p in rows(tables):
        clean = reference.expected(unit, data)
        for faults, q in rows(noise):
            for name, value in reference.expected(unit, data | faults).items():
                result[name][pattern(unit.outputs[name], clean[name]), pattern(unit.outputs[name], value)] += p * q
    return result


def rows(tables):
    for row in itertools.product(*tables.values()):
        yield {name: value for name, (value, _) in zip(tables, row)}, math.prod(p for _, p in row)


def pattern(port, value):
    return reference.to_bits(value, port.width, port.encoding.format) if port.encoding.signed else int(value)


def run_netlist(unit, netlist, values, change=None):
    """Output values. `change` maps a net to a function of its bit."""
    bits = {
        net: pattern(unit.inputs[name], values.get(name, 0)) >> k & 1
        for name, nets in netlist.inputs.items()
        for k, net in enumerate(nets)
    }
    for net, (operation, operands) in enumerate(netlist.gates):
        ones = sum(bits[i] for i in operands)
        table = {"zero": 0, "one": 1, "and": ones == 2, "or": ones > 0, "xor": ones == 1, "not": not ones}
        bits[net] = (change or {}).get(net, int)(table.get(operation, bits.get(net)))
    return {
        name: reference.decode(unit.outputs[name], sum(bits[net] << k for k, net in enumerate(nets)))
        for name, nets in netlist.outputs.items()
    }


def differ(x, y):
    return (x, reference.is_nz(x)) != (y, reference.is_nz(y))


def invert(bit):
    return 1 - bit
