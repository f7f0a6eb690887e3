"""Instructions in order become assembly. When the registers run out, the value that is needed last gives up its own.

That is Belady's rule. It suits code with no branches, in which every later use is known.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from hwemu.logic.engine.x86.addresses import Addresses
from hwemu.logic.engine.x86.instructions import Address, Instruction, Listing

_NEVER = 1 << 60
_SOON = 6
"""A value in memory that is read again within this many instructions is loaded. Otherwise it is read in place."""


class Vectors(NamedTuple):
    prefix: str
    registers: int
    bytes: int
    move: str
    suffix: str
    """Of the logic instructions."""


AVX2 = Vectors("ymm", 16, 32, "vmovdqa", "")
AVX512 = Vectors("zmm", 32, 64, "vmovdqa64", "q")


class Allocator:
    """Appends the code for one vector of each plane to the lines of `addresses`."""

    def __init__(self, listing: Listing, order: Sequence[int], vectors: Vectors, addresses: Addresses) -> None:
        self._lines = addresses.lines
        self._addresses = addresses
        self.scratch = listing.scratch
        self._instructions = instructions = listing.instructions
        self._vectors = vectors
        self._uses = [[_NEVER] for _ in instructions]
        """For each value, the steps that will read it, the next one last."""
        for step in reversed(range(len(order))):
            for operand in instructions[order[step]].operands:
                self._uses[operand].append(step)
        self._in_memory = {
            value: load.address for value, load in enumerate(instructions) if load.address and load.operation == "load"
        }
        self._loaded_from = {address: value for value, address in self._in_memory.items()}
        self._in_register: dict[int, str] = {}
        self._free_registers = [f"%{vectors.prefix}{number}" for number in reversed(range(vectors.registers))]
        self._spilled: set[int] = set()
        self._free_scratch: list[Address] = []
        self._step = 0

    def write(self, place: int) -> None:
        """Append the next instruction of the order."""
        instruction = self._instructions[place]
        if instruction.address:
            self._store(instruction.operands[0], instruction.address)
        elif instruction.operation == "ternary":
            self._ternary(place, instruction)
        else:
            self._binary(place, instruction)
        self._step += 1

    def _store(self, value: int, address: Address) -> None:
        register = self._load(value)
        old = self._loaded_from.get(address)
        if old is not None and self._uses[old][-1] != _NEVER:
            self._load(old, keeping=(value,))
            del self._in_memory[old]
        self._move(register, self._addresses.operand(address))
        self._in_memory.setdefault(value, address)
        self._release(value)

    def _binary(self, place: int, instruction: Instruction) -> None:
        """Only the second operand may be in memory."""
        x, y = instruction.operands
        may_swap = instruction.operation != "andn" and x not in self._in_register
        if may_swap and (y in self._in_register or self._uses[y][-2] < self._uses[x][-2]):
            x, y = y, x
        first = self._load(x, keeping=(y,))
        second = self._in_register.get(y) or self._read(y, keeping=(x,))
        self._release(x)
        self._release(y)
        target = self._in_register[place] = self._take_register()
        self._lines.append(f"vp{instruction.operation}{self._vectors.suffix} {second}, {first}, {target}")

    def _ternary(self, place: int, instruction: Instruction) -> None:
        """The instruction overwrites its first operand, and only its third may be in memory."""
        given = instruction.operands
        ranked = sorted(given, key=lambda value: (value not in self._in_register, -self._uses[value][-2]))
        overwritten = ranked.pop(0) if len(given) == 3 else None
        middle = ranked[0]
        last = ranked[-1]
        target = self._take_register(keeping=given) if overwritten is None else self._copy(overwritten, keeping=given)
        second = self._load(middle, keeping=given)
        third = self._in_register.get(last) or self._read(last, keeping=given)
        positions = tuple({overwritten: 0, middle: 1, last: 2}[value] for value in given)
        self._lines.append(f"vpternlogq $${_permuted(instruction.table, positions)}, {third}, {second}, {target}")
        for value in given:
            self._release(value)
        self._in_register[place] = target

    def _copy(self, value: int, keeping: Sequence[int]) -> str:
        """A register that holds the value and may be overwritten."""
        if value in self._in_register and self._uses[value][-2] == _NEVER:
            return self._in_register.pop(value)
        register = self._take_register(keeping)
        self._move(self._in_register.get(value) or self._addresses.operand(self._in_memory[value]), register)
        return register

    def _read(self, value: int, keeping: Sequence[int]) -> str:
        """An operand for a value that is in memory alone."""
        again = self._uses[value][-2]
        if again != _NEVER and (self._free_registers or again < self._step + _SOON):
            return self._load(value, keeping)
        return self._addresses.operand(self._in_memory[value])

    def _load(self, value: int, keeping: Sequence[int] = ()) -> str:
        if value not in self._in_register:
            register = self._take_register(keeping)
            self._move(self._addresses.operand(self._in_memory[value]), register)
            self._in_register[value] = register
        return self._in_register[value]

    def _take_register(self, keeping: Sequence[int] = ()) -> str:
        if self._free_registers:
            return self._free_registers.pop()
        uses = self._uses
        _, value = max([(uses[value][-1], value) for value in self._in_register if value not in keeping])
        register = self._in_register.pop(value)
        if value not in self._in_memory:
            self._spill(value, register)
        return register

    def _spill(self, value: int, register: str) -> None:
        # The instruction that is being written may yet read the place that was freed last, so the oldest is taken.
        if len(self._free_scratch) > 2:
            address = self._free_scratch.pop(0)
        else:
            address = Address(None, self.scratch)
            self.scratch += 1
        self._in_memory[value] = address
        self._spilled.add(value)
        self._move(register, self._addresses.operand(address))

    def _release(self, value: int) -> None:
        """Count one use of a value. After the last, its places are free."""
        uses = self._uses[value]
        uses.pop()
        if uses[-1] == _NEVER:
            if value in self._in_register:
                self._free_registers.append(self._in_register.pop(value))
            if value in self._spilled:
                self._free_scratch.append(self._in_memory[value])

    def _move(self, source: str, target: str) -> None:
        self._lines.append(f"{self._vectors.move} {source}, {target}")


@functools.cache
def _permuted(table: int, positions: tuple[int, ...]) -> int:
    """A ternary truth table, once each of its operands has moved to its position. Position 0 is the highest bit."""
    permuted = 0
    for row in range(8):
        old_row = sum((row >> 2 - position & 1) << 2 - old for old, position in enumerate(positions))
        permuted |= (table >> old_row & 1) << row
    return permuted
