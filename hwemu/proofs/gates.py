"""A user's module as gates, by Yosys, with nothing optimised away that a proof must see.

Synthesis may give an x any value, and merges the drivers of a net. Here an x stays unknown, and a buffer on each
assignment keeps the drivers apart.
"""

import graphlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hwemu.errors import InputError, ToolError
from hwemu.hdl.yosys import Yosys
from hwemu.logic.bits import ONE, ZERO, Bit
from hwemu.proofs.cells import DIVISIONS, KNOWN, Level, X, evaluate

_WIRE = "(* blackbox *) module hwemu_wire (input A, output Y); endmodule\n"

# A select that is out of range is x in Verilog, but Yosys's own rule gives it a value.
_SELECT = """
module \\$shiftx (A, B, Y);
  parameter A_SIGNED = 0, B_SIGNED = 0, A_WIDTH = 1, B_WIDTH = 1, Y_WIDTH = 1;
  input [A_WIDTH-1:0] A;
  input [B_WIDTH-1:0] B;
  output [Y_WIDTH-1:0] Y;
  wire [Y_WIDTH-1:0] value, in_range;
  \\$shift #(.A_SIGNED(0), .B_SIGNED(B_SIGNED), .A_WIDTH(A_WIDTH), .B_WIDTH(B_WIDTH), .Y_WIDTH(Y_WIDTH))
      data (.A(A), .B(B), .Y(value)), mask (.A({A_WIDTH{1'b1}}), .B(B), .Y(in_range));
  assign Y = value | ~in_range & {Y_WIDTH{1'bx}};
endmodule
"""

Net = int | str
"""A number, or one of the constants "0", "1", "x" and "z"."""

Cell = Mapping[str, Any]
"""As Yosys's JSON has it."""


class NotAFunction(Exception):
    """The module's outputs are not a function of its inputs alone."""


@dataclass(frozen=True)
class RtlGates:
    ports: Mapping[str, Sequence[Net]]
    """By lower-case name, least significant first."""
    cells: Sequence[Cell]
    """In an order that evaluates."""

    def __call__(self, inputs: Mapping[str, Sequence[Bit]], outputs: Iterable[str]) -> dict[str, list[Level]]:
        """The outputs, on any kind of bit. What nothing drives is x."""
        nets: dict[Net, Level] = {"0": Level(ZERO), "1": Level(ONE)}
        for name, bus in inputs.items():
            nets.update(zip(self.ports[name], map(Level, bus), strict=True))
        for cell in self.cells:
            pins = {pin: [nets.get(net, X) for net in bus] for pin, bus in cell["connections"].items() if pin != "Y"}
            nets.update(zip(cell["connections"]["Y"], evaluate(cell, pins), strict=True))
        return {name: [nets.get(net, X) for net in self.ports[name]] for name in outputs}


def synthesize(yosys: Yosys, read: Sequence[str], top: str, outputs: Iterable[str]) -> RtlGates:
    """The gates behind some outputs of `top`, which the commands `read` define."""
    (yosys.folder / "wire.v").write_text(_WIRE)
    (yosys.folder / "select.v").write_text(_SELECT)
    yosys.run(
        [
            *read,
            f"hierarchy -check -top {top}",
            "proc -noopt",
            "chformal -remove",
            "read_verilog wire.v",
            "insbuf -buf hwemu_wire A Y w:* w:*$func$* %d w:$* %d",
            "setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy",
            "flatten -wb; opt_clean",
            "memory_collect; memory_map",
            "techmap -map select.v",
            "setundef -anyseq",
            *(f"chtype -map {kind} hidden_{kind}" for kind in DIVISIONS),
            "opt_expr -keepdc; wreduce -keepdc; techmap",
            *(f"chtype -map hidden_{kind} {kind}" for kind in DIVISIONS),
            "opt_clean",
            "write_json gates.json",
        ]
    )
    module = json.loads((yosys.folder / "gates.json").read_bytes())["modules"][top]
    return _Reader(yosys, module).gates(outputs)


class _Reader:
    def __init__(self, yosys: Yosys, module: Mapping[str, Any]) -> None:
        self._yosys, self._module = yosys, module
        self._drivers: dict[Net, list[Cell | None]] = {}
        for port in module["ports"].values():
            for net in port["bits"] if port["direction"] == "input" else ():
                self._drivers.setdefault(net, []).append(None)
        for cell in module["cells"].values():
            for pin, nets in cell["connections"].items():
                for net in nets if cell.get("port_directions", {}).get(pin) != "input" else ():
                    self._drivers.setdefault(net, []).append(cell)
        # A variable that is given a value once, where it is declared, is a constant.
        for wire in module["netnames"].values():
            for net, level in zip(wire["bits"], reversed(str(wire["attributes"].get("init", "")))):
                self._drivers.setdefault(net, [{"type": "$_BUF_", "connections": {"A": [level], "Y": [net]}}])

    def gates(self, outputs: Iterable[str]) -> RtlGates:
        ports = {name.lower(): port["bits"] for name, port in self._module["ports"].items()}
        cells: dict[Net, Cell] = {}
        operands: dict[Net, list[Net]] = {}
        waiting = [net for name in outputs for net in ports[name]]
        while waiting:
            if (net := waiting.pop()) not in cells and (cell := self._driver(net)):
                cells[net] = cell
                operands[net] = [bit for pin, bus in cell["connections"].items() if pin != "Y" for bit in bus]
                waiting += operands[net]
        try:
            order = list(graphlib.TopologicalSorter(operands).static_order())
        except graphlib.CycleError as error:
            raise NotAFunction(f"has a combinational loop through {self._name(error.args[1])}") from None
        return RtlGates(ports, list({id(cells[net]): cells[net] for net in order if net in cells}.values()))

    def _driver(self, net: Net) -> Cell | None:
        """The gate that drives a net. None for an input, a constant or an open net."""
        cell, *more = self._drivers.get(net, [None])
        if more:
            raise NotAFunction(f"drives {self._name([net])} from more than one place")
        if cell is None or cell["type"] in KNOWN:
            return cell
        if "LATCH" in cell["type"] or "_SR_" in cell["type"]:
            raise NotAFunction(f"has a latch on {self._name([net])}: assign it on every path")
        if "FF" in cell["type"]:
            raise InputError(
                f"the RTL has a register, {self._name([net])}, but prove needs a combinational module; use cosim"
            )
        raise ToolError(f"the RTL has a cell of type {cell['type']}, whose logic Yosys does not know")

    def _name(self, nets: Iterable[Net]) -> str:
        """The user's name for one of these nets, and where it is declared."""
        wanted = set(nets)
        buffers = (cell["connections"] for cell in self._module["cells"].values() if cell["type"] == "hwemu_wire")
        wanted |= {pins["Y"][0] for pins in buffers if pins["A"][0] in wanted}
        named = [
            (name, wire)
            for name, wire in self._module["netnames"].items()
            if not wire["hide_name"] and not wanted.isdisjoint(wire["bits"])
        ]
        if not named:
            return "an unnamed net"
        name, wire = min(named, key=lambda item: (not item[0].startswith("dut."), len(item[0])))
        places = [place for place in wire["attributes"].get("src", "").split("|") if place.startswith("hwemu_link")]
        where = f" ({self._yosys.real_names(places[-1].rpartition('-')[0].rpartition('.')[0])})" if places else ""
        return str(name).removeprefix("dut.") + where
