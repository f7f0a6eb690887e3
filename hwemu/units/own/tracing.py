"""Runs one of a user's functions on traced values, and checks what it gives back."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from hwemu.design.nodes import Traced
from hwemu.design.nodes.file import NodesFile
from hwemu.errors import InputError, shown
from hwemu.fixed.claims import Doubt, doubts
from hwemu.fixed.functions import clip, running_on, where
from hwemu.fixed.program import Range
from hwemu.fixed.value import Recorder, Value
from hwemu.units.own.interface import Interface, Term

_MOST_SHOWN = 8


def trace(file: NodesFile, interface: Interface) -> Traced:
    """Raises `InputError`, with the user's line, for a mistake in the function or a result that may not fit."""
    recorder = Recorder(file.location, interface.function[0])
    doing = f"in {interface}: "
    arguments = [_given(recorder, interface, term) for term in interface.arguments]
    extras = {"last": _given(recorder, interface, interface.last)} if interface.last else {}
    if limits := interface.iterations:
        extras["iteration"] = clip(recorder.input("iteration", Range(0, (1 << limits.width) - 1)), *limits)
    with file.running(doing), running_on(interface.hardware, recorder):
        returned = file.call(interface.function, arguments, extras)
        # A generator runs the user's code only now.
        returned = _listed(returned)
    try:
        for term, result in zip(interface.results, _results(interface, returned)):
            _take(recorder, interface, term, result)
    except InputError as error:
        raise file.error(file.first_line(interface.function), f"{doing}{error}") from None
    for doubt in doubts(recorder):
        raise file.error(doubt.claim.line or file.first_line(interface.function), doing + _complaint(doubt))
    program = recorder.program
    return Traced(json.dumps(program.to_data()), json.dumps(program.notes))


def _given(recorder: Recorder, interface: Interface, term: Term) -> Any:
    values = [recorder.input(name, interface.given(term.signal)) for name in interface.names(term)]
    return values if term.is_list else values[0]


def _listed(returned: Any) -> Any:
    is_list = isinstance(returned, Iterable) and not isinstance(returned, str | bytes | Mapping | set)
    return [_listed(item) for item in returned] if is_list else returned


def _results(interface: Interface, returned: Any) -> list[Any]:
    """One for each of the interface's results."""
    if interface.function == "load":
        return [returned, [returned] * interface.degree]
    if len(interface.results) == 1:
        return [returned]
    if not isinstance(returned, list) or len(returned) != len(interface.results):
        names = ", ".join(term.name for term in interface.results)
        raise InputError(f"it must return ({names}), not {_described(returned)}")
    return returned


def _described(result: Any) -> str:
    if isinstance(result, list):
        return f"a list of {len(result)}"
    return "one value" if isinstance(result, Value) else shown(result)


def _take(recorder: Recorder, interface: Interface, term: Term, result: Any) -> None:
    """Make a result the program's outputs."""
    names = interface.names(term)
    if term.is_list and (not isinstance(result, list) or len(result) != len(names)):
        raise InputError(f"the {term.name} that it returns must be a list of {len(names)}, not {_described(result)}")
    for j, (name, item) in enumerate(zip(names, result if term.is_list else [result])):
        subject = f"{term.name}[{j}]" if term.is_list and interface.function != "load" else f"the {term.name}"
        if isinstance(item, list) or item is None:
            raise InputError(f"{subject} that it returns must be one value, not {_described(item)}")
        value = recorder.value(item)
        if term.signal == "truth":
            value = value if Range(0, 1).holds(value.range) else recorder.value(where(value, 1, 0))
        else:
            value = recorder.within(
                value, interface.allowed(term.signal), subject, _rule(interface, term, value), value.line
            )
        recorder.program.outputs[name] = value.place


def _rule(interface: Interface, term: Term, value: Value) -> str:
    encoding = interface.encoding(term.signal)
    limits = interface.allowed(term.signal)
    only_zeta = Range(encoding.smallest, encoding.largest).holds(value.range)
    spare = f", or set zeta to keep for {encoding.smallest}" if only_zeta else ""
    return f"must fit {encoding}, {limits}; clip or wrap it{spare}"


def _complaint(doubt: Doubt) -> str:
    claim = doubt.claim
    text = f"{claim.subject} has the range {claim.value.range}, and {claim.rule}"
    if doubt.inputs is None:
        return text
    program = claim.value.recorder.program
    used = [program.operations[place] for place in program.cone([claim.value.place])]
    ports = [operation.detail[0] for operation in used if operation.kind == "input"]
    if not 0 < len(ports) <= _MOST_SHOWN:
        return text
    return f"{text} (it is {doubt.value} for {' '.join(f'{port}={doubt.inputs[port]}' for port in ports)})"
