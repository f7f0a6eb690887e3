"""Making a decoder's vector set."""

import contextlib
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from hwemu.codes import Code
from hwemu.codes.construct import PREFIX
from hwemu.codes.load import is_name, load_code
from hwemu.decoders import Decoder
from hwemu.decoders.settings import overridden, stopping
from hwemu.decoders.trace import Recording, Run
from hwemu.errors import InputError, check_integer
from hwemu.files import StrPath
from hwemu.hdl.text import check_name
from hwemu.logic.planes import Array
from hwemu.progress import Progress
from hwemu.units.replay import design_arguments
from hwemu.vectors.decoder.bench import bench, model_files, uncovered
from hwemu.vectors.decoder.frames import GENERATOR_VERSION, choose_frames
from hwemu.vectors.decoder.vector_set import CODE, MAX_FRAMES, DecoderSet, Stream
from hwemu.vectors.folder import new_set
from hwemu.vectors.manifest import write_manifest
from hwemu.vectors.vector_set import DESIGN

DEFAULT_COUNT = 32
DEFAULT_ITERATIONS = 20
_MOST_VALUES = 1 << 26
_MOST_BYTES = 1 << 35


def write_decoder_vectors(
    decoder: Decoder,
    folder: StrPath,
    *,
    count: int = DEFAULT_COUNT,
    iterations: int | None = None,
    early_stop: bool | None = None,
    seed: int = 0,
    messages: bool = False,
    top: str | None = None,
    progress: Progress | None = None,
) -> DecoderSet:
    """Write golden frames for a whole decoder.

    The frames are corner cases, and noisy codewords that converge at once, late and never.

    Args:
        decoder: The decoder.
        folder: Where to write the set.
        count: The number of frames.
        iterations: The most iterations. By default the design's, or else 20.
        early_stop: Whether to stop when every check is satisfied. By default, as the design's `stop` says.
        seed: Chooses the frames and the hardware's noise.
        messages: Also write α, β and the posteriors of every iteration.
        top: The module that the set's bench tests.
        progress: Called with the frames done and the frames in all.

    Returns:
        The stored set.

    Raises:
        InputError: The set would be too large, or cannot be written to this folder.

    ```python
    write_decoder_vectors(Decoder(load_code("wifi:648,1/2")), "golden/decoder", count=10)
    ```
    """
    iterations, early_stop = stopping(decoder.design, iterations, early_stop, DEFAULT_ITERATIONS)
    count = check_integer("count", count, 1, min(MAX_FRAMES, _MOST_VALUES // decoder.code.n))
    _check_size(DecoderSet(Path(folder), decoder, count, iterations, early_stop, messages))
    run = Run(
        decoder,
        choose_frames(decoder, count, iterations, seed),
        iterations=iterations,
        early_stop=early_stop,
        seed=seed,
    )
    flags = ["--count", str(count), "--seed", str(seed), "--iterations", str(iterations)]
    flags += ["--no-early-stop"] * (not early_stop) + ["--schedule", "layered"] * (decoder.schedule == "layered")
    flags += ["--messages"] * messages + ([] if top is None else ["--top", top])
    design = overridden(decoder.design, early_stop=early_stop).replace(schedule="flooding", iterations=None)
    words = ["hwemu", "vectors", "decoder", *_code_arguments(decoder.code), *design_arguments(design), *flags]
    return _write(run, folder, messages, top, progress, shlex.join([*words, "-o", "out"]))


def write_run_vectors(
    run: Run, folder: StrPath, *, messages: bool = False, top: str | None = None, progress: Progress | None = None
) -> DecoderSet:
    """Write golden vectors for frames of your own, such as a capture or those that failed in a simulation.

    Args:
        run: The decoder and its frames.
        folder: Where to write the set.
        messages: Also write α, β and the posteriors of every iteration.
        top: The module that the set's bench tests.
        progress: Called with the frames done and the frames in all.

    Returns:
        The stored set.

    Raises:
        InputError: The set would be too large, or cannot be written to this folder.

    ```python
    write_run_vectors(Run(decoder, gamma, iterations=10), "golden/capture")
    ```
    """
    return _write(run, folder, messages, top, progress, None)


def _code_arguments(code: Code) -> list[str]:
    is_named = code.name.startswith(PREFIX)
    if not is_named and is_name(code.name) and load_code(code.name) == code:
        return ["--code", code.name]
    words = ["--code", code.name if is_named else CODE, *["--no-transpose"] * (code.m > code.n)]
    for flag, columns in (("--puncture", code.punctured), ("--shorten", code.shortened)):
        if len(columns):
            stretches = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
            words += [flag, ",".join(f"{stretch[0]}:{stretch[-1] + 1}" for stretch in stretches)]
    return words


def _check_size(stored: DecoderSet) -> None:
    times = {False: stored.count, True: stored.count * stored.iterations}
    size = sum(times[stream.each_iteration] * stream.words * (stream.layout.digits + 1) for stream in stored.streams)
    if size > _MOST_BYTES:
        raise InputError(
            f"the set could take {size >> 30} GB, past the limit of {_MOST_BYTES >> 30}; ask for fewer frames"
        )


def _write(
    run: Run, folder: StrPath, messages: bool, top: str | None, progress: Progress | None, command: str | None
) -> DecoderSet:
    decoder = run.decoder
    code = run.decoder.code
    count = check_integer("count", len(run.numbers), 1, MAX_FRAMES)
    stored = DecoderSet(Path(folder), decoder, count, int(run.iterations), bool(run.early_stop), bool(messages))
    _check_size(stored)
    texts = {DESIGN: decoder.design.to_toml(), "tb.sv": bench(stored, top and check_name("top", top))}
    texts |= {} if uncovered(decoder) else model_files(stored)
    with new_set(folder) as scratch:
        with contextlib.ExitStack() as stack:
            files = {stream: stack.enter_context((scratch / stream.file).open("wb")) for stream in stored.streams}
            rows = ["frame,iterations,converged\n"]
            for recording in run.recordings():
                for stream, packed in _words(stored, recording):
                    files[stream].write(stream.layout.to_hex(packed))
                rows.append(f"{len(rows) - 1},{recording.iterations},{int(recording.converged)}\n")
                if progress:
                    progress(len(rows) - 1, count)
        for name, text in {**texts, "frames.csv": "".join(rows)}.items():
            (scratch / name).write_text(text, encoding="utf-8", newline="\n")
        code.save(scratch / CODE, listed=decoder.design.edge_order == "file")
        parameters: dict[str, Any] = {"n": code.n, "m": code.m, "edges": code.edges, "schedule": decoder.schedule}
        parameters |= {"iterations": stored.iterations, "early_stop": stored.early_stop, "messages": stored.messages}
        parameters |= {"punctured": code.punctured.tolist(), "shortened": code.shortened.tolist()}
        fields = {
            "generator_version": GENERATOR_VERSION,
            "command": command,
            "unit": "decoder",
            "parameters": parameters,
            "design": decoder.design.to_dict(netlists=True),
            "seed": int(run.seed) if run.noise is None else None,
            "count": count,
        }
        write_manifest(scratch, fields | stored.describe())
    return stored


def _words(stored: DecoderSet, recording: Recording) -> Iterator[tuple[Stream, Array]]:
    """One frame's lines of each file, as rows of bytes."""
    words = recording.words
    last = recording.iterations
    streams = [stream for stream in stored.streams if last or not stream.each_iteration]
    final = {"iterations": [last], "converged": [recording.converged], "gamma": words["gamma"][0]}
    for stream in streams:
        if stream in stored.noise:
            yield stream, stored.buses[stream.port].pack(recording.noise, last if stream.each_iteration else 1)
            continue
        if stream.each_iteration:
            patterns = words[stream.port][1:]
        else:
            patterns = final[stream.port] if stream.port in final else words[stream.port][last]
        yield stream, stream.layout.pack({"word": np.ravel(patterns)})
