"""`error_rates`: a sweep over a channel, and over a fault rate."""

import contextlib
import dataclasses
import math
import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from numpy.typing import ArrayLike

from hwemu.channels import AnyChannel, MeasuredChannel, Modulation, ebn0_offset
from hwemu.channels.distributions import real_array
from hwemu.channels.modulation import Demapper
from hwemu.codes import Code, CodeLike, load_code
from hwemu.codes.standards import base_graph
from hwemu.decoders import FloatingDecoder
from hwemu.decoders.settings import overridden
from hwemu.density.memory import idle_memory_options
from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_integer, shown
from hwemu.files import StrPath
from hwemu.logic.engine.choice import open_engine
from hwemu.simulation.checkpoint import Checkpoint
from hwemu.simulation.cluster import Cluster
from hwemu.simulation.dispatch import PointRun, dispatch
from hwemu.simulation.experiment import FAULT_RATES, DecoderKind, Experiment
from hwemu.simulation.rate_matching import match_rate
from hwemu.simulation.results import Axis, ErrorRates, Point
from hwemu.simulation.tally import Stop, Tally
from hwemu.simulation.workers import MAX_WORKERS, Workers, cores, local_workers

MAX_POINTS = 1000

_PROGRESS_SECONDS = 0.2


def default_frames(code: Code) -> int:
    """Ten million, or for a long code the power of ten that is nearest to 1e10 bits."""
    return int(10 ** min(7, round(10 - math.log10(code.n))))


