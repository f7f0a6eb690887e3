"""Distributions by brute force: every input, order and fault is put through the integer model, with its weight.

A distribution is a dict from value to probability.
"""

import functools
import itertools
import math
from collections import defaultdict
from types import SimpleNamespace

import numpy as np

from tests import reference


def as_dict(array):
    return {value: p for value, p in enumerate(array, -(len(array) // 2)) if p}


def as_array(distribution, bits):
    largest = reference.top(bits)
    assert all(abs(value) <= largest for value in distribution)
    return np.array([distribution.get(value, 0.0) for value in range(-largest, largest + 1)])


def draws(*distributions):
    for pairs in itertools.product(*(d.items() for d in distributions)):
        yield [value for value, _ in pairs], math.prod(p for _, p in pairs)


def tally(pairs):
    total = defaultdict(float)
    for value, weight in pairs:
        total[value] += weight
    return dict(total)


def mixed(parts):
    return tally((value, p * weight) for distribution, weight in parts for value, p in distribution.items())


def bit(p):
    return {0: 1 - p, 1: p} if p else {0: 1.0}


def errors(design, bits):
    largest = reference.top(bits)
    if callable(design.injection):
        table = design.injection
        faults = {e: p / table.probability for e, p in zip(table.errors, table.probabilities)}
    else:
        full = design.injection == "full-depth"
        choices = range(-largest, largest + 1) if full else range(2 ** (design.depth or bits - 1))
        faults = {e: 1 / (len(choices) - 1) for e in choices if e}
    return {0: 1 - design.pa} | {e: design.pa * p for e, p in faults.items() if design.pa}


@functools.cache
def adder(design, x, y):
    bits = design.posterior_bits
    noise = draws(errors(design, bits), bit(0.5))
    return tally((int(reference.add(design, bits, design.sum_overflow, x, y, e, coin)), p) for (e, coin), p in noise)


def folded(values, nesting, operator):
    """The fold of fixed values by a random operator; under `random`, over every permutation."""

    def step(_, xs, ys):
        return mixed((operator(x, y), p) for (x, y), p in draws(xs, ys))

    orders = list(itertools.permutations(values)) if nesting == "random" else [values]
    shares = tally((tuple(order), 1 / len(orders)) for order in orders)
    return mixed((reference.fold([{v: 1.0} for v in order], nesting, step), p) for order, p in shares.items())


def total(design, operands):
    """A variable node's sum, under the paper's conventions."""

    @functools.cache
    def of(values):
        return folded(values, design.nesting, functools.partial(adder, design))

    arranged = sorted if design.nesting == "random" else list
    return mixed((of(tuple(arranged(values))), p) for values, p in draws(*operands))


def alpha(design, operands):
    largest = reference.top(design.bits)
    return tally((max(-largest, min(value, largest)), p) for value, p in total(design, operands).items())


def beta(design, operands):
    """A check node's output, under the paper's conventions."""

    @functools.cache
    def minimum(sizes):
        return folded(sizes, design.nesting, lambda x, y: tally([(min(x, y), 1 - design.pc), (max(x, y), design.pc)]))

    @functools.cache
    def parity(signs):
        bits = [bit(0.5) if sign == 0 else {int(sign < 0): 1.0} for sign in signs] + [bit(design.px)] * (len(signs) - 1)
        return tally((sum(values) % 2, p) for values, p in draws(*bits))

    if not operands:
        return {reference.top(design.bits): 1.0}
    return tally(
        (-size if odd else size, p * q)
        for values, p in draws(*operands)
        for (size, odd), q in draws(minimum(tuple(map(abs, values))), parity(tuple(np.sign(values).tolist())))
    )


def node(name, design, degree, ports):
    """Each output of a node of the integer model, under any conventions, from each input port's distribution."""
    unit = SimpleNamespace(name=name, design=design, degree=degree)
    outputs = defaultdict(lambda: defaultdict(float))
    for values, p in draws(*ports.values()):
        for port, value in getattr(reference, name)(unit, dict(zip(ports, values))).items():
            outputs[port][int(value)] += p
    return outputs
