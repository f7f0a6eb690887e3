"""Putting a user's RTL in the place of a design's nodes."""

import functools
import warnings
from pathlib import Path

from hwemu.design import Design, Nodes
from hwemu.design.nodes import Module, Traced
from hwemu.errors import InputError
from hwemu.files import StrPath
from hwemu.hdl.sources import Rtl, port_map_of
from hwemu.logic.bits import all_of, any_of
from hwemu.logic.fault_search import satisfying
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.logic.stored import netlist_text
from hwemu.units.rtl import operation_netlist
from hwemu.units.rtl.legal import legal
from hwemu.units.signals import Signal, is_zeta
from hwemu.units.unit import Unit

_MAY_BE_ABSENT = ("posterior",)
"""Many variable nodes give only their α, or only the sign of the posterior."""
_SENT = ("alpha", "beta")
"""The buses that go from one kind of node to the other."""


def with_rtl(
    design: Design,
    *,
    cn: Rtl | StrPath | None = None,
    vn: Rtl | StrPath | None = None,
    layer: Rtl | StrPath | None = None,
) -> Design:
    """The design with modules, each given by its port map, as its check nodes, variable nodes or layers.

    A module is read when a decoder or a unit is made, once for each degree. If it cannot be, that raises `InputError`.
    """
    given = {"check": ("cn", cn), "variable": ("vn", vn), "layer": ("layer", layer)}
    modules = {function: _module(node, rtl) for function, (node, rtl) in given.items() if rtl is not None}
    return design.replace(nodes=Nodes.with_modules(design.nodes, modules)) if modules else design


def _module(node: str, given: Rtl | StrPath) -> Module:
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
    return Module(name, functools.cache(functools.partial(_traced, rtl, name)), flags)


def _traced(rtl: Rtl, name: str, unit: Unit) -> Traced:
    try:
        netlist = operation_netlist(unit, rtl)
    except InputError as error:
        takes_degree = "{degree}" in port_map_of(rtl).parameters.values()
        hint = (
            "" if takes_degree else '; a parameter with the value "{degree}" is filled in for each degree of the code'
        )
        raise InputError(f"{name} as {unit}: {error}{hint}") from None
    absent = [port for port in unit.outputs if port not in netlist.outputs]
    for port in absent:
        if port not in _MAY_BE_ABSENT:
            raise InputError(f"the port map of {name} leaves out {port}, which a decoder needs of {unit}")
        decided = "" if "decision" in netlist.outputs else ", and so is the decision"
        warnings.warn(f"{name} has no {port}, so that is the design's own{decided}", UserWarning, stacklevel=1)
    if unit.design.zeta == "reject" and (bus := _sends_zeta(unit, netlist)):
        reading = "the design's own nodes read it as under zeta = normalize"
        warnings.warn(f"{name} may send the spare pattern zeta as {bus}; {reading}", UserWarning, stacklevel=1)
    return Traced(netlist_text(netlist, names=False))


def _sends_zeta(unit: Unit, netlist: Netlist) -> str | None:
    """The bus of the module's messages, unless it is proved that no legal inputs make one ζ."""
    sent = [port for port in unit.outputs.values() if port.bus in _SENT]
    if not sent:
        return None
    tracer = Tracer()
    inputs = {name: tracer.input(name, len(nets)) for name, nets in netlist.inputs.items()}
    outputs = netlist(inputs)
    is_legal = all_of(legal(port, inputs[name]) for name, port in unit.inputs.items() if name in inputs)
    zeta = any_of(is_zeta(Signal(outputs[port.name], port.encoding.format)) for port in sent)
    (verdict,) = satisfying(tracer.finish({"zeta": [is_legal & zeta]}), ["zeta"])
    return None if verdict == "never" else sent[0].bus
