"""The files that `hwemu ber` reads and writes besides its checkpoint."""

import json
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

from hwemu.cli.destinations import check_apart, check_writable
from hwemu.codes import Code
from hwemu.errors import InputError, check_integer
from hwemu.files import write_text
from hwemu.report.error_rates import table
from hwemu.report.error_rates.curves import Result, check_axes, plot_axis, read_result
from hwemu.report.error_rates.plot import error_rate_figure
from hwemu.report.figures import picture_format, save_figure
from hwemu.simulation import ErrorRates, FailedFrames, Point
from hwemu.simulation.tally import MAX_FAILED


def note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)


@dataclass
class Files:
    output: Path | None
    csv: Path | None
    plot: Path | None
    failed: Path | None
    most_failed: int
    compare: list[Path]
    labels: list[str]
    theory: bool

    def prepare(self, axis: str | None, others: list[Path | None]) -> list[Result]:
        """Refuse now what would fail after the work, and read the runs to compare. `axis` is the new run's, if any."""
        check_integer("--max-failed", self.most_failed, 1, MAX_FAILED)
        if self.plot:
            picture_format(self.plot)
        elif self.compare or self.labels:
            raise InputError("--compare and --label need --plot PICTURE")
        runs = len(self.compare) + (axis is not None)
        if len(self.labels) > runs:
            raise InputError(f"there are {len(self.labels)} labels for {runs} runs; give one --label for each run")
        results = [read_result(path) for path in self.compare]
        check_axes([*filter(None, [axis]), *map(plot_axis, results)])
        outputs = (self.output, self.csv, self.plot, self.failed)
        check_apart(outputs, (*others, *self.compare))
        for path in filter(None, outputs):
            check_writable(path)
        return results

    def save_counts(self, rates: ErrorRates) -> None:
        result = rates.to_dict()
        if self.output:
            write_text(self.output, json.dumps(result, indent=2, allow_nan=False) + "\n")
        if self.csv:
            table.save_csv(result, self.csv)

    def save_plot(self, results: list[Result], *codes: Code) -> None:
        if self.plot:
            figure = error_rate_figure(results, self.labels, theory=self.theory, note=note, codes=codes)
            save_figure(figure, self.plot)

    def save_failed(self, rates: ErrorRates) -> None:
        """A file holds one design, so each fault rate of a sweep has its own."""
        if self.failed is None:
            return
        by_path: dict[Path, list[Point]] = {}
        for point in rates.points:
            rate = "".join(f"-{name}{rates.place(point)[name]!r}" for name in rates.vary[:1])
            by_path.setdefault(self.failed.with_name(f"{self.failed.stem}{rate}{self.failed.suffix}"), []).append(point)
        for path, points in by_path.items():
            wrong = sum(point.frame_errors for point in points)
            if not wrong:
                note(f"no frame failed, so {path} is not written")
                continue
            frames = FailedFrames.of(points, self.most_failed)
            frames.save(path)
            name = shlex.quote(str(path))
            note(f"saved {len(frames)} of {wrong} failed frames; `hwemu decode {name} --trace trace.csv` replays them")
