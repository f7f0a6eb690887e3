"""The same routine in fewer gates. ABC finds them, and they are used only once it has proved them equal."""

import functools
import random
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from hwemu.logic.engine.routine import LANES
from hwemu.logic.engine.tracing import Traced
from hwemu.logic.graph import Graph, Node

_SECONDS = 20
_LIBRARY = """
GATE zero 0 Y=CONST0;
GATE one 0 Y=CONST1;
GATE buffer 1 Y=A; PIN * NONINV 1 999 1 0 1 0
GATE not 1 Y=!A; PIN * INV 1 999 1 0 1 0
GATE and 1 Y=A*B; PIN * NONINV 1 999 1 0 1 0
GATE or 1 Y=A+B; PIN * NONINV 1 999 1 0 1 0
GATE andn 1 Y=!A*B; PIN * UNKNOWN 1 999 1 0 1 0
GATE xor 1 Y=A*!B+!A*B; PIN * UNKNOWN 1 999 1 0 1 0
"""
"""A cell for each vector instruction."""
_PASS = "strash; dch; amap -m -F 20; mfs2 -a"
_OPTIMISE = f"read_library cells.genlib; read plain.blif; {_PASS}; {_PASS}; sop; write_blif cells.blif"
_PROVE = "cec -n plain.blif cheaper.blif"


def optimised(traced: Traced, abc: str) -> Traced:
    """A routine that is proved to store the same. It is `traced` itself if ABC proves none that is smaller."""
    graph, stores = traced
    cone = graph.cone(stores.values())
    # ABC knows no picks. To it each is an input, and each of its options is an output.
    free = [node for node in cone if graph.nodes[node].operation in ("input", "pick")]
    outputs = [*stores.values(), *(option for node in free for option in graph.nodes[node].operands)]
    with tempfile.TemporaryDirectory(prefix="hwemu-") as name:
        folder = Path(name)
        (folder / "cells.genlib").write_text(_LIBRARY)
        (folder / "plain.blif").write_text(blif(graph, free, outputs))
        if "Error" in _run(abc, _OPTIMISE, folder) or not (folder / "cells.blif").exists():
            return traced
        cheaper, inputs, results = _read_cells((folder / "cells.blif").read_text(), free, len(outputs))
        (folder / "cheaper.blif").write_text(blif(cheaper, inputs, results))
        if "Networks are equivalent" not in _run(abc, _PROVE, folder):
            return traced
    result = _in_plain_order(traced, free, cheaper, results)
    return result if result and result.gates < traced.gates else traced


def _run(abc: str, commands: str, folder: Path) -> str:
    try:
        done = subprocess.run(
            [abc, "-s", "-c", commands], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS
        )
    except (subprocess.TimeoutExpired, OSError):
        return "Error"
    return "Error" if done.returncode else done.stdout.decode(errors="replace")


def blif(graph: Graph, inputs: Sequence[int], outputs: Sequence[int]) -> str:
    """The gates from these nodes to these literals, which are named `i0…` and `o0…`."""
    names = {node: f"i{place}" for place, node in enumerate(inputs)}
    lines = [".model routine", f".inputs {' '.join(names.values())}"]
    lines += [f".outputs {' '.join(f'o{place}' for place in range(len(outputs)))}", ".names n0"]
    for node in graph.cone([0, *outputs]):
        operation, operands, _ = graph.nodes[node]
        names.setdefault(node, f"n{node}")
        if operation in ("and", "xor"):
            x, y = operands
            lines.append(f".names {names[x >> 1]} {names[y >> 1]} n{node}")
            lines += ["01 1", "10 1"] if operation == "xor" else [f"{~x & 1}{~y & 1} 1"]
    for place, literal in enumerate(outputs):
        lines += [f".names {names[literal >> 1]} o{place}", f"{~literal & 1} 1"]
    return "\n".join([*lines, ".end", ""])


def _read_cells(text: str, free: Sequence[int], outputs: int) -> tuple[Graph, list[int], list[int]]:
    """ABC's netlist, its input nodes and its output literals. An input's source is the plain graph's node.

    Whatever is misread here, the proof catches.
    """
    graph = Graph()
    literals = {f"i{place}": graph.add(Node("input", (), node)) for place, node in enumerate(free)}
    inputs = [literal >> 1 for literal in literals.values()]
    for cell in text.replace("\\\n", " ").partition("\n.end")[0].split("\n.names ")[1:]:
        heading, *rows = cell.splitlines()
        *operands, result = heading.split()
        literals[result] = _cell(graph, [literals.get(name, 0) for name in operands], rows)
    return graph, inputs, [literals.get(f"o{place}", 0) for place in range(outputs)]


def _cell(graph: Graph, operands: Sequence[int], rows: Sequence[str]) -> int:
    """Each row is a product of the operands, such as `01 1`. It ends in 0 if the cell is the inverse of their sum."""
    products = sorted(row[: len(operands)] for row in rows)
    inverted = any(row.endswith("0") for row in rows)
    if products in (["01", "10"], ["00", "11"]):
        return graph.parity(*operands) ^ (products[0] == "00") ^ inverted
    none = 1
    for product in products:
        factors = (literal ^ (digit == "0") for literal, digit in zip(operands, product) if digit != "-")
        none = graph.conjunction(none, functools.reduce(graph.conjunction, factors, 1) ^ 1)
    return none ^ 1 ^ inverted


def _in_plain_order(plain: Traced, free: Sequence[int], cheaper: Graph, results: Sequence[int]) -> Traced | None:
    """The cheaper gates, with the picks put back. None if ABC made a pick's option depend on that pick.

    The plain order finishes with a word before it starts the next, so it needs fewer registers than ABC's.
    """
    remaining = iter(results)
    stores = {row: next(remaining) for row in plain.stores}
    nodes = list(cheaper.nodes)
    for place, node in enumerate(free, 1):
        original = plain.graph.nodes[node]
        nodes[place] = original._replace(operands=tuple(next(remaining) for _ in original.operands))
    graph = Graph()
    copies = {0: 0}
    for root in [*_twins(plain, free, cheaper), *(literal >> 1 for literal in stores.values())]:
        path = [root]
        while root not in copies:
            operation, operands, source = nodes[path[-1]]
            if missing := [literal >> 1 for literal in operands if literal >> 1 not in copies]:
                if len(path) > len(nodes):
                    return None
                path.append(missing[0])
            else:
                copied = tuple(copies[literal >> 1] ^ literal & 1 for literal in operands)
                copies[path.pop()] = graph.add(Node(operation, copied, source))
    return Traced(graph, {row: copies[literal >> 1] ^ literal & 1 for row, literal in stores.items()})


def _twins(plain: Traced, free: Sequence[int], cheaper: Graph) -> Iterator[int]:
    """For each plain node in turn, any cheaper node that agrees with it, or with its inverse, on random inputs."""
    generator = random.Random(0)
    planes = {node: generator.getrandbits(LANES) for node in free}
    plain_values = plain.graph.evaluate(lambda node, _: planes.get(node, 0))
    cheaper_values = cheaper.evaluate(lambda node, _: planes[cheaper.nodes[node].source])
    alike = {max(value, ~value): node for node, value in enumerate(cheaper_values)}
    for node in plain.graph.cone(plain.stores.values()):
        value = plain_values[node]
        if twin := alike.get(max(value, ~value)):
            yield twin
