"""A user's RTL in the place of a design's nodes.

A decoder runs the gates of one operation from reset. That stands for the module only if every later operation gives
the same, with no x, so that is proved first.
"""

import dataclasses
import functools
import warnings
from pathlib import Path

from hwemu.cosim.mismatch import operands
from hwemu.design import Design, Nodes
from hwemu.design.nodes import Module, Traced
from hwemu.errors import InputError, ToolError
from hwemu.files import StrPath
from hwemu.hdl.sources import Rtl, port_map_of
from hwemu.logic.bits import all_of, any_of
from hwemu.logic.faults.search import satisfying
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.logic.stored import netlist_text
from hwemu.proofs.prove import Proof, decide
from hwemu.proofs.solver import open_solver
from hwemu.units.rtl import operation_netlist
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.legal import legal
from hwemu.units.signals import Signal, is_zeta
from hwemu.units.stored import StoredUnit
from hwemu.units.unit import Unit

_PROOF_SECONDS = 60.0
_MAY_BE_ABSENT = "posterior"
"""Many variable nodes give only their α, or only the sign of the posterior. It goes to no other node."""


def with_rtl(
    design: Design,
    *,
    cn: Rtl | StrPath | None = None,
    vn: Rtl | StrPath | None = None,
    layer: Rtl | StrPath | None = None,
) -> Design:
    """Put your modules in the place of a design's nodes, so that a decoder runs on their gates.

    A module is read when a decoder or a unit is made, once for each degree. That step raises `InputError` if the module
    can give an x, or keeps something from one operation to the next.

    Args:
        design: The rest of the hardware.
        cn: The check node, as the path of its port map or as an `Rtl`.
        vn: The variable node, in the same way.
        layer: A row of the layered schedule, in the same way.

    Returns:
        A copy of the design, with the modules in it.

    ```python
    design = with_rtl(Design(bits=5), cn="ports.toml")
    curve = error_rates("wifi:648,1/2", design, ebn0=[1, 1.5, 2])
    ```
    """
    given = {"check": ("cn", cn), "variable": ("vn", vn), "layer": ("layer", layer)}
    zeta = _Zeta(between_modules=layer is not None or None not in (cn, vn))
    modules = {function: _module(node, rtl, zeta) for function, (node, rtl) in given.items() if rtl is not None}
    return design.replace(nodes=Nodes.with_modules(design.nodes, modules)) if modules else design


@dataclasses.dataclass
class _Zeta:
    """Under `zeta = reject` a module may still send ζ. A module that gets it must then be proved for it too."""

    between_modules: bool
    sent: str | None = None
    mishandled: str | None = None

    def check(self) -> None:
        if self.sent and self.mishandled:
            raise InputError(f"{self.sent}, and with that {self.mishandled}")


def _module(node: str, given: Rtl | StrPath, zeta: _Zeta) -> Module:
    if not isinstance(given, Rtl) and Path(given).suffix.lower() in (".v", ".sv", ".vhd", ".vhdl"):
        raise InputError(
            f'{given} is RTL, and a node needs a port map: a TOML file with files = ["{Path(given).name}"]'
        )
    rtl = given if isinstance(given, Rtl) else Rtl(port_map=given)
    port_map = port_map_of(rtl)
    if not rtl.files and not port_map.files:
        raise InputError(f"{rtl.port_map or 'a node of RTL'} must name the module's files")
    name = rtl.top or port_map.top or Path([*rtl.files, *port_map.files][0]).stem  # type: ignore[misc]
    flags = () if isinstance(given, Rtl) else (f"--{node}-rtl", str(given))
    netlist = functools.cache(functools.partial(_traced, rtl, name, zeta))
    return Module(name, netlist, flags, functools.partial(_bound, rtl=rtl))


def _traced(rtl: Rtl, name: str, zeta: _Zeta, unit: Unit) -> Traced:
    try:
        bound = _bound(unit, rtl)
        netlist = operation_netlist(bound.unit, rtl)
        _check_outputs(bound)
        _check_function(bound, netlist, zeta)
    except InputError as error:
        raise InputError(f"{name} as {unit}: {error}") from None
    if unit.design.zeta == "reject" and (bus := _sends_zeta(unit, netlist)):
        zeta.sent = f"{bound.top} may send the spare pattern zeta as {bus}"
        _warn(f"{zeta.sent}; the design's own nodes read it as under zeta = normalize")
    zeta.check()
    return Traced(netlist_text(netlist, names=False))


