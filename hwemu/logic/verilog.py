"""A netlist as structural Verilog-2001, with a wire for each net."""

import re
from collections.abc import Iterator, Mapping, Sequence

from hwemu.errors import InputError, shown
from hwemu.logic.netlist import Gate, Netlist

_SYMBOLS = {"and": " & ", "or": " | ", "xor": " ^ "}

# The reserved words of SystemVerilog, which include those of Verilog.
_RESERVED = re.compile(
    """accept_on|alias|always(_comb|_ff|_latch)?|and|assert|assign|assume|automatic|before|begin|bind|bins|binsof|bit
    |break|buf(if[01])?|byte|case[xz]?|cell|chandle|checker|class|clocking|r?[cnp]mos|config|const|constraint|context
    |continue|cover(group|point)?|cross|deassign|default|defparam|design|disable|dist|do|edge|else|enum|event|eventually
    |end(case|checker|class|clocking|config|function|generate|group|interface|module|package|primitive|program|property
    |sequence|specify|table|task)?|expect|export|extends|extern|final|first_match|for|force|foreach|forever|fork(join)?
    |function|generate|genvar|global|highz[01]|iff?|ifnone|ignore_bins|illegal_bins|implements|implies|import|incdir
    |include|initial|inout|input|inside|instance|int|integer|interconnect|interface|intersect|join(_any|_none)?|large
    |let|liblist|library|local|localparam|logic|longint|macromodule|matches|medium|modport|module|nand|negedge|nettype
    |new|nexttime|nor|noshowcancelled|not(if[01])?|null|or|output|package|packed|parameter|posedge|primitive|priority
    |program|property|protected|pull(0|1|down|up)|pulsestyle_on(detect|event)|pure|rand(c|case|sequence)?|real(time)?
    |ref|reg|reject_on|release|repeat|restrict|return|r?tran(if[01])?|s_(always|eventually|nexttime|until|until_with)
    |scalared|sequence|shortint|shortreal|showcancelled|signed|small|soft|solve|specify|specparam|static|string
    |strong[01]?|struct|super|supply[01]|sync_(accept|reject)_on|table|tagged|task|this|throughout|time(precision|unit)?
    |tri(0|1|and|or|reg)?|type|typedef|union|unique0?|unsigned|until(_with)?|untyped|use|uwire|var|vectored|virtual|void
    |wait(_order)?|wand|weak[01]?|while|wildcard|wire|with|within|wor|xn?or""",
    re.VERBOSE,
)


def wire_name(net: str) -> str:
    """The wire that carries a net. Each bit of an input has a wire of its own, so that it too can be forced.

    >>> wire_name("add_p_0.sum[2]"), wire_name("add_p_0.g7"), wire_name("gamma[3]")
    ('add_p_0_sum_2', 'add_p_0_g7', 'in_gamma_3')
    """
    flat = net.replace(".", "_").replace("[", "_").removesuffix("]")
    return flat if "." in net else f"in_{flat}"


def to_verilog(netlist: Netlist, module: str, notes: Mapping[str, str] | None = None) -> str:
    """One module with the netlist's ports, inputs first. `notes` are comments on ports."""
    if not isinstance(module, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", module):
        raise InputError(f"a module's name must be a Verilog identifier, not {shown(module)}")
    if _RESERVED.fullmatch(module):
        raise InputError(f"a module cannot be named '{module}', which is a reserved word of Verilog")
    wires = [wire_name(name) for name in netlist.names]
    lines = [f"module {module} (", *_ports(netlist, notes or {}), ");"]
    block = None
    for net, (gate, name) in enumerate(zip(netlist.gates, netlist.names)):
        if block != (block := "inputs" if gate.operation == "input" else name.partition(".")[0]):
            lines += ["", f"  // {block}"]
        lines.append(f"  wire {wires[net]} = {name if gate.operation == 'input' else _expression(gate, wires)};")
    lines += ["", "  // outputs"]
    for name, nets in netlist.outputs.items():
        lines += [f"  assign {name}{f'[{k}]' if len(nets) > 1 else ''} = {wires[net]};" for k, net in enumerate(nets)]
    return "\n".join([*lines, "endmodule", ""])


def _ports(netlist: Netlist, notes: Mapping[str, str]) -> Iterator[str]:
    ports = [
        f"    {direction:<6} wire {f'[{len(nets) - 1}:0]' if len(nets) > 1 else '':<6} {name},"
        for direction, group in (("input", netlist.inputs), ("output", netlist.outputs))
        for name, nets in group.items()
    ]
    ports[-1] = ports[-1].removesuffix(",")
    width = max(map(len, ports))
    for name, port in zip([*netlist.inputs, *netlist.outputs], ports):
        yield f"{port:<{width}}  // {notes[name]}" if name in notes else port


def _expression(gate: Gate, wires: Sequence[str]) -> str:
    if gate.operation in _SYMBOLS:
        return _SYMBOLS[gate.operation].join(wires[net] for net in gate.operands)
    return f"~{wires[gate.operands[0]]}" if gate.operands else f"1'b{int(gate.operation == 'one')}"
