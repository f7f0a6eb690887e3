"""A traced routine as a tape of steps, and the one compiled loop that plays any tape.

It runs at about a quarter of the speed of a routine compiled for itself, but it starts at once.
"""

from typing import NamedTuple

import numpy as np

from hwemu.logic.engine.loops import PLANE
from hwemu.logic.engine.routine import ROW_BYTES, WORDS
from hwemu.logic.engine.tracing import Traced
from hwemu.logic.planes import Array

# A step is a code and three numbers. A code below 16 is the gate (x & y & a) ^ (x & b) ^ (y & c) ^ d, where a is its
# lowest bit. The first line of a tape is no step: it holds the number of steps and of slots, and in its second half the
# address of the routine's own code, once there is any.
_COPY = 2
_XOR = 6
_INVERT = 8
_AND = (1, 5, 3, 15)  # by which operands are inverted: neither, x, y, both
_LOAD = 16
_STORE = 17
_PICK = 18

_MASKS = ", ".join(f"[4 x i64] [{', '.join(f'i64 {-(code >> k & 1)}' for k in range(4))}]" for code in range(16))
_SPREAD = "".join(
    f"""
  %at_mask{k} = getelementptr [4 x i64], ptr @masks, i64 %code, i64 {k}
  %word{k} = load i64, ptr %at_mask{k}
  %first{k} = insertelement {PLANE} poison, i64 %word{k}, i64 0
  %mask{k} = shufflevector {PLANE} %first{k}, {PLANE} poison, <{WORDS} x i32> zeroinitializer"""
    for k in range(4)
)
_FIELDS = "".join(
    f"""
  %at_{name} = getelementptr [4 x i32], ptr %tape, i64 %s, i64 {k}
  %short_{name} = load i32, ptr %at_{name}
  %{name} = zext i32 %short_{name} to i64"""
    for k, name in enumerate(("code", "own", "x", "y"))
)

PLAYER = f"""
@masks = private constant [16 x [4 x i64]] [{_MASKS}]
define void @run(ptr %memory, ptr %table, ptr %tape, ptr %registers, i64 %nodes) nounwind {{
entry:
  %at_compiled = getelementptr ptr, ptr %tape, i64 1
  %compiled = load atomic ptr, ptr %at_compiled acquire, align 8
  %waiting = icmp eq ptr %compiled, null
  br i1 %waiting, label %begin, label %delegate
delegate:
  call void %compiled(ptr %memory, ptr %table, ptr null, ptr null, i64 %nodes)
  ret void
begin:
  %short_steps = load i32, ptr %tape
  %steps = zext i32 %short_steps to i64
  %at_slots = getelementptr i32, ptr %tape, i64 1
  %slots = load i32, ptr %at_slots
  br label %node
node:
  %i = phi i64 [0, %begin], [%i1, %node_end]
  %line = phi ptr [%table, %begin], [%next_line, %node_end]
  br label %step
step:
  %s = phi i64 [1, %node], [%s1, %step_end]{_FIELDS}
  %register = getelementptr i8, ptr %registers, i64 %own
  %is_gate = icmp ult i64 %code, {_LOAD}
  br i1 %is_gate, label %gate, label %other
gate:{_SPREAD}
  %at_left = getelementptr i8, ptr %registers, i64 %x
  %left = load {PLANE}, ptr %at_left
  %at_right = getelementptr i8, ptr %registers, i64 %y
  %right = load {PLANE}, ptr %at_right
  %t0 = and {PLANE} %left, %mask0
  %t1 = xor {PLANE} %t0, %mask2
  %t2 = and {PLANE} %t1, %right
  %t3 = and {PLANE} %left, %mask1
  %t4 = xor {PLANE} %t3, %mask3
  %result = xor {PLANE} %t2, %t4
  store {PLANE} %result, ptr %register
  br label %step_end
other:
  %at_base = getelementptr i32, ptr %line, i64 %x
  %short_base = load i32, ptr %at_base
  %base = zext i32 %short_base to i64
  %place = add i64 %base, %y
  %row = getelementptr {PLANE}, ptr %memory, i64 %place
  switch i64 %code, label %pick [i64 {_LOAD}, label %load  i64 {_STORE}, label %store]
load:
  %loaded = load {PLANE}, ptr %row
  store {PLANE} %loaded, ptr %register
  br label %step_end
store:
  %stored = load {PLANE}, ptr %register
  store {PLANE} %stored, ptr %row
  br label %step_end
pick:
  %at_index = getelementptr i8, ptr %memory, i64 %place
  %short_index = load i8, ptr %at_index
  %index = zext i8 %short_index to i64
  %list = sub i64 %code, {_PICK}
  %choice = add i64 %list, %index
  %at_chosen = getelementptr {PLANE}, ptr %registers, i64 %choice
  %chosen = load {PLANE}, ptr %at_chosen
  store {PLANE} %chosen, ptr %register
  br label %step_end
step_end:
  %s1 = add i64 %s, 1
  %played = icmp eq i64 %s, %steps
  br i1 %played, label %node_end, label %step
node_end:
  %next_line = getelementptr i32, ptr %line, i32 %slots
  %i1 = add i64 %i, 1
  %done = icmp eq i64 %i1, %nodes
  br i1 %done, label %exit, label %node
exit:
  ret void
}}
"""


class Tape(NamedTuple):
    steps: Array
    registers: int
    """How many planes it needs to work in. The first must be 0."""

    @classmethod
    def blank(cls) -> "Tape":
        """For a routine that has its own code from the start."""
        return cls(np.zeros((1, 4), np.int32), 1)

    def hand_over(self, address: int) -> None:
        """From now on, the player calls this code instead."""
        self.steps.view(np.uint64)[0, 1] = address


def record_tape(traced: Traced, slots: int) -> Tape:
    """Every load, then the gates, then every store. A register is used again once its last reader has run."""
    nodes = traced.graph.nodes
    cone = traced.graph.cone(traced.stores.values())
    last_reader = {literal >> 1: node for node in cone for literal in nodes[node].operands}
    last_reader |= dict.fromkeys([0, *(literal >> 1 for literal in traced.stores.values())], -1)
    inputs = [node for node in cone if nodes[node].operation == "input"]
    place = {node: i * ROW_BYTES for i, node in enumerate([0, *inputs])}
    steps = [(_LOAD, place[node], *nodes[node].source) for node in inputs]
    registers = len(place)
    free = list[int]()
    lists = dict[tuple[int, ...], int]()

    def copy(target: int, literal: int) -> tuple[int, ...]:
        return _COPY | _INVERT * (literal & 1), target, place[literal >> 1], 0

    for node in cone:
        operation, operands, source = nodes[node]
        if not operands:
            continue
        if operation == "pick" and operands not in lists:
            lists[operands] = registers
            registers = registers + len(operands)
            steps += [copy(i * ROW_BYTES, literal) for i, literal in enumerate(operands, lists[operands])]
        free += {place[literal >> 1] for literal in operands if last_reader[literal >> 1] == node}
        place[node], registers = (free.pop(), registers) if free else (registers * ROW_BYTES, registers + 1)
        if operation == "pick":
            steps.append((_PICK + lists[operands], place[node], *source))
        else:
            x, y = operands
            code = _XOR if operation == "xor" else _AND[x & 1 | (y & 1) << 1]
            steps.append((code, place[node], place[x >> 1], place[y >> 1]))
    for row, literal in traced.stores.items():
        steps += [copy(registers * ROW_BYTES, literal), (_STORE, registers * ROW_BYTES, *row)]
    return Tape(np.array([(len(steps), slots, 0, 0), *steps], np.int32), registers + 1)
