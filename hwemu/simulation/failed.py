"""Frames that a simulation got wrong, with the hardware's noise written out, so that they can be replayed anywhere."""

import dataclasses
import itertools
import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from hwemu._version import __version__
from hwemu.codes import Code, load_code
from hwemu.codes.code import from_edges
from hwemu.codes.formats.numpy_files import read_arrays
from hwemu.decoders import Decoded, Decoder, Noise
from hwemu.decoders.settings import edge_lists
from hwemu.design import MAX_ITERATIONS, Design
from hwemu.errors import InputError, ToolError, check_integer, check_real
from hwemu.files import StrPath, replacing
from hwemu.logic.planes import Array
from hwemu.simulation.block import recover_frames
from hwemu.simulation.checkpoint import parse_stored
from hwemu.simulation.results import Point
from hwemu.simulation.tally import MAX_FAILED

FORMAT = "hwemu failed frames"
FORMAT_VERSION = 1
DEFAULT_COUNT = 16

_HEADER = "failed_frames"
_NOISE_BYTES = 1 << 29
_MAX_BYTES = 1 << 33
_EDGE_LISTS = ("listed_row_edges", "listed_column_edges")
_BY_FRAME = ("gamma", "codewords", "bit_errors", "channel_values")


@dataclass(frozen=True, eq=False)
class FailedFrames:
    """Frames that a simulation decoded wrongly, with the decoder and the noise that replay them.

    Each array has a row for each frame.

    ```python
    run = error_rates("regular:3,6,96", Design(pa=0.01), bsc=0.02)
    failed = FailedFrames.of(run.points, count=2)
    trace = failed.replay(record=True).trace
    ```
    """

    code: Code
    design: Design
    schedule: str
    iterations: int
    early_stop: bool
    scale: float
    gamma: Array
    """What the decoder was given."""
    codewords: Array
    """What was sent."""
    bit_errors: Array
    """As the simulation counted them."""
    channel_values: Array
    """The point that each frame is from."""
    noise: Noise

    def __len__(self) -> int:
        return len(self.gamma)

    @classmethod
    def of(cls, points: Sequence[Point], count: int = DEFAULT_COUNT) -> Self:
        """The first wrong frames of points that share a design, taken from each in turn, by running their blocks again.

        There are fewer than `count` if their noise would pass 512 MB.
        """
        count = check_integer("the number of failed frames", count, 1, MAX_FAILED)
        if not any(point.tally.failed for point in points):
            raise InputError("no frame failed")
        first = points[0].experiment
        check_savable(first.decoder)
        elsewhere: dict[str, Any] = {"channel": first.channel, "parameter": first.parameter, "codewords": "zero"}
        if len({dataclasses.replace(p.experiment, **elsewhere) for p in points}) > 1:
            raise InputError("failed frames are kept together only for points that differ in nothing but the channel")
        decoder = Decoder(first.code, first.design, schedule=first.schedule)
        each = first.iterations * sum(
            len(decoder.nodes[group]) * (len(port.values) if port.kind == "order" else -(-port.width // 8))
            for group, ports in decoder.noise_ports.items()
            for port in ports.values()
        )
        turns = sorted((turn, i, *at) for i, p in enumerate(points) for turn, at in enumerate(p.tally.failed))
        chosen = sorted(turn[1:] for turn in turns[: max(1, min(count, _NOISE_BYTES // max(each, 1)))])
        parts = [
            recover_frames(points[i].experiment, block, [frame for *_, frame in group])
            for (i, block), group in itertools.groupby(chosen, lambda place: place[:2])
        ]
        arrays: dict[str, Any] = {name: np.concatenate([getattr(p, name) for p in parts]) for name in _BY_FRAME[:3]}
        if not arrays["bit_errors"].all():
            raise ToolError(
                "a frame that had failed did not fail again: a worker computes differently from this machine"
            )
        return cls(
            *(first.code, first.design, first.schedule, first.iterations, first.early_stop, first.scale),
            **arrays,
            channel_values=np.array([points[i].value for i, *_ in chosen]),
            noise=Noise.join(part.noise or Noise() for part in parts),
        )

    def replay(self, *, record: bool = False) -> Decoded:
        """Decode the frames again under the same noise; with `record`, with every message."""
        decoder = Decoder(self.code, self.design, schedule=self.schedule)
        stop: dict[str, Any] = {"iterations": self.iterations, "early_stop": self.early_stop}
        return decoder.decode(self.gamma, **stop, noise=self.noise, record=record)

    def save(self, path: StrPath) -> None:
        """Write the frames as `.npz`, as `hwemu ber --save-failed` does."""
        code = self.code
        header = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": __version__}
        header |= {"code": code.to_dict(), "design": self.design.to_dict(netlists=True)}
        header |= {name: getattr(self, name) for name in ("schedule", "iterations", "early_stop", "scale")}
        arrays: dict[str, Any] = {_HEADER: np.frombuffer(json.dumps(header).encode(), np.uint8)}
        arrays |= {f"code/{name}": getattr(code, name) for name in ("rows", "columns", "punctured", "shortened")}
        if self.design.edge_order == "file":
            arrays |= {f"code/{name}": edges for name, edges in zip(_EDGE_LISTS, edge_lists(code, self.design))}
        arrays |= {name: getattr(self, name) for name in _BY_FRAME}
        arrays |= {f"noise/{name}": array for name, array in self.noise.to_arrays().items()}
        # `savez_compressed` has no level, and its own takes several times as long as recovering the frames.
        with (
            replacing(path) as scratch,
            zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read what `save` wrote. Raises `InputError` for any other file."""
        if not is_failed_frames(path):
            raise InputError(f"{path} is missing or damaged, or is not a file that `hwemu ber --save-failed` wrote")
        try:
            arrays = read_arrays(Path(path).read_bytes(), _MAX_BYTES)
            header = parse_stored(arrays[_HEADER].tobytes(), "its header", FORMAT, FORMAT_VERSION)
            about = header["code"]
            matrix = from_edges(about["m"], about["n"], arrays["code/rows"], arrays["code/columns"])
            code = load_code(matrix, puncture=arrays["code/punctured"], shorten=arrays["code/shortened"])
            frames = {name: arrays[name] for name in _BY_FRAME}
            shapes = [(len(frames["gamma"]), code.n)] * 2 + [(len(frames["gamma"]),)] * 2
            if code.digest != about["sha256"] or [array.shape for array in frames.values()] != shapes:
                raise ValueError("its code and its frames do not agree")
            design = Design.from_dict(header["design"])
            if design.edge_order == "file":
                code = _with_edge_lists(code, *(arrays[f"code/{name}"] for name in _EDGE_LISTS))
            return cls(
                dataclasses.replace(code, name=str(about["name"])),
                design,
                str(header["schedule"]),
                check_integer("iterations", header["iterations"], 1, MAX_ITERATIONS),
                bool(header["early_stop"]),
                check_real("scale", header["scale"]),
                **frames,
                noise=Noise.from_arrays({k[6:]: array for k, array in arrays.items() if k.startswith("noise/")}),
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except (KeyError, TypeError, ValueError, IndexError) as error:
            raise InputError(f"{path} is damaged: {error}") from None


def _with_edge_lists(code: Code, by_row: Array, by_column: Array) -> Code:
    for edges, node_of_edge in ((by_row, code.rows), (by_column, code.columns)):
        has_each_once = np.array_equal(np.sort(edges), np.arange(code.edges))
        if not has_each_once or (np.diff(node_of_edge[edges]) < 0).any():
            raise ValueError("its lists of edges are not those of its code")
    return dataclasses.replace(code, listed_row_edges=by_row, listed_column_edges=by_column)


def check_savable(decoder: str) -> None:
    if decoder != "fixed":
        raise InputError(f"failed frames are saved for the fixed-point decoder, not for {decoder}")


def is_failed_frames(path: StrPath) -> bool:
    try:
        if not Path(path).is_file():
            return False
        with zipfile.ZipFile(path) as archive:
            return f"{_HEADER}.npy" in archive.namelist()
    except (OSError, ValueError, zipfile.BadZipFile, NotImplementedError):
        return False
