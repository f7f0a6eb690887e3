"""`explore`: the cost of each design in a space, and the Eb/N0 at which it reaches a target."""

import contextlib
import dataclasses
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, get_args

from numpy.typing import ArrayLike

from hwemu.channels import check_channel, ebn0_offset
from hwemu.codes import Code, CodeLike, load_code
from hwemu.decoders.decoder import MAX_SEED
from hwemu.density import Ensemble, ensemble_of
from hwemu.density.memory import idle_memory_options
from hwemu.design import Design
from hwemu.errors import InputError, check_choice, check_integer, check_real, shown
from hwemu.files import StrPath
from hwemu.logic.engine.choice import open_engine
from hwemu.simulation.cluster import Cluster
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.exploration.cost import TRIPLICATION, cost_of
from hwemu.simulation.exploration.pruning import why_no_theory, why_pruned
from hwemu.simulation.exploration.results import Candidate, Exploration, Minimize, ScaleRule
from hwemu.simulation.exploration.runs import Runner, Search, Tallies
from hwemu.simulation.exploration.search import Goal, find_baseline, find_crossing, find_scale, with_scale
from hwemu.simulation.exploration.space import combinations, goal_of
from hwemu.simulation.workers import MAX_WORKERS, Workers, cores, local_workers

_PROGRESS_SECONDS = 0.2


