"""The inputs of the node that makes one word of a recording, and the unit on which they can be replayed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hwemu.decoders.memory import ALPHA, BETA, GAMMA, TOTAL, Memory, pattern_as_read
from hwemu.decoders.settings import edge_lists
from hwemu.decoders.trace import Recording, Run
from hwemu.units import Adder, CheckNode, Unit, VariableNode
from hwemu.units.layer import CORRECTION_COINS, Layer


@dataclass(frozen=True)
class Node:
    name: str
    inputs: Mapping[str, str]
    """As people read them. Noise that is quiet is left out."""
    unit: Unit | None = None
    patterns: Mapping[str, int] | None = None
    output: str | None = None
    """The unit's port on which the word appears."""


def node_of(run: Run, recording: Recording, iteration: int, kind: str, row: int | None, column: int) -> Node:
    """`row` is None for a word of a column."""
    code = run.decoder.code
    design = run.decoder.design
    layered = run.decoder.schedule == "layered"
    row_edges, column_edges = edge_lists(code, design)
    # Whatever the order of the ports, the layered schedule takes a column's rows in ascending order.
    edges = (code.column_edges if layered else column_edges)[slice(*code.column_start[column : column + 2])].tolist()

    gamma = _read(recording, GAMMA, 0, column)
    channel = {"gamma": run.encodings["gamma"].text(gamma)}
    if kind == "gamma":
        return Node(f"the input of column {column}", {})
    if iteration == 0 or (kind == "posterior" and not edges):
        return Node(f"the start of column {column}", channel)
    if kind == "decision":
        inputs = {"posterior": run.encodings["posterior"].text(int(recording.words["posterior"][iteration, column]))}
        inputs |= channel
        return Node(f"the decision of column {column}", inputs | _noise(recording, iteration, "decision", column)[1])
    j = len(edges) - 1 if row is None else code.rows[edges].tolist().index(row)
    own = row_edges[slice(*code.row_start[code.rows[edges[j]] :][:2])].tolist()
    if layered and kind == "posterior" and _has_flipped(recording, iteration, edges[j]):
        total = run.encodings["total"].text(int(recording.words["total"][iteration, edges[j]]))
        return Node(
            f"the stored total of column {column}",
            {"total": total} | _noise(recording, iteration, "total", edges[j])[1],
        )
    if layered and design.is_own("layer"):
        return _row(run, recording, iteration, kind, own, own.index(edges[j]))
    if kind == "beta":
        data = {f"alpha{k}": _read(recording, ALPHA, iteration - (not layered), e) for k, e in enumerate(own)}
        data |= {f"last_beta{k}": _read(recording, BETA, iteration - 1, e) for k, e in enumerate(own)}
        patterns = data | {"iteration": iteration} | _noise(recording, iteration, "cn", int(code.rows[edges[j]]))[0]
        return _replayed(
            f"check node {row}", CheckNode(design, degree=len(own)), patterns, f"beta{own.index(edges[j])}"
        )
    if layered:
        return _layer(run, recording, iteration, kind, edges[j], own.index(edges[j]))
    data = {"gamma": gamma, "iteration": iteration}
    data |= {f"beta{k}": _read(recording, BETA, iteration, edge) for k, edge in enumerate(edges)}
    data |= {f"last_alpha{k}": _read(recording, ALPHA, iteration - 1, edge) for k, edge in enumerate(edges)}
    for state in ("sign", "erased") if design.self_correct else ():
        data |= {f"last_{state}{k}": recording.words[state][iteration - 1, edge] for k, edge in enumerate(edges)}
    patterns = data | _noise(recording, iteration, "vn", column)[0]
    port = kind if row is None else f"{kind}{j}"
    return _replayed(f"variable node {column}", VariableNode(design, degree=len(edges)), patterns, port)


def _noise(recording: Recording, iteration: int, kind: str, node: int) -> tuple[dict[str, int], dict[str, str]]:
    """A node's noise as patterns, and what is not quiet of it as text."""
    decoder = recording.decoder
    for group, ports in decoder.noise_ports.items():
        if group[0] == kind and ports and node in np.asarray(decoder.nodes[group]):
            patterns = decoder.noise_at(recording.noise, 0, iteration, kind, node)
            return patterns, {name: ports[name].text(p) for name, p in patterns.items() if p != ports[name].quiet}
    return {}, {}


def _read(recording: Recording, memory: Memory, written: int, place: int) -> int:
    """The word of iteration `written` as the next node reads it, after any flips in its memory."""
    decoder = recording.decoder
    pattern = int(recording.words[memory.kind][written, place])
    waits = memory == ALPHA or (memory == BETA and decoder.schedule == "layered")
    iteration = written + waits
    noise = _noise(recording, iteration, memory.kind, place)[0] if iteration or memory.once_a_frame else {}
    return pattern_as_read(decoder.design, memory, pattern, noise) if noise else pattern


