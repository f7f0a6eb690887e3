"""Decoded frames, a dump's comparison and a decoder's vector set, as text, JSON and files."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hwemu.decoders import Decoded
from hwemu.decoders.dump import Comparison, Divergence
from hwemu.decoders.floating import FloatingResult
from hwemu.decoders.frames import Frames
from hwemu.decoders.posteriors import PosteriorComparison
from hwemu.files import replacing
from hwemu.logic.planes import Array

if TYPE_CHECKING:
    from hwemu.vectors.decoder.vector_set import DecoderSet

Results = Decoded | FloatingResult

_INPUTS = {"llr": "log-likelihood ratios", "quantized": "quantized values", "bits": "hard bits"}
_MOST_LISTED = 20


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def reading_line(frames: Frames | None) -> str:
    if frames is None:
        return ""
    scale = "" if frames.scale is None else f", at scale {frames.scale:g}"
    return f"Read {_counted(len(frames.gamma), 'frame')} of {_INPUTS.get(frames.input, frames.input)}{scale}.\n"


def results_text(numbers: Sequence[int], results: Results, *, with_bits: bool) -> str:
    """A line for each frame; without the bits, for the first few only."""
    lines = []
    for i, number in enumerate(numbers if with_bits else numbers[:_MOST_LISTED]):
        outcome = f"{'converged' if results.converged[i] else 'no codeword'} after"
        bits = f": {(results.bits[i] + np.uint8(ord('0'))).tobytes().decode()}" if with_bits else ""
        lines.append(f"frame {number}: {outcome} {_counted(int(results.iterations[i]), 'iteration')}{bits}")
    lines += [f"and {len(numbers) - len(lines)} more"] * (len(lines) < len(numbers))
    total = f"{results.converged.sum()} of {_counted(len(numbers), 'frame')} converged"
    return "\n".join([*lines, f"{total}. Mean iterations: {results.iterations.mean():.3g}."])


def results_dict(numbers: Sequence[int], results: Results, frames: Frames | None) -> dict[str, Any]:
    names = ("converged", "iterations", "bits", "posteriors")
    rows = zip(numbers, *(getattr(results, name).tolist() for name in names))
    reading = {"input": frames.input, "scale": frames.scale, "warnings": list(frames.warnings)} if frames else {}
    return {**reading, "frames": [dict(zip(("frame", *names), row)) for row in rows]}


def write_words(path: Path, words: Array) -> None:
    """A row for each frame: as `.npy` or JSON if that is the suffix, and otherwise as CSV."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".npy":
            np.save(file, words)
        elif path.suffix.lower() == ".json":
            file.write(json.dumps(words.tolist(), allow_nan=False).encode() + b"\n")
        else:
            file.writelines(",".join(map(str, row.tolist())).encode() + b"\n" for row in words)


def comparison_text(comparison: Comparison, design_file: str) -> str:
    rows = _counted(comparison.rows, "row")
    frames = _counted(comparison.frames, "frame")
    if comparison.first is None:
        return f"PASS: the dump matches the model in all {rows} ({', '.join(comparison.kinds)}) of {frames}."
    lines = _divergence_lines(comparison.first)
    if command := comparison.first.explain(design_file):
        assert comparison.first.node is not None
        lines.append(f"`{command}` shows each step to {comparison.first.node.output}.")
    counts = f"{comparison.mismatches - comparison.missing} of {rows} differ"
    counts += f", and {comparison.missing} are missing" if comparison.missing else ""
    return "\n".join([*lines, f"FAIL: {counts}, in {comparison.failed_frames} of {frames}."])


def posteriors_text(comparison: PosteriorComparison) -> str:
    frames = _counted(comparison.frames, "frame")
    first = comparison.first
    if first is None:
        return f"PASS: all {comparison.values} posteriors of {frames} match the model."
    failed = comparison.failed_frames
    listed = ", ".join(map(str, failed[:_MOST_LISTED])) + ", ..." * (len(failed) > _MOST_LISTED)
    hint = "run both decoders with fewer iterations to find the first that differs"
    if comparison.negated:
        hint = "every value is the model's with the other sign; here a positive posterior means bit 0"
    return "\n".join(
        [
            f"frame {first.frame}, after {_counted(first.iteration, 'iteration')}: posterior of column {first.column}",
            f"  model {first.expected}   file {first.got}",
            f"  {hint}",
            f"FAIL: {comparison.mismatches} of {comparison.values} posteriors differ, "
            f"in {len(failed)} of {frames} ({listed}).",
        ]
    )


def _divergence_lines(first: Divergence) -> list[str]:
    def word(pattern: int | None) -> str:
        return "x or z" if pattern is None else f"{first.encoding.binary(pattern)} ({first.encoding.text(pattern)})"

    place = ", ".join(f"{name} {i}" for name, i in (("row", first.row), ("column", first.column)) if i is not None)
    place += "" if first.edge is None else f" (edge {first.edge})"
    heading = f"frame {first.frame}, iteration {first.iteration}: {first.kind} of {place}"
    if first.line is None:
        hint = "if the dump has only some frames or iterations, choose them with --frame or --iterations"
        return [f"{heading} is missing", f"  the model runs to iteration {first.last_iteration}; {hint}"]
    heading += f", on line {first.line}"
    if first.expected is None:
        return [heading, f"  the model has stopped, after iteration {first.last_iteration}"]
    lines = [heading, f"  expected {word(first.expected)}   got {word(first.got)}"]
    if first.node is None:
        return [*lines, "  the dump has other noise than this seed draws"]
    return [
        *lines,
        " ".join(
            [f"  from {first.node.name}" + ":" * bool(first.node.inputs), *map("=".join, first.node.inputs.items())]
        ),
    ]


def set_dict(stored: "DecoderSet") -> dict[str, Any]:
    iterations, converged = stored.outcomes()
    design = stored.decoder.design.to_dict()
    code = stored.decoder.code.to_dict()
    return {
        **{"design": design, "code": code, "folder": str(stored.folder), "vectors": stored.count},
        **{"iterations": iterations.tolist(), "converged": converged.tolist(), "noise": list(stored.buses)},
    }


def set_text(stored: "DecoderSet") -> str:
    iterations, converged = stored.outcomes()
    decoder = stored.decoder
    what = f"a {decoder.schedule} decoder for {decoder.code.name}"
    lines = [f"Wrote {_counted(stored.count, 'frame')} of {what} to {stored.folder}."]
    if stored.early_stop:
        once = np.count_nonzero(converged & (iterations <= 1))
        later = iterations[converged & (iterations > 1)]
        latest = f" (the latest in iteration {later.max()})" if len(later) else ""
        lines.append(f"Converged: {once} at once, {len(later)} later{latest}, {(~converged).sum()} never")
    else:
        lines.append(f"Converged: {converged.sum()}")
    lines[-1] += f" in {_counted(stored.iterations, 'iteration')}."
    return "\n".join([*lines, f"Noise to replay: {', '.join(stored.buses) or 'none'}."])
