"""The compiled engine: routines become vector code for this processor, through llvmlite."""

import ctypes
import functools
import threading
from collections.abc import Callable, Sequence
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from hwemu.logic.llvm_loops import COINS, XORS, scatter_text
from hwemu.logic.llvm_text import routine_text
from hwemu.logic.planes import Array
from hwemu.logic.routine import WORDS, Kernel, Routine, new_memory

_LOCK = threading.Lock()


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


@functools.lru_cache(maxsize=128)
def _compile(text: str, pointers: int) -> Any:
    """The text's function `run`, which takes these many pointers and a count above 0."""
    with _LOCK:
        cpu, features = _host()
        flags = ",".join(f"{'+' if present else '-'}{name}" for name, present in features.items())
        target = llvm.Target.from_triple(llvm.get_process_triple())
        machine = target.create_target_machine(cpu=cpu, features=flags, opt=1, jit=True)
        jit = llvm.create_mcjit_compiler(llvm.parse_assembly(text), machine)
        jit.finalize_object()
        signature = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * pointers, ctypes.c_int64)
        function: Any = signature(jit.get_function_address("run"))
    function.jit = jit  # owns the code
    return function


def _bound(function: Any, arrays: Sequence[Array], count: int) -> Callable[[], None]:
    pointers = (array.ctypes.data_as(ctypes.c_void_p) for array in arrays)  # these keep their arrays alive
    return functools.partial(function, *pointers, count) if count else lambda: None


class LlvmEngine:
    name = "llvm"

    def __init__(self, words: int | None = None) -> None:
        """`words` to a vector: 1, 2, 4 or 8. It changes the speed and nothing else."""
        self.words = words or host_words()
        self._scatters: dict[int, Any] = {}

    def load(self, routine: Routine) -> Kernel:
        fields = (routine.reads, routine.writes, routine.merges, routine.orders)
        slots = 1 + max(field.slot for kind in fields for field in kind.values())
        function = _compile(routine_text(routine, slots, self.words), 2)

        def bind(memory: Array, table: Array, levels: Array) -> Callable[[], None]:
            return _bound(function, [memory, np.ascontiguousarray(table[:, :slots], np.int32)], len(table))

        return bind

    def coins(self, generators: Sequence[np.random.SFC64]) -> Callable[[Array], None]:
        function, state = _compile(COINS, 2), new_memory(4)
        state.T[:] = [generator.state["state"]["state"] for generator in generators]
        pointer = state.ctypes.data_as(ctypes.c_void_p)

        def fill(planes: Array) -> None:
            if planes.size:
                function(pointer, planes.ctypes.data, planes.size // WORDS)

        return fill

    def scatter(self, planes: Array, width: int, sites: Array, patterns: Array) -> None:
        planes.view(np.uint8).fill(0)
        if len(sites):
            if width not in self._scatters:
                self._scatters[width] = _compile(scatter_text(width), 3)
            self._scatters[width](planes.ctypes.data, sites.ctypes.data, patterns.ctypes.data, len(sites))

    def xors(self, rows: Array, targets: Array, starts: Array, sources: Array) -> Callable[[], None]:
        lists = (np.ascontiguousarray(array, np.int32) for array in (targets, starts, sources))
        return _bound(_compile(XORS, 4), [rows, *lists], len(targets))
