"""LLVM's assembly becomes machine code for this processor, which can be kept, loaded and called."""

import ctypes
import functools
import itertools
import threading

import llvmlite.binding as llvm

from hwemu.logic.engine.cache import cache_key, fetch, keep

_LOCK = threading.Lock()
_NUMBERS = itertools.count()
_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4, ctypes.c_int64)


@functools.cache
def _host() -> tuple[str, dict[str, bool]]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    try:
        return llvm.get_host_cpu_name(), dict(llvm.get_host_cpu_features())
    except RuntimeError:  # LLVM cannot list the features on every system
        return llvm.get_host_cpu_name(), {}


def host_has(feature: str) -> bool:
    return _host()[1].get(feature, False)


def host_words() -> int:
    """The 64-bit words in this processor's widest vector."""
    return 8 if host_has("avx512f") else 4 if host_has("avx") else 2


def host_key(*parts: object) -> str:
    """The cache's key for code that these parts decide, on this processor and with this LLVM."""
    return cache_key(_host(), llvm.get_process_triple(), llvm.llvm_version_info, parts)


@functools.cache
def _target_machine() -> llvm.TargetMachine:
    cpu, features = _host()
    flags = ",".join(f"{'+' if present else '-'}{name}" for name, present in features.items())
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=cpu, features=flags, opt=1, jit=True)


@functools.cache
def _linker() -> llvm.orcjit.LLJIT:
    return llvm.create_lljit_compiler(_target_machine())


def assemble(text: str) -> bytes:
    """The object file of a module."""
    with _LOCK:
        machine = _target_machine()
        with llvm.parse_assembly(text) as module:
            return bytes(machine.emit_object(module))


class Function:
    """The function `run` of an object file. It takes four pointers and a count above 0."""

    def __init__(self, code: bytes) -> None:
        with _LOCK:
            library = llvm.JITLibraryBuilder().add_object_img(code).add_current_process().export_symbol("run")
            self._loaded = library.link(_linker(), f"library{next(_NUMBERS)}")
        self.address: int = self._loaded["run"]
        self.code = code
        self.run = _SIGNATURE(self.address)


@functools.lru_cache(maxsize=128)
def compile_text(text: str) -> Function:
    key = host_key(text)
    if (code := fetch(key)) is None:
        code = assemble(text)
        keep(key, code)
    return Function(code)