def _has_flipped(recording: Recording, iteration: int, edge: int) -> bool:
    """Whether the total that this edge writes is changed in its memory."""
    return bool(_read(recording, TOTAL, iteration, edge) != recording.words["total"][iteration, edge])


def _replayed(name: str, unit: Unit, patterns: Mapping[str, int], output: str) -> Node:
    """The unit takes those of the patterns that it has ports for."""
    ports = unit.all_inputs
    patterns = {port: int(pattern) for port, pattern in patterns.items() if port in ports}
    inputs = {n: ports[n].text(p) for n, p in patterns.items() if ports[n].kind == "data" or p != ports[n].quiet}
    return Node(name, inputs, unit, patterns, output)


def _total_before(run: Run, recording: Recording, iteration: int, edge: int) -> int:
    """A column's total as the layered schedule reaches one of its edges."""
    code = run.decoder.code
    column = code.columns[edge]
    edges = code.column_edges[slice(*code.column_start[column : column + 2])].tolist()
    if k := edges.index(edge):
        return _read(recording, TOTAL, iteration, edges[k - 1])
    return int(recording.words["posterior"][iteration - 1, column])


def _row(run: Run, recording: Recording, iteration: int, kind: str, edges: list[int], j: int) -> Node:
    """A layer that is the user's own, with these edges."""
    code = run.decoder.code
    row = int(code.rows[edges[0]])
    data = {"iteration": iteration}
    for k, edge in enumerate(edges):
        data[f"posterior{k}"] = _total_before(run, recording, iteration, edge)
        data[f"beta{k}"] = _read(recording, BETA, iteration - 1, edge)
        data[f"gamma{k}"] = _read(recording, GAMMA, 0, code.columns[edge])
        for state in ("sign", "erased") if run.decoder.design.self_correct else ():
            data[f"last_{state}{k}"] = recording.words[state][iteration - 1, edge]
    own = _noise(recording, iteration, "layer", row)[0]
    data |= {name.replace("zero_coin", CORRECTION_COINS): pattern for name, pattern in own.items()}
    data |= _noise(recording, iteration, "cn", row)[0]
    bus = {"beta": "new_beta", "total": "new_posterior", "posterior": "new_posterior"}.get(kind, kind)
    return _replayed(f"layer {row}", Layer(run.decoder.design, degree=len(edges)), data, f"{bus}{j}")


def _layer(run: Run, recording: Recording, iteration: int, kind: str, edge: int, j: int) -> Node:
    """The adders on an edge, which is port j of its row, under the layered schedule."""
    code = run.decoder.code
    design = run.decoder.design
    words = recording.words
    row = int(code.rows[edge])
    column = int(code.columns[edge])
    adding = kind in ("total", "posterior")
    if adding:
        operands = {"difference": words["difference"][iteration, edge], "beta": words["beta"][iteration, edge]}
    else:
        total = _total_before(run, recording, iteration, edge)
        operands = {"total": total, "beta": _read(recording, BETA, iteration - 1, edge)}
    inputs = {name: run.encodings[name].text(int(pattern)) for name, pattern in operands.items()}
    x, y = map(float, inputs.values())
    place = f"p_{j}" if adding else f"{j}_0"
    own = [f"error_{place}", f"coin_{place}"]
    if design.self_correct and kind in ("sign", "erased", "alpha"):
        inputs |= {f"last_{state}": str(words[state][iteration - 1, edge]) for state in ("sign", "erased")}
        own += [f"sflip_{j}", f"zero_coin_{j}"]
    noise, shown = _noise(recording, iteration, "layer", row)
    inputs |= {name: shown[name] for name in own if name in shown}
    name = f"the {'adder' if adding else 'subtractor'} of row {row}, column {column}"
    if design.limit_at == "end":
        return Node(name, inputs)
    adder = Adder(design.replace(nodes=None))
    encoding = design.encoding("posterior")
    y = y if adding else -y
    if y > encoding.largest:
        return Node(name, inputs)
    patterns = {"x": encoding.pattern(int(x)), "y": encoding.pattern(int(y))}
    patterns |= {port: noise[f"{port}_{place}"] for port in ("error", "coin") if f"{port}_{place}" in noise}
    # A lone adder is offered only where it gives the same sum: a negative zero, for one, may tell them apart.
    same = adder.evaluate_one(patterns)["sum"] == words["total" if adding else "difference"][iteration, edge]
    return Node(name, inputs, adder, patterns, "sum") if same else Node(name, inputs)
