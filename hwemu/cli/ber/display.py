"""The table of `hwemu ber`: a row is printed when its point ends, and on a terminal the others move below it."""

import contextlib
import sys
from typing import TYPE_CHECKING

from hwemu.report.error_rates import table
from hwemu.simulation import ErrorRates, Point

if TYPE_CHECKING:
    from rich.console import RenderableType

_MOST_LIVE = 8


class Display:
    def __init__(self, table: bool) -> None:
        self.latest: ErrorRates | None = None
        self._table = table
        self._printed = 0
        self._live = None
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.live import Live

            self._live = Live(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)

    def show(self, rates: ErrorRates) -> None:
        if self.latest is None:
            self._print(table.heading(rates))
        self.latest = rates
        while self._printed < len(rates.points) and rates.points[self._printed].finished:
            self._print(table.row(rates, rates.points[self._printed]))
            self._printed += 1
        if self._live:
            self._live.start()
            self._live.update(self._moving(rates), refresh=True)

    def close(self) -> None:
        """Print what there is of the points that did not end."""
        self._clear()
        for point in self.latest.points[self._printed :] if self.latest else ():
            if self.latest and point.frames:
                self._print(table.row(self.latest, point) + "  unfinished" * (not point.finished))

    def _print(self, text: str) -> None:
        if self._table:
            self._clear()
            print(text, flush=True)

    def _clear(self) -> None:
        if self._live:
            with contextlib.suppress(OSError):  # the terminal may be gone
                self._live.update("")
                self._live.stop()

    def _moving(self, rates: ErrorRates) -> "RenderableType":
        from rich.console import Group
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        shown = [p for p in rates.points[self._printed if self._table else 0 :] if p.frames][-_MOST_LIVE:]
        lines = [table.column_names(rates)] * (not self._table)
        lines += [table.row(rates, point) for point in shown]
        number, point = next(((i, p) for i, p in enumerate(rates.points, 1) if not p.finished), (0, None))
        status = Table.grid(padding=(0, 1))
        if point:
            done = _share_done(rates, point)
            left = f", about {_duration(point.tally.seconds * (1 / done - 1))} left" if done else ""
            status.add_row(ProgressBar(1, done, 30), f"{done:.0%} of point {number} of {len(rates.points)}{left}")
        return Group(*(Text(line, no_wrap=True, overflow="crop") for line in lines), status)


def _share_done(rates: ErrorRates, point: Point) -> float:
    stop = rates.stop
    return max(point.frames / stop.frames, point.frame_errors / stop.frame_errors if stop.frame_errors else 0)


def _duration(seconds: float) -> str:
    size, unit = next(
        (s, u) for s, u in ((86400, "days"), (3600, "h"), (60, "min"), (1, "s")) if seconds > 2 * s or s == 1
    )
    return f"{seconds / size:.0f} {unit}"
