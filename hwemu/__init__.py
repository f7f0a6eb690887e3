"""A bit-level golden model of the noisy min-sum LDPC decoder (Kameni Ngassa et al., arXiv:1405.6594)."""

import importlib
from typing import TYPE_CHECKING

from hwemu._version import __version__ as __version__

if TYPE_CHECKING:
    from hwemu.design import Design as Design
    from hwemu.errors import HwemuError as HwemuError
    from hwemu.errors import InputError as InputError
    from hwemu.errors import ToolError as ToolError
    from hwemu.injection_table import InjectionTable as InjectionTable
    from hwemu.rtl.cosim import cosim as cosim
    from hwemu.rtl.failure import RtlFailure as RtlFailure
    from hwemu.rtl.source import Rtl as Rtl
    from hwemu.units import Adder as Adder
    from hwemu.units import CheckNode as CheckNode
    from hwemu.units import Comparator as Comparator
    from hwemu.units import Quantizer as Quantizer
    from hwemu.units import Scu as Scu
    from hwemu.units import Unit as Unit
    from hwemu.units import VariableNode as VariableNode
    from hwemu.units import Xor as Xor
    from hwemu.units import make_unit as make_unit
    from hwemu.units.explain import explain as explain
    from hwemu.vectors.vector_set import VectorSet as VectorSet
    from hwemu.vectors.writer import write_vectors as write_vectors
    from hwemu.words import Word as Word

# Names are imported on first use, so that `hwemu --help` does not wait for NumPy.
_EXPORTS = {
    "design": ("Design",),
    "errors": ("HwemuError", "InputError", "ToolError"),
    "injection_table": ("InjectionTable",),
    "rtl.cosim": ("cosim",),
    "rtl.failure": ("RtlFailure",),
    "rtl.source": ("Rtl",),
    "units": ("Adder", "CheckNode", "Comparator", "Quantizer", "Scu", "Unit", "VariableNode", "Xor", "make_unit"),
    "units.explain": ("explain",),
    "vectors.vector_set": ("VectorSet",),
    "vectors.writer": ("write_vectors",),
    "words": ("Word",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'hwemu' has no attribute {name!r}")
        return getattr(importlib.import_module(f"hwemu.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
