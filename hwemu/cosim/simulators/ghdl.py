"""GHDL, for VHDL."""

import re
import shutil

from hwemu.cosim.simulators.base import Simulator
from hwemu.errors import InputError
from hwemu.hdl.pins import ModulePort, span

_DIRECTIONS = {"in": "input", "out": "output", "buffer": "output"}
_TOP = (1 << 31) - 1
_INTEGERS = {"integer": span(-_TOP - 1, _TOP), "natural": span(0, _TOP), "positive": span(1, _TOP)}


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
            places, direction = scalars.get(name, []), _DIRECTIONS.get(mode, "inout")
            depth = len(places[0]) if places else 3
            if depth <= 1 and (values := _integers(kind, printed)):
                low, high = sorted((values[0], values[-1]))
                width = max(high, 1).bit_length() if low >= 0 else max(high, ~low).bit_length() + 1
                elements = tuple(place[0] for place in places if place)
                ports.append(ModulePort(name, direction, width, elements, integers=values))
                continue
            if depth > 2 or not value.lstrip("(").startswith(("'", '"')) or re.match(r"bit(_vector)?\b", kind):
                reason = f"the port {name} of {top} is of type {kind}; ports must be made of std_logic or integer"
                if direction == "input":
                    raise InputError(reason)
                ports.append(ModulePort(name, direction, 0, unusable=reason))
                continue
            bits = tuple(dict.fromkeys(place[-1] for place in places if place))
            elements = tuple(dict.fromkeys(place[0] for place in places if len(place) == 2))
            ports.append(ModulePort(name, direction, max(len(bits), 1), elements, bit_indices=bits))
        return ports

    def build_harness(self) -> list[list[str]]:
        command = self._make("hwemu_harness", "hwemu_harness.vhd")
        return [[*command, "-ghwemu_in={in}", "-ghwemu_out={out}", "--unbuffered", "--ieee-asserts=disable-at-0"]]


def _integers(kind: str, dump: str) -> range | None:
    """The values of a subtype of integer, or of the elements of an array of one. `dump` defines the named types."""
    for _ in range(8):
        kind = kind.rpartition(" of ")[2]
        if bounds := re.fullmatch(r"integer range (-?\d+) (?:down)?to (-?\d+)", kind):
            return span(int(bounds[1]), int(bounds[2]))
        name = kind.partition(" ")[0]
        if name in _INTEGERS or not (defined := re.search(rf"rtik_\w*type_.*: {re.escape(name)} is (.*)", dump)):
            return _INTEGERS.get(name)
        kind = defined[1]
    return None
