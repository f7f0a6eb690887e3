"""The operands that name memory, and the integer instructions that work them out.

The code of a node is entered with these registers set:

    rdi  the memory, at the vector of each plane that is being worked on
    rsi  the node's line of the table
    rdx  the scratch area
    r8   the memory itself
    r9   the line of a later node, whose rows are prefetched
    r10  the memory, as many rows on as rdi is vectors on
"""

from collections.abc import Hashable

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
        self._pointers: dict[Hashable, str] = {}
        self._lists: dict[tuple[int, ...], int] = {}
        """Where each list of words begins among the constants."""

    def operand(self, address: Address) -> str:
        base, offset = address
        if base is None:
            return f"{offset * self._vector_bytes}(%rdx)"
        if isinstance(base, Choice):
            return f"{offset * self._vector_bytes}(%rdx, %{self._chosen_word(base)})"
        if (pointer := self._held(base)) is None:
            pointer = self._take(base)
            self.lines += _row_pointer(base, pointer, line="rsi", memory="rdi")
        return f"{offset * ROW_BYTES + self.part * self._vector_bytes}(%{pointer})"

    def prefetches(self, slot: int, offsets: list[int], passes: int) -> list[str]:
        """Ask for these rows of a later node. Where a node takes two passes, each asks for every other row."""
        last = max(max(offsets) + 1 - passes, 0)
        starts = sorted({min(offset - offset % passes, last) for offset in offsets})
        pointing = _row_pointer(slot, TEMPORARY, line="r9", memory="r10")
        return [*pointing, *(f"prefetcht0 {start * ROW_BYTES}(%{TEMPORARY})" for start in starts)]

    def constants(self) -> list[str]:
        """The places of the words that the choices read, and a jump over them."""
        places = ", ".join(str(word * self._vector_bytes) for words in self._lists for word in words)
        return ["jmp .Lend", f".Lwords: .long {places}", ".Lend:"] if places else []

    def _chosen_word(self, choice: Choice) -> str:
        """A register with the place of the chosen word in the scratch area."""
        if pointer := self._held(choice):
            return pointer
        if (indices := self._held(("indices", choice.slot))) is None:
            indices = self._take(("indices", choice.slot))
            self.lines += [f"movl {4 * choice.slot}(%rsi), %{_low_half(indices)}", f"addq %r8, %{indices}"]
        if (words := self._held("words")) is None:
            words = self._take("words")
            self.lines.append(f"leaq .Lwords(%rip), %{words}")
        first = self._lists.setdefault(choice.words, sum(map(len, self._lists)))
        pointer = self._take(choice)
        self.lines.append(f"movzbl {choice.byte}(%{indices}), %{_low_half(pointer)}")
        self.lines.append(f"movl {4 * first}(%{words}, %{pointer}, 4), %{_low_half(pointer)}")
        return pointer

    def _held(self, what: Hashable) -> str | None:
        """The register that holds it, if one does. That then counts as the last one used."""
        if what in self._pointers:
            self._pointers[what] = self._pointers.pop(what)
        return self._pointers.get(what)

    def _take(self, what: Hashable) -> str:
        """A free register for it, or else the one that has gone unused the longest."""
        if len(self._pointers) < len(POINTERS):
            self._pointers[what] = POINTERS[len(self._pointers)]
        else:
            self._pointers[what] = self._pointers.pop(next(iter(self._pointers)))
        return self._pointers[what]


def _row_pointer(slot: int, pointer: str, *, line: str, memory: str) -> list[str]:
    return [
        f"movl {4 * slot}(%{line}), %{_low_half(pointer)}",
        f"shlq $${_ROW_SHIFT}, %{pointer}",
        f"addq %{memory}, %{pointer}",
    ]


def _low_half(register: str) -> str:
    return _LOW_HALVES.get(register, f"{register}d")