def explore(
    code: CodeLike,
    design: Design | Callable[..., Design] | None = None,
    *,
    vary: Mapping[str, Iterable[Any]],
    target_fer: float,
    ebn0: ArrayLike,
    scale: float | Literal["best", "default"] | None = None,
    minimize: Minimize = "gates",
    max_loss: float | None = None,
    protection_cost: float = TRIPLICATION,
    baseline: bool = True,
    prune: bool = True,
    count_bits: Literal["all", "message"] = "all",
    frames: int | None = None,
    frame_errors: int = 100,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: StrPath | None = None,
    progress: Callable[[Exploration], None] | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> Exploration:
    """Find the cheapest design that reaches a frame error rate on AWGN.

    For each combination of the varied options, it counts the gates and the memory, and finds the Eb/N0 that the target
    needs. The result does not depend on the workers or on a checkpoint.

    Args:
        code: A path, a name or a matrix, as for `load_code`; or a `Code`.
        design: The base design, or a function that makes a design from the varied options as keywords.
        vary: The values to try for each option.
        target_fer: The frame error rate to reach.
        ebn0: The two ends of the range to search, in dB, or all the points to search.
        scale: A number, `best` to search for each design's own, or `default` for that of `error_rates`. Left out, it is
            the design's `channel_scale`, or `best` if it has none.
        minimize: What the chosen design has least of: `gates` or `memory`.
        max_loss: Choose among the designs that lose at most this many dB against the baseline.
        protection_cost: The extra bits that a protected bit costs.
        baseline: Also simulate floating-point belief propagation, to give each design's loss.
        prune: Leave out the designs that density evolution shows to fail.
        count_bits: The bits whose errors count: `all` or `message`.
        frames: The most frames at a point. By default, the number that gives `frame_errors` at the target.
        frame_errors: The number of wrong frames that ends a point.
        seed: Chooses every random draw.
        workers: The number of processes. By default, one for each core.
        scheduler: The address of a Dask cluster, to run on in place of `workers`.
        checkpoint: A file to save to as the run goes, and to resume from.
        progress: Called with the results so far.
        warn: Called with each warning.

    Returns:
        All the `designs`, the `pareto` front, and the `chosen` one.

    Raises:
        InputError: An argument is out of range, or no combination is a valid design.

    >>> found = explore(
    ...     "regular:3,6,96", Design(iterations=10), vary={"bits": [2, 4]}, target_fer=0.1, ebn0=(2, 3.5),
    ...     scale="default", baseline=False, workers=1,
    ... )
    >>> [(one.options["bits"], one.memory_bits, one.ebn0 is not None) for one in found.designs]
    [(2, 768, False), (4, 1536, True)]
    >>> found.chosen.design
    Design(iterations=10, channel_scale=5.5)
    """
    points = combinations(vary)
    goal = goal_of(target_fer, ebn0, frames, frame_errors)
    check_choice("minimize", minimize, get_args(Minimize))
    check_choice("count_bits", count_bits, ("all", "message"))
    seed = check_integer("seed", seed, 0, MAX_SEED)
    if max_loss is not None:
        max_loss = check_real("max_loss", max_loss)
        if not baseline:
            raise InputError("max_loss is measured against the baseline; keep the baseline, or leave max_loss out")
    if not 0 <= (protection_cost := check_real("protection_cost", protection_cost)) <= 1000:
        raise InputError(f"protection_cost must be from 0 to 1000 bits, not {protection_cost:g}")
    if workers is not None and scheduler is not None:
        raise InputError("give --workers or --scheduler, not both: a cluster has its own workers")
    workers = cores() if workers is None else check_integer("workers", workers, 1, MAX_WORKERS)
    code = load_code(code)
    if not code.k:
        raise InputError("this code has no message bits, so Eb/N0 has no meaning")
    check_channel("awgn", [value - ebn0_offset(code.k / code.sent) for value in goal.grid])

    study = _Study(code, goal, {"count_bits": count_bits, "seed": seed}, protection_cost, prune)
    make = _maker(design, scale, "channel_scale" in points[0])
    for options in points:
        study.add(options, make, may_tune=scale in (None, "best"))
    if all(candidate.error for candidate in study.candidates):
        raise InputError(f"no design is valid: {study.candidates[0].error}")
    for message in study.idle_options():
        warn(message)
    searches = study.searches(baseline)
    scale_rule = study.scale_rule(scale)
    identity = {"code": code.digest, "target_fer": goal.target, "count_bits": count_bits, "seed": seed}
    tallies = Tallies(checkpoint, identity, warn)
    finished = False
    shown_at = 0.0

    def so_far() -> Exploration:
        settings = scale_rule, minimize, max_loss, protection_cost, count_bits, seed
        return Exploration(code, goal, tuple(study.candidates), *settings, finished)

    def report() -> None:
        nonlocal shown_at
        if progress and time.monotonic() - shown_at >= _PROGRESS_SECONDS:
            shown_at = time.monotonic()
            progress(so_far())

    with contextlib.closing(_workers(workers, scheduler, warn)) as pool:
        try:
            Runner(tallies, pool).run(searches, report)
            finished = True
        finally:
            if progress:
                progress(so_far())
    return so_far()


def _maker(design: object, scale: object, scale_varies: bool) -> Callable[..., Design]:
    """The function from the varied options to a design. A `channel_scale` that it lacks is still to be chosen."""
    design = Design() if design is None else design
    make = design.replace if isinstance(design, Design) else design
    if not callable(make):
        raise InputError(f"design must be a Design, or a function that makes one, not {shown(design)}")
    if scale is None:
        return make
    if scale_varies:
        raise InputError("the scale is varied, so it cannot be given as well; leave out --scale")
    if isinstance(scale, str):
        check_choice("a scale that is no number", scale, ("best", "default"))
    given = None if isinstance(scale, str) else check_real("scale", scale)
    return lambda **options: make(**options, channel_scale=given)


def _workers(count: int, scheduler: str | None, warn: Callable[[str], None]) -> Workers:
    if scheduler is not None:
        return Cluster(scheduler, warn)
    engine = open_engine().name
    return local_workers(count, engine)


class _Study:
    """The candidates, each of which is replaced as its searches end."""

    def __init__(self, code: Code, goal: Goal, settings: dict[str, Any], protection_cost: float, prune: bool) -> None:
        self.candidates: list[Candidate] = []
        self._code = code
        self._goal = goal
        self._settings = {"code": code, "channel": "awgn", "parameter": 0.0, **settings}
        self._protection_cost = protection_cost
        self._experiments: dict[int, Experiment] = {}
        self._tuned: set[int] = set()
        self._ensemble: Ensemble | None = None
        self._no_ensemble: str | None = None
        try:
            self._ensemble = ensemble_of(code, count_bits=settings["count_bits"]) if prune else None
        except InputError as error:
            self._no_ensemble = str(error)

    def add(self, options: dict[str, Any], make: Callable[..., Design], *, may_tune: bool) -> None:
        index = len(self.candidates)
        try:
            design = make(**options)
            # The scale is the experiment's own, so that its counts are found again however it was chosen.
            unscaled = dataclasses.replace(design, channel_scale=None)
            settings: dict[str, Any] = self._settings | {"scale": design.channel_scale}
            experiment = Experiment(design=unscaled, **settings)
            cost = cost_of(self._code, design, self._protection_cost)
        except InputError as error:
            self.candidates.append(Candidate(options, error=str(error)))
            return
        if may_tune and design.channel_scale is None:
            self._tuned.add(index)
        scale = None if index in self._tuned else experiment.scale
        design = dataclasses.replace(design, nodes=experiment.design.nodes, channel_scale=scale)
        no_theory = why_no_theory(design, self._code, self._ensemble) if self._ensemble else self._no_ensemble
        self.candidates.append(Candidate(options, design, cost, no_theory=no_theory))
        self._experiments[index] = experiment

    def idle_options(self) -> list[str]:
        """What `ber` would warn of, once for all the designs."""
        designs = [(one.design, one.options) for one in self.candidates if one.design]
        return list(dict.fromkeys(text for design, varied in designs for text in idle_memory_options(design, varied)))

    def scale_rule(self, scale: object) -> ScaleRule:
        if "channel_scale" in self.candidates[0].options:
            return "varied"
        return "best" if self._tuned else "default" if scale == "default" else "given"

    def searches(self, baseline: bool) -> list[Search[None]]:
        """One for each valid design, and then one for each baseline that they need."""
        found = [self._search(index) for index in self._experiments]
        alike: dict[Design, list[int]] = {}
        for index in self._experiments if baseline else ():
            design = self.candidates[index].design
            assert design is not None
            plain = Design(schedule=design.schedule, iterations=self._experiments[index].iterations, stop=design.stop)
            alike.setdefault(plain, []).append(index)
        return found + [self._baseline(plain, indices) for plain, indices in alike.items()]

    def _search(self, index: int) -> Search[None]:
        candidate = self.candidates[index]
        experiment = self._experiments[index]
        design = candidate.design
        assert design is not None
        tuned = index in self._tuned
        if self._ensemble and not candidate.no_theory:
            reason = yield from why_pruned(design, experiment, self._ensemble, self._goal, any_scale=tuned)
            if reason:
                self._update(index, pruned=reason)
                return
        if tuned:
            experiment = with_scale(experiment, (yield from find_scale(experiment, self._goal)))
        crossing = yield from find_crossing(experiment, self._goal)
        self._update(index, design=dataclasses.replace(design, channel_scale=experiment.scale), crossing=crossing)

    def _baseline(self, design: Design, indices: list[int]) -> Search[None]:
        crossing = yield from find_baseline(Experiment(design=design, decoder="float-bp", **self._settings), self._goal)
        for index in indices:
            self._update(index, baseline=crossing)

    def _update(self, index: int, **found: Any) -> None:
        self.candidates[index] = dataclasses.replace(self.candidates[index], **found)
