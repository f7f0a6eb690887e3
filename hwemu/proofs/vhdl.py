"""VHDL as Verilog that Yosys reads, by `ghdl --synth`."""

import re

from hwemu.cosim.source import Sources
from hwemu.errors import ToolError
from hwemu.hdl.yosys import Yosys

# GHDL 2.0 writes these operations wrongly, or in VHDL. Each rule matches the faulty form alone.
_REPAIRS = (
    (r"(= \$signed\(\S+\)) >> ", r"\1 >>> "),
    (r"(\w+) <= std_logic_vector\(abs (\S+)\);", r"assign \1 = \2 < 0 ? -\2 : \2;"),
    (r"(\w+) <= (\S+) when (.+) else (\S+);", r"assign \1 = \3 ? \2 : \4;"),
    (r"= ([\w']+) ([/%]) ([\w']+); // s(div|rem)", r"= $signed(\1) \2 $signed(\3);"),
    (
        r"= ([\w']+) % ([\w']+); // smod",
        r"= $signed(\1) % $signed(\2)"
        r" + ($signed(\1) % $signed(\2) != 0 && $signed(\1 ^ \2) < 0 ? $signed(\2) : 0);",
    ),
)


def translate(yosys: Yosys, sources: Sources) -> tuple[str, str]:
    """The Verilog, and the name of its top module."""
    verilog, vhdl = (_synthesized(yosys, sources, form) for form in ("verilog", "raw-vhdl"))
    for pattern, replacement in _REPAIRS:
        verilog = re.sub(pattern, replacement, verilog)
    verilog = re.sub(r'"([01XZ]+)"', lambda match: _value(match[0]), verilog)

    # It also leaves out the default of each case, which its VHDL has.
    defaults = dict(re.findall(r"with \S+ select (\w+) <=\n(?:.*,\n)*\s*(.+) when others;", vhdl))

    def with_default(case: re.Match[str]) -> str:
        return (
            case[0] if "default" in case[0] else f"{case[0]}      default: {case[1]} <= {_value(defaults[case[1]])};\n"
        )

    verilog = re.sub(r" *\S+: (\w+) <= .*;\n(?= *endcase)", with_default, verilog)
    return verilog, re.findall(r"^module (\w+)", verilog, re.MULTILINE)[-1]


def _value(vhdl: str) -> str:
    """A net, or a constant: '1', "0101" or (4 downto 0 => 'X')."""
    if filled := re.fullmatch(r"\((\d+) downto 0 => '(.)'\)", vhdl):
        vhdl = f'"{filled[2] * (int(filled[1]) + 1)}"'
    return f"{len(vhdl) - 2}'b{vhdl[1:-1]}" if vhdl[0] in "'\"" else vhdl


def _synthesized(yosys: Yosys, sources: Sources, form: str) -> str:
    files = [yosys.link(file, ".vhd") for file in sources.files]
    generics = [f"-g{n}={str(v).lower() if isinstance(v, bool) else v}" for n, v in sources.parameters.items()]
    complaints = []
    for standard in ("08", "93c"):
        flags = [f"--std={standard}", "-frelaxed", "-fsynopsys", f"--out={form}", *generics]
        status, printed, errors = yosys.call(["ghdl", "--synth", *flags, *files, "-e", sources.top])
        if status == 0:
            return printed
        complaints += [
            line for line in errors.splitlines() if re.search(r"(:\d+:\d+|^\S*ghdl\S*?):(?!warning|note)", line)
        ]
    reason = yosys.real_names(complaints[0]) if complaints else "it gave no reason"
    raise ToolError(f"GHDL cannot synthesize {sources.top}: {reason[:300]}")
