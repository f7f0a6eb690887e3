"""The inputs of the node that makes one word of a recording, and the unit on which they can be replayed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hwemu.decoders.trace import Recording, Run
from hwemu.units import Adder, CheckNode, Unit, VariableNode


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
    code, design, layered = run.decoder.code, run.decoder.design, run.decoder.schedule == "layered"
    edges = code.column_edges[code.column_start[column] : code.column_start[column + 1]].tolist()

    def text(kind: str, iteration: int, place: int) -> str:
        return run.encodings[kind].text(int(recording.words[kind][iteration, place]))

    if kind == "gamma":
        return Node(f"the input of column {column}", {})
    if iteration == 0 or (kind == "posterior" and not edges):
        return Node(f"the start of column {column}", {"gamma": text("gamma", 0, column)})
    if kind == "decision":
        inputs = {"posterior": text("posterior", iteration, column), "gamma": text("gamma", 0, column)}
        return Node(f"the decision of column {column}", inputs | _noise(recording, iteration, "decision", column)[1])
    if kind == "beta":
        assert row is not None
        own = range(code.row_start[row], code.row_start[row + 1])
        data = {f"alpha{j}": recording.words["alpha"][iteration - (not layered), e] for j, e in enumerate(own)}
        port = f"beta{code.columns[own].tolist().index(column)}"
        patterns = data | _noise(recording, iteration, "cn", row)[0]
        return _replayed(f"check node {row}", CheckNode(design, degree=len(own)), patterns, port)
    j = len(edges) - 1 if row is None else code.rows[edges].tolist().index(row)
    if layered:
        return _layer(run, recording, iteration, kind, edges, j)
    data = {"gamma": recording.words["gamma"][0, column]}
    data |= {f"beta{k}": recording.words["beta"][iteration, edge] for k, edge in enumerate(edges)}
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


def _replayed(name: str, unit: Unit, patterns: Mapping[str, int], output: str) -> Node:
    ports, patterns = unit.all_inputs, {port: int(pattern) for port, pattern in patterns.items()}
    inputs = {n: ports[n].text(p) for n, p in patterns.items() if ports[n].kind == "data" or p != ports[n].quiet}
    return Node(name, inputs, unit, patterns, output)


def _layer(run: Run, recording: Recording, iteration: int, kind: str, edges: list[int], k: int) -> Node:
    """The adders on the k-th edge of a column, under the layered schedule."""
    code, design, words, edge = run.decoder.code, run.decoder.design, recording.words, edges[k]
    row, column = int(code.rows[edge]), int(code.columns[edge])
    j, adding = edge - int(code.row_start[row]), kind in ("total", "posterior")
    if adding:
        operands = {"difference": words["difference"][iteration, edge], "beta": words["beta"][iteration, edge]}
    else:
        total = words["total"][iteration, edges[k - 1]] if k else words["posterior"][iteration - 1, column]
        operands = {"total": total, "beta": words["beta"][iteration - 1, edge]}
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
    adder, encoding = Adder(design), design.encoding("posterior")
    y = y if adding else -y
    if y > encoding.largest:
        return Node(name, inputs)
    patterns = {"x": encoding.pattern(int(x)), "y": encoding.pattern(int(y))}
    patterns |= {port: noise[f"{port}_{place}"] for port in ("error", "coin") if f"{port}_{place}" in noise}
    # A lone adder is offered only where it gives the same sum: a negative zero, for one, may tell them apart.
    same = adder.evaluate_one(patterns)["sum"] == words["total" if adding else "difference"][iteration, edge]
    return Node(name, inputs, adder, patterns, "sum") if same else Node(name, inputs)
