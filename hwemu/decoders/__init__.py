"""Whole decoders: the units' gates on a code's graph, and floating-point baselines."""

import importlib
from typing import TYPE_CHECKING

from hwemu.decoders.decoder import Decoder
from hwemu.decoders.floating import FloatingDecoder
from hwemu.decoders.noise import Noise
from hwemu.decoders.result import Decoded, Trace

__all__ = [
    "Decoded",
    "Decoder",
    "FloatingDecoder",
    "Noise",
    "Run",
    "Trace",
    "compare_dump",
    "compare_posteriors",
    "read_frames",
    "write_trace",
    "write_vcd",
]

if TYPE_CHECKING:
    from hwemu.decoders.dump import compare_dump
    from hwemu.decoders.frames import read_frames
    from hwemu.decoders.posteriors import compare_posteriors
    from hwemu.decoders.trace import Run
    from hwemu.decoders.trace.csv_file import write_trace
    from hwemu.decoders.trace.vcd import write_vcd
else:
    # Imported on first use: a simulation's workers need none of them.
    _HOMES = {
        "Run": "trace",
        "compare_dump": "dump",
        "compare_posteriors": "posteriors",
        "read_frames": "frames",
        "write_trace": "trace.csv_file",
        "write_vcd": "trace.vcd",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