def _warn(message: str) -> None:
    warnings.warn(message, UserWarning, stacklevel=1)


def _bound(unit: Unit, rtl: Rtl) -> Bound[Unit]:
    """A module without an input for coins gives a zero its sign in its own way, whatever `zero_sign` says."""
    try:
        return Bound.open(unit, rtl)
    except InputError as error:
        failure = error
    if unit.design.zero_sign == "coin":
        try:
            bound = Bound.open(dataclasses.replace(unit, design=unit.design.replace(zero_sign="positive")), rtl)
        except InputError as error:
            failure = error
        else:
            if not any("zero_coin" in name for name in (*bound.binding.inputs.ports, *bound.port_map.ports)):
                return bound
    port_map = port_map_of(rtl)
    if "{degree}" in (*port_map.parameters.values(), *port_map.constants.values()):
        raise failure
    raise InputError(f'{failure}; a parameter with the value "{{degree}}" is filled in for each degree of the code')


def _check_outputs(bound: Bound[Unit]) -> None:
    for port in bound.unchecked:
        if port != _MAY_BE_ABSENT:
            raise InputError(f"the port map leaves out {port}, which a decoder needs")
        decided = "" if "decision" in bound.unit.outputs else ", and so is the decision"
        _warn(f"{bound.top} has no {port}, so that is the design's own{decided}")


def _check_function(bound: Bound[Unit], netlist: Netlist, zeta: _Zeta) -> None:
    """Raises `InputError` if some run of the module differs from the netlist. Warns if that is not decided."""
    unit = bound.unit
    with_zeta = None
    if zeta.between_modules and unit.design.zeta == "reject":
        with_zeta = _proof(bound, netlist, dataclasses.replace(unit, design=unit.design.replace(zeta="normalize")))
    proof = with_zeta if with_zeta is not None and with_zeta.equivalent is not False else _proof(bound, netlist, unit)
    if proof.equivalent is False:
        raise InputError(_fault(proof))
    if proof.equivalent is None:
        _warn(
            f"it is not proved that {bound.top} as {unit} gives no x and keeps nothing between operations, "
            f"since {proof.reason}; random vectors showed neither"
        )
    if with_zeta is not None and with_zeta.equivalent is False:
        zeta.mishandled = _fault(with_zeta)
    if bound.module.for_synthesis is not None:
        _warn(f"{bound.top} differs under SYNTHESIS or translate_off, and was read as a simulator reads it")


def _proof(bound: Bound[Unit], netlist: Netlist, ported: Unit) -> Proof:
    """That the module equals its own first operation, for all that the inputs of `ported` take."""
    first_operation = StoredUnit(
        ported.design,
        name=ported.name,
        folder="",
        stored_parameters=ported.parameters,
        input_ports=tuple(ported.all_inputs[name] for name in bound.unit.inputs),
        output_ports=tuple(port for name, port in ported.outputs.items() if name in netlist.outputs),
        stored_gates=netlist,
    )
    try:
        with open_solver(_PROOF_SECONDS) as solver:
            return decide(dataclasses.replace(bound, unit=first_operation), solver)
    except ToolError as error:
        return Proof(first_operation, bound.top, None, reason=str(error))


def _fault(proof: Proof) -> str:
    mismatch = proof.counterexample
    assert mismatch is not None
    vector = f", for {operands(proof.unit, mismatch.inputs)}" if mismatch.inputs else ""
    if proof.reason:
        return proof.reason + vector
    port = mismatch.differences[0].port.name
    return f"{port} of {proof.top} depends on what came before: it differs {proof.cycles} cycles from reset{vector}"


def _sends_zeta(unit: Unit, netlist: Netlist) -> str | None:
    """A bus that goes to another node, unless it is proved that no legal inputs make a word of it ζ."""
    tracer = Tracer()
    inputs = {name: tracer.input(name, len(nets)) for name, nets in netlist.inputs.items()}
    outputs = netlist(inputs)
    is_legal = all_of(legal(port, inputs[name]) for name, port in unit.inputs.items() if name in inputs)
    sent = [port for port in unit.outputs.values() if port.encoding.signed and port.name != _MAY_BE_ABSENT]
    zetas = {
        bus: [is_legal & any_of(is_zeta(Signal(outputs[p.name], p.encoding.format)) for p in sent if p.bus == bus)]
        for bus in dict.fromkeys(port.bus for port in sent)
    }
    verdicts = satisfying(tracer.finish(zetas), list(zetas))
    return next((bus for bus, verdict in zip(zetas, verdicts) if verdict != "never"), None)
