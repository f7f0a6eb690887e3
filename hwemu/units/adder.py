"""The adder: a circuit for each format, then saturation, then error injection."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from hwemu.design import Design, Overflow
from hwemu.errors import check_integer
from hwemu.logic.arithmetic import less_than, negate_if, ripple_add
from hwemu.logic.bits import ONE, ZERO, Bit, Bus, any_of, invert_if, select
from hwemu.units import corners
from hwemu.units.circuit import Circuit
from hwemu.units.injection import inject
from hwemu.units.ports import Port, adder_noise_ports, word_port
from hwemu.units.signals import Signal, clean_zero, is_zero, limit, limit_events, widen, with_sign
from hwemu.units.unit import Corner, Unit
from hwemu.words import MAX_BITS, MIN_BITS


def _ripple_carry(x: Signal, y: Signal, subtract: Bit = ZERO) -> Bus:
    y_bits = invert_if(subtract, y.bits)
    *low, carry = ripple_add(x.bits, y_bits, subtract)
    return [*low, x.sign ^ y_bits[-1] ^ carry]


def _end_around_carry(x: Signal, y: Signal) -> Bus:
    width = len(x.bits) + 1
    *total, carry = ripple_add(widen(x, width).bits, widen(y, width).bits)
    return ripple_add(total, [ZERO] * width, carry)[:width]


def _compare_and_add(x: Signal, y: Signal) -> Bus:
    swap = less_than(x.bits[:-1], y.bits[:-1])
    *larger, sign = select(swap, y.bits, x.bits)
    smaller = select(swap, x.bits[:-1], y.bits[:-1])
    subtract = x.sign ^ y.sign
    *size, carry = ripple_add(larger, invert_if(subtract, smaller), subtract)
    return [*size, carry & ~subtract, sign]


def _add_and_negate(x: Signal, y: Signal) -> Bus:
    """The same as `_compare_and_add`, in fewer gates: it subtracts at once, and negates the result if that borrowed."""
    subtract = x.sign ^ y.sign
    size = []
    carry = ZERO
    for a, b in zip(x.bits[:-1], y.bits[:-1], strict=True):
        differ = b ^ carry
        size.append(a ^ differ)
        carry = (differ & (a ^ subtract)) | (b & carry)
    borrowed = carry & subtract
    # A negative difference is no larger than y, so it has no bit above those of y.
    reach = max((k + 1 for k, bit in enumerate(y.bits[:-1]) if bit is not ZERO), default=0)
    size = [*negate_if(borrowed, size[:reach]), *(bit & ~borrowed for bit in size[reach:])]
    return [*size, carry & ~subtract, x.sign ^ borrowed]


def exact_sum(design: Design, x: Signal, y: Signal, *, shortcuts: bool = False) -> Signal:
    """x + y, one bit wider than the operands."""
    if x.format == "twos":
        return Signal(_ripple_carry(x, y), x.format)
    signed = _add_and_negate if shortcuts else _compare_and_add
    total = Signal(_end_around_carry(x, y) if x.format == "ones" else signed(x, y), x.format)
    if design.negative_zero == "clean" or design.zero_sum == "positive":
        return clean_zero(total)
    sign = {"negative": x.sign | y.sign, "first": x.sign, "second": y.sign, "agreed": x.sign & y.sign}[design.zero_sum]
    zero = with_sign(sign, [ZERO] * len(x.bits), x.format)
    return total.carrying(select(is_zero(total), zero.bits, total.bits))


def add(circuit: Circuit, suffix: str, x: Signal, y: Signal, overflow: Overflow, *, subtract: bool = False) -> Signal:
    """ı(limit(x + y), error), with the noise of the ports `error<suffix>` and `coin<suffix>`.

    `subtract` makes it a true two's complement subtractor.
    """
    design = circuit.design
    if subtract:
        exact = Signal(_ripple_carry(x, y, ONE), x.format)
    else:
        exact = exact_sum(design, x, y, shortcuts=circuit.shortcuts)
    limited = limit(exact, x.encoding, overflow)
    if overflow == "wrap" and design.negative_zero == "clean":
        limited = clean_zero(limited)
    shown = {"x": x, "y": y, "exact": exact}
    error = circuit.inputs.get(f"error{suffix}")
    total = limited
    if error is not None:
        coin = circuit.bit(f"coin{suffix}")
        total = inject(design, limited, error, coin)
        shown |= {"limited": limited, "error": Signal(error, x.format, f"error{suffix}")}
        if coin is not ZERO:
            shown["coin"] = Signal([coin], source=f"coin{suffix}")

    def events() -> dict[str, Bit]:
        cancelled = is_zero(exact) & ~is_zero(x)
        return {**limit_events(exact, x.encoding, overflow), "cancelled": cancelled, "fault": any_of(error or [])}

    name = f"{'subtract' if subtract else 'add'}{suffix}"
    circuit.step(name, {**shown, "sum": total}, events)
    return total.named(name)


def width_options(bits: int, width: int) -> dict[str, Any]:
    """Design options that give the adder this width. Messages may not be wider, and the adder does not use them."""
    width = check_integer("width", width, MIN_BITS, MAX_BITS)
    return {"posterior_bits": width} | (
        {"bits": width, "channel_bits": width, "beta_bits": width} if bits > width else {}
    )


@dataclass(frozen=True)
class Adder(Unit):
    """A saturating adder, with the design's fault model.

    It takes `x` and `y`, and gives `sum`. The noise port `error` injects a fault after the saturation. `width` is by
    default the posterior's.

    >>> Adder()(x=15, y=15).sum
    15
    >>> Adder()(x=-11, y=0, error=6).sum
    -13
    """

    name = "adder"
    _: KW_ONLY
    width: int = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.width is not None:
            options = width_options(max(self.design.channel_bits, self.design.beta_bits), self.width)
            self._set("design", self.design.replace(**options))
        self._set("width", self.design.posterior_bits)

    def declare_inputs(self) -> Iterable[Port]:
        words = [word_port(name, self.design.encoding("posterior"), self.design.zeta != "reject") for name in "xy"]
        return [*words, *adder_noise_ports(self.design, self.width)]

    def declare_outputs(self) -> Iterable[Port]:
        return [word_port("sum", self.design.encoding("posterior"))]

    def gates(self, circuit: Circuit) -> dict[str, Bus]:
        x, y = (circuit.word(name, self.design.encoding("posterior")) for name in "xy")
        total = add(circuit, "", x, y, self.design.sum_overflow)
        return {"sum": (clean_zero(total) if cleans_kept_zeros(self.design) else total).bits}

    def corners(self) -> Mapping[str, Iterable[Corner]]:
        x = self.inputs["x"]
        y = self.inputs["y"]
        error = self.all_inputs["error"]
        top = x.encoding.largest

        def struck() -> Iterator[Corner]:
            for e in corners.faults(error):
                made_zeta = x.encoding.value(x.encoding.pattern(e) ^ (x.encoding.zeta or 0))
                yield {"error": e}
                yield {"error": e, "coin": 1}
                yield from ({"x": v, "error": e} for v in dict.fromkeys((made_zeta, e, top, -top)) if v in x.values)
                yield {"x": top, "y": 1, "error": e}

        return {
            "special values": corners.crossed([x, y]),
            "saturation": [{"x": s * top, "y": s * v} for v in (1, top) for s in (1, -1)],
            "zeta": [{"x": z, "y": z} for z in corners.zeta_values(x)],
            "cancellation": [{"x": v, "y": -v} for v in corners.single_bits(x) if v and -v in y.values],
            "carries": [{"x": v, "y": s} for v in corners.single_bits(x) for s in (1, -1)],
            "faults": struck() if error.live else [],
        }


def cleans_kept_zeros(design: Design) -> bool:
    """Whether a −0 can come in, or be injected, but may not leave."""
    return design.zeta == "keep" and design.negative_zero == "clean"
