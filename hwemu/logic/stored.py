"""A combinational netlist as JSON text, for vector sets and stored designs."""

import json

from hwemu.errors import InputError
from hwemu.logic.netlist import Gate, Netlist

_OPERANDS = {"input": 0, "zero": 0, "one": 0, "not": 1, "and": 2, "or": 2, "xor": 2}


def netlist_text(netlist: Netlist, *, names: bool = True) -> str:
    """Without the names of its nets, the text changes only if the gates or the ports do."""
    data = {"inputs": dict(netlist.inputs), "outputs": dict(netlist.outputs)}
    gates = [[gate.operation, *gate.operands] for gate in netlist.gates]
    return json.dumps({**data, "gates": gates, **({"names": netlist.names} if names else {})}, separators=(",", ":"))


def netlist_from_text(text: str) -> Netlist:
    """The inverse of `netlist_text`. Raises `InputError` for text that is not a whole netlist."""
    try:
        data = json.loads(text)
        gates = tuple(Gate(operation, tuple(operands)) for operation, *operands in data["gates"])
        names = tuple(map(str, data.get("names") or (f"n{net}" for net in range(len(gates)))))
        inputs, outputs = ({name: tuple(nets) for name, nets in data[side].items()} for side in ("inputs", "outputs"))
        whole = (
            len(names) == len(gates)
            and all(len(gate.operands) == _OPERANDS[gate.operation] for gate in gates)
            and all(_are_nets(gate.operands, net) for net, gate in enumerate(gates))
            and all(_are_nets(nets, len(gates)) for nets in outputs.values())
            and sorted(net for nets in inputs.values() for net in nets)
            == [net for net, gate in enumerate(gates) if gate.operation == "input"]
        )
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
        whole = False
    if not whole:
        raise InputError("the stored netlist is damaged; write its file again")
    return Netlist(gates, names, inputs, outputs)


def _are_nets(nets: tuple[int, ...], count: int) -> bool:
    return all(type(net) is int and 0 <= net < count for net in nets)
