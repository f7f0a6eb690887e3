"""The operands that name memory, and the integer instructions that work them out.

The code of a node is entered with these registers set:

    rdi  the memory, at the vector of each plane that is being worked on
    rsi  the node's line of the table
    rdx  the scratch area
    r8   the memory itself
    r9   the line of a later node, whose rows are prefetched
    r10  the memory, as many rows on as rdi is vectors on
"""

from hwemu.logic.engine.routine import ROW_BYTES
from hwemu.logic.engine.x86.instructions import Address, Choice

ARGUMENTS = ("rdi", "rsi", "rdx", "r8", "r9", "r10")
POINTERS = ("rbx", "rcx", "r11", "r12", "r13", "r14", "r15")
TEMPORARY = "rax"

_LOW_HALVES = {"rax": "eax", "rbx": "ebx", "rcx": "ecx"}
_ROW_SHIFT = ROW_BYTES.bit_length() - 1


class Addresses:
    """Keeps the pointers that were used last in registers. It appends to `lines` what sets them."""

    def __init__(self, vector_bytes: int) -> None:
        self.lines: list[str] = []
        self._vector_bytes = vector_bytes
        self.part = 0
        """How many vectors past rdi the code is working."""
        self._pointers: dict[int | Choice, str] = {}
        self._tables: dict[tuple[int, ...], str] = {}

    def operand(self, address: Address) -> str:
        base, offset = address
        if base is None:
            return f"{offset * self._vector_bytes}(%rdx)"
        pointer = self._pointers.pop(base) if base in self._pointers else self._point_at(base)
        self._pointers[base] = pointer
        if isinstance(base, Choice):
            return f"{offset * self._vector_bytes}(%{pointer})"
        return f"{offset * ROW_BYTES + self.part * self._vector_bytes}(%{pointer})"

    def prefetches(self, slot: int, offsets: list[int], passes: int) -> list[str]:
        """Ask for these rows of a later node. Where a node takes two passes, each asks for every other row."""
        last = max(max(offsets) + 1 - passes, 0)
        starts = sorted({min(offset - offset % passes, last) for offset in offsets})
        pointing = _row_pointer(slot, TEMPORARY, line="r9", memory="r10")
        return [*pointing, *(f"prefetcht0 {start * ROW_BYTES}(%{TEMPORARY})" for start in starts)]

    def tables(self) -> list[str]:
        """The constants that the choices read, and a jump over them."""
        lines = [
            f"{label}: .long {', '.join(str(word * self._vector_bytes) for word in words)}"
            for words, label in self._tables.items()
        ]
        return ["jmp .Lend", *lines, ".Lend:"] if lines else []

    def _point_at(self, base: int | Choice) -> str:
        if len(self._pointers) < len(POINTERS):
            pointer = POINTERS[len(self._pointers)]
        else:
            pointer = self._pointers.pop(next(iter(self._pointers)))
        if isinstance(base, Choice):
            self.lines += self._chosen_pointer(base, pointer)
        else:
            self.lines += _row_pointer(base, pointer, line="rsi", memory="rdi")
        return pointer

    def _chosen_pointer(self, choice: Choice, pointer: str) -> list[str]:
        label = self._tables.setdefault(choice.words, f".Lwords{len(self._tables)}")
        low = _low_half(pointer)
        return [
            f"movl {4 * choice.slot}(%rsi), %{low}",
            f"movzbl {choice.byte}(%r8, %{pointer}), %{low}",
            f"leaq {label}(%rip), %{TEMPORARY}",
            f"movl (%{TEMPORARY}, %{pointer}, 4), %{low}",
            f"addq %rdx, %{pointer}",
        ]


def _row_pointer(slot: int, pointer: str, *, line: str, memory: str) -> list[str]:
    return [
        f"movl {4 * slot}(%{line}), %{_low_half(pointer)}",
        f"shlq $${_ROW_SHIFT}, %{pointer}",
        f"addq %{memory}, %{pointer}",
    ]


def _low_half(register: str) -> str:
    return _LOW_HALVES.get(register, f"{register}d")
