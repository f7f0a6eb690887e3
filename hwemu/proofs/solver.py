"""Can a netlist's one output be 1? ABC, the solver that comes with Yosys, decides."""

import shutil
from pathlib import Path

from hwemu.errors import ToolError
from hwemu.hdl.yosys import Yosys, YosysTimeout
from hwemu.logic.netlist import Netlist


def satisfy(yosys: Yosys, netlist: Netlist) -> dict[str, int] | None:
    """Input patterns that raise the output, or None if it is proved that there are none."""
    (yosys.folder / "miter.bench").write_text(_bench(netlist))
    script = "read_bench miter.bench; strash; &get; &cec -m; write_cex witness.txt"
    _, printed, errors = yosys.call([_abc(yosys), "-s", "-c", script])
    if "Networks are equivalent" in printed:
        return None
    if "UNDECIDED" in printed and "NOT EQUIVALENT" not in printed:
        raise YosysTimeout("the solver gave up")
    if "Networks are NOT EQUIVALENT" not in printed or not (yosys.folder / "witness.txt").is_file():
        raise ToolError(f"ABC reached no verdict: {' '.join((printed + errors).split())[-200:]}")
    digits = iter((yosys.folder / "witness.txt").read_text())  # one for each input, in order
    return {
        name: sum((next(digits, "0") == "1") << k for k, _ in enumerate(nets)) for name, nets in netlist.inputs.items()
    }


def _abc(yosys: Yosys) -> str:
    beside = str(Path(yosys.program).resolve().with_name("yosys-abc"))
    for name in (beside, "yosys-abc", "berkeley-abc", "abc"):
        if program := shutil.which(name):
            return str(Path(program).absolute())
    raise ToolError("yosys-abc, the solver that comes with Yosys, is not on the PATH")


def _bench(netlist: Netlist) -> str:
    """The ISCAS `.bench` format."""
    ((output,),) = netlist.outputs.values()
    lines = [f"INPUT(n{net})" for nets in netlist.inputs.values() for net in nets]
    lines += ["OUTPUT(differs)", f"differs = BUFF(n{output})"]
    for net, (operation, operands) in enumerate(netlist.gates):
        if operands:
            lines.append(f"n{net} = {operation.upper()}({', '.join(f'n{operand}' for operand in operands)})")
        elif operation != "input":
            lines.append(f"n{net} = {'vdd' if operation == 'one' else 'gnd'}")
    return "\n".join([*lines, ""])
