"""The way in for RTL."""

import contextlib
import dataclasses
from collections.abc import Mapping

from hwemu.errors import InputError
from hwemu.hdl.module import Library, Module
from hwemu.hdl.port_map import Parameter
from hwemu.hdl.sources import Sources, is_vhdl
from hwemu.hdl.systemverilog import read_verilog
from hwemu.hdl.vhdl import defines_entity, read_vhdl


def read_module(sources: Sources, top: str | None, parameters: Mapping[str, Parameter], library: Library) -> Module:
    """Parse the sources, and find the top module's ports. Its gates are made on request."""
    if _is_vhdl(sources, top):
        found = [file for file in sources.found if is_vhdl(file)]
        module = read_vhdl(dataclasses.replace(sources, found=found), top, parameters)
    else:
        found = [file for file in sources.found if not is_vhdl(file)]
        module = read_verilog(dataclasses.replace(sources, found=found), top, parameters, library)
    return dataclasses.replace(module, notes=(*sources.notes, *module.notes))


def _is_vhdl(sources: Sources, top: str | None) -> bool:
    """Folders may hold both languages, as long as the top module needs only one."""
    languages = {is_vhdl(file) for file in sources.named or sources.found}
    if len(languages) < 2:
        return True in languages
    if sources.named:
        raise InputError(
            "the RTL mixes VHDL and Verilog, which none of the simulators takes; give files of one language"
        )
    if top is None:
        raise InputError("give --top: the RTL has both VHDL and Verilog")
    with contextlib.suppress(InputError):
        return defines_entity([file for file in sources.found if is_vhdl(file)], top)
    return False
