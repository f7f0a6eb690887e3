"""A user's combinational module as a netlist, through Yosys."""

import dataclasses
import graphlib
import json
from collections.abc import Mapping
from typing import Any

from hwemu.cosim.source import Rtl
from hwemu.cosim.wrapper import combinational
from hwemu.errors import InputError
from hwemu.faults.subject import Subject
from hwemu.hdl.yosys import open_yosys
from hwemu.logic.bits import ONE, ZERO, Bit, mux
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.units.packing import Layout
from hwemu.units.unit import Unit

# Neither opt_merge nor ABC runs: they would fold the redundancy of a circuit that is already protected.
_SCRIPT = (
    *(
        "hierarchy -check -top hwemu_wrapper",
        "proc",
        "setattr -mod -unset keep_hierarchy",
        "setattr -unset keep_hierarchy",
    ),
    *("flatten", "opt_clean", "memory", "opt_expr", "opt_clean", "wreduce", "opt_expr", "opt_clean", "techmap"),
    *("opt_expr -mux_undef", "setundef -zero", "opt_expr -mux_bool", "opt_clean", "write_json netlist.json"),
)
_CELLS = {
    "$_BUF_": lambda A: A,
    "$_NOT_": lambda A: ~A,
    "$_AND_": lambda A, B: A & B,
    "$_OR_": lambda A, B: A | B,
    "$_XOR_": lambda A, B: A ^ B,
    "$_XNOR_": lambda A, B: ~(A ^ B),
    "$_MUX_": lambda A, B, S: mux(S, B, A),
}


def subject_of(unit: Unit, rtl: Rtl | None) -> Subject:
    """The unit's own gates, or the module's. A net of a module is named for its wire: `my_adder.carry[2]`."""
    if rtl is None:
        return Subject(unit, unit.netlist())
    wrapped = combinational(unit, rtl)
    top = wrapped.sources.top
    if wrapped.sources.vhdl:
        raise InputError(f"Yosys does not read VHDL; `ghdl --synth --out=verilog` turns {top} into Verilog")
    with open_yosys() as yosys:
        for name, text in {"wrapper.sv": wrapped.text, **wrapped.sources.data}.items():
            (yosys.folder / name).write_text(text, encoding="utf-8")
        yosys.run(
            [yosys.read_command([*wrapped.files, yosys.folder / "wrapper.sv"], wrapped.sources.folders), *_SCRIPT]
        )
        module = json.loads((yosys.folder / "netlist.json").read_text(encoding="utf-8"))["modules"]["hwemu_wrapper"]
    return Subject(unit, _netlist(module, top, wrapped.binding.stimulus, wrapped.binding.response), top)


def _netlist(module: Mapping[str, Any], top: str, stimulus: Layout, response: Layout) -> Netlist:
    def buses(port: str, layout: Layout) -> dict[str, list[Any]]:
        nets = module["ports"][port]["bits"]
        return {name: nets[low : low + layout.ports[name].width] for name, low in layout.lsb.items()}

    tracer, wires, outputs = Tracer(), _wire_names(module, top), buses("response", response)
    bits: dict[Any, Bit] = {"0": ZERO, "1": ONE}
    for name, nets in buses("stimulus", stimulus).items():
        bits |= zip(nets, tracer.input(name, len(nets)))
    drivers = _drivers(module, top, wires)
    graph = graphlib.TopologicalSorter({net: operands.values() for net, (_, operands) in drivers.items()})
    for nets in outputs.values():
        graph.add(None, *nets)
    try:
        order = [net for net in graph.static_order() if net is not None and net not in bits]
    except graphlib.CycleError as error:
        where = next((f" through {wires[net]}" for net in error.args[1] if net in wires), "")
        raise InputError(f"{top} has a combinational loop{where}") from None
    for net in order:
        if net not in drivers:
            raise InputError(f"nothing drives {wires.get(net, f'a net of {top}')}")
        kind, operands = drivers[net]
        bits[net] = _CELLS[kind](**{pin: bits[operand] for pin, operand in operands.items()})  # type: ignore[operator]
        scope, _, wire = wires.get(net, f"{top}.").rpartition(".")
        tracer.end_block(scope, {wire: [bits[net]]} if wire else {})
    netlist = tracer.finish({name: [bits[net] for net in nets] for name, nets in outputs.items()})
    return dataclasses.replace(netlist, names=_distinct(netlist.names))


def _drivers(module: Mapping[str, Any], top: str, wires: Mapping[int, str]) -> dict[int, tuple[str, dict[str, Any]]]:
    drivers: dict[int, tuple[str, dict[str, Any]]] = {}
    for cell in module["cells"].values():
        kind, pins = cell["type"], {pin: nets[0] for pin, nets in cell["connections"].items() if nets}
        if kind not in _CELLS and "Q" in pins:
            place = f" at {wires[pins['Q']]}" if pins["Q"] in wires else ""
            raise InputError(f"{top} has a flip-flop or a latch{place}, but a fault study needs a combinational module")
        if kind not in _CELLS and kind not in ("$scopeinfo", "$assert", "$assume", "$cover", "$check", "$print"):
            raise InputError(f"{top} has a cell {kind}, which Yosys cannot turn into gates")
        if kind in _CELLS:
            if (net := pins.pop("Y")) in drivers:
                raise InputError(f"two gates drive {wires.get(net, f'a net of {top}')}")
            drivers[net] = kind, pins
    return drivers


def _wire_names(module: Mapping[str, Any], top: str) -> dict[int, str]:
    """Of a net's names, the one nearest to the top."""
    names: dict[int, str] = {}
    for name, wire in sorted(module["netnames"].items(), key=lambda item: (item[0].count("."), item[0])):
        if wire["hide_name"] or "." not in name or "$" in name:
            continue
        nets = wire["bits"][::-1] if wire.get("upto") else wire["bits"]
        for k, net in enumerate(nets, wire.get("offset", 0)):
            names.setdefault(net, f"{top}.{name.partition('.')[2]}" + f"[{k}]" * (len(nets) > 1))
    return names


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    """A user's wire may be called g7, as an unnamed gate is."""
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "_"
        taken[name] = None
    return tuple(taken)
