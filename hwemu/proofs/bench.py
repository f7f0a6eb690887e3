"""A module inside a test bench that is made of gates too, and whose free inputs choose all that `cosim` draws.

The bench sends any legal vectors, with any stalls. It checks the protocol in every cycle. It checks the data of one
vector, the `watched` one, which may be any of them. So if no output of the bench can ever be 1, the module is right.
"""

from collections.abc import Callable
from typing import NamedTuple

from hwemu.hdl.elaboration.wires import Unreadable
from hwemu.hdl.lowering import four_state
from hwemu.logic.arithmetic import add, equal, less_than, subtract
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, any_of, constant, select
from hwemu.logic.netlist import Netlist, Tracer
from hwemu.units import Unit
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.legal import made_legal
from hwemu.units.rtl.protocol import pacing

MOST_IN_FLIGHT = 255
_LONGEST_LATENCY = 4096


class Bench(NamedTuple):
    """The netlist's inputs are `watched`, a legal vector; `expected`, its result; the choices `watch`, `stall`,
    `hold_back` and `decoy`; and `other NAME` for each port, which supply every other vector.

    Its outputs are:

    - `pins`, which the module gets, and the module's `state`;
    - `watching` as the watched vector starts, and `over` once its result has left;
    - `compared` and `wrong`, for each bit of that result;
    - `broken`, for each of `rules`;
    - `waits` while the module keeps the bench waiting, and `slow` once that has lasted too long;
    - `crowded`, if the module holds more vectors than the bench can count.
    """

    netlist: Netlist
    rules: list[str]
    """Each follows the module's name in a sentence. The module's own checks come last."""
    is_pipeline: bool
    """Whether the watched vector's way through the bench is the same whatever the stalls around it are."""


def _either(pick: Bit, x: Bus, y: Bus) -> Bus:
    """With AND and OR, so that a known pick hides an unknown operand."""
    return [a if a is b else pick & a | ~pick & b for a, b in zip(x, y, strict=True)]


class _Counter:
    def __init__(self, tracer: Tracer, most: int) -> None:
        self._tracer = tracer
        self.bits: Bus = [tracer.register() for _ in range(most.bit_length())]

    def constant(self, value: int) -> Bus:
        return constant(value, len(self.bits))

    def at(self, value: int) -> Bit:
        return equal(self.bits, self.constant(value)) if value >> len(self.bits) == 0 else ZERO

    def moved(self, up: Bit = ZERO, down: Bit = ZERO) -> Bus:
        return subtract(add(self.bits, [up], len(self.bits)), [down], len(self.bits))

    def connect(self, value: Bus) -> None:
        for register, bit in zip(self.bits, value, strict=True):
            self._tracer.connect(register, bit)


def bench(bound: Bound[Unit], patience: int) -> Bench:
    """`patience` is how many cycles the module may make the bench wait."""
    return _Builder(bound, patience).finish()


