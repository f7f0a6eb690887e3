"""The code for AVX2 and AVX-512, on this processor and on a model of the few instructions that it uses."""

import re

import llvmlite.binding as llvm
import numpy as np
import pytest

from hwemu.logic.engine import x86
from hwemu.logic.engine.compiled import LlvmEngine
from hwemu.logic.engine.machine_code import host_has
from hwemu.logic.engine.routine import ROW_BYTES
from hwemu.logic.engine.tracing import trace
from tests.logic.engine.circuits import WORDS_READ, expected, filled_memory, random_routine, result_on

SIZES = [(seed, gates) for seed in range(4) for gates in (20, 200, 900)]
TABLE = 1 << 16
SCRATCH = 1 << 17
CONSTANTS = 1 << 18
LOGIC = {"vpand": lambda y, x: x & y, "vpor": lambda y, x: x | y, "vpxor": lambda y, x: x ^ y}
LOGIC["vpandn"] = lambda y, x: ~x & y


class Processor:
    """From the instruction set's definitions. Operands are in AT&T's order, with the target last."""

    def __init__(self, vector_bytes):
        self.memory = bytearray(1 << 19)
        self.registers = {}
        self.size = vector_bytes

    def address(self, operand):
        offset, base, index, scale = re.fullmatch(r"(\d*)\(%(\w+)(?:, %(\w+))?(?:, (\d))?\)", operand).groups()
        return int(offset or 0) + self.registers[base] + (self.registers[index] * int(scale or 1) if index else 0)

    def read(self, operand, size):
        if operand.startswith("$$"):
            return int(operand[2:])
        if operand.startswith("%"):
            return self.registers[operand[1:]]
        return int.from_bytes(self.memory[self.address(operand) :][:size], "little")

    def write(self, operand, value, size):
        value %= 1 << 8 * size
        if operand.startswith("%"):
            self.registers[re.sub(r"^e(..)|^(r\d+)d", lambda found: found[2] or f"r{found[1]}", operand[1:])] = value
        else:
            self.memory[self.address(operand) : self.address(operand) + size] = value.to_bytes(size, "little")

    def run(self, lines):
        labels = {}
        for label, numbers in re.findall(r"(\S+): \.long (.*)", "\n".join(lines)):
            labels[label] = place = CONSTANTS + 1024 * len(labels)
            words = np.array(numbers.split(", "), np.uint32).tobytes()
            self.memory[place : place + len(words)] = words
        for line in lines:
            name, _, rest = line.partition(" ")
            if name == "jmp":
                return
            *sources, target = re.split(r", (?![^(]*\))", rest)
            self.execute(name, sources, target, labels)

    def execute(self, name, sources, target, labels):
        if name == "leaq":
            self.write(target, labels[sources[0].removesuffix("(%rip)")], 8)
        elif name in ("movl", "movzbl"):
            self.write(target, self.read(sources[0], 4 if name == "movl" else 1), 4)
        elif name in ("shlq", "addq"):
            x = self.read(target, 8)
            y = self.read(sources[0], 8)
            self.write(target, x << y if name == "shlq" else x + y, 8)
        elif name != "prefetcht0":
            values = [self.read(source, self.size) for source in sources]
            if name == "vpternlogq":
                values = [ternary(values[0], self.registers.get(target[1:], 0), values[2], values[1])]
            elif not name.startswith("vmovdqa"):
                values = [LOGIC[name.removesuffix("q")](*values)]
            self.write(target, values[0], self.size)


def ternary(table, a, b, c):
    """Each bit of the result is bit 4a + 2b + c of the table."""
    terms = ((a if row & 4 else ~a) & (b if row & 2 else ~b) & (c if row & 1 else ~c) for row in range(8))
    return sum(term % (1 << 512) for row, term in enumerate(terms) if table >> row & 1)


@pytest.mark.parametrize("vectors", [x86.AVX2, x86.AVX512], ids=lambda vectors: vectors.prefix)
@pytest.mark.parametrize(("seed", "gates"), SIZES[:6])
def test_the_assembly_does_what_the_circuit_does(vectors, seed, gates):
    routine = random_routine(seed, gates)
    assembly = x86.node_assembly(trace(routine), vectors)
    memory, table = filled_memory()
    processor = Processor(vectors.bytes)
    processor.memory[: memory.nbytes] = memory.tobytes()
    processor.memory[TABLE : TABLE + table.nbytes] = table.tobytes()
    processor.memory[SCRATCH + vectors.bytes : SCRATCH + 2 * vectors.bytes] = b"\xff" * vectors.bytes
    for node, part in np.ndindex(1, assembly.passes):
        line = TABLE + node * table[0].nbytes
        entry = {"rdi": part * vectors.bytes, "rsi": line, "rdx": SCRATCH, "r8": 0, "r9": line, "r10": part * ROW_BYTES}
        processor.registers = entry
        processor.run(assembly.lines)
    first_node = expected(routine)[: table[1, 0]]
    assert processor.memory[: first_node.nbytes] == first_node.tobytes()


@pytest.mark.parametrize(("seed", "gates"), SIZES)
def test_this_processor_does_what_the_circuit_does(seed, gates):
    routine = random_routine(seed, gates)
    assert (result_on(LlvmEngine(patience=0), routine) == expected(routine)).all()


def test_three_inputs_an_instruction_need_fewer_instructions():
    traced = trace(random_routine(0, 900))
    assert sum("vpternlog" in line for line in x86.node_assembly(traced, x86.AVX512).lines) < 0.8 * traced.gates


@pytest.mark.skipif(not host_has("sse2"), reason="needs x86")
def test_llvm_assembles_the_code_for_avx512():
    machine = llvm.Target.from_triple("x86_64-unknown-linux-gnu").create_target_machine(cpu="skylake-avx512")
    text = x86.routine_text(trace(random_routine(0, 200)), WORDS_READ + 1, x86.AVX512)
    assert "vpternlogq" in machine.emit_assembly(llvm.parse_assembly(text))


@pytest.mark.skipif(not host_has("avx2"), reason="needs AVX2")
def test_code_that_fails_its_trial_is_not_used(monkeypatch):
    right = x86.routine_text
    monkeypatch.setattr(x86, "routine_text", lambda *arguments: right(*arguments).replace("vpxor", "vpor"))
    routine = random_routine(9, 50)
    with pytest.warns(RuntimeWarning, match="failed its trial"):
        assert (result_on(LlvmEngine(words=4, patience=0), routine) == expected(routine)).all()
