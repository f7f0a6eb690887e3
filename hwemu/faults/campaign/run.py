"""`run_campaign`: from a unit, a code and a channel to each fault's frame error rate."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from hwemu.codes import CodeLike, load_code
from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_integer, check_real, shown
from hwemu.faults.campaign import target
from hwemu.faults.campaign.clocked import Caveat, caveats
from hwemu.faults.campaign.counts import VERDICTS, FaultCounts, FrameCounts
from hwemu.faults.campaign.dispatch import run_jobs
from hwemu.faults.campaign.hardening import Hardening
from hwemu.faults.campaign.injection import representative, with_faults
from hwemu.faults.campaign.job import Job
from hwemu.faults.campaign.results import Campaign, CampaignPoint
from hwemu.faults.campaign.sharing import NODES, Faulty, node_degrees
from hwemu.faults.study import check_price
from hwemu.faults.subject import NetFault, Subject
from hwemu.files import StrPath
from hwemu.logic.planes import Array
from hwemu.progress import Progress
from hwemu.simulation.sweep import channel_places, curve_experiments, design_as_run
from hwemu.simulation.workers import MAX_WORKERS, cores

MAX_POINTS = 100
MAX_FRAMES = 10**12


def run_campaign(
    unit: str,
    code: CodeLike,
    design: Design | None = None,
    *,
    copies: int | None = None,
    bsc: ArrayLike | None = None,
    ebn0: ArrayLike | None = None,
    snr: ArrayLike | None = None,
    frames: int = 512,
    nets: Literal["stuck-at", "flip"] | None = None,
    faults: str | Sequence[str] = (),
    scale: float | None = None,
    schedule: str | None = None,
    iterations: int | None = None,
    early_stop: bool | None = None,
    count_bits: Literal["all", "message"] = "all",
    tolerance: float = 0.01,
    hardening_cost: float = 1.0,
    seed: int = 0,
    workers: int | None = None,
    checkpoint: StrPath | None = None,
    progress: Progress | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> Campaign:
    """Find the frame error rate under each gate fault of a node that a decoder shares.

    Node j of the code runs on copy j mod `copies` of the unit, and the faults are in copy 0. The same random codewords
    are decoded without a fault, and then with each fault. Give exactly one of `bsc`, `ebn0` and `snr`.

    The counts depend on the seed. They do not depend on the workers, on a checkpoint, or on which other faults are
    tried.

    Args:
        unit: `cn`, `vn` or `layer`. It is the design's: built in, from its `nodes`, or from `with_rtl`.
        code: A path, a name or a matrix, as for `load_code`; or a `Code`.
        design: The hardware. By default, `Design()`.
        copies: How many copies of the unit the decoder has. By default, one for each node.
        bsc: The crossover probabilities of a BSC.
        ebn0: The values of Eb/N0 on AWGN, in dB.
        snr: The values of the SNR on AWGN, in dB.
        frames: The frames for each fault.
        nets: `stuck-at`, the default, tries each net at 0 and at 1. `flip` inverts each net.
        faults: Try only these faults, each `NET=0`, `NET=1` or `NET=flip`.
        scale: The quantiser's scale. By default the design's `channel_scale`, or else the channel's usual one.
        schedule: `flooding` or `layered`, in place of the design's.
        iterations: The most iterations. By default the design's, or else 100.
        early_stop: Whether to stop when every check is satisfied. By default, as the design's `stop` says.
        count_bits: The bits whose errors count: `all` or `message`.
        tolerance: The most that a harmless fault adds to the frame error rate.
        hardening_cost: The extra gates that hardening one net costs.
        seed: Chooses every random draw.
        workers: The number of processes. By default, one for each core.
        checkpoint: A file to save to as the run goes, and to resume from.
        progress: Called with the work done and the work in all.
        warn: Called with each warning.

    Returns:
        The counts and a verdict for each fault, and the nets to harden.

    Raises:
        InputError: An argument is out of range, or the schedule has no such unit.

    >>> campaign = run_campaign("vn", "regular:3,6,96", copies=2, bsc=0, frames=64, faults="posterior[4]=0")
    >>> campaign.fault_free.frame_errors, campaign.faults[0].frame_errors, campaign.faults[0].verdict
    (0, 64, 'fatal')
    """
    check_choice("the unit", unit, list(NODES))
    code = load_code(code)
    design = Design() if design is None else design
    if not isinstance(design, Design):
        raise InputError(f"design must be a Design, not {shown(design)}")
    nodes = len(node_degrees(code, unit))
    copies = nodes if copies is None else check_integer("copies", copies, 1)
    if copies > nodes:
        raise InputError(
            f"copies must be at most {nodes}, the code's {'columns' if unit == 'vn' else 'rows'}, not {copies}"
        )
    frames = check_integer("frames", frames, 1, MAX_FRAMES)
    if not 0 < check_real("tolerance", tolerance) < 1:
        raise InputError(f"tolerance must be between 0 and 1, not {tolerance:g}")
    cost = check_price(hardening_cost)
    workers = cores() if workers is None else check_integer("workers", workers, 1, MAX_WORKERS)
    if sum(values is not None for values in (bsc, ebn0, snr)) != 1:
        raise InputError("give one channel: --bsc, --ebn0 or --snr")
    axis, places = channel_places({"bsc": bsc, "ebn0": ebn0, "snr": snr}, code.k / code.sent)
    if len(places) > MAX_POINTS:
        raise InputError(f"a campaign has at most {MAX_POINTS} channel points, not {len(places)}")
    settings: dict[str, Any] = {
        "code": code,
        "scale": scale,
        "schedule": target.schedule_for(unit, design, schedule),
        "iterations": iterations,
        "early_stop": early_stop,
        "codewords": "random",
        "count_bits": count_bits,
        "seed": seed,
    }
    experiments = curve_experiments(design, places, settings)

    node, subject = target.first_copy(unit, experiments[0], copies)
    stand_ins = {fault: representative(subject, fault) for fault in target.chosen_faults(subject, nets, faults)}
    distinct = list(dict.fromkeys(stand_ins.values()))
    numbers = {fault: number for number, fault in enumerate(distinct)}
    caveat_of = list(caveats(subject, distinct))
    faulty = Faulty(node, with_faults(subject, distinct))
    jobs = [Job(experiment, faulty, copies) for experiment in experiments]
    tables = run_jobs(jobs, frames, workers, checkpoint, progress, warn)

    number_of = {fault: numbers[stand_in] for fault, stand_in in stand_ins.items()}
    points = []
    for experiment, place, table in zip(experiments, places, tables):
        fault_free, counts = _counts(subject, number_of, caveat_of, table, frames, tolerance)
        points.append(CampaignPoint(experiment, place.value, fault_free, counts, Hardening.of(counts, cost)))
    return Campaign(
        subject=subject,
        design=design_as_run(design, experiments[0]),
        copies=copies,
        nodes_on_copy=-(-nodes // copies),
        axis=axis,
        tolerance=float(tolerance),
        points=tuple(points),
        notes=tuple(target.notes(node, experiments[0], copies)),
        not_checked=tuple(target.not_checked(subject)),
    )


def _counts(
    subject: Subject,
    number_of: Mapping[NetFault, int],
    caveat_of: Sequence[Caveat | None],
    table: Array,
    frames: int,
    tolerance: float,
) -> tuple[FrameCounts, tuple[FaultCounts, ...]]:
    """A job's table as the fault-free run, and the faults with the worst first."""
    (wrong, undetected, _, iterations), *rows = table.tolist()
    fault_free = FrameCounts(frames, wrong, undetected, iterations)
    faults = []
    for fault, number in number_of.items():
        wrong, undetected, lost, iterations = rows[number]
        faults.append(
            FaultCounts(
                frames=frames,
                frame_errors=wrong,
                undetected_errors=undetected,
                iterations=iterations,
                fault=subject.spell(fault),
                net=subject.netlist.names[fault.net],
                gate=subject.kind(fault.net),
                place=subject.place(fault.net),
                lost=lost,
                gained=fault_free.frame_errors + lost - wrong,
                tolerance=float(tolerance),
                caveat=caveat_of[number],
            )
        )
    faults.sort(key=lambda one: (VERDICTS.index(one.verdict), -one.frame_errors, -one.iterations))
    return fault_free, tuple(faults)
