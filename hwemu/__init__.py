"""A bit-level golden model of the noisy min-sum LDPC decoder (Kameni Ngassa et al., arXiv:1405.6594).

Public are the names here, and those in `__all__` of `cocotb`, `codes`, `decoders`, `density`, `faults`, `fixed`,
`plots`, `properties` and `simulation`.
"""

import importlib
import sys
import types
from typing import TYPE_CHECKING

from hwemu._version import __version__ as __version__

if TYPE_CHECKING:
    from hwemu.cosim.logs.check import CheckResult as CheckResult
    from hwemu.cosim.logs.check import check_log as check_log
    from hwemu.cosim.logs.log import Log as Log
    from hwemu.cosim.result import CosimResult as CosimResult
    from hwemu.cosim.sets import cosim as cosim
    from hwemu.design import Design as Design
    from hwemu.errors import HwemuError as HwemuError
    from hwemu.errors import InputError as InputError
    from hwemu.errors import RtlFailure as RtlFailure
    from hwemu.errors import ToolError as ToolError
    from hwemu.hdl.sources import Rtl as Rtl
    from hwemu.identify import Identification as Identification
    from hwemu.identify import identify as identify
    from hwemu.identify import identify_rtl as identify_rtl
    from hwemu.injection_table import InjectionTable as InjectionTable
    from hwemu.proofs.as_node import with_rtl as with_rtl
    from hwemu.proofs.export import export as export
    from hwemu.proofs.prove import Proof as Proof
    from hwemu.proofs.prove import prove as prove
    from hwemu.units import Adder as Adder
    from hwemu.units import CheckNode as CheckNode
    from hwemu.units import Comparator as Comparator
    from hwemu.units import Layer as Layer
    from hwemu.units import Minima as Minima
    from hwemu.units import Quantizer as Quantizer
    from hwemu.units import Scu as Scu
    from hwemu.units import Subtractor as Subtractor
    from hwemu.units import Unit as Unit
    from hwemu.units import VariableNode as VariableNode
    from hwemu.units import Xor as Xor
    from hwemu.units import make_unit as make_unit
    from hwemu.units.explain import Explanation as Explanation
    from hwemu.units.explain import explain as explain
    from hwemu.units.result import Result as Result
    from hwemu.vectors.coverage import stuck_at_coverage as stuck_at_coverage
    from hwemu.vectors.decoder.writer import write_decoder_vectors as write_decoder_vectors
    from hwemu.vectors.decoder.writer import write_run_vectors as write_run_vectors
    from hwemu.vectors.vector_set import VectorSet as VectorSet
    from hwemu.vectors.writer import write_vectors as write_vectors
    from hwemu.words import Word as Word

# Names are imported on first use, so that `hwemu --help` does not wait for NumPy.
_EXPORTS = {
    "design": ("Design",),
    "errors": ("HwemuError", "InputError", "RtlFailure", "ToolError"),
    "injection_table": ("InjectionTable",),
    "cosim.logs.check": ("CheckResult", "check_log"),
    "cosim.result": ("CosimResult",),
    "cosim.sets": ("cosim",),
    "proofs.as_node": ("with_rtl",),
    "proofs.export": ("export",),
    "identify": ("Identification", "identify", "identify_rtl"),
    "cosim.logs.log": ("Log",),
    "proofs.prove": ("Proof", "prove"),
    "hdl.sources": ("Rtl",),
    "units": (
        "Adder",
        "CheckNode",
        "Comparator",
        "Layer",
        "Minima",
        "Subtractor",
        "Quantizer",
        "Scu",
        "Unit",
        "VariableNode",
        "Xor",
        "make_unit",
    ),
    "units.explain": ("Explanation", "explain"),
    "units.result": ("Result",),
    "vectors.coverage": ("stuck_at_coverage",),
    "vectors.decoder.writer": ("write_decoder_vectors", "write_run_vectors"),
    "vectors.vector_set": ("VectorSet",),
    "vectors.writer": ("write_vectors",),
    "words": ("Word",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
_MODULES = ("cocotb", "codes", "decoders", "density", "faults", "fixed", "plots", "properties", "simulation")

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    class _Package(types.ModuleType):
        """`cosim` and `identify` are functions here, though Python binds the packages of those names on import."""

        def __setattr__(self, name: str, value: object) -> None:
            if not (name in _HOMES and isinstance(value, types.ModuleType)):
                super().__setattr__(name, value)

    sys.modules[__name__].__class__ = _Package

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return importlib.import_module(f"hwemu.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'hwemu' has no attribute {name!r}")
        return getattr(importlib.import_module(f"hwemu.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, *_MODULES]
