"""`Experiment`: everything that decides the counts at one point of an error-rate curve."""

import dataclasses
import functools
import hashlib
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from hwemu.channels import AnyChannel, MeasuredChannel, Modulation, channel_name, check_channel, check_scale
from hwemu.codes import Code
from hwemu.decoders.decoder import MAX_SEED
from hwemu.decoders.draws import GENERATOR_VERSION
from hwemu.decoders.schedule import check_decodable
from hwemu.decoders.settings import edge_lists, for_code, stopping
from hwemu.density.coverage import why_not_symmetric
from hwemu.design import MEMORY_RATES, Design, choices
from hwemu.errors import InputError, check_choice, check_integer, check_real, shown
from hwemu.logic.engine.routine import LANES
from hwemu.logic.planes import Array
from hwemu.simulation.rate_matching import RateMatching, interleaved

DecoderKind = Literal["fixed", "float-min-sum", "float-bp"]
DECODERS: tuple[DecoderKind, ...] = get_args(DecoderKind)
FAULT_RATES = ("pa", "pc", "px", "pscu", *MEMORY_RATES)

_why_not_symmetric = functools.lru_cache(maxsize=1024)(why_not_symmetric)


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """`parameter` is the crossover probability of the BSC, or the SNR in dB. A measured channel brings its own.

    `schedule`, `iterations` and `early_stop` are by default the design's. A user's nodes are traced here, and `design`
    then holds their netlists. With `rate_matching`, the code is the one that `match_rate` gave with it.
    `scale` is by default the paper's, less for QAM and repetition. `codewords` is `zero` if the design is symmetric.

    >>> from hwemu.codes import load_code
    >>> design = Design(zero_sign="positive")
    >>> Experiment(code=load_code([[1, 1, 1]]), design=design, channel="bsc", parameter=0.1).codewords
    'random'
    """

    code: Code
    design: Design = field(default_factory=Design)
    channel: AnyChannel
    parameter: float = None  # type: ignore[assignment]
    scale: float = None  # type: ignore[assignment]
    decoder: DecoderKind = "fixed"
    schedule: str = None  # type: ignore[assignment]
    iterations: int = None  # type: ignore[assignment]
    early_stop: bool = None  # type: ignore[assignment]
    codewords: Literal["zero", "random"] = None  # type: ignore[assignment]
    count_bits: Literal["all", "message"] = "all"
    seed: int = 0
    modulation: Modulation = field(default_factory=Modulation)
    interleave: bool = False
    rate_matching: RateMatching | None = None

    def __post_init__(self) -> None:
        for name, kind in (("code", Code), ("design", Design), ("interleave", bool)):
            if not isinstance(getattr(self, name), kind):
                raise InputError(f"{name} must be a {kind.__name__}, not {shown(getattr(self, name))}")
        check_choice("decoder", self.decoder, DECODERS)
        check_choice("count_bits", self.count_bits, ("all", "message"))
        self._check_modulation()
        self._settle_decoder()
        if self.codewords is None:
            self._set("codewords", "random" if self.asymmetry else "zero")
        check_choice("codewords", self.codewords, ("zero", "random"))
        parameter = self.channel.error_rate if isinstance(self.channel, MeasuredChannel) else self.parameter
        self._set("parameter", float(check_channel(self.channel, check_real("parameter", parameter))))
        scale = self._default_scale() if self.scale is None else self.scale
        self._set("scale", check_scale(self.design, self.channel, scale))
        self._set("seed", check_integer("seed", self.seed, 0, MAX_SEED))
        if not self.counted_bits:
            raise InputError("this code has no message bits to count")

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _settle_decoder(self) -> None:
        """One decoder gets one description, whether its schedule came from the design or from the arguments."""
        design = self.design
        if self.early_stop is not None and not isinstance(self.early_stop, bool):
            raise InputError(f"early_stop must be a bool, not {shown(self.early_stop)}")
        schedule = design.schedule if self.schedule is None else self.schedule
        iterations, early_stop = stopping(design, self.iterations, self.early_stop)
        self._set("schedule", check_choice("schedule", schedule, choices("schedule")))
        self._set("iterations", iterations)
        self._set("early_stop", early_stop)
        stop: Literal["before", "after"] = "before" if early_stop and design.stop == "before" else "after"
        design = dataclasses.replace(design, schedule="flooding", iterations=None, stop=stop)
        if self.decoder == "fixed":
            check_decodable(self.code, design, schedule)
            self._set("design", for_code(self.code, design, schedule=schedule, iterations=iterations))
            self._refuse_zeta_from_the_channel()
        else:
            self._set("design", dataclasses.replace(design, nodes=None))
            self._refuse_options_without_effect()

    def _check_modulation(self) -> None:
        modulation = self.modulation
        if modulation != Modulation() and self.channel != "awgn":
            raise InputError(f"{modulation.name} needs the AWGN channel: give --ebn0 or --snr")
        bits = self.rate_matching.sent_bits if self.rate_matching else self.code.sent
        if self.interleave and bits % modulation.symbol_bits:
            raise InputError(
                f"the interleaver needs whole {modulation.name} symbols, but {bits} bits are sent: "
                f"give a multiple of {modulation.symbol_bits} as --sent-bits, or --no-interleave"
            )

    def _default_scale(self) -> float:
        """Soft values grow with the bits that share a dimension, and with the copies that are added."""
        scale = check_scale(self.design, self.channel, None)
        if self.design.channel_scale or self.has_simple_channel or isinstance(self.channel, MeasuredChannel):
            return scale
        growth = self.modulation.dimension_bits * self.sent_bits / self.code.sent
        step = 1 if self.channel == "bsc" else 1 / 16
        return float(step * max(round(scale / growth / step), 1))

    def _refuse_zeta_from_the_channel(self) -> None:
        design = self.design
        reaches_zeta = design.channel_format == "twos" and design.channel_overflow != "saturate"
        may_overflow = self.channel == "awgn" or self.repeats_bits
        if may_overflow and design.zeta == "reject" and reaches_zeta:
            raise InputError(
                f"with channel_overflow = {design.channel_overflow}, gamma can be the spare pattern zeta, "
                "which the decoder rejects; set zeta to normalize or keep"
            )

    def _refuse_options_without_effect(self) -> None:
        design = self.design
        for name in FAULT_RATES:
            if getattr(design, name):
                raise InputError(f"{self.decoder} has no faults, so {name} does not apply")
        if self.decoder == "float-bp" and (design.factor != 1 or design.offset or design.self_correct):
            raise InputError("factor, offset and self_correct apply to min-sum, not to float-bp")

    @property
    def asymmetry(self) -> str | None:
        """Why the all-zero codeword may not stand for the others, or None if it does."""
        if self.decoder != "fixed":
            return None
        if self.design.nodes is not None:
            return f"the arithmetic of {self.design.nodes} is not known to be symmetric"
        return _why_not_symmetric(dataclasses.replace(self.design, schedule=self.schedule))  # type: ignore[arg-type]

    @property
    def sent_bits(self) -> int:
        """How many bits cross the channel in a frame, with every copy of those that are repeated."""
        return len(self.rate_matching.columns) if self.rate_matching else self.code.sent

    @property
    def rate(self) -> float:
        """Message bits for each bit sent."""
        return self.code.k / self.sent_bits

    @property
    def repeats_bits(self) -> bool:
        return self.sent_bits > self.code.sent

    @property
    def has_simple_channel(self) -> bool:
        """Whether each γ comes from one sample that serves no other. QPSK is two such channels."""
        return self.modulation.dimension_bits == 1 and not self.repeats_bits

    @property
    def sent_order(self) -> Array:
        """The column of each bit that crosses the channel, in turn."""
        code = self.code
        matching = self.rate_matching
        if matching:
            columns = np.array(matching.columns)
        else:
            columns = np.delete(np.arange(code.n), np.concatenate([code.punctured, code.shortened]))
        if not self.interleave:
            return columns
        return interleaved(columns, len(matching.versions) if matching else 1, self.modulation.symbol_bits)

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
        in_nodes = design.pa or design.pc or design.px or (design.pscu and design.self_correct)
        return bool(in_nodes or design.pm or design.pm_posterior)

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
        """A checkpoint knows a point by this. So a key that is added must be absent while it has its default."""
        names = (
            "parameter",
            "scale",
            "decoder",
            "schedule",
            "iterations",
            "early_stop",
            "codewords",
            "count_bits",
            "seed",
        )
        settings: dict[str, Any] = {
            "code": self.code.to_dict(),
            "design": self.design.to_dict(),
            "channel": channel_name(self.channel),
        }
        settings |= {name: getattr(self, name) for name in names}
        settings["generator"] = GENERATOR_VERSION
        if self.design.edge_order == "file":
            settings["edge_order_sha256"] = _digest(edge_lists(self.code, self.design))
        if self.code.encoder_checks:
            settings["subcode_sha256"] = _digest(self.code.encoder_checks)
        if self.decoder == "float-min-sum" and self.design.clamp is not None:
            settings["clamp_applies"] = True  # counts that were stored without this are of a decoder that ignored it
        if isinstance(self.channel, MeasuredChannel):
            settings["input_sha256"] = self.channel.digest
        if self.modulation != Modulation():
            settings |= {"modulation": self.modulation.name, "demapper": self.modulation.demapper}
        if self.interleave:
            settings["interleave"] = True
        if self.rate_matching:
            settings |= self.rate_matching.to_dict()
        return settings


def _digest(lists: Sequence[Array]) -> str:
    return hashlib.sha256(np.concatenate([[len(one) for one in lists], *lists]).astype("<i4").tobytes()).hexdigest()
