"""Seeded random routines, and a memory to run them on."""

import operator
import random

import numpy as np

from hwemu.logic.bits import ONE, ZERO
from hwemu.logic.engine.arrays import NumpyEngine
from hwemu.logic.engine.routine import ROW_BYTES, Field, Routine, new_memory
from hwemu.logic.routing import crossbar

WORDS_READ = 10
WIDTH = 4
OPTIONS = 4
NODES = 5
ROWS = WORDS_READ * WIDTH + 1


def random_routine(seed, gates):
    """It overwrites the words that it reads, has more of them than there are pointers, and permutes four."""

    def circuit(inputs):
        choose = random.Random(seed)
        bits = [bit for name, bus in inputs.items() if name != "order" for bit in bus]

        def grow(count):
            for _ in range(count):
                x = choose.choice(bits[-6:])
                y = choose.choice(bits)
                gate = choose.choice([operator.and_, operator.or_, operator.xor, operator.xor])
                bits.append(gate(~x if choose.random() < 0.3 else x, y))

        grow(gates // 2)
        options = [[choose.choice(bits) for _ in range(3)] for _ in range(OPTIONS)]
        indices = [inputs["order"][2 * i : 2 * i + 2] for i in range(OPTIONS)]
        bits += [bit for word in crossbar(indices, options) for bit in word]
        grow(gates // 2)
        outputs = {f"word{j}": [choose.choice(bits) for _ in range(WIDTH)] for j in range(WORDS_READ)}
        return outputs | {"word0": [ZERO, ONE, ~bits[0], bits[3]], "word1": [bits[-1], ~bits[-1], bits[0], bits[1]]}

    words = {f"word{j}": Field(j, 0, WIDTH) for j in range(WORDS_READ)}
    return Routine((seed, gates, circuit), circuit, words, words, orders={"order": Field(WORDS_READ, 0, OPTIONS)})


def filled_memory():
    """Random planes with a permutation for each node, and the table."""
    generator = np.random.default_rng(1)
    memory = new_memory(NODES * ROWS)
    memory[:] = generator.integers(0, 1 << 64, memory.shape, np.uint64)
    table = np.arange(NODES)[:, None] * ROWS + np.arange(WORDS_READ + 1) * WIDTH
    for row in table[:, -1]:
        memory.view(np.uint8)[row, :OPTIONS] = generator.permutation(OPTIONS)
    table[:, -1] *= ROW_BYTES
    return memory, table.astype(np.int32)


def result_on(engine, routine):
    memory, table = filled_memory()
    engine.load(routine)(memory, table, np.zeros(NODES, np.int8))()
    return memory


def expected(routine):
    """The circuit is called on arrays, with no tracing."""
    return result_on(NumpyEngine(), routine)
