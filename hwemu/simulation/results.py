"""What a sweep gives: a `Point` for each channel value and fault rate."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

from hwemu._version import __version__
from hwemu.channels import MeasuredChannel, ebn0_offset
from hwemu.design import Design
from hwemu.simulation.block.result import Counts
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.intervals import CONFIDENCE, bit_error_interval, clopper_pearson
from hwemu.simulation.tally import Stop, Tally

FORMAT = "hwemu error rates"
FORMAT_VERSION = 1

_OF_A_POINT = ("parameter", "codewords", "input_sha256")

Axis = Literal["bsc", "ebn0", "snr", "input"]


@dataclass(frozen=True)
class Point:
    """The counts and the error rates at one channel value.

    A rate is 0 where there was no error. The upper end of its interval is then all that is known.
    """

    experiment: Experiment
    value: float
    """The channel, as it was asked for: a crossover probability, an Eb/N0, an SNR or an input's raw error rate."""
    tally: Tally
    finished: bool
    """False if the run was interrupted before this point reached its stop."""

    @property
    def counts(self) -> Counts:
        return self.tally.counts

    @property
    def frames(self) -> int:
        return self.counts.frames

    @property
    def bit_errors(self) -> int:
        return self.counts.bit_errors

    @property
    def frame_errors(self) -> int:
        return self.counts.frame_errors

    @property
    def undetected_errors(self) -> int:
        """Wrong frames that satisfy every check."""
        return self.counts.undetected_errors

    @property
    def ber(self) -> float:
        """The bit error rate."""
        return self.bit_errors / max(self.frames * self.experiment.counted_bits, 1)

    @property
    def fer(self) -> float:
        """The frame error rate."""
        return self.frame_errors / max(self.frames, 1)

    @property
    def channel_ber(self) -> float | None:
        """The share of the bits sent that a hard decision gets wrong, before the quantizer and the decoder.

        It is None if every frame is from a checkpoint that did not count them.
        """
        counts = self.counts
        return counts.channel_errors / counts.channel_bits if counts.channel_bits else None

    @property
    def mean_iterations(self) -> float:
        return self.counts.iterations / max(self.frames, 1)

    @property
    def frames_per_second(self) -> float:
        """By the clock, over all workers, with their start."""
        return self.frames / self.tally.seconds if self.tally.seconds else 0.0

    def fer_interval(self, confidence: float = CONFIDENCE) -> tuple[float, float]:
        """The Clopper–Pearson interval of the frame error rate."""
        return clopper_pearson(self.frame_errors, self.frames, confidence)

    def ber_interval(self, confidence: float = CONFIDENCE) -> tuple[float, float]:
        """The confidence interval of the bit error rate."""
        return bit_error_interval(self.counts, self.experiment.counted_bits, confidence)


@dataclass(frozen=True)
class ErrorRates:
    """What `error_rates` found: one of the `points` for each channel value and fault rate."""

    design: Design
    axis: Axis
    """What the channel values are: crossover probabilities, Eb/N0, SNR, or measured channels' raw error rates."""
    vary: tuple[str, ...]
    """The fault rates that are swept, together. Each point's are in its experiment's design."""
    stop: Stop
    """The numbers of frames and of wrong frames at which a point ends."""
    points: tuple[Point, ...]

    def place(self, point: Point) -> dict[str, float]:
        """Where a point is: its channel, on AWGN in both measures, and the fault rates that are swept."""
        experiment = point.experiment
        place: dict[str, float] = {self.axis: point.value}
        if self.axis == "ebn0":
            place["snr"] = experiment.parameter
        elif self.axis == "snr" and experiment.code.k:
            place["ebn0"] = point.value + ebn0_offset(experiment.rate * experiment.modulation.dimension_bits)
        return place | {name: getattr(experiment.design, name) for name in self.vary}

    def to_dict(self) -> dict[str, Any]:
        """All but `timing` is the same for every run of one command. Points that have no frames yet are left out."""
        first = self.points[0].experiment
        code = first.code
        begun = [point for point in self.points if point.frames]
        variable, check = code.degree_counts()
        degrees = {
            "variable": variable,
            "check": check,
            "punctured": Counter(code.column_degrees[code.punctured].tolist()),
        }
        settings = {name: value for name, value in first.to_dict().items() if name not in _OF_A_POINT}
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "version": __version__,
            **settings,
            "code": {**code.to_dict(), "k": code.k, "rate": first.rate}
            | {f"{side}_degrees": {str(d): n for d, n in sorted(counts.items())} for side, counts in degrees.items()},
            "design": self.design.to_dict(),
            **({"nodes_name": self.design.nodes.name} if self.design.nodes else {}),
            "axis": self.axis,
            "vary": list(self.vary),
            "stop": vars(self.stop),
            "confidence": CONFIDENCE,
            "finished": all(point.finished for point in self.points),
            "points": [self._point_dict(point) for point in begun],
            "timing": [
                {
                    "seconds": point.tally.seconds,
                    "frames_per_second": point.frames_per_second,
                    "bits_per_second": point.frames_per_second * first.sent_bits,
                }
                for point in begun
            ],
        }

    def _point_dict(self, point: Point) -> dict[str, Any]:
        names = ("frames", "bit_errors", "frame_errors", "undetected_errors", "ber", "fer", "mean_iterations")
        experiment = point.experiment
        found: dict[str, Any] = self.place(point) | {name: getattr(point, name) for name in names}
        found["ber_low"], found["ber_high"] = point.ber_interval()
        found["fer_low"], found["fer_high"] = point.fer_interval()
        found |= {
            "bits": point.frames * experiment.counted_bits,
            "codewords": experiment.codewords,
            "finished": point.finished,
            "channel_ber": point.channel_ber,
            "channel_bits": point.counts.channel_bits,
            "channel_errors": point.counts.channel_errors,
        }
        if isinstance(experiment.channel, MeasuredChannel):
            found |= {"input_name": experiment.channel.name, "input_sha256": experiment.channel.digest}
        return found
