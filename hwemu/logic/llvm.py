"""The compiled engine: routines become vector code for this processor, through llvmlite."""

import ctypes
import functools
import threading
from collections import Counter
from collections.abc import Sequence

import llvmlite.binding as llvm
import numpy as np

from hwemu.logic.graph import Traced, trace
from hwemu.logic.laws import Coins, Law, Orders
from hwemu.logic.llvm_loops import CHAIN, XORS, coins_text, orders_text, strikes_text
from hwemu.logic.llvm_tape import PLAYER, record_tape
from hwemu.logic.llvm_text import routine_text
from hwemu.logic.planes import Array
from hwemu.logic.routine import STATE_ROWS, WORDS, Call, Kernel, Routine, Sampler, in_turn, new_memory

_PATIENCE = 30_000  # compiling a gate takes as long as playing it 100 000 times, and most runs that go far go further
_LOCK = threading.Lock()
_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4, ctypes.c_int64)


@functools.cache
def _host() -> tuple[str, dict[str, bool]]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        return llvm.get_host_cpu_name(), dict(llvm.get_host_cpu_features())
    except RuntimeError:  # LLVM cannot list the features on every system
        return llvm.get_host_cpu_name(), {}


def host_words() -> int:
    """The 64-bit words in this processor's widest vector."""
    features = _host()[1]
    return 8 if features.get("avx512f") else 4 if features.get("avx") else 2


class _Function:
    def __init__(self, text: str) -> None:
        with _LOCK:
            cpu, features = _host()
            flags = ",".join(f"{'+' if present else '-'}{name}" for name, present in features.items())
            target = llvm.Target.from_triple(llvm.get_process_triple())
            machine = target.create_target_machine(cpu=cpu, features=flags, opt=1, jit=True)
            self._code = llvm.create_mcjit_compiler(llvm.parse_assembly(text), machine)
            self._code.finalize_object()
            self.address = self._code.get_function_address("run")
        self.run = _SIGNATURE(self.address)


_compile = functools.lru_cache(maxsize=128)(_Function)


class _Kernel:
    """A routine that is played from a tape until it has run at so many nodes that compiling it pays."""

    def __init__(self, routine: Routine, words: int, patience: int) -> None:
        self.slots = 1 + max(field.slot for kind in routine.fields for _, field in kind)
        self.traced: Traced | None = trace(routine)
        self.tape, self._words, self._patience = record_tape(self.traced, self.slots), words, patience
        self._lock = threading.Lock()

    def visit(self, nodes: int) -> None:
        with self._lock:
            self._patience -= nodes
            if self._patience < 0 and self.traced:
                self._function, self.traced = _Function(routine_text(self.traced, self.slots, self._words)), None
                self.tape.steps.view(np.uint64)[0, 1] = self._function.address


_kernel = functools.lru_cache(maxsize=256)(_Kernel)


class _Call:
    """A compiled function with its arguments. It keeps alive all that they point to."""

    __slots__ = ("_kept", "arguments", "function", "visits")

    def __init__(self, function: _Function, arrays: Sequence[Array], count: int, kept: object = None) -> None:
        self.function, self._kept = function, (arrays, kept)
        self.visits: Sequence[tuple[_Kernel, int]] = ()
        """The kernels that it runs from a tape, and at how many nodes."""
        self.arguments = *(array.ctypes.data for array in arrays), *[0] * (4 - len(arrays)), count

    def __call__(self) -> None:
        if self.visits:
            for kernel, nodes in self.visits:
                kernel.visit(nodes)
            self.visits = [(kernel, nodes) for kernel, nodes in self.visits if kernel.traced]
        if self.arguments[-1]:
            self.function.run(*self.arguments)


class _Sampler:
    def __init__(self, law: Law) -> None:
        self._state, self._tables = new_memory(STATE_ROWS + 1), new_memory(0)
        if isinstance(law, Coins):
            text, self._size = coins_text(), WORDS
        elif isinstance(law, Orders):
            text, self._size = orders_text(law.count), law.count
        else:
            text, self._size, self._tables = strikes_text(law), law.width * WORDS, law.tables
        self._function = _compile(text)

    def restart(self, state: Array) -> None:
        self._state[:STATE_ROWS] = state
        self._state[STATE_ROWS].view(np.int64)[:2] = -1, 0  # no fault, just before the first site

    def filling(self, room: Array) -> Call:
        return _Call(self._function, [self._state, room, self._tables], room.size // self._size)


class LlvmEngine:
    name = "llvm"
    noise_rows = 2048

    def __init__(self, words: int | None = None, patience: int = _PATIENCE) -> None:
        """`words` to a vector (1, 2, 4 or 8), and the nodes at which a routine is compiled. Only speed changes."""
        self._words, self._patience = words or host_words(), patience

    def load(self, routine: Routine) -> Kernel:
        kernel = _kernel(routine, self._words, self._patience)
        registers = new_memory(kernel.tape.registers)

        def bind(memory: Array, table: Array, levels: Array) -> Call:
            arrays = [memory, _int32(table[:, : kernel.slots]), kernel.tape.steps, registers]
            call = _Call(_compile(PLAYER), arrays, len(table), kernel)
            call.visits = [(kernel, len(table))]
            return call

        return bind

    def sampler(self, law: Law) -> Sampler:
        return _Sampler(law)

    def xors(self, rows: Array, targets: Array, starts: Array, sources: Array) -> Call:
        return _Call(_compile(XORS), [rows, *map(_int32, (targets, starts, sources))], len(targets))

    def chain(self, calls: Sequence[Call]) -> Call:
        """One call from Python, if all of them are compiled."""
        compiled = [call for call in calls if isinstance(call, _Call)]
        if len(compiled) < len(calls):
            return in_turn(calls)
        listed = np.array(
            [(call.function.address, *call.arguments) for call in compiled if call.arguments[-1]], np.uint64
        )
        whole, visits = _Call(_compile(CHAIN), [listed], len(listed), compiled), Counter[_Kernel]()
        for kernel, nodes in (visit for call in compiled for visit in call.visits):
            visits[kernel] += nodes
        whole.visits = list(visits.items())
        return whole


def _int32(array: Array) -> Array:
    return np.ascontiguousarray(array, np.int32)
