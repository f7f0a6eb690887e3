"""GHDL, for VHDL."""

import re
import shutil

from hwemu.cosim.simulators.base import Simulator
from hwemu.hdl.vhdl.analysis import ghdl_flags


class Ghdl(Simulator):
    name = "ghdl"
    title = "GHDL"
    remedy = "install GHDL (the package ghdl)"
    takes_text = True
    complaint = re.compile(rb"\S+:\((assertion|report) error\).*")

    @staticmethod
    def installed() -> bool:
        return bool(shutil.which("ghdl"))

    def build_harness(self) -> list[list[str]]:
        flags = [*ghdl_flags(old_language=self.old_language), f"--workdir={self.folder}"]
        top = "hwemu_harness"
        self.run(["ghdl", "-i", *flags, *(self.folder / file for file in self.files)])
        self.run(["ghdl", "-m", *flags, top])
        command = [str(self.folder / top)] if (self.folder / top).is_file() else ["ghdl", "-r", *flags, top]
        options = ["--unbuffered", "--ieee-asserts=disable-at-0", "--assert-level=failure"]
        return [[*command, "-ghwemu_in={in}", "-ghwemu_out={out}", *options]]
