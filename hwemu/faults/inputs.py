"""What a unit is fed in a study: uniform data, given distributions, or the rows of a log."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels import check_distribution
from hwemu.cosim.logs.log import Log
from hwemu.errors import InputError, shown, suggestion
from hwemu.faults.sources import Source
from hwemu.faults.tally import merged
from hwemu.files import StrPath
from hwemu.logic.planes import Array
from hwemu.units.ports import Port
from hwemu.units.unit import Unit
from hwemu.units.values import Batch, encode


@dataclass(frozen=True, eq=False)
class Inputs:
    """The distribution of a unit's data, for `study_faults`.

    `density_inputs`, `independent_inputs`, `listed_inputs` and `logged_inputs` make one. Ports that it does not cover
    are uniform over their legal patterns.
    """

    description: str = "uniform"
    given: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()

    def sources(self, unit: Unit) -> list[Source]:
        """One for every port of the unit, noise included."""
        covered = {port.name: port for source in self.given for port in source.ports}
        for name, port in covered.items():
            if unit.inputs.get(name) != port:
                raise InputError(f"these inputs were made for another unit: {unit} has no such {name}")
        return [*self.given, *(Source((port,)) for name, port in unit.inputs.items() if name not in covered)]


def data_ports(unit: Unit) -> dict[str, Port]:
    return {name: port for name, port in unit.inputs.items() if port.kind == "data"}


def ports_named(unit: Unit, name: str) -> list[Port]:
    """A data port, or the ports of a bus."""
    data = data_ports(unit)
    if ports := [port for port in data.values() if name in (port.name, port.bus)]:
        return ports
    raise InputError(f"{unit} has no data input {shown(name)}{suggestion(name, data)}")


def independent_inputs(unit: Unit, distributions: Mapping[str, Mapping[int, float] | ArrayLike]) -> Inputs:
    """Give each port of a unit a distribution of its own.

    Args:
        unit: The unit.
        distributions: By the name of a port or of a bus. A port's overrides its bus's. Each is `{value: probability}`,
            or lists the probabilities of −Θ … +Θ, or of 0, 1, 2 … for an unsigned port.

    Returns:
        Inputs for `study_faults`.

    Raises:
        InputError: The unit has no such data port, or a distribution is not valid for it.

    >>> from hwemu import Adder
    >>> independent_inputs(Adder(), {"x": {7: 0.9, -7: 0.1}}).description
    'given distributions of x, and the rest uniform'
    """
    sources = {}
    for name in sorted(distributions, key=unit.inputs.__contains__):
        for port in ports_named(unit, name):
            given = distributions[name]
            largest = port.encoding.largest
            if isinstance(given, Mapping):
                values = np.array(list(given))
                odds = check_distribution(name, list(given.values()))
            else:
                odds = check_distribution(name, given, largest * (1 + port.encoding.signed) + 1)
                values = np.arange(largest + 1 - len(odds), largest + 1)
            sources[port.name] = Source((port,), ({port.name: encode(port, values)[odds > 0]}, odds[odds > 0]))
    rest = ", and the rest uniform" if len(sources) < len(data_ports(unit)) else ""
    return Inputs(f"given distributions of {', '.join(distributions)}{rest}", tuple(sources.values()))


def logged_inputs(unit: Unit, log: Log | StrPath) -> Inputs:
    """Take a unit's inputs from a log. Its rows are equally likely, and the ports of a row stay together.

    Args:
        unit: The unit.
        log: A `Log`, or its path. Its noise and its outputs are not used.

    Returns:
        Inputs for `study_faults`.

    Raises:
        InputError: The log cannot be read as one of this unit.

    ```python
    study = study_faults(unit, logged_inputs(unit, "cn.log"), gate_rate=1e-4)
    ```
    """
    log = log if isinstance(log, Log) else Log(log, unit.name)
    source, rows = _distinct_rows(unit, (block.inputs for block in log.batches(unit)))
    notes = tuple(note for note in log.notes(unit) if not note.startswith(("outputs that", "noise ports")))
    return Inputs(f"the {rows} rows of {log.table.file}", (source,), notes)


def listed_inputs(unit: Unit, **ports: Any) -> Inputs:
    """Take a unit's inputs from arrays. Their rows are equally likely.

    Args:
        unit: The unit.
        **ports: The values of each data port, as a call of the unit takes them.

    Returns:
        Inputs for `study_faults`.

    Raises:
        InputError: A port is missing or is noise, or the shapes do not match.

    >>> from hwemu import Adder
    >>> listed_inputs(Adder(), x=[1, 2, 3], y=-1).description
    '3 given rows'
    """
    given = {name: encode(unit.all_inputs[name], values) for name, values in unit.by_port(ports).items()}
    if noise := given.keys() - data_ports(unit).keys():
        raise InputError(f"{min(noise)} is noise, which a study draws at the design's rates")
    try:
        columns = np.broadcast_arrays(*given.values())
    except ValueError:
        raise InputError("the ports' shapes do not match") from None
    if not columns[0].size:
        raise InputError("the inputs have no rows; give at least one value for each port")
    source, rows = _distinct_rows(unit, [{name: column.ravel() for name, column in zip(given, columns)}])
    return Inputs(f"{rows} given rows", (source,))


def _distinct_rows(unit: Unit, batches: Iterable[Batch]) -> tuple[Source, int]:
    ports = data_ports(unit)
    parts: list[tuple[list[Array], Array]] = []

    def merge() -> None:
        columns = [np.concatenate(pieces) for pieces in zip(*(columns for columns, _ in parts))]
        parts[:] = [merged(columns, [p.width for p in ports.values()], np.concatenate([c for _, c in parts]))]

    for batch in batches:
        columns = [batch[name] for name in ports]
        parts.append((columns, np.ones(len(columns[0]))))
        if sum(len(counts) for _, counts in parts) > 2 * len(parts[0][1]) + (1 << 20):
            merge()
    merge()
    ((columns, counts),) = parts
    return Source(tuple(ports.values()), (dict(zip(ports, columns)), counts / counts.sum())), int(counts.sum())
