"""Density evolution of an ensemble: every iteration on one channel, or the limits on many."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from hwemu.channels import (
    AnyChannel,
    Channel,
    Floats,
    check_channel,
    check_distribution,
    check_scale,
    error_probability,
    input_distribution,
)
from hwemu.density.ensemble import Ensemble, EnsembleLike
from hwemu.density.folds import padded
from hwemu.density.methods import recursion_of
from hwemu.density.recursion import Cases, Messages, Recursion
from hwemu.density.settling import ITERATIONS, Behaviour, Flags, Limits, settle
from hwemu.design import Design
from hwemu.errors import InputError, check_integer
from hwemu.progress import Progress

MAX_ITERATIONS = 10**6
_MAX_STORED = 45_000_000  # probabilities


@dataclass(frozen=True, eq=False)
class Evolution:
    """The distributions of the messages in each iteration, as `evolve` returns them.

    Row ℓ of each array is iteration ℓ. In row 0, α and the posterior are the channel's γ, and β is 0. A distribution is
    centred: entry i of n is the probability of the value i − n // 2. On a protograph, α and β are means over the edges.
    """

    design: Design
    ensemble: Ensemble
    channel: Channel | None
    """None for a distribution that was given, which has no parameter or scale either."""
    parameter: float | None
    scale: float | None
    alpha: Floats
    beta: Floats
    posterior: Floats
    """It leaves out large values that no sum can reach."""
    error_probability: Floats
    """The probability of a wrong decision after each iteration."""
    lower_bound: float
    """Proposition 1: no iteration after the 0th has a smaller error probability."""
    behaviour: Behaviour
    """`converges`, `periodic` or `undecided`."""
    limit: float | None
    """Where the error probability ends up, if it converges."""
    range: tuple[float, float] | None
    """The least and the greatest error probability of a periodic sequence."""

    @property
    def iterations(self) -> int:
        return len(self.error_probability) - 1

    @property
    def useful(self) -> bool | None:
        """Whether there is a limit, and it is below the channel's error probability. None if undecided."""
        if self.behaviour == "undecided":
            return None
        return self.limit is not None and bool(improves(self.limit, self.error_probability[0]))


@dataclass(frozen=True, eq=False)
class Sweep(Limits):
    """The limits on many channels, as `error_limits` returns them. Each array has the shape of `parameters`."""

    design: Design
    ensemble: Ensemble
    channel: AnyChannel
    scale: float
    parameters: Floats
    input_error: Floats
    """The error probability of each channel's γ."""
    lower_bound: float

    @property
    def useful(self) -> Flags:
        """Where the error probability has a limit, below the channel's own."""
        return improves(self.limit, self.input_error)


def improves(limit: float | Floats, start: float | Floats) -> Flags:
    """A decoder that only repeats the channel must not come out useful by a rounding error."""
    return np.asarray(limit < start * (1 - 1e-9))


