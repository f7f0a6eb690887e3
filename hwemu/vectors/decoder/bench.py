"""A decoder set's SystemVerilog: `hwemu_decoder` with the set's parameters, and the bench that drives it."""

import dataclasses
from typing import Any

from hwemu.decoders import Decoder
from hwemu.decoders.trace import site_of
from hwemu.hdl.text import templates, verilog_value
from hwemu.logic.planes import Array
from hwemu.units import CheckNode, VariableNode, rtlmodels
from hwemu.vectors.decoder.noise import BUSES, MEMORY_BUSES
from hwemu.vectors.decoder.vector_set import DecoderSet

CONFIGURED = "hwemu_configured_decoder"
PATIENCE = 100_000
"""Clocks that the bench waits for each iteration."""
_MOST_ENTRIES = 1 << 14
"""Rows, columns or edges of `hwemu_decoder`. Its iterations then take fewer clocks than the bench waits for."""
_ENTRIES_A_LINE = 20


def uncovered(decoder: Decoder) -> list[str]:
    """What `hwemu_decoder` lacks to be this decoder."""
    code = decoder.code
    design = decoder.design
    if design.nodes:
        return [f"the nodes of {design.nodes}"]
    lacking = [*rtlmodels.uncovered(CheckNode(design)), *rtlmodels.uncovered(VariableNode(design))]
    lacking += ["stop = before"] * (design.stop == "before") + ["edge_order = file"] * (design.edge_order == "file")
    if max(code.n, code.m, code.edges) > _MOST_ENTRIES:
        lacking.append(f"more than {_MOST_ENTRIES} edges, rows or columns")
    return list(dict.fromkeys(lacking))


def model_name(stored: DecoderSet) -> str:
    """The module of `rtlmodels/` that has the set's noise ports."""
    return "hwemu_decoder_core" if stored.buses.keys() & MEMORY_BUSES else "hwemu_decoder"


def model_files(stored: DecoderSet) -> dict[str, str]:
    """`decoder.sv`, and the injection table that it reads, if any."""
    decoder = stored.decoder
    code = stored.decoder.code
    design = stored.decoder.design
    nodes = rtlmodels.model_parameters(CheckNode(design)) | rtlmodels.model_parameters(VariableNode(design))
    parameters = {
        **{"N": code.n, "M": code.m, "EDGES": code.edges, "LAYERED": int(decoder.schedule == "layered")},
        **{"ITERATIONS": stored.iterations, "EARLY_STOP": int(stored.early_stop)},
        **{name: value for name, value in nodes.items() if name != "DEGREE"},
        "NESTING": ("chain", "random", "tree", "queue").index(design.nesting),
        **{f"{name.upper()}_BITS": bus.width for name, bus in stored.buses.items() if name in BUSES[:-2]},
    }
    flips = [name for name in stored.buses if name.endswith("_flip")]
    parameters |= {f"{name.upper()}_BITS": stored.buses[name].width for name in flips}
    texts = {name: verilog_value(value) for name, value in parameters.items()}
    texts |= {
        name.upper(): _table(getattr(code, name)) for name in ("row_start", "columns", "column_start", "column_edges")
    }
    for name in ("row_degrees", "column_degrees"):
        texts[name.upper()] = f"130'b{sum(1 << degree for degree in set(getattr(code, name).tolist())):b}"
    by_row = BUSES[: -2 if decoder.schedule == "layered" else 4]
    ties = {name: code.m if name in by_row else code.n for name in BUSES if name not in stored.buses}
    if stored.buses.keys() & MEMORY_BUSES:
        idle = {name: kind for name, kind in MEMORY_BUSES.items() if name not in stored.buses}
        ties |= {name: code.edges if site_of(kind) == "edge" else code.n for name, kind in idle.items()}
    files = {"decoder.sv": _render("decoder.sv", stored, model=model_name(stored), parameters=texts, ties=ties)}
    table = rtlmodels.table_text(VariableNode(design))
    return files | ({rtlmodels.TABLE_FILE: table} if table else {})


def bench(stored: DecoderSet, top: str | None = None, *, harness: bool = False) -> str:
    """The self-checking bench for a module, by default the configured one. A `harness` prints the outputs instead."""
    ours = top is None and (harness or not uncovered(stored.decoder))
    name = CONFIGURED if ours else top or "my_decoder"
    return _render("decoder_tb.sv", stored, top=name, ours=ours, harness=harness, patience=PATIENCE)


def _table(entries: Array) -> str:
    """One literal a line: simulators join the parts of a concatenation in quadratic time."""
    digits = [f"{entry:04x}" for entry in entries[::-1].tolist()]
    lines = [digits[start : start + _ENTRIES_A_LINE] for start in range(0, len(digits), _ENTRIES_A_LINE)]
    return "{\n" + ",\n".join(f"          {16 * len(line)}'h{'_'.join(line)}" for line in lines) + "\n      }"


def _render(template: str, stored: DecoderSet, **context: Any) -> str:
    messages = dataclasses.replace(stored, messages=True).steps
    edges = [stream for stream in reversed(messages) if stream.port != "posterior"]
    page = templates("hwemu.vectors").get_template(f"{template}.j2")
    return page.render(set=stored, code=stored.decoder.code, edges=edges, name=CONFIGURED, **context)
