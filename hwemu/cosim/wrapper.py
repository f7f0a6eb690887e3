"""A combinational module behind two packed words, for tools that take one circuit."""

from dataclasses import dataclass
from pathlib import Path

from hwemu.cosim.binding import Binding, bind
from hwemu.cosim.simulators import module_ports
from hwemu.cosim.source import Ported, Rtl, Sources, resolve
from hwemu.errors import InputError
from hwemu.hdl.text import templates


@dataclass(frozen=True)
class Wrapped:
    sources: Sources
    binding: Binding

    @property
    def text(self) -> str:
        """The module `hwemu_wrapper`. Its `stimulus` packs the unit's inputs, and its `response` packs `outputs`."""
        return templates("hwemu.cosim").get_template("wrapper.sv.j2").render(sources=self.sources, binding=self.binding)

    @property
    def files(self) -> tuple[Path, ...]:
        return self.sources.files

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self.binding.response.ports)


def combinational(unit: Ported, rtl: Rtl | None = None) -> Wrapped:
    rtl = rtl or Rtl()
    sources = resolve(rtl, unit)
    if sources.port_map.timing.clock:
        raise InputError(f"the port map gives {sources.top} a clock, but this needs a combinational module")
    module = module_ports(sources, rtl.sim)
    return Wrapped(sources, bind(unit, sources.top, module, sources.port_map))
