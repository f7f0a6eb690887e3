"""A traced routine as LLVM assembly: a loop over the nodes, and within it a loop over the vectors that make a plane."""

from collections import defaultdict

from hwemu.logic.engine.routine import ROW_BYTES
from hwemu.logic.engine.tracing import Row, Traced
from hwemu.logic.graph import Graph, Node

_GATES_A_BLOCK = 400  # LLVM's time grows faster than a basic block does
_FETCHED_AHEAD = 3


def routine_text(traced: Traced, slots: int, words: int) -> str:
    """A function of the memory, the table and the number of nodes, on vectors of this many 64-bit words."""
    return _Writer(traced.graph, words).function(traced.stores, slots)


class _Writer:
    def __init__(self, graph: Graph, words: int) -> None:
        self._graph = graph
        self._words = words
        self._type = f"<{words} x i64>"
        self._lines: list[str] = []
        self._stack: list[str] = []
        self._count = 0
        self._values = {0: "zeroinitializer", 1: "splat (i64 -1)"}
        self._entries: dict[int, str] = {}
        self._bases: dict[int, str] = {}
        self._arrays: dict[tuple[int, ...], str] = {}
        self._loaded: set[Row] = set()

    def function(self, stores: dict[Row, int], slots: int) -> str:
        self._body(stores)
        body = self._lines
        self._lines = []
        self._prefetch(slots)
        newline = "\n  "
        return f"""
declare void @llvm.prefetch.p0(ptr, i32, i32, i32)
define void @run(ptr noalias %memory, ptr noalias %table, ptr %0, ptr %1, i64 %nodes) nounwind {{
entry:
  {newline.join(self._stack)}
  br label %node
node:
  %i = phi i64 [0, %entry], [%following, %node_end]
  %line = getelementptr [{slots} x i32], ptr %table, i64 %i
  {newline.join(self._lines)}
  br label %part
part:
  %byte = phi i64 [0, %node], [%next_byte, %part_end]
  %lanes = getelementptr i8, ptr %memory, i64 %byte
  {newline.join(body)}
  br label %part_end
part_end:
  %next_byte = add i64 %byte, {8 * self._words}
  %whole = icmp eq i64 %next_byte, {ROW_BYTES}
  br i1 %whole, label %node_end, label %part
node_end:
  %following = add i64 %i, 1
  %done = icmp eq i64 %following, %nodes
  br i1 %done, label %exit, label %node
exit:
  ret void
}}
"""

    def _body(self, stores: dict[Row, int]) -> None:
        """Gates in the order of the circuit, each load as late and each store as early as may be."""
        nodes = self._graph.nodes
        cone = self._graph.cone(stores.values())
        readers = {nodes[node].source: 2 * node for node in cone if nodes[node].operation == "input"}
        due = defaultdict(list)
        for row, literal in stores.items():
            due[literal >> 1].append(row)
        for count, node in enumerate(cone, 1):
            if nodes[node].operands:
                self._gate(2 * node, nodes[node])
            for row in due[node]:
                if row in readers:
                    self._either(readers[row])
                value = self._value(stores[row])
                self._lines.append(f"store {self._type} {value}, ptr {self._address(row)}")
            if count % _GATES_A_BLOCK == 0:
                # A branch that LLVM can see through would be merged away.
                stop = self._emit(f"icmp eq i64 %nodes, {-count}")
                self._lines += [f"br i1 {stop}, label %exit, label %block{count}", f"block{count}:"]
                self._entries = {}
                self._bases = {}

    def _gate(self, literal: int, node: Node) -> None:
        if node.operation == "pick":
            self._values[literal] = self._pick(node)
            return
        (x, x_inverted), (y, y_inverted) = map(self._either, node.operands)
        if node.operation == "xor":
            self._values[literal ^ x_inverted ^ y_inverted] = self._emit(f"xor {self._type} {x}, {y}")
        elif x_inverted and y_inverted:
            self._values[literal ^ 1] = self._emit(f"or {self._type} {x}, {y}")
        else:
            x, y = (self._inverse(x), y) if x_inverted else (x, self._inverse(y)) if y_inverted else (x, y)
            self._values[literal] = self._emit(f"and {self._type} {x}, {y}")

    def _pick(self, node: Node) -> str:
        if node.operands not in self._arrays:
            array = self._arrays[node.operands] = f"%array{len(self._arrays)}"
            self._stack.append(f"{array} = alloca [{len(node.operands)} x {self._type}]")
            for i, value in enumerate([*map(self._value, node.operands)]):
                place = self._emit(f"getelementptr {self._type}, ptr {array}, i64 {i}")
                self._lines.append(f"store {self._type} {value}, ptr {place}")
        slot, offset = node.source
        byte = self._emit(f"add i64 {self._entry(slot)}, {offset}")
        index = self._emit(f"load i8, ptr {self._emit(f'getelementptr i8, ptr %memory, i64 {byte}')}")
        index = self._emit(f"zext i8 {index} to i64")
        place = self._emit(f"getelementptr {self._type}, ptr {self._arrays[node.operands]}, i64 {index}")
        return self._emit(f"load {self._type}, ptr {place}")

    def _either(self, literal: int) -> tuple[str, int]:
        """A register that holds the literal or its inverse, and 1 if it is the inverse."""
        if literal not in self._values and literal ^ 1 not in self._values:
            row = self._graph.nodes[literal >> 1].source
            self._values[literal & ~1] = self._emit(f"load {self._type}, ptr {self._address(row)}")
            self._loaded.add(row)
        return (self._values[literal], 0) if literal in self._values else (self._values[literal ^ 1], 1)

    def _value(self, literal: int) -> str:
        value, inverted = self._either(literal)
        return self._inverse(value) if inverted else value

    def _inverse(self, value: str) -> str:
        return self._emit(f"xor {self._type} {value}, splat (i64 -1)")

    def _entry(self, slot: int) -> str:
        if slot not in self._entries:
            self._entries[slot] = self._table_entry("%line", slot)
        return self._entries[slot]

    def _table_entry(self, line: str, slot: int) -> str:
        place = self._emit(f"getelementptr i32, ptr {line}, i64 {slot}")
        return self._emit(f"zext i32 {self._emit(f'load i32, ptr {place}')} to i64")

    def _address(self, row: Row) -> str:
        slot, offset = row
        if slot not in self._bases:
            self._bases[slot] = self._emit(f"getelementptr [{ROW_BYTES} x i8], ptr %lanes, i64 {self._entry(slot)}")
        return self._emit(f"getelementptr [{ROW_BYTES} x i8], ptr {self._bases[slot]}, i64 {offset}")

    def _prefetch(self, slots: int) -> None:
        """Ask for the rows of a later node: the table scatters them where the processor cannot foresee."""
        ahead = self._emit(f"add i64 %i, {_FETCHED_AHEAD}")
        ahead = self._emit(f"select i1 {self._emit(f'icmp ult i64 {ahead}, %nodes')}, i64 {ahead}, i64 %i")
        line = self._emit(f"getelementptr [{slots} x i32], ptr %table, i64 {ahead}")
        rows = defaultdict(list)
        for slot, offset in sorted(self._loaded):
            rows[slot].append(offset)
        for slot, offsets in rows.items():
            if len(offsets) > 12:  # a long run is foreseen
                continue
            base = self._emit(f"getelementptr [{ROW_BYTES} x i8], ptr %memory, i64 {self._table_entry(line, slot)}")
            for offset in offsets:
                place = self._emit(f"getelementptr [{ROW_BYTES} x i8], ptr {base}, i64 {offset}")
                self._lines.append(f"call void @llvm.prefetch.p0(ptr {place}, i32 0, i32 3, i32 1)")

    def _emit(self, instruction: str) -> str:
        self._count += 1
        self._lines.append(f"%v{self._count} = {instruction}")
        return f"%v{self._count}"
