"""Icarus Verilog: four states, and quick to compile."""

import re
import shutil

from hwemu.cosim.simulators.base import Simulator


class Icarus(Simulator):
    name = "icarus"
    title = "Icarus"
    remedy = "install Icarus Verilog (the package iverilog)"
    complaint = re.compile(rb"(ERROR|FATAL): \S+:\d+:.*")

    @staticmethod
    def installed() -> bool:
        return bool(shutil.which("iverilog") and shutil.which("vvp"))

    def build_harness(self) -> list[list[str]]:
        language = "-g2005" if self.old_language else "-g2012"
        search = ["-grelative-include", *self.preprocessor_flags, "-Mread.txt"]
        self.run(["iverilog", language, *search, "-s", "hwemu_harness", "-o", "harness.vvp", *self.files])
        self.check_includes((self.folder / "read.txt").read_text(errors="replace").splitlines())
        return [["vvp", "-n", str(self.folder / "harness.vvp"), "-none", "+hwemu_in={in}", "+hwemu_out={out}"]]