def evolve(
    design: Design,
    *,
    bsc: float | None = None,
    snr: float | None = None,
    distribution: ArrayLike | None = None,
    scale: float | None = None,
    ensemble: EnsembleLike = (3, 6),
    iterations: int | None = None,
    adder_matrix: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Evolution:
    """Follow the distributions of the messages through the iterations, on one channel.

    Give exactly one of `bsc`, `snr` and `distribution`.

    Args:
        design: The hardware, with its fault rates.
        bsc: The crossover probability of a BSC.
        snr: The SNR of an AWGN channel, in dB.
        distribution: The probability of each γ from −Q to +Q.
        scale: The quantiser's scale. By default the design's `channel_scale`, or else the channel's usual one.
        ensemble: The degrees (dv, dc) of a regular code, an `Ensemble` or a `Protograph`.
        iterations: Run exactly this many. By default it runs until the behaviour is decided, for at most 20000.
        adder_matrix: A symmetric P(output | saturated sum) over −Θ … +Θ. It takes the place of the design's injection
            and `pa`.
        progress: Called with the work done and the work in all.

    Returns:
        The distributions and the error probability of each iteration, and their limit.

    Raises:
        InputError: An argument is out of range, or density evolution does not cover the design.

    >>> round(evolve(Design(), bsc=0.06, scale=1).limit, 4)
    0.3234
    """
    recursion = recursion_of(design, ensemble, adder_matrix)
    if [bsc is None, snr is None, distribution is None].count(False) != 1:
        raise InputError("give one channel: bsc, snr or an input distribution")
    channel: Channel | None = None
    parameter = snr if bsc is None else bsc
    if distribution is not None:
        if scale is not None:
            raise InputError("scale does not apply to an input distribution, which is quantised already")
        gamma = check_distribution("the input distribution", distribution, 2 * design.encoding("gamma").largest + 1)
    elif np.ndim(cast(float, parameter)):
        raise InputError("evolve takes one channel value; error_limits takes many")
    else:
        channel = "awgn" if bsc is None else "bsc"
        scale = check_scale(design, channel, scale)
        gamma = input_distribution(design, channel, cast(float, parameter), scale)

    cases = Cases(gamma[:, None])
    history = _History(recursion, cases, iterations, progress)
    limits = settle(recursion, cases, history.most, record=history.record)
    while iterations is not None and history.done < iterations:
        history.record(recursion(cases, history.state, posterior=True))
    alpha, beta, posterior = (rows[: history.done + 1] for rows in (history.alpha, history.beta, history.posterior))
    low = float(limits.low[0])
    high = float(limits.high[0])
    return Evolution(
        design=design,
        ensemble=recursion.ensemble,
        channel=channel,
        parameter=None if parameter is None else float(parameter),
        scale=scale,
        alpha=alpha,
        beta=beta,
        posterior=posterior,
        error_probability=error_probability(posterior),
        lower_bound=recursion.lower_bound(),
        behaviour=cast(Behaviour, str(limits.behaviour[0])),
        limit=low if low == high else None,
        range=(low, high) if low < high else None,
    )


def error_limits(
    design: Design,
    channel: AnyChannel,
    parameters: ArrayLike,
    *,
    scale: float | None = None,
    ensemble: EnsembleLike = (3, 6),
    iterations: int = ITERATIONS,
    adder_matrix: ArrayLike | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Find where the error probability ends up on each of many channels, which are evolved together.

    Args:
        design: The hardware, with its fault rates.
        channel: `"bsc"`, `"awgn"` or a `MeasuredChannel`.
        parameters: The crossover probabilities, or the SNRs in dB.
        scale: The quantiser's scale. By default the design's `channel_scale`, or else the channel's usual one.
        ensemble: The degrees (dv, dc) of a regular code, an `Ensemble` or a `Protograph`.
        iterations: The most iterations after which a limit counts as undecided.
        adder_matrix: The adder's faults as P(output | saturated sum), in place of the design's. See `evolve`.
        progress: Called with the work done and the work in all.

    Returns:
        The limit on each channel, or its range where it is periodic.

    Raises:
        InputError: An argument is out of range, or density evolution does not cover the design.

    >>> error_limits(Design(), "bsc", [0.03, 0.06], scale=1).limit.round(4).tolist()
    [0.0, 0.3234]
    """
    recursion = recursion_of(design, ensemble, adder_matrix)
    values = check_channel(channel, parameters)
    scale = check_scale(design, channel, scale)
    gamma = input_distribution(design, channel, values, scale)
    cases = Cases(gamma.reshape(-1, gamma.shape[-1]).T)
    limits = settle(recursion, cases, check_iterations(iterations), progress).reshape(values.shape)
    setting = design, recursion.ensemble, channel, scale
    return Sweep(limits.low, limits.high, *setting, values, error_probability(gamma), recursion.lower_bound())


def check_iterations(iterations: int) -> int:
    return check_integer("iterations", iterations, 1, MAX_ITERATIONS)


class _History:
    """Every iteration's distributions, for one case."""

    def __init__(self, recursion: Recursion, cases: Cases, iterations: int | None, progress: Progress | None) -> None:
        self.state = recursion.start(cases)
        beta, alpha, posterior, _ = recursion(cases, self.state, posterior=True)
        assert posterior is not None
        storable = min(_MAX_STORED // (len(alpha) + len(beta) + len(posterior)), MAX_ITERATIONS)
        self.most = (
            min(ITERATIONS, storable) if iterations is None else check_integer("iterations", iterations, 0, storable)
        )
        self.alpha, self.beta, self.posterior = (np.zeros((self.most + 1, len(m))) for m in (alpha, beta, posterior))
        self.alpha[0] = recursion.first_alpha(cases)[:, 0]
        self.posterior[0] = padded(cases.gamma, len(posterior) // 2)[:, 0]
        self.beta[0, len(beta) // 2] = 1
        self.done = 0
        self._progress = progress

    def record(self, messages: Messages) -> None:
        assert messages.posterior is not None
        self.done += 1
        self.state = messages.state
        self.alpha[self.done] = messages.alpha[:, 0]
        self.beta[self.done] = messages.beta[:, 0]
        self.posterior[self.done] = messages.posterior[:, 0]
        if self._progress and self.done % 64 == 0:
            self._progress(self.done, self.most)
