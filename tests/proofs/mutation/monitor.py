"""The verdict on a simulation, from the pins that it printed. It follows docs/own-rtl.md, and none of hwemu's code."""

from collections import deque

from tests.proofs.mutation.stimulus import SETTLE_CYCLES

PATIENCE = 200
_LEVELS = str.maketrans("xzXZ", "0000")
_UNKNOWNS = str.maketrans("1xzXZ", "01111")


class Wrong(Exception):
    """The module has failed."""


class Monitor:
    """Give it each cycle. It raises Wrong at the first fault."""

    def __init__(self, stimulus):
        self._stimulus = stimulus
        self._timing = stimulus.subject.timing
        self._sending = []
        self._waiting = deque()
        """For each vector without a whole result: the cycle of its last beat, and the right result."""
        self._leaving = []
        self._still = 0
        self.cycle = -1
        self.answered = 0

    def step(self, inputs, outputs):
        self.cycle += 1
        self._inputs = int(inputs, 2)
        self._levels = int(outputs.translate(_LEVELS), 2)
        self._unknown = int(outputs.translate(_UNKNOWNS), 2)
        if self.cycle < self._stimulus.reset_cycles:
            return
        is_settling = self._timing and self.cycle < self._stimulus.reset_cycles + SETTLE_CYCLES
        offers = not is_settling and self._input("in_valid")
        if offers and self._output("in_ready"):
            self._accept()
        if self._has_result():
            if is_settling:
                raise Wrong("a result comes before any vector")
            if self._input("out_ready"):
                self._take()
        self._compare()
        latency = self._timing.get("latency")
        if latency is not None and self._waiting and not self._leaving and self._age() >= latency:
            raise Wrong("a result is late")
        is_awaited = offers or self._waiting
        self._still = self._still + 1 if is_awaited else 0
        if self._still > PATIENCE:
            raise Wrong("it hangs")

    def _input(self, role):
        return role not in self._stimulus.strobes or self._inputs >> self._stimulus.strobes[role] & 1

    def _output(self, role):
        pin = self._stimulus.strobes.get(role)
        if pin is not None and self._unknown >> pin & 1:
            raise Wrong(f"{role} is x or z")
        return pin is None or self._levels >> pin & 1

    def _age(self):
        return self.cycle - self._waiting[0][0]

    def _accept(self):
        self._still = 0
        self._sending.append(self._inputs & self._stimulus.data_mask)
        if len(self._sending) == len(self._stimulus.subject.sends):
            self._waiting.append((self.cycle, self._stimulus.result(tuple(self._sending))))
            self._sending = []

    def _has_result(self):
        if "out_valid" in self._timing:
            return self._output("out_valid")
        return self._waiting and self._age() >= self._timing.get("latency", 0)

    def _take(self):
        self._still = 0
        beats = len(self._stimulus.subject.receives)
        if not self._waiting:
            raise Wrong("a result comes when none is due")
        latency = self._timing.get("latency")
        if latency is not None and not self._leaving and self._age() != latency:
            raise Wrong("a result is early")
        if "out_last" in self._timing and self._output("out_last") != (len(self._leaving) == beats - 1):
            raise Wrong("out_last is wrong")
        self._leaving.append((self._levels, self._unknown))

    def _compare(self):
        if not self._waiting:
            return
        right = self._waiting[0][1]
        for (levels, unknown), (mask, word) in zip(self._leaving, right):
            if unknown & mask or levels & mask != word:
                raise Wrong(f"it gives {levels & mask:b}, with unknowns {unknown & mask:b}, for {word:b}")
        if len(self._leaving) == len(right):
            self._waiting.popleft()
            self._leaving = []
            self.answered += 1
