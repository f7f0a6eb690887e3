"""Running sequential code on wires. Both arms of a branch run, and multiplexers join what they assigned."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from hwemu.hdl.elaboration.wires import Graph, Unreadable
from hwemu.hdl.elaboration.words import untainted
from hwemu.logic.bits import ONE, ZERO, Bit, Constant, any_of

_MOST_ROUNDS = 1 << 16
"""Of a loop whose end is a constant."""
_MOST_OPEN_ROUNDS = 1024
_LONGEST_CHAIN = 16

LoopEnd = Literal["by a count", "by a condition", "by a jump"]


@dataclass(eq=False)
class Variable:
    """Something that sequential code assigns."""

    before: Any
    """Its value until the code assigns it."""
    join: Callable[[Bit, Any, Any], Any]
    """Gives the first value if the bit is 1, and else the second."""


class _Path(NamedTuple):
    guard: Bit
    values: dict[Variable, Any]


@dataclass(eq=False)
class Exit:
    """The end of a loop, a round, a block or a function, with the paths that jump to it."""

    paths: list[_Path] = field(default_factory=list)


class Paths:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.values: dict[Variable, Any] = {}
        self._guard: Bit = ONE
        """When this point is reached, once the present function is called. It is ZERO after a jump."""
        self._called: Bit = ONE
        self._jumping = 0
        """How many paths have jumped, and not yet reached their exit."""

    @property
    def reached(self) -> Bit:
        return self._called & self._guard

    @property
    def live(self) -> bool:
        return self._guard is not ZERO

    def read(self, variable: Variable) -> Any:
        return self.values.get(variable, variable.before)

    def branch(self, condition: Bit, then: Callable[[], object], otherwise: Callable[[], object] = lambda: 0) -> None:
        """If the condition is x, so is whatever the two arms assign differently.

        A simulator would take the second arm, and hide the x. Hardware may take either.
        """
        if isinstance(condition, Constant):
            (then if condition.value else otherwise)()
            return
        origin = self._graph.origin
        start = _Path(self._guard, self.values)
        guards = [start.guard & condition, start.guard & ~condition]
        ends = []
        for guard, arm in zip(guards, (then, otherwise)):
            self._guard = guard
            self.values = dict(start.values)
            arm()
            ends.append(_Path(self._guard, self.values))
        self._graph.origin = origin
        self._join(condition, *ends)
        if all(end.guard is guard for end, guard in zip(ends, guards)):
            self._guard = start.guard

    def first_of(self, arms: Sequence[tuple[Bit, Callable[[], object]]], default: Callable[[], object]) -> None:
        """Run the first arm whose condition holds, as a `case` does."""
        if len(arms) <= _LONGEST_CHAIN:
            if arms:
                self.branch(*arms[0], lambda: self.first_of(arms[1:], default))
            else:
                default()
            return
        # Halving a long table keeps the depth of Python's calls small.
        front = arms[: len(arms) // 2]
        self.branch(
            any_of(condition for condition, _ in front),
            lambda: self.first_of(front[:-1], front[-1][1]),
            lambda: self.first_of(arms[len(front) :], default),
        )

    def _join(self, pick: Bit, first: _Path, second: _Path) -> None:
        self._guard = first.guard | second.guard
        if ZERO in (first.guard, second.guard):
            self.values = second.values if first.guard is ZERO else first.values
            return
        self.values = {}
        for variable in first.values | second.values:
            x = first.values.get(variable, variable.before)
            y = second.values.get(variable, variable.before)
            self.values[variable] = x if x is y else variable.join(pick, x, y)

    def jump(self, exit: Exit) -> None:
        exit.paths.append(_Path(self._guard, dict(self.values)))
        self._guard = ZERO
        self._jumping += 1

    @contextlib.contextmanager
    def until_exit(self) -> Iterator[Exit]:
        """Code that may be left early, by `jump`."""
        exit = Exit()
        guard = self._guard
        jumping = self._jumping
        yield exit
        for path in reversed(exit.paths):
            self._join(path.guard, path, _Path(self._guard, self.values))
        self._jumping -= len(exit.paths)
        if self._jumping == jumping:
            self._guard = guard

    @contextlib.contextmanager
    def function(self) -> Iterator[Exit]:
        """A function's body, whose multiplexers do not depend on when it is called."""
        origin = self._graph.origin
        caller = (self._called, self._guard)
        self._called = self.reached
        self._guard = ONE
        with self.until_exit() as exit:
            yield exit
        self._called, self._guard = caller
        self._graph.origin = origin

    def loop(self, goes_on: Callable[[], Bit], round: Callable[[Exit], object], ends: LoopEnd) -> None:
        """Unroll a loop. If its end depends on a signal, it goes on until no value of that signal would."""
        origin = self._graph.origin
        open_rounds = 0
        earlier = None
        with self.until_exit() as end:
            for number in range(_MOST_ROUNDS + 1):
                self._graph.origin = origin
                condition = goes_on()
                if untainted(condition) is ZERO:
                    return
                open_rounds += condition is not ONE or ends == "by a jump"
                if open_rounds > _MOST_OPEN_ROUNDS or (ends != "by a count" and self.values == earlier):
                    break
                if number.bit_count() == 1:
                    earlier = dict(self.values)  # a loop that comes back to these values never ends
                self.branch(~condition, lambda: self.jump(end))
                round(end)
                if not self.live:
                    return
            raise Unreadable(f"a loop that has no fixed end ({origin.place})")
