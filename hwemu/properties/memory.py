"""`memory-matches-theory`: a decoder's memory faults do what density evolution predicts."""

from collections.abc import Iterator

import numpy as np

from hwemu.channels import Floats, input_distribution
from hwemu.codes import Code, load_code
from hwemu.decoders import Decoder
from hwemu.decoders.memory import Memory, as_read, faulty_memories
from hwemu.density import evolve
from hwemu.density import memory as theory
from hwemu.density.coverage import why_not_covered, why_not_symmetric
from hwemu.density.folds import padded
from hwemu.design import Design
from hwemu.logic.planes import Array
from hwemu.properties import measuring
from hwemu.properties.budget import Budget
from hwemu.properties.results import PropertyResult
from hwemu.properties.subject import NotApplicable, Subject
from hwemu.units.noise import Streams
from hwemu.units.values import to_patterns, to_values

NAME = "memory-matches-theory"

_DEGREES = (3, 4)
_ITERATIONS = 2
_FRAMES = 1 << 15  # at an effort of 1
_BATCH = 1 << 13
_FREQUENT = 0.03
"""At a much lower rate flips hardly show, and at a much higher one those of α hide those of β."""
_SNR = 8.0
"""In dB. On a good channel the messages are alike, and the flipped ones stand out."""
_MOST_BITS = 10
_INDEPENDENT = {"schedule": "flooding", "vn": "extrinsic", "cn": "fold", "self_correct": False, "pm_posterior": 0.0}
"""Under these options a decoder's messages are independent, as density evolution needs."""


def memories_of(design: Design) -> list[Memory]:
    """The memories whose bits can flip. Totals that flip imply the layered schedule."""
    return faulty_memories(design, layered=design.schedule == "layered" or design.pm_posterior > 0)


def check(name: str, subject: Subject, budget: Budget) -> PropertyResult:
    """First each memory alone, exactly. Then a whole decoder, on a graph without cycles."""
    design = subject.unit.design
    if design.pm_posterior:
        design = design.replace(schedule="layered")
    if reason := why_not_symmetric(design):
        raise NotApplicable(reason)
    memories = memories_of(design)
    if max(design.encoding(memory.signal).width for memory in memories) > _MOST_BITS:
        raise NotApplicable(f"its stored words have more than {_MOST_BITS} bits")
    cases = sum(_case_count(design, memory) for memory in memories)
    complaints = [complaint for memory in memories for complaint in _memory_complaints(design, memory)]

    flooding = design.replace(**_INDEPENDENT, stop="after", edge_order="ascending")
    changed = [f"{key} = {value}" for key, value in _INDEPENDENT.items() if getattr(design, key) != value]
    notes = [f"the decoder is tried with {', '.join(changed)}, which density evolution needs"] if changed else []
    if reason := why_not_covered(flooding, _DEGREES) if memories_of(flooding) else "flooding stores no totals":
        notes = [f"only the memories are tried, and no whole decoder: {reason}"]
    else:
        frames = Budget(budget.seed, budget.effort).vectors(_FRAMES)
        frequent = flooding.replace(**{rate: _FREQUENT for rate in ("pm", "pm_channel") if getattr(flooding, rate)})
        for each in dict.fromkeys([flooding, frequent]):
            cases += frames
            complaints += _decoder_complaints(each, frames, budget.seed)
    return PropertyResult(name, not complaints, True, cases, False, None, (*complaints[:1], *notes))


def _case_count(design: Design, memory: Memory) -> int:
    return (2 * design.encoding(memory.signal).largest + 1) << len(memory.ports(design))


def _memory_complaints(design: Design, memory: Memory) -> Iterator[str]:
    """Every value under every choice of flips and coin, each with its probability."""
    encoding = design.encoding(memory.signal)
    ports = memory.ports(design)
    values = np.arange(-encoding.largest, encoding.largest + 1)
    place, noise = np.divmod(np.arange(_case_count(design, memory)), 1 << len(ports))
    written = _bits(to_patterns(encoding, values)[place], encoding.width)
    upset = _bits(noise, len(ports))
    weights = np.ones(len(noise))
    for port, bit in zip(ports, upset):
        weights *= np.where(bit, port.rate, 1 - port.rate)
    patterns = np.sum([bit.astype(np.int64) << k for k, bit in enumerate(as_read(design, memory, written, upset))], 0)
    measured = np.zeros((len(values), len(values)))
    np.add.at(measured, (to_values(encoding, patterns) + encoding.largest, place), weights)
    predicted = theory.Memory(design, memory.signal)(np.eye(len(values)))
    for read, stored in np.argwhere(np.abs(measured - predicted) > measuring.TOLERANCE)[:1]:
        yield (
            f"a stored {memory.kind.replace('_', ' ')} of {values[stored]} is read as {values[read]} "
            f"with probability {measured[read, stored]:.12g}, and theory gives {predicted[read, stored]:.12g}"
        )


def _bits(patterns: Array, width: int) -> list[Array]:
    return [(patterns >> k & 1).astype(bool) for k in range(width)]


def _tree() -> Code:
    """Column 0, and all the nodes that reach it in `_ITERATIONS`. For that column density evolution is exact."""
    column_degree, row_degree = _DEGREES
    rows = []
    columns = 1
    parents = [0] * column_degree
    for _ in range(_ITERATIONS):
        first = columns
        for parent in parents:
            rows.append([parent, *range(columns, columns + row_degree - 1)])
            columns += row_degree - 1
        parents = [column for column in range(first, columns) for _ in range(column_degree - 1)]
    matrix = np.zeros((len(rows), columns), np.uint8)
    np.put_along_axis(matrix, np.array(rows), 1, axis=1)
    return load_code(matrix)


def _decoder_complaints(design: Design, frames: int, seed: int) -> Iterator[str]:
    """The distribution of column 0's posterior. Codewords are random, so that a bias toward one sign shows."""
    channel = input_distribution(design, "awgn", _SNR)
    largest = design.encoding("posterior").largest
    predicted = padded(
        evolve(design, distribution=channel, ensemble=_DEGREES, iterations=_ITERATIONS).posterior[-1], largest
    )
    decoder = Decoder(_tree(), design)
    streams = Streams(seed)
    counts = np.zeros(len(predicted), np.int64)
    for first in range(0, frames, _BATCH):
        signs, gamma = _received(decoder.code, channel, min(_BATCH, frames - first), streams)
        decoded = decoder.decode(gamma, iterations=_ITERATIONS, early_stop=False, seed=seed, first_frame=first)
        counts += np.bincount(decoded.posteriors[:, 0] * signs[:, 0] + largest, minlength=len(counts))
    for place in np.flatnonzero(measuring.improbable(counts, predicted))[:1]:
        yield (
            f"after {_ITERATIONS} iterations a posterior is {place - largest} in {counts[place] / frames:.6g} "
            f"of {frames} frames, and theory gives {predicted[place]:.6g} "
            f"(pm = {design.pm:g}, pm_channel = {design.pm_channel:g})"
        )


def _received(code: Code, channel: Floats, frames: int, streams: Streams) -> tuple[Array, Array]:
    """Random codewords as ±1, and their γ."""
    messages = (streams.raw("message", frames * code.k) >> np.uint64(63)).astype(np.uint8)
    signs = 1 - 2 * code.encoder.encode(messages.reshape(frames, code.k)).astype(np.int64)
    uniform = (streams.raw("channel", signs.size) >> np.uint64(11)) * 2.0**-53
    values = np.searchsorted(np.cumsum(channel)[:-1], uniform, side="right") - len(channel) // 2
    return signs, signs * values.reshape(signs.shape)
