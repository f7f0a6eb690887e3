"""Inputs of the model that a port map says the module lacks. They get the values that `cosim` would give them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from hwemu.cosim.logs.source import listed
from hwemu.cosim.logs.waveform.table import Column
from hwemu.errors import InputError, shown
from hwemu.hdl.port_map import PortMap
from hwemu.logic.planes import Array
from hwemu.tables.waveform import ZERO, Trace
from hwemu.units import Unit
from hwemu.units.ports import Port
from hwemu.units.rtl.binding import members
from hwemu.words import Encoding


def lacking_inputs(
    unit: Unit, port_map: PortMap, wired: Mapping[str, Port], rows: int
) -> tuple[dict[str, Column], list[str]]:
    """A column for each, and notes that say so. One that is `false` is random, since no output may depend on it."""
    columns = {}
    notes = []
    encodings = {port.bus: port.encoding for port in wired.values()}  # the signals may have shown other widths
    generator = np.random.PCG64(0)
    for key in (key for key, route in port_map.ports.items() if route is None):
        ports = [port for port in members(unit, key) if port.name not in wired and port.live]
        ports = [_recoded(port, encodings.get(port.bus, port.encoding)) for port in ports]
        if (value := port_map.tied.get(key)) is not None:
            for port in ports:
                if port.name in unit.outputs or port.kind == "order" or value not in port.values:
                    raise InputError(f"the port map ties {port.name} to {shown(value)}, which is no value of an input")
                columns[port.name] = _column(port, np.full(rows, value))
            notes += [f"the port map ties {listed([port.name for port in ports])} to {value}"] if ports else []
        elif free := [port for port in ports if port.name in unit.inputs and port.kind == "data"]:
            for port in free:
                draws = (generator.random_raw(rows) % np.uint64(len(port.values))).astype(np.int64)
                columns[port.name] = _column(port, port.values[0] + draws)
            notes.append(f"inputs that the module lacks, given random values: {listed([port.name for port in free])}")
    return columns, notes


def _recoded(port: Port, encoding: Encoding) -> Port:
    if encoding == port.encoding:
        return port
    return replace(port, encoding=encoding, values=range(-encoding.largest * encoding.signed, encoding.largest + 1))


def _column(port: Port, values: Array) -> Column:
    """A signal that takes one value at each time from 0 on."""
    distinct, index = np.unique(values, return_inverse=True)
    patterns = np.array([port.encoding.pattern(value) for value in distinct.tolist()], np.int64)[index]
    characters = (patterns[:, None] >> np.arange(port.width)[::-1] & 1).astype(np.uint8) + ZERO
    times = np.arange(len(values))
    return Column(Trace.of(times, characters), port.encoding, times + 1)