def error_rates(
    code: CodeLike,
    design: Design | None = None,
    *,
    bsc: ArrayLike | None = None,
    ebn0: ArrayLike | None = None,
    snr: ArrayLike | None = None,
    measured: MeasuredChannel | Sequence[MeasuredChannel] | None = None,
    modulation: str = "bpsk",
    demapper: Demapper = "exact",
    interleave: bool | None = None,
    message_bits: int | None = None,
    sent_bits: int | None = None,
    buffer_bits: int | None = None,
    rv: int | Sequence[int] | None = None,
    vary: str | Sequence[str] = (),
    rates: ArrayLike | None = None,
    scale: float | None = None,
    decoder: DecoderKind = "fixed",
    schedule: str | None = None,
    iterations: int | None = None,
    early_stop: bool | None = None,
    codewords: Literal["zero", "random"] | None = None,
    count_bits: Literal["all", "message"] | None = None,
    frames: int | None = None,
    frame_errors: int = 100,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: StrPath | None = None,
    progress: Callable[[ErrorRates], None] | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> ErrorRates:
    """Simulate bit and frame error rates.

    Give exactly one of `bsc`, `ebn0`, `snr` and `measured`. Any of `message_bits`, `sent_bits`, `buffer_bits` and `rv`
    brings 5G's rate matching.

    The counts depend on the seed. They do not depend on the workers, on a cluster or on a checkpoint.

    Args:
        code: A path, a name or a matrix, as for `load_code`; or a `Code`.
        design: The hardware. By default, `Design()`.
        bsc: The crossover probabilities of a BSC.
        ebn0: The values of Eb/N0 on AWGN, in dB.
        snr: The values of the SNR on AWGN, in dB.
        measured: Measured distributions of γ, one for each point.
        modulation: `bpsk`, or Gray-mapped `qpsk`, `16qam`, `64qam` or `256qam`.
        demapper: How QAM's log-likelihood ratios are found: `exact` or `max-log`.
        interleave: Whether to use 5G's bit interleaver. By default it is used for QAM on a 5G code.
        message_bits: The message's length. Filler bits take the rest of the code's.
        sent_bits: The bits in one transmission, which puncturing or repeating brings about.
        buffer_bits: The length of the circular buffer.
        rv: The redundancy version of each transmission.
        vary: The fault rates to sweep together, such as `"pa"`.
        rates: The values that they take.
        scale: The quantiser's scale. By default the design's `channel_scale`, or else the channel's usual one.
        decoder: `fixed` for the design, or a baseline: `float-min-sum` or `float-bp`.
        schedule: `flooding` or `layered`, in place of the design's.
        iterations: The most iterations. By default the design's, or else 100.
        early_stop: Whether to stop when every check is satisfied. By default, as the design's `stop` says.
        codewords: `zero` or `random`. By default `zero`, unless the design is not symmetric.
        count_bits: The bits whose errors count. By default `all`, or `message` with rate matching.
        frames: The most frames at a point. By default 10⁷, and fewer for a long code.
        frame_errors: A point ends with the block of frames that brings it to this many wrong ones. 0 means never.
        seed: Chooses every random draw.
        workers: The number of processes. By default, one for each core.
        scheduler: The address of a Dask cluster, to run on in place of `workers`.
        checkpoint: A file to save to as the run goes, and to resume from.
        progress: Called with the results so far, several times a second, and once more when the run ends or is
            interrupted.
        warn: Called with each warning.

    Returns:
        A point for each channel value and fault rate.

    Raises:
        InputError: An argument is out of range, or contradicts another.
        ToolError: A worker or the cluster failed.

    >>> (point,) = error_rates("regular:3,6,96", bsc=0.5, frames=200, iterations=5, workers=1).points
    >>> point.frames, point.fer, round(point.ber, 1)
    (200, 1.0, 0.5)
    """
    code = load_code(code)
    design = Design() if design is None else design
    if not isinstance(design, Design):
        raise InputError(f"design must be a Design, not {shown(design)}")
    constellation = Modulation(modulation, demapper)
    if interleave is None:
        interleave = constellation.dimension_bits > 1 and base_graph(code) is not None
    matching = None
    if any(option is not None for option in (message_bits, sent_bits, buffer_bits, rv)):
        code, matching = match_rate(
            code, message_bits=message_bits, sent_bits=sent_bits, buffer_bits=buffer_bits, rv=rv, warn=warn
        )
    bits_a_sample = code.k / (len(matching.columns) if matching else code.sent) * constellation.dimension_bits
    axis, channels = channel_places({"bsc": bsc, "ebn0": ebn0, "snr": snr, "input": measured}, bits_a_sample)
    names = tuple(check_choice("vary", name, FAULT_RATES) for name in ([vary] if isinstance(vary, str) else vary))
    designs = _designs(design, names, rates)
    for message in idle_memory_options(design, names):
        warn(message)
    if len(channels) * len(designs) > MAX_POINTS:
        raise InputError(f"a sweep has at most {MAX_POINTS} points, not {len(channels) * len(designs)}")
    settings: dict[str, Any] = {
        "code": code,
        "modulation": constellation,
        "interleave": interleave,
        "rate_matching": matching,
        "scale": scale,
        "decoder": decoder,
        "schedule": schedule,
        "iterations": iterations,
        "early_stop": early_stop,
        "codewords": codewords,
        "count_bits": ("message" if matching else "all") if count_bits is None else count_bits,
        "seed": seed,
    }
    experiments = [experiment for one in designs for experiment in curve_experiments(one, channels, settings)]
    design = design_as_run(design, experiments[0])
    values = [place.value for place in channels]
    stop = Stop(default_frames(code) if frames is None else frames, frame_errors)
    if workers is not None and scheduler is not None:
        raise InputError("give --workers or --scheduler, not both: a cluster has its own workers")
    workers = cores() if workers is None else check_integer("workers", workers, 1, MAX_WORKERS)
    if codewords == "zero" and (reason := next(filter(None, (e.asymmetry for e in experiments[:: len(values)])), None)):
        warn(f"the all-zero codeword may not stand for the others, since {reason}")

    store = None if checkpoint is None else Checkpoint(checkpoint, stop, warn)
    if store and codewords is None:
        experiments = store.with_saved_codewords(experiments)
    tallies = store.resume(experiments) if store else [Tally()] * len(experiments)
    runs = [PointRun(i, experiment, stop, tally) for i, (experiment, tally) in enumerate(zip(experiments, tallies))]
    shown_at = 0.0

    def so_far() -> ErrorRates:
        points = zip(experiments, values * len(designs), runs)
        return ErrorRates(design, axis, names, stop, tuple(Point(e, x, r.tally, r.finished) for e, x, r in points))

    def report(last: bool = False) -> None:
        nonlocal shown_at
        if store and (last or store.is_due):
            store.save([run.tally for run in runs])
        if progress and (last or time.monotonic() - shown_at >= _PROGRESS_SECONDS):
            shown_at = time.monotonic()
            progress(so_far())

    if not all(run.finished for run in runs):
        with contextlib.closing(_workers(experiments, stop, workers, scheduler, warn)) as pool:
            try:
                report()
                dispatch(runs, pool, report)
            finally:
                report(last=True)
    elif progress:
        progress(so_far())
    return so_far()


class _Place(NamedTuple):
    value: float
    """On the sweep's axis."""
    channel: AnyChannel
    parameter: float


def channel_places(options: dict[Axis, Any], bits_a_sample: float) -> tuple[Axis, list[_Place]]:
    given = [(axis, values) for axis, values in options.items() if values is not None]
    if len(given) != 1:
        raise InputError("give one channel: --bsc, --ebn0, --snr or --input")
    ((axis, values),) = given
    if axis == "input":
        listed = values if isinstance(values, list | tuple) else [values]
        if not listed or not all(isinstance(channel, MeasuredChannel) for channel in listed):
            raise InputError(f"measured must be a MeasuredChannel or a list of them, not {shown(values)}")
        return axis, [_Place(channel.error_rate, channel, channel.error_rate) for channel in dict.fromkeys(listed)]
    if axis == "ebn0" and not bits_a_sample:
        raise InputError("this code has no message bits, so Eb/N0 has no meaning: give the SNR")
    offset = ebn0_offset(bits_a_sample) if axis == "ebn0" else 0.0
    return axis, [_Place(x, "bsc" if axis == "bsc" else "awgn", x - offset) for x in _distinct(axis, values)]


def curve_experiments(design: Design, channels: list[_Place], settings: dict[str, Any]) -> list[Experiment]:
    """One design on each channel. The first point traces a user's nodes, and the others take its netlists."""
    first = Experiment(design=design, channel=channels[0].channel, parameter=channels[0].parameter, **settings)
    return [dataclasses.replace(first, channel=place.channel, parameter=place.parameter) for place in channels]


def design_as_run(design: Design, first: Experiment) -> Design:
    """The design for the result: with what the arguments override, and with a user's nodes known by their netlists."""
    design = overridden(design, schedule=first.schedule, iterations=first.iterations, early_stop=first.early_stop)
    if first.decoder == "fixed":
        return dataclasses.replace(design, nodes=first.design.nodes)
    FloatingDecoder(first.code, first.decoder, design)  # warns, once and not in each worker, of what it does not use
    return dataclasses.replace(design, nodes=None)


def _distinct(name: str, values: ArrayLike) -> list[float]:
    numbers = list(dict.fromkeys((real_array(name, values).ravel() + 0.0).tolist()))
    if not numbers:
        raise InputError(f"{name} needs at least one value")
    return numbers


def _designs(design: Design, names: tuple[str, ...], rates: ArrayLike | None) -> list[Design]:
    if bool(names) == (rates is None):
        raise InputError("vary and rates go together: name the fault rates in vary, and give their values in rates")
    if "pscu" in names and not design.self_correct:
        raise InputError("pscu has no effect without --self-correct, so it cannot be swept")
    if rates is None:
        return [design]
    return [design.replace(**dict.fromkeys(names, rate)) for rate in _distinct("rates", rates)[: MAX_POINTS + 1]]


def _workers(
    experiments: list[Experiment], stop: Stop, count: int, scheduler: str | None, warn: Callable[[str], None]
) -> Workers:
    if scheduler is not None:
        return Cluster(scheduler, warn)
    # Choosing the engine here says once, and not in every worker, if it has to be NumPy.
    engine = open_engine().name if experiments[0].decoder == "fixed" else None
    count = min(count, len(experiments) * -(-stop.frames // experiments[0].block_frames(0)))
    return local_workers(count, engine)
