"""Running many searches at once on `ber`'s workers, and keeping every count in a checkpoint.

A search is a generator. It yields the points that it wants, and is sent them once they are simulated. It decides by
those counts alone, so a search that is replayed on a checkpoint takes the same path.
"""

import contextlib
import dataclasses
from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple, TypeVar

from hwemu.files import StrPath
from hwemu.simulation.checkpoint import CheckpointFile, fingerprint
from hwemu.simulation.dispatch import PointRun, dispatch
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.results import Point
from hwemu.simulation.tally import Stop, Tally
from hwemu.simulation.workers import Workers

FORMAT = "hwemu exploration checkpoint"
FORMAT_VERSION = 1


class Request(NamedTuple):
    experiment: Experiment
    ebn0: float
    stop: Stop


_Result = TypeVar("_Result")
Search = Generator[list[Request], list[Point], _Result]


class Tallies:
    """The counts so far, by experiment and stop rule. With a path, they are read from a checkpoint and saved to it."""

    def __init__(self, path: StrPath | None, identity: dict[str, Any], warn: Callable[[str], None]) -> None:
        """`identity` is what an exploration must share with the saved one. Raises InputError if it does not."""
        self._identity = identity
        self._tallies: dict[str, dict[Stop, Tally]] = {}
        self._file = None if path is None else CheckpointFile(path, FORMAT, FORMAT_VERSION, warn)
        if self._file is None:
            return
        saved = self._file.saved or {"exploration": identity, "points": []}
        for name, value in identity.items():
            if (old := saved["exploration"].get(name)) != value:
                difference = "another" if name == "code" else f"{old}, not {value}"
                raise self._file.refusal(f"is of another exploration: its {name} is {difference}")
        for point in saved["points"]:
            self.put(point["experiment"], Stop(**point["stop"]), Tally.from_dict(point))
        self._file.begin(self._content())

    def get(self, key: str, stop: Stop) -> Tally:
        """Where a point starts: at its own counts, or at those of a shorter run of the same experiment."""
        known = self._tallies.get(key, {})
        if stop in known:
            return known[stop]
        shorter = [tally.uncut() for rule, tally in known.items() if stop.extends(rule)]
        return max(shorter, key=lambda tally: tally.blocks, default=Tally())

    def put(self, key: str, stop: Stop, tally: Tally) -> None:
        self._tallies.setdefault(key, {})[stop] = dataclasses.replace(tally, failed=())

    def save(self, *, only_if_due: bool = False) -> None:
        if self._file and (self._file.is_due or not only_if_due):
            self._file.save(self._content())

    def _content(self) -> dict[str, Any]:
        points = [
            {"experiment": key, "stop": vars(stop), **tally.to_dict()}
            for key, known in self._tallies.items()
            for stop, tally in known.items()
        ]
        return {"exploration": self._identity, "points": points}


class _Wanted(NamedTuple):
    request: Request
    key: str
    run: PointRun


class Runner:
    """Keeps as many searches under way as there are workers, so that a worker mostly stays with one design."""

    def __init__(self, tallies: Tallies, workers: Workers) -> None:
        self._tallies = tallies
        self._workers = workers
        self._runs: list[PointRun] = []
        self._waiting: deque[Search[None]] = deque()
        self._active: dict[Search[None], list[_Wanted]] = {}

    def run(self, searches: Sequence[Search[None]], report: Callable[[], None]) -> None:
        """Run each search to its end. However that ends, the counts are saved."""

        def step() -> None:
            self._advance()
            self._tallies.save(only_if_due=True)
            report()

        self._waiting.extend(searches)
        try:
            step()
            dispatch(self._runs, self._workers, step)  # `step` adds to the runs as the searches ask for more
        finally:
            for wanted in self._active.values():
                self._keep(wanted)
            self._tallies.save()

    def _advance(self) -> None:
        for search in list(self._active):
            self._continue(search)
        while self._waiting and len(self._active) < max(self._workers.slots(), 1):
            search = self._waiting.popleft()
            with contextlib.suppress(StopIteration):
                self._active[search] = self._start(next(search))
                self._continue(search)

    def _continue(self, search: Search[None]) -> None:
        """Answer a search for as long as all its points are finished."""
        wanted = self._active[search]
        self._keep(wanted)
        while all(one.run.finished for one in wanted):
            points = [Point(one.request.experiment, one.request.ebn0, one.run.tally, True) for one in wanted]
            try:
                wanted = self._active[search] = self._start(search.send(points))
            except StopIteration:
                del self._active[search]
                return

    def _start(self, requests: list[Request]) -> list[_Wanted]:
        wanted = []
        for request in requests:
            key = fingerprint(request.experiment)
            run = PointRun(len(self._runs), request.experiment, request.stop, self._tallies.get(key, request.stop))
            if not run.finished:
                self._runs.append(run)
            wanted.append(_Wanted(request, key, run))
        return wanted

    def _keep(self, wanted: list[_Wanted]) -> None:
        for one in wanted:
            self._tallies.put(one.key, one.request.stop, one.run.tally)
