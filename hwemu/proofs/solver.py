"""Can the output of a netlist ever be 1? ABC decides. It comes with the Python package pyosys, and with Yosys."""

import contextlib
import math
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from hwemu.errors import ToolError
from hwemu.hdl.tools import OutOfTime, run_tool
from hwemu.logic.abc import find_abc
from hwemu.logic.netlist import Netlist

Inputs = dict[str, int]
"""A pattern for each input port."""

_COVERS = {"and": ["11 1"], "or": ["1- 1", "-1 1"], "xor": ["10 1", "01 1"], "not": ["0 1"], "one": ["1"], "zero": []}
_UNROLL = "bmc3 -F 64 -C 2000 -T 3"
_INDUCT = "scorr; dc2; scorr -F 2; dc2"
_VERDICT = "print_status; write_cex -a witness.txt"


class Solver:
    """A scratch folder in which ABC runs, within one allowance of time. Make it with `open_solver`."""

    def __init__(self, program: str, folder: Path, timeout: float) -> None:
        self._program = program
        self._folder = folder
        self._timeout = timeout
        self._deadline = time.monotonic() + timeout

    def check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime(f"the proof did not finish within {self._timeout:g} s")

    def with_share(self, share: float) -> "Solver":
        """For an attempt that may take this share of the time that is left."""
        return Solver(self._program, self._folder, share * (self._deadline - time.monotonic()))

    def satisfy(self, netlist: Netlist, seconds: float | None = None) -> tuple[bool, Inputs | None]:
        """Whether it was decided within `seconds`, and any inputs that raise the output of a combinational netlist."""
        try:
            printed = self._run(netlist, "&get; &cec -m; write_cex witness.txt", seconds)
        except OutOfTime:
            if seconds is None:
                raise
            return False, None
        if "Networks are equivalent" in printed:
            return True, None
        if "Networks are NOT EQUIVALENT" in printed:
            return True, _patterns(netlist, self._witness()[-1])
        if seconds is None:
            raise self._no_verdict(printed)
        return False, None

    def reach(self, netlist: Netlist) -> list[Inputs] | None:
        """Inputs, cycle by cycle, that raise the output, or None if it is proved that none ever do.

        The one output must come from a flip-flop that starts at 0.

        A short unrolling looks for a shallow failure. Only induction and PDR, which hold for all time, give a proof.
        """
        printed = self._run(netlist, f"zero; {_UNROLL}; {_VERDICT}")
        if "Status = 0" not in printed:
            printed = self._run(netlist, f"zero; {_INDUCT}; scleanup; pdr; {_VERDICT}")
        if "Status = -1" in printed and "All outputs solved" in printed:
            # Induction has made the output a constant but left a flip-flop, and PDR then gives no status.
            printed = self._run(netlist, f"zero; {_INDUCT}; scleanup; dprove; {_VERDICT}")
        if "Status = 0" in printed:
            return [_patterns(netlist, line) for line in self._witness()[1:]]
        if "Status = 1" not in printed and "network is combinational" in printed:
            # Induction has removed every flip-flop, and PDR takes no circuit without one.
            printed = self._run(netlist, f"zero; {_INDUCT}; iprove; print_status")
        if "Status = 1" not in printed:
            raise self._no_verdict(printed)
        return None

    def _run(self, netlist: Netlist, script: str, seconds: float | None = None) -> str:
        (self._folder / "miter.blif").write_text(_blif(netlist))
        (self._folder / "witness.txt").unlink(missing_ok=True)
        self.check_time()
        command = [self._program, "-s", "-c", f"read_blif miter.blif; strash; {script}"]
        try:
            finished = run_tool(command, self._folder, min(seconds or math.inf, self._deadline - time.monotonic()))
        except OutOfTime:
            raise OutOfTime(f"the proof did not finish within {self._timeout:g} s") from None
        return finished.output.decode(errors="replace") + finished.errors

    def _witness(self) -> list[str]:
        lines = (self._folder / "witness.txt").read_text().splitlines()
        return [line.partition("#")[0].strip() for line in lines if not line.startswith("#")]

    def _no_verdict(self, printed: str) -> ToolError:
        if "UNDECIDED" in printed:
            return OutOfTime("the solver, ABC, stopped without a verdict")
        return ToolError(f"ABC reached no verdict: {' '.join(printed.split())[-200:]}")


@contextlib.contextmanager
def open_solver(timeout: float) -> Iterator[Solver]:
    program = find_abc()
    if program is None:
        raise ToolError("ABC, the solver for proofs, was not found: run `pip install pyosys`")
    with tempfile.TemporaryDirectory(prefix="hwemu-") as folder:
        yield Solver(program, Path(folder), timeout)


def _patterns(netlist: Netlist, line: str) -> Inputs:
    """From a digit for each input bit, in order."""
    digits = iter(line)
    return {
        name: sum((next(digits, "0") == "1") << k for k, _ in enumerate(nets)) for name, nets in netlist.inputs.items()
    }


def _blif(netlist: Netlist) -> str:
    def names(nets: Sequence[int]) -> str:
        return " ".join(f"n{net}" for net in nets)

    # ABC's `&cec` may take two outputs for the two sides of a comparison, and call them equivalent. So it gets one.
    ((output,),) = netlist.outputs.values()
    lines = [".model miter", f".inputs {names([net for nets in netlist.inputs.values() for net in nets])}"]
    lines.append(".outputs raised")
    lines += [f".latch n{next} n{net} {initial:d}" for net, next, initial in netlist.flip_flops]
    for net, (operation, operands) in enumerate(netlist.gates):
        if operation in _COVERS:
            lines += [f".names {names([*operands, net])}", *_COVERS[operation]]
    lines += [f".names n{output} raised", "1 1"]
    return "\n".join([*lines, ".end", ""])
