"""Icarus Verilog: four states, and quick to compile."""

import re
import shutil

from hwemu.cosim.simulators.base import Simulator
from hwemu.hdl.pins import ModulePort, span

_QUOTED = r'"((?:\\.|[^"\\])*)"'


class Icarus(Simulator):
    name, title, remedy = "icarus", "Icarus", "install Icarus Verilog (the package iverilog)"

    @staticmethod
    def installed() -> bool:
        return bool(shutil.which("iverilog") and shutil.which("vvp"))

    def _compile(self, top: str) -> str:
        language = "-g2005" if self.old_language else "-g2012"
        includes = [f"-I{folder}" for folder in self.includes]
        printed = self.run(["iverilog", language, *includes, "-s", top, "-o", f"{top}.vvp", f"{top}.sv", *self.files])
        if unknown := re.search(rf"parameter \S+ not found in {top}\.dut\.$", printed, re.MULTILINE):
            raise self.refusal(unknown[0].replace(f"{top}.dut.", self.sources.top))
        return f"{top}.vvp"

    def ports(self) -> list[ModulePort]:
        self.render("probe.sv")
        compiled = (self.folder / self._compile("hwemu_probe")).read_text(errors="replace")
        # A scope is listed before its children, so the first one of this name is ours.
        scope = compiled.partition('.scope module, "dut" ')[2].partition(" .scope ")[0]
        declared = re.findall(rf"\.array(?:/\w+)? {_QUOTED}, (-?\d+) (-?\d+)", scope)
        arrays = {name: span(int(left), int(right)) for name, right, left in declared}
        ports = []
        for direction, size, name in re.findall(rf"\.port_info \d+ /(\w+) (\d+) {_QUOTED}", scope):
            indices = arrays.get(name, range(0))
            width = int(size) // max(len(indices), 1)
            ports.append(ModulePort(re.sub(r"\\(.)", r"\1", name), direction.lower(), width, indices))
        return ports

    def build_harness(self) -> list[list[str]]:
        program = self.folder / self._compile("hwemu_harness")
        return [["vvp", "-n", str(program), "-none", "+hwemu_in={in}", "+hwemu_out={out}"]]
