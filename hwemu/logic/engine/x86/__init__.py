"""A traced routine as code for AVX2 or AVX-512: a loop in LLVM's assembly, around a node's gates in the processor's.

LLVM's own back end takes ten times as long over a large block of gates, and its code for them is slower.
"""

from collections import defaultdict
from typing import NamedTuple

from hwemu.logic.engine.routine import ROW_BYTES
from hwemu.logic.engine.tracing import Traced
from hwemu.logic.engine.x86.addresses import ARGUMENTS, POINTERS, TEMPORARY, Addresses
from hwemu.logic.engine.x86.instructions import Instruction, select_instructions
from hwemu.logic.engine.x86.ordering import issue_order
from hwemu.logic.engine.x86.registers import AVX2, AVX512, Allocator, Vectors

__all__ = ["AVX2", "AVX512", "Vectors", "node_assembly", "routine_text"]

_MOST_UNROLLED = 400
"""A node of up to so many instructions is written out for each vector of a plane, which share its pointers."""
_FETCHED_AHEAD = 2500
"""Rows are prefetched about so many lines of code before they are needed."""
_FORESEEN_ROWS = 12
"""The processor prefetches a longer run of rows by itself."""
_FORESEEN_INSTRUCTIONS = 100
"""Past a node this short, the processor sees the next one's loads by itself."""


class Assembly(NamedTuple):
    lines: list[str]
    passes: int
    """How often they run for a node, each time on the next vector of every plane."""
    scratch: int
    """The vectors of scratch area that they need."""


def node_assembly(traced: Traced, vectors: Vectors) -> Assembly:
    listing = select_instructions(traced, ternary=vectors is AVX512)
    order = issue_order(listing.instructions)
    parts = ROW_BYTES // vectors.bytes
    passes = 1 if len(order) <= _MOST_UNROLLED else parts
    # The table scatters the rows where the processor cannot foresee them. The prefetches are spread among the gates.
    scattered = _scattered_rows(listing.instructions) if len(order) > _FORESEEN_INSTRUCTIONS else {}
    steps = len(order) * parts // passes
    due = {steps * count // len(scattered): slot for count, slot in enumerate(scattered)}
    addresses = Addresses(vectors.bytes)
    for part in range(parts // passes):
        addresses.part = part
        allocator = Allocator(listing, order, vectors, addresses)
        for step, place in enumerate(order, part * len(order)):
            if step in due:
                addresses.lines += addresses.prefetches(due[step], scattered[due[step]], passes)
            allocator.write(place)
    return Assembly([*addresses.lines, *addresses.constants()], passes, allocator.scratch)


def _scattered_rows(instructions: list[Instruction]) -> dict[int, list[int]]:
    offsets = defaultdict(set)
    for instruction in instructions:
        if instruction.address and isinstance(instruction.address.base, int):
            offsets[instruction.address.base].add(instruction.address.offset)
    return {slot: sorted(rows) for slot, rows in offsets.items() if len(rows) <= _FORESEEN_ROWS}


def routine_text(traced: Traced, slots: int, vectors: Vectors) -> str:
    """A function of the memory, the table and the number of nodes."""
    lines, passes, scratch = node_assembly(traced, vectors)
    assembly = "\\0A".join(lines)
    changed = [*POINTERS, TEMPORARY, *(f"{vectors.prefix}{number}" for number in range(vectors.registers))]
    constraints = [*(f"{{{name}}}" for name in ARGUMENTS), *(f"~{{{name}}}" for name in (*changed, "flags", "memory"))]
    ahead = min(-(-_FETCHED_AHEAD // (len(lines) * passes + 1)), 6)
    vector = f"<{vectors.bytes // 8} x i64>"
    return f"""
define void @run(ptr %memory, ptr %table, ptr %0, ptr %1, i64 %nodes) nounwind "probe-stack"="inline-asm" {{
entry:
  %scratch = alloca [{scratch} x {vector}], align {vectors.bytes}
  %ones = getelementptr {vector}, ptr %scratch, i64 1
  store {vector} zeroinitializer, ptr %scratch
  store {vector} splat (i64 -1), ptr %ones
  %passes = mul i64 %nodes, {passes}
  %last = sub i64 %nodes, 1
  br label %loop
loop:
  %count = phi i64 [0, %entry], [%following, %loop]
  %i = udiv i64 %count, {passes}
  %part = urem i64 %count, {passes}
  %line = getelementptr [{slots} x i32], ptr %table, i64 %i
  %lanes = getelementptr {vector}, ptr %memory, i64 %part
  %ahead = add i64 %i, {ahead}
  %exists = icmp ult i64 %ahead, %nodes
  %later = select i1 %exists, i64 %ahead, i64 %last
  %later_line = getelementptr [{slots} x i32], ptr %table, i64 %later
  %later_rows = getelementptr [{ROW_BYTES} x i8], ptr %memory, i64 %part
  call void asm sideeffect "{assembly}", "{",".join(constraints)}"(
    ptr %lanes, ptr %line, ptr %scratch, ptr %memory, ptr %later_line, ptr %later_rows)
  %following = add i64 %count, 1
  %done = icmp eq i64 %following, %passes
  br i1 %done, label %exit, label %loop
exit:
  ret void
}}
"""
