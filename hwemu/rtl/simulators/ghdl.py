"""GHDL, for VHDL."""

import re
import shutil

from hwemu.errors import InputError
from hwemu.rtl.pins import ModulePort
from hwemu.rtl.simulators.base import Simulator

_DIRECTIONS = {"in": "input", "out": "output", "buffer": "output"}


class Ghdl(Simulator):
    name, title, remedy = "ghdl", "GHDL", "install GHDL (the package ghdl)"
    takes_text = True

    @staticmethod
    def installed() -> bool:
        return bool(shutil.which("ghdl"))

    def _make(self, top: str, *files: str) -> list[str]:
        """The command that runs an entity. GHDL finds the order of the files by itself."""
        flags = [
            "--std=93c" if self.old_language else "--std=08",
            "-frelaxed",
            "-fsynopsys",
            f"--workdir={self.folder}",
        ]
        self.run(["ghdl", "-i", *flags, *(self.folder / file for file in files)])
        self.run(["ghdl", "-m", *flags, top])
        return [str(self.folder / top)] if (self.folder / top).is_file() else ["ghdl", "-r", *flags, top]

    def ports(self) -> list[ModulePort]:
        top = self.sources.top
        generics = [f"-g{n}={str(v).lower() if isinstance(v, bool) else v}" for n, v in self.sources.parameters.items()]
        shown = ["--dump-rti", "--disp-tree=port", "--disp-signals-map", "--assert-level=none", "--stop-delta=0"]
        printed = self.run([*self._make(top, *self.files), *generics, *shown, "--stop-time=0ns"])
        entity = re.search(rf"ghdl_rtik_entity, .*: {re.escape(top)}\n((?:  .*\n)*)", printed)
        types = {
            m[1]: (m[2], m[3]) for m in re.finditer(r"port, .*?; (\S+): (.*) := (.*)", entity[1] if entity else "")
        }
        scalars: dict[str, list[list[int]]] = {}
        for name, indices in re.findall(rf"^\.{re.escape(top)}\(\w+\)\.(\w+)((?:\(-?\d+\))*): ", printed, re.MULTILINE):
            scalars.setdefault(name, []).append([int(index) for index in re.findall(r"-?\d+", indices)])
        ports = []
        for name, mode in re.findall(r"^[+`]-(\S+) \[port (\w+)\]", printed, re.MULTILINE):
            kind, value = types.get(name, ("unknown", ""))
            places = scalars.get(name, [])
            if (
                not places
                or len(places[0]) > 2
                or not value.lstrip("(").startswith(("'", '"'))
                or re.match(r"bit(_vector)?\b", kind)
            ):
                raise InputError(f"the port {name} of {top} is of type {kind}; ports must be made of std_logic")
            bits = tuple(dict.fromkeys(place[-1] for place in places if place))
            elements = tuple(dict.fromkeys(place[0] for place in places if len(place) == 2))
            ports.append(
                ModulePort(name, _DIRECTIONS.get(mode, "inout"), max(len(bits), 1), elements, bit_indices=bits)
            )
        return ports

    def build_harness(self) -> list[list[str]]:
        command = self._make("hwemu_harness", "hwemu_harness.vhd")
        return [[*command, "-ghwemu_in={in}", "-ghwemu_out={out}", "--unbuffered", "--ieee-asserts=disable-at-0"]]
