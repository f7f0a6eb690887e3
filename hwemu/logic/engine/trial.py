"""New machine code is tried on a node of random planes, and must store what the plain gates give."""

import numpy as np

from hwemu.logic.engine.machine_code import Function
from hwemu.logic.engine.routine import LANES, ROW_BYTES, Routine, new_memory
from hwemu.logic.engine.tracing import Traced


def passes_trial(function: Function, routine: Routine, traced: Traced, slots: int) -> bool:
    """The rest of the memory must stay as it was."""
    rows = max(field.offset + field.width for kind in routine.fields for _, field in kind)
    memory = new_memory(slots * rows)
    generator = np.random.default_rng(0)
    memory[:] = generator.integers(0, 1 << 64, memory.shape, np.uint64)
    octets = memory.view(np.uint8).reshape(slots, rows * ROW_BYTES)
    table = np.arange(slots, dtype=np.int32) * rows
    for slot, offset, count in routine.orders.values():
        table[slot] = slot * rows * ROW_BYTES
        octets[slot, offset : offset + count] = generator.permutation(count)
    expected = [int.from_bytes(plane.tobytes(), "little") for plane in memory]

    def outside(node: int, options: list[int]) -> int:
        slot, offset = traced.graph.nodes[node].source
        return options[int(octets[slot, offset])] if options else expected[slot * rows + offset]

    values = traced.graph.evaluate(outside)
    for (slot, offset), literal in traced.stores.items():
        expected[slot * rows + offset] = (values[literal >> 1] ^ -(literal & 1)) % (1 << LANES)
    function.run(memory.ctypes.data, table.ctypes.data, 0, 0, 1)
    return expected == [int.from_bytes(plane.tobytes(), "little") for plane in memory]
