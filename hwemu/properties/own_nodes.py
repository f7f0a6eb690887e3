"""The one property that a user's own arithmetic must have: its gates compute what its Python does."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hwemu.design.nodes.file import NodesFile
from hwemu.fixed import using
from hwemu.properties.claim import HOLDS, Claim, Violations, cases_of, never_erasing
from hwemu.properties.subject import NotApplicable, Subject
from hwemu.units import Unit
from hwemu.units.own.interface import Interface, Term
from hwemu.units.values import Batch, to_values


def matches_python(subject: Subject) -> Claim:
    """Without faults, the outputs are what the user's function returns when it is run on plain integers."""
    unit = subject.unit
    file, interface = _function_of(unit)
    names = [*interface.inputs, *(["iteration"] if interface.iterations else [])]
    shown = [name for name in interface.outputs if name in subject.outputs]
    subject.require(*(shown or interface.outputs))

    def judge(batch: Batch) -> Violations:
        count = len(batch[names[0]])
        stored = {name: np.full(count, bit, np.uint8) for name, bit in never_erasing(unit).items()}
        outputs = subject.run(batch | stored)
        columns = [to_values(unit.inputs[name].encoding, batch[name]).tolist() for name in names]
        with using(unit.design), file.running():
            results = [_returned(file, interface, dict(zip(names, row))) for row in zip(*columns)]
        return {
            name: to_values(unit.outputs[name].encoding, outputs[name]) != [result[name] for result in results]
            for name in shown
        }

    cases = cases_of((unit.inputs[name] for name in names), zeta=unit.design.zeta == "keep")
    return Claim(subject, cases, judge, f"is not what {interface.function} returns on plain integers", HOLDS)


def _function_of(unit: Unit) -> tuple[NodesFile, Interface]:
    """The Python function whose arguments and results are all ports of the unit."""
    nodes = unit.design.nodes
    if nodes is None or nodes.file is None:
        raise NotApplicable("the design has no Python source")
    for function in (name for name in unit.own_functions if not nodes.is_module(name)):
        interface = Interface(unit.design, function, unit.parameters["degree"])
        if interface.inputs.keys() <= unit.inputs.keys() and interface.outputs.keys() <= unit.outputs.keys():
            return nodes.file, interface
    raise NotApplicable(f"no one Python function stands for {unit.name}")


def _returned(file: NodesFile, interface: Interface, values: Mapping[str, int]) -> dict[str, int]:
    def argument(term: Term) -> Any:
        given = [values[name] for name in interface.names(term)]
        return given if term.is_list else given[0]

    def flattened(results: Any) -> Iterator[int]:
        for term, result in zip(interface.results, results if len(interface.results) > 1 else [results]):
            yield from map(int, result if term.is_list else [result])

    extras = {"last": argument(interface.last)} if interface.last else {}
    extras |= {"iteration": values["iteration"]} if interface.iterations else {}
    results = file.call(interface.function, list(map(argument, interface.arguments)), extras)
    return dict(zip(interface.outputs, flattened(results)))