class _Builder:
    def __init__(self, bound: Bound[Unit], patience: int) -> None:
        self._bound = bound
        self._binding = bound.binding
        self._timing = timing = bound.port_map.timing
        self._strobes = bound.binding.strobes
        self._pacing = pacing(bound.binding, timing)
        self._patience = patience
        self._tracer = Tracer()
        self._rules: dict[str, Bit] = {}
        if (timing.latency or 0) > _LONGEST_LATENCY:
            raise Unreadable(f"a proof takes a latency of at most {_LONGEST_LATENCY} cycles")
        self._lead = timing.start_lead if "start" in self._strobes else 0
        self._steps = self._lead + len(bound.binding.drive)
        self._counts_results = timing.latency is None or not timing.overlap
        """With a fixed latency, a result belongs to the vector that was sent so many cycles before."""

    def _flag(self, exists: bool = True) -> tuple[Bit, Callable[[Bit], None]]:
        """A flip-flop, and a function that gives it its input."""
        if not exists:
            return ZERO, lambda _: None
        register = self._tracer.register()
        return register, lambda bit: self._tracer.connect(register, bit)

    def _delayed(self, bit: Bit, cycles: int) -> Bit:
        for _ in range(cycles):
            earlier = bit
            bit, connect = self._flag()
            connect(earlier)
        return bit

    def _name(self, role: str) -> str:
        return self._timing.strobes[role].removeprefix("!")

    def _rule(self, text: str, broken: Bit) -> None:
        self._rules[text] = self._rules.get(text, ZERO) | broken

    def _strobe(self, role: str, read: Bit) -> Bit:
        """An output strobe, which must be known whenever it is read."""
        pin, active_low = self._strobes[role]
        self._rule(f"drives x or z on {self._name(role)}", read & self._module["unknown"][pin])
        return ~self._module["levels"][pin] if active_low else self._module["levels"][pin]

    def finish(self) -> Bench:
        tracer = self._tracer
        self._waiting = _Counter(tracer, self._counts_results * (MOST_IN_FLIGHT if self._timing.overlap else 1))
        """Vectors that have been sent whole, and not answered."""
        self._boot()
        pins = self._send()
        module = four_state(self._bound.cone).only("levels", "unknown", "failed")
        state = [tracer.register(flip_flop.initial) for flip_flop in module.flip_flops]
        self._module, next_state = module.step({"pins": pins}, state)
        for register, bit in zip(state, next_state):
            tracer.connect(register, bit)
        self._advance()
        outputs = self._receive()
        checks = [~self._resetting & failed for failed in self._module["failed"]]
        broken = [*self._rules.values(), *checks]
        netlist = tracer.finish(
            {"pins": pins, "watching": [self._watching], "broken": broken, "state": state, **outputs}
        )
        is_pipeline = (
            self._steps == self._binding.output_beats == 1 and not self._pacing.gap and not self._counts_results
        )
        is_pipeline = is_pipeline and not {"in_ready", "done"} & self._strobes.keys()
        return Bench(netlist, [*self._rules, *(check.text for check in self._bound.cone.checks)], is_pipeline)

    def _boot(self) -> None:
        reset, settle, _, _ = self._pacing
        cycle = _Counter(self._tracer, reset + settle)
        self._running = cycle.at(reset + settle)
        self._resetting = less_than(cycle.bits, cycle.constant(reset))
        cycle.connect(cycle.moved(up=~self._running))

    def _send(self) -> Bus:
        """The module's input pins."""
        tracer = self._tracer
        binding = self._binding
        strobes = self._strobes.keys()
        ports = self._bound.unit.inputs
        watched = tracer.input("watched", binding.stimulus.width)
        free = {name: tracer.input(f"other {name}", port.width) for name, port in ports.items()}
        other = binding.stimulus_of(made_legal(ports, free, binding.tied))[:-2]
        watch, stall, hold_back, decoy = (tracer.input(name, 1)[0] for name in ("watch", "stall", "hold_back", "decoy"))

        self._step = _Counter(tracer, self._steps - 1)
        self._rest = _Counter(tracer, max(self._pacing.gap, self._pacing.period - 1))
        self._within, self._set_within = self._flag(self._steps > 1 or "in_ready" in strobes)
        self._refused, self._set_refused = self._flag("in_ready" in strobes)
        self._blocked = ZERO if self._timing.overlap else ~self._waiting.at(0)
        may_start = self._running & ~self._within & ~self._blocked & self._rest.at(0)
        has_watched, set_has_watched = self._flag()
        self._watching = may_start & watch & ~has_watched
        set_has_watched(has_watched | self._watching)
        starts = may_start & ~stall | self._watching
        self._idles = may_start & ~starts
        at_beat = [self._step.at(self._lead + beat) for beat in range(len(binding.drive))]
        may_stall = any_of(at_beat[1:]) & ~self._refused if "in_valid" in strobes and self._timing.stall else ZERO
        self._active = starts | self._within & ~(may_stall & stall)

        held = [tracer.register() for _ in watched]
        vector = _either(starts | ~self._running, _either(self._watching, watched, other), held)
        for register, bit in zip(held, vector):
            tracer.connect(register, bit)
        # While valid is low, the data are another vector's.
        shows_other = ~self._active & (self._within if "start" in strobes else ONE) if "in_valid" in strobes else ZERO
        word = [*_either(shows_other, other, vector), ZERO, ONE]
        between = self._running & ~self._active & ~self._within & ~(shows_other & decoy)
        pins = [word[source] for source in binding.drive[0].tolist()]
        for beat, sources in list(enumerate(binding.drive.tolist()))[1:]:
            is_shown = at_beat[beat] | between if beat == len(at_beat) - 1 else at_beat[beat]
            pins = _either(is_shown, [word[source] for source in sources], pins)

        self._last = at_beat[-1]
        self._taking = (
            ~self._resetting & ~(hold_back if self._timing.stall else ZERO) if "out_ready" in strobes else ONE
        )
        self._levels = {
            "reset": self._resetting,
            "in_valid": self._active & any_of(at_beat),
            "in_first": self._active & at_beat[0],
            "in_last": self._active & at_beat[-1],
            "start": self._active & self._step.at(0),
            "out_ready": self._taking,
        }
        for role, (pin, active_low) in self._strobes.items():
            if role in self._levels:
                pins[pin] = ~self._levels[role] if active_low else self._levels[role]
        return pins

    def _advance(self) -> None:
        """Move on to the next beat, unless the module refuses this one."""
        self._refusing = ZERO
        if "in_ready" in self._strobes:
            asks = any_of(self._levels[role] for role in ("in_valid", "start") if role in self._strobes)
            self._refusing = asks & ~self._strobe("in_ready", asks)
        self._accepted = self._active & ~self._refusing
        self._sent = self._accepted & self._last
        self._set_refused(self._refusing)
        self._set_within((self._within | self._active) & ~self._sent)
        self._step.connect(select(self._sent, self._step.constant(0), self._step.moved(up=self._accepted)))
        rest = self._rest
        later = select(
            self._idles, rest.constant(self._pacing.period - 1), rest.moved(down=~rest.at(0) & ~self._blocked)
        )
        rest.connect(select(self._sent, rest.constant(self._pacing.gap), later))

    def _receive(self) -> dict[str, Bus]:
        """As `Protocol.observe`."""
        strobes = self._strobes
        latency = self._timing.latency
        beats = self._binding.output_beats
        sending = self._active & ~self._last & (ONE if self._lead == 0 else self._levels["in_first"] | self._within)
        waiting = ~self._waiting.at(0) | self._sent if self._counts_results else ONE
        due = self._delayed(self._sent, latency or 0)
        beat = _Counter(self._tracer, beats if self._counts_results or beats > 1 or "done" in strobes else 0)

        is_done, set_is_done = self._flag("done" in strobes)
        if "done" in strobes:
            high = self._strobe("done", self._running)
            was_low, set_was_low = self._flag()
            set_was_low(self._running & ~high)
            self._rule(f"raises {self._name('done')} before it has all the inputs", high & was_low & ~waiting)
            is_done = is_done | high & was_low
        if "out_valid" in strobes:
            has_result = ~self._resetting & self._strobe("out_valid", ~self._resetting)
            undue = has_result & ~self._running | has_result & self._taking & (
                beat.at(beats) | beat.at(0) & ~waiting & ~sending
            )
            self._rule(f"raises {self._name('out_valid')} when no result is due", undue)
        else:
            has_result = is_done if "done" in strobes else due | ~beat.at(0)
        takes = has_result & self._taking & self._running
        if "out_last" in strobes:
            marked = self._strobe("out_last", takes)
            self._rule(f"has {self._name('out_last')} wrong", takes & (marked ^ beat.at(beats - 1)))
        if latency is not None:
            self._rule(f"does not keep a latency of {latency}", due ^ takes & beat.at(0))
        has_all = beat.at(beats) | takes & beat.at(beats - 1)
        answered = has_all & waiting & (is_done if "done" in strobes else ONE)
        set_is_done(is_done & ~answered)
        beat.connect(select(answered, beat.constant(0), beat.moved(up=takes)))
        self._waiting.connect(self._waiting.moved(up=self._sent, down=answered))

        is_mine, over = self._follow(answered)
        compares = [is_mine & takes & beat.at(number) for number in range(beats)]
        if latency is not None and not beat.bits:
            # The rule on latency makes `takes` redundant here, and without it the stalls do not matter.
            compares = [is_mine]
            over = is_mine
        awaited = self._refusing | (~self._waiting.at(0) if self._counts_results else ~beat.at(0))
        moves = self._accepted | takes | ~self._taking | self._within & ~self._active
        wait = _Counter(self._tracer, self._patience)
        wait.connect(select(awaited & ~moves, wait.moved(up=ONE), wait.constant(0)))
        crowded = self._waiting.at(MOST_IN_FLIGHT)
        limits = {"waits": [awaited & ~moves], "slow": [wait.at(self._patience)], "crowded": [crowded]}
        return {**self._compare(compares), "over": [over], **limits}

    def _follow(self, answered: Bit) -> tuple[Bit, Bit]:
        """Whether the result that is leaving is the watched vector's, and whether it has left."""
        if self._timing.latency is not None:
            is_sending, set_is_sending = self._flag(self._within is not ZERO)
            is_sending = is_sending | self._watching
            set_is_sending(is_sending & ~self._sent)
            starts = self._delayed(
                self._watching if self._within is ZERO else is_sending & self._sent, self._timing.latency
            )
            is_leaving, set_is_leaving = self._flag(self._binding.output_beats > 1)
            is_mine = starts | is_leaving
            set_is_leaving(is_mine & ~answered)
            return is_mine, is_mine & answered
        is_inside, set_is_inside = self._flag()
        is_inside = is_inside | self._watching
        counter = _Counter(self._tracer, (1 << len(self._waiting.bits)) - 1)
        ahead = _either(self._watching, self._waiting.bits, counter.bits)
        is_mine = is_inside & ~any_of(ahead)
        counter.connect(subtract(ahead, [answered & any_of(ahead)], len(ahead)))
        set_is_inside(is_inside & ~(is_mine & answered))
        return is_mine, is_mine & answered

    def _compare(self, compares: Bus) -> dict[str, Bus]:
        """`compares` says, for each beat of a result, whether the watched one's is leaving."""
        binding = self._binding
        given = self._tracer.input("expected", binding.response.width)
        held = [self._tracer.register() for _ in given]
        expected = _either(self._watching, given, held)
        compared = []
        wrong = []
        for register, right, place in zip(held, expected, binding.sense.tolist(), strict=True):
            self._tracer.connect(register, right)
            beat, pin = divmod(place, binding.outputs.width)
            level, unknown = (
                self._delayed(self._module[rail][pin], binding.early.get(pin, 0)) for rail in ("levels", "unknown")
            )
            compared.append(compares[beat])
            wrong.append(compares[beat] & (unknown | level ^ right))
        return {"compared": compared, "wrong": wrong}
