"""`Experiment`: everything that decides the counts at one point of an error-rate curve."""

import struct
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from hwemu.channels import Channel, check_channel, check_scale
from hwemu.channels.overflow import is_symmetric
from hwemu.codes import Code
from hwemu.decoders.decoder import MAX_ITERATIONS, MAX_SEED
from hwemu.decoders.draws import GENERATOR_VERSION
from hwemu.decoders.schedule import SCHEDULES, ScheduleName, check_decodable
from hwemu.density import why_not_covered
from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_integer, check_real, shown
from hwemu.logic.planes import Array
from hwemu.logic.routine import LANES

DecoderKind = Literal["fixed", "float-min-sum", "float-bp"]
DECODERS: tuple[DecoderKind, ...] = get_args(DecoderKind)


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """`parameter` is the crossover probability of the BSC, or the SNR of the AWGN channel in dB.

    `scale` is by default the paper's. `codewords` is by default `zero`, unless the design is not symmetric.

    >>> from hwemu.codes import load_code
    >>> design = Design(zero_sign="positive")
    >>> Experiment(code=load_code([[1, 1, 1]]), design=design, channel="bsc", parameter=0.1).codewords
    'random'
    """

    code: Code
    design: Design = field(default_factory=Design)
    channel: Channel
    parameter: float
    scale: float = None  # type: ignore[assignment]
    decoder: DecoderKind = "fixed"
    schedule: ScheduleName = "flooding"
    iterations: int = 100
    early_stop: bool = True
    codewords: Literal["zero", "random"] = None  # type: ignore[assignment]
    count_bits: Literal["all", "message"] = "all"
    seed: int = 0

    def __post_init__(self) -> None:
        for name, kind in (("code", Code), ("design", Design), ("early_stop", bool)):
            if not isinstance(getattr(self, name), kind):
                raise InputError(f"{name} must be a {kind.__name__}, not {shown(getattr(self, name))}")
        check_choice("decoder", self.decoder, DECODERS)
        check_choice("schedule", self.schedule, SCHEDULES)
        check_choice("count_bits", self.count_bits, ("all", "message"))
        if self.decoder == "fixed":
            check_decodable(self.code, self.design, self.schedule)
            self._refuse_zeta_from_the_channel()
        else:
            self._refuse_options_without_effect()
        codewords = ("random" if self.asymmetry else "zero") if self.codewords is None else self.codewords
        checked = {
            "parameter": float(check_channel(self.channel, check_real("parameter", self.parameter))),
            "scale": check_scale(self.design, self.channel, self.scale),
            "iterations": check_integer("iterations", self.iterations, 1, MAX_ITERATIONS),
            "codewords": check_choice("codewords", codewords, ("zero", "random")),
            "seed": check_integer("seed", self.seed, 0, MAX_SEED),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not self.counted_bits:
            raise InputError("this code has no message bits to count")

    def _refuse_zeta_from_the_channel(self) -> None:
        design = self.design
        reaches_zeta = design.channel_format == "twos" and design.channel_overflow != "saturate"
        if self.channel == "awgn" and design.zeta == "reject" and reaches_zeta:
            raise InputError(
                f"with channel_overflow = {design.channel_overflow}, gamma can be the spare pattern zeta, "
                "which the decoder rejects; set zeta to normalize or keep"
            )

    def _refuse_options_without_effect(self) -> None:
        design = self.design
        for name in ("pa", "pc", "px", "pscu"):
            if getattr(design, name):
                raise InputError(f"{self.decoder} has no faults, so {name} does not apply")
        if self.decoder == "float-bp" and (design.factor != 1 or design.offset or design.self_correct):
            raise InputError("factor, offset and self_correct apply to min-sum, not to float-bp")

    @property
    def asymmetry(self) -> str | None:
        """Why the all-zero codeword may not stand for the others, or None if it does."""
        design = self.design
        if self.decoder != "fixed":
            return None
        widths_vary = design.limit_at == "end" or design.has_wide_subtractors
        if design.pa and design.depth and widths_vary and design.format == "twos":
            return f"an injection of depth {design.depth} is not symmetric in twos adders of every width"
        if design.has_wide_subtractors and not is_symmetric(design.encoding("alpha"), design.alpha_overflow):
            return f"alpha_overflow = {design.alpha_overflow} is not symmetric in twos"
        # These options tie messages together, which density evolution cannot follow, but they treat both signs alike.
        return why_not_covered(design.replace(vn="extrinsic", cn="fold", self_correct=False))

    @property
    def counted_columns(self) -> Array:
        if self.count_bits == "message":
            return self.code.encoder.message_columns
        return np.delete(np.arange(self.code.n), self.code.shortened)

    @property
    def counted_bits(self) -> int:
        return len(self.counted_columns)

    @property
    def is_noisy(self) -> bool:
        design = self.design
        return bool(design.pa or design.pc or design.px or (design.pscu and design.self_correct))

    def block_frames(self, index: int) -> int:
        """The frames in a block.

        The first blocks are short, so that a point with many errors ends soon. They double until the last slow frames
        of a block, which hold all its lanes, are a small part of its work.
        """
        index = check_integer("a block's index", index, 0)
        if self.decoder != "fixed":
            return min(max((1 << 21) // self.code.edges, 8), LANES)
        budget = (1 << 25 if self.early_stop else 1 << 22) >> self.is_noisy
        longest = min(max(budget // (self.code.edges * self.iterations), 4 if self.early_stop else 1), 128)
        return LANES * min(1 << min(index, 8), longest)

    def block_key(self, index: int) -> tuple[int, ...]:
        """With the seed, what a block's draws come from: no two blocks or channel points share a stream."""
        return (*struct.unpack("<2I", struct.pack("<d", self.parameter)), *divmod(index, 1 << 32))

    def to_dict(self) -> dict[str, Any]:
        parts = {"code": self.code.to_dict(), "design": self.design.to_dict(), "generator": GENERATOR_VERSION}
        return vars(self) | parts
