"""`StoredUnit`: a user's own kind of unit as a vector set keeps it, so that the set opens without the user's class."""

import dataclasses
import json
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from hwemu.design import Design
from hwemu.errors import InputError
from hwemu.logic.bits import Bus, constant
from hwemu.logic.netlist import Netlist
from hwemu.logic.stored import netlist_from_text, netlist_text
from hwemu.units import corners
from hwemu.units.circuit import Circuit
from hwemu.units.ports import Port, word_port
from hwemu.units.unit import Corner, Unit
from hwemu.words import Encoding


@dataclass(frozen=True, eq=False)
class StoredUnit(Unit):
    """It has the ports and the gates of the unit that was stored, but not its steps or its corner cases."""

    _: KW_ONLY
    name: str = field()  # type: ignore[misc]
    folder: str
    """The set. Commands take it in the place of a unit's name."""
    stored_parameters: Mapping[str, Any]
    input_ports: tuple[Port, ...]
    output_ports: tuple[Port, ...]
    stored_gates: Netlist | None
    """None for a set from before the gates were stored."""

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.stored_parameters)

    @property
    def own_functions(self) -> tuple[str, ...]:
        return (self.name,)

    def declare_inputs(self) -> Iterable[Port]:
        return self.input_ports

    def declare_outputs(self) -> Iterable[Port]:
        return self.output_ports

    def netlist(self) -> Netlist:
        if self.stored_gates is None:
            raise InputError(f"{self.folder} holds vectors of {self.name}, but not its gates; write the set again")
        return self.stored_gates

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        quiet = {name: constant(port.quiet, port.width) for name, port in self.inputs.items()}
        return self.netlist()({**quiet, **circuit.inputs})

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        data = [port for port in self.inputs.values() if port.kind == "data"]
        return {"special values": ({port.name: value} for port in data for value in corners.special_values(port))}


def unit_text(unit: Unit) -> str:
    """A unit's ports and gates, as JSON."""
    ports = {"inputs": unit.inputs.values(), "outputs": unit.outputs.values()}
    data = {side: [_port_data(port) for port in own] for side, own in ports.items()}
    return json.dumps({**data, "netlist": json.loads(netlist_text(unit.netlist()))}) + "\n"


def stored_unit(folder: str, manifest: Mapping[str, Any], text: str | None) -> StoredUnit:
    """From a set's manifest and its `unit_text`. With no text, the unit has only the ports that the manifest lists.

    Damaged data raises `LookupError`, `TypeError` or `ValueError`.
    """
    data = manifest if text is None else json.loads(text)
    inputs, outputs = (tuple(map(_port, data[side])) for side in ("inputs", "outputs"))
    netlist = None if text is None else netlist_from_text(json.dumps(data["netlist"]))
    for ports, nets in ((inputs, netlist.inputs), (outputs, netlist.outputs)) if netlist else ():
        if {port.name: port.width for port in ports} != {name: len(bus) for name, bus in nets.items()}:
            raise ValueError("the gates do not have the unit's ports")
    return StoredUnit(
        Design.from_dict(manifest["design"]),
        name=str(manifest["unit"]),
        folder=folder,
        stored_parameters=dict(manifest["parameters"]),
        input_ports=inputs,
        output_ports=outputs,
        stored_gates=netlist,
    )


def _port_data(port: Port) -> dict[str, Any]:
    values = port.values
    is_span = isinstance(values, range) and values.step == 1
    legal = {"low": values[0], "high": values[-1]} if is_span else {"values": list(map(int, values))}
    noise = {"rate": port.rate, "weights": port.weights}
    word = {"name": port.name, **dataclasses.asdict(port.encoding), "kind": port.kind}
    return {**word, **legal, "negative_zero": port.negative_zero, **noise}


def _port(data: Mapping[str, Any]) -> Port:
    port = dataclasses.replace(word_port(data["name"], Encoding(data["width"], data["format"])), kind=data["kind"])
    if "rate" not in data:
        operands = next((n for n in range(2, 33) if n * (n - 1).bit_length() == port.width), 0)
        return dataclasses.replace(port, values=range(operands)) if port.kind == "order" else port
    values = tuple(data["values"]) if "values" in data else range(data["low"], data["high"] + 1)
    noise = {"rate": data["rate"], "weights": tuple(data["weights"])}
    return dataclasses.replace(port, values=values, negative_zero=data["negative_zero"], **noise)
