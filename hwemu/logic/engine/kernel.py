"""A routine's code, which improves as the routine is used: played from a tape, then compiled, then optimised.

Each step costs time, so it is taken once the routine has run at enough nodes to repay it. What an earlier process has
compiled is taken from the cache at once.
"""

import contextlib
import dataclasses
import functools
import gc
import math
import sys
import threading
import types
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from hwemu.logic.abc import find_abc
from hwemu.logic.engine import portable, x86
from hwemu.logic.engine.cache import fetch, keep
from hwemu.logic.engine.machine_code import Function, assemble, host_has, host_key
from hwemu.logic.engine.optimiser import optimised
from hwemu.logic.engine.routine import Routine
from hwemu.logic.engine.tape import Tape, record_tape
from hwemu.logic.engine.tracing import Traced, trace
from hwemu.logic.engine.trial import passes_trial

_PATIENCE = 20_000
_MOST_TAPED_GATES = 1500
"""For x86, a larger routine is compiled in little more time than its tape would take to record."""
_OPTIMISE_AFTER = 4_000_000
_OPTIMISED_GATES = range(40, 12_000)


class Plan(NamedTuple):
    """The 64-bit words in a vector, and the nodes at which each step is taken, if not the usual."""

    words: int
    patience: int | None
    optimise_after: int | None

    @property
    def vectors(self) -> x86.Vectors | None:
        """None where LLVM's own back end writes the gates."""
        if self.words == 8 and host_has("avx512f"):
            return x86.AVX512
        return x86.AVX2 if self.words == 4 and host_has("avx2") else None


class TieredKernel:
    def __init__(self, routine: Routine, plan: Plan) -> None:
        self.slots = 1 + max(field.slot for kind in routine.fields for _, field in kind)
        self.tape = Tape.blank()
        self._routine = routine
        self._plan = plan
        self._uses_cache = plan.patience is None and plan.optimise_after is None
        self._functions: list[Function] = []
        """Another thread may still be running an earlier one."""
        self._nodes = 0
        self._next_step: float = _PATIENCE if plan.patience is None else plan.patience
        self._lock = threading.Lock()
        if self._load("optimised") or self._load("plain"):
            return
        with _collector_paused():
            if plan.patience is None and plan.vectors and len(self._traced.graph.nodes) > _MOST_TAPED_GATES:
                self._compile()
            else:
                self.tape = record_tape(self._traced, self.slots)

    @property
    def may_improve(self) -> bool:
        return self._next_step < math.inf

    def visit(self, nodes: int) -> None:
        """It is about to run at so many nodes."""
        with self._lock:
            self._nodes += nodes
            while self._nodes > self._next_step:
                if self._functions:
                    self._optimise()
                else:
                    self._compile()

    @functools.cached_property
    def _traced(self) -> Traced:
        return trace(self._routine)

    @functools.cached_property
    def _key(self) -> str:
        """Tracing takes time, so a circuit of hwemu's own is known by what decides its gates. Others by the gates."""
        routine = self._routine
        recipe = _recipe(routine.name)
        netlist = recipe or (self._traced.graph.nodes, self._traced.stores)
        return host_key(self._plan.words, routine.fields, netlist)

    def _load(self, tier: str) -> bool:
        if self._uses_cache and (code := fetch(f"{self._key}-{tier}")):
            self._use(Function(code), tier)
            return True
        return False

    def _use(self, function: Function, tier: str) -> None:
        self._functions.append(function)
        self.tape.hand_over(function.address)
        after = self._plan.optimise_after
        self._next_step = math.inf if tier == "optimised" else _OPTIMISE_AFTER if after is None else after

    def _compile(self) -> None:
        if not self._load("plain"):
            self._build(self._traced, "plain")

    def _optimise(self) -> None:
        self._next_step = math.inf
        if self._load("optimised") or self._traced.gates not in _OPTIMISED_GATES:
            return
        if abc := find_abc():
            self._build(optimised(self._traced, abc), "optimised")
        else:
            _announce_no_abc()

    def _build(self, traced: Traced, tier: str) -> None:
        function = self._for_x86(traced)
        if function is None:
            function = Function(assemble(portable.routine_text(traced, self.slots, self._plan.words)))
        if self._uses_cache:
            keep(f"{self._key}-{tier}", function.code)
        self._use(function, tier)

    def _for_x86(self, traced: Traced) -> Function | None:
        if (vectors := self._plan.vectors) is None:
            return None
        function = Function(assemble(x86.routine_text(traced, self.slots, vectors)))
        if passes_trial(function, self._routine, self._traced, self.slots):
            return function
        message = "hwemu's code for this processor failed its trial, so LLVM's is used; the results are the same"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
        return None


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A large netlist is many small objects and no garbage. Searching them for it would add half to the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@functools.cache
def _announce_no_abc() -> None:
    note = "ABC was not found, so the decoder's gates are not optimised: the same results, a little more slowly"
    print(f"note: {note}. For speed, run `pip install pyosys`.", file=sys.stderr)


def _recipe(value: object) -> str | None:
    """Text that says all that a routine's name holds. None if it holds code from outside hwemu, or hidden state."""
    if value is None or type(value) in (bool, int, float, str):
        return repr(value)
    owner = value if isinstance(value, types.FunctionType) else type(value)
    name = f"{owner.__module__}.{owner.__qualname__}"
    if owner is not tuple and (not name.startswith("hwemu.") or "<" in name):
        return None
    if isinstance(value, types.FunctionType):
        return name
    if isinstance(value, tuple):
        parts = [_recipe(part) for part in value]
    elif dataclasses.is_dataclass(value):
        parts = [_recipe(getattr(value, field.name)) for field in dataclasses.fields(value)]
    else:
        return None
    return None if None in parts else f"{name}({', '.join(map(str, parts))})"
