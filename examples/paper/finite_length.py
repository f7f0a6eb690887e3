"""The finite-length figures of Kameni Ngassa, Savin, Dupraz and Declercq, arXiv:1405.6594.

    python examples/paper/finite_length.py FOLDER [--quick] [--code FILE] [--format pdf] [--only NAME ...]

A full run follows each curve down to the paper's depth. It uses every core, and resumes where it stopped.
"""

import argparse
import csv
import functools
import hashlib
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hwemu import Design, HwemuError
from hwemu.codes import Code, load_code
from hwemu.plots import line_style, paper_figure, save_figure
from hwemu.simulation import Point, error_rates

PLAIN = Design.preset("paper-decoder")
NOISY = PLAIN.replace(pa=1e-3)
CROSSOVERS = (0.08, 0.07, 0.06, 0.05, 0.04, 0.035, 0.03, 0.025, 0.02, 0.015, 0.01, 0.005)
LONG_CROSSOVERS = (0.08, 0.075, 0.07, 0.0675, 0.065, 0.063, 0.06, 0.055, 0.05, 0.04, 0.03, 0.02)
SNRS = tuple(np.arange(1, 6.1, 0.5).tolist())
LABELS = {"bsc": "crossover probability", "snr": "SNR (dB)"}

Curves = dict[str, tuple[list[Point], dict[str, Any]]]


@dataclass(frozen=True)
class Run:
    folder: Path
    quick: bool
    format: str
    code: Code
    scheduler: str | None

    @functools.cached_property
    def long_code(self) -> Code:
        return load_code("regular:3,6,10000")

    def point(self, code: Code, design: Design, bits: float, errors: int, **options: Any) -> Point:
        frames = max(int(bits / code.n), 1)
        if self.quick:
            return error_rates(code, design, frames=frames, frame_errors=errors, workers=1, **options).points[0]
        name = hashlib.sha256(repr((code.digest, design, bits, options)).encode()).hexdigest()[:16]
        options |= {"scheduler": self.scheduler, "checkpoint": self.folder / "checkpoints" / f"{name}.json"}
        return error_rates(code, design, frames=frames, frame_errors=errors, **options).points[0]

    def curve(
        self, design: Design, *, long: bool = False, axis: str = "bsc", depth: float = 1e-7, **options: Any
    ) -> list[Point]:
        """From the worst channel on, until a point has no errors or is below the depth."""
        code = self.long_code if long else self.code
        values = SNRS if axis == "snr" else LONG_CROSSOVERS if long else CROSSOVERS
        bits = 1000 / depth
        errors = 100
        if self.quick:
            floating = "decoder" in options
            depth = 2e-6
            bits = 3e6 if floating else 1e8 if design.pc < 1e-3 else 2e7
            errors = 40
        points = []
        for value in values:
            points.append(self.point(code, design, bits, errors, **{axis: value}, **options))
            if points[-1].ber < depth:
                break
        return points

    def save(self, name: str, panels: dict[str, Curves], what: str = "ber") -> None:
        """A panel for each title, and every point as CSV."""
        columns = min(len(panels), 2)
        rows = []
        with paper_figure(5.9 * columns, 4.2 * len(panels) / columns) as figure:
            grid = figure.subplots(len(panels) // columns, columns, squeeze=False).ravel()
            for axes, (title, curves) in zip(grid, panels.items()):
                for label, (points, style) in curves.items():
                    draw_curve(axes, points, label, style, what)
                    rows += [
                        (title, label, p.value, p.frames, p.frame_errors, p.ber, p.mean_iterations) for p in points
                    ]
                axis = "bsc" if points[0].experiment.channel == "bsc" else "snr"
                axes.set(
                    title=title, xlabel=LABELS[axis], ylabel="bit error rate" if what == "ber" else "mean iterations"
                )
                axes.legend(loc="best", fontsize=8.5)
        save_figure(figure, self.folder / f"{name}.{self.format}", dpi=130 if self.quick else None)
        self.table(name, ("panel", "curve", "channel", "frames", "frame_errors", "ber", "mean_iterations"), rows)

    def table(self, name: str, header: tuple[str, ...], rows: list[Any]) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])


def draw_curve(axes: Any, points: list[Point], label: str, style: dict[str, Any], what: str) -> None:
    """A point without errors has no rate to draw. Bars are 95% intervals."""
    shown = [point for point in points if getattr(point, what)]
    x = [point.value for point in shown]
    y = [getattr(point, what) for point in shown]
    axes.plot(x, y, label=label, **style)
    if what == "ber":
        axes.set_yscale("log")
        low, high = np.array([point.ber_interval() for point in shown]).reshape(-1, 2).T
        axes.vlines(x, np.maximum(low, np.array(y) / 10), high, color=style["color"], linewidth=0.6, alpha=0.6)


def dashed(index: int) -> dict[str, Any]:
    return line_style(index) | {"linestyle": "--"}


def channel_scales(run: Run) -> None:
    curves = {
        "belief propagation": (
            run.curve(Design(), decoder="float-bp"),
            line_style(6, markers=False) | {"linestyle": "-"},
        ),
        "floating-point min-sum": (run.curve(Design(), decoder="float-min-sum"), dashed(0) | {"marker": ""}),
    }
    for index, scale in enumerate((1, 6), 1):
        curves[f"μ = {scale}, noiseless"] = (run.curve(PLAIN, scale=scale), line_style(index))
        curves[f"μ = {scale}, $p_a$ = 0.001"] = (run.curve(NOISY, scale=scale), dashed(index))
    run.save("finite_scales", {"Min-sum on the BSC, with a sign-preserving adder": curves})


def early_stopping(run: Run) -> None:
    stopping = {}
    running = {}
    for index, long in enumerate((False, True)):
        name = f"N = {(run.long_code if long else run.code).n}"
        stopping[name] = (run.curve(NOISY, long=long, depth=1e-8), line_style(index))
        running[f"{name}, never stopping"] = (run.curve(NOISY, long=long, early_stop=False), dashed(index))
    title = "Sign-preserving adder, $p_a$ = 0.001"
    run.save("finite_early_stopping", {title: stopping | running})
    run.save("finite_iterations", {title: stopping}, "mean_iterations")


def all_noisy(run: Run) -> None:
    panels = {}
    noiseless = {"noiseless": (run.curve(PLAIN), line_style(6))}
    for px in (1e-4, 1e-3):
        for injection in ("sign-preserving", "full-depth"):
            designs = [PLAIN.replace(injection=injection, pa=p, pc=p, px=px) for p in (1e-3, 5e-3, 1e-2)]
            curves = {f"$p_a = p_c$ = {d.pa:g}": (run.curve(d), line_style(i)) for i, d in enumerate(designs)}
            panels[f"{injection.capitalize()} adder, $p_x$ = {px:g}"] = noiseless | curves
    run.save("finite_all_noisy", panels)


def self_correction(run: Run) -> None:
    panels: dict[str, Curves] = {}
    for title, axis in (("BSC, μ = 6", "bsc"), ("AWGN, μ = 5.5", "snr")):
        panels[title] = {}
        for index, name, preset in ((6, "noiseless", "paper-decoder"), (1, "P1", "p1"), (0, "P2", "p2")):
            plain, corrected = (run.curve(Design.preset(preset, self_correct=s), axis=axis) for s in (False, True))
            panels[title] |= {name: (plain, line_style(index)), f"{name}, self-corrected": (corrected, dashed(index))}
    run.save("finite_self_correction", panels)


def numbers(run: Run) -> None:
    """What the text of the finite-length section states."""
    effort = 1 if run.quick else 30
    short = run.point(run.code, NOISY, 1.5e8 * effort, 0, bsc=0.04)
    long = run.point(run.long_code, NOISY, 1e7 * effort, 0, bsc=0.063)
    floor = run.point(run.code, NOISY, 1e7 * effort, 0, bsc=0.02, early_stop=False)
    ruined = run.point(run.code, PLAIN.replace(injection="full-depth", pa=5e-3, pc=5e-3), 5e5 * effort, 0, bsc=0.02)
    rows = [
        ("BER at 0.04, pa = 1e-3", "about 1e-6", short.ber, short),
        ("mean iterations there", "about 8", short.mean_iterations, short),
        ("mean iterations at 0.063, N = 10000", "about 21", long.mean_iterations, long),
        ("floor without early stopping, at 0.02", "3.33e-5", floor.ber, floor),
        ("frames without an error in the last iteration there", "0.967", 1 - floor.fer, floor),
        ("BER at 0.02, full-depth, pa = pc = 0.005", "above 1e-2", ruined.ber, ruined),
    ]
    header = ("quantity", "paper", "hwemu", "frames", "frame_errors")
    run.table("finite_numbers", header, [(*row, point.frames, point.frame_errors) for *row, point in rows])


PARTS = {part.__name__: part for part in (numbers, channel_scales, early_stopping, all_noisy, self_correction)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where to write")
    parser.add_argument("--quick", action="store_true", help="few frames, on one core, to a BER of about 1e-6")
    parser.add_argument("--code", default="regular:3,6,1008", help="the short code, such as MacKay's file")
    parser.add_argument("--scheduler", help="a Dask scheduler for the full run")
    parser.add_argument("--format", choices=("png", "svg", "pdf"), default="png")
    parser.add_argument("--only", nargs="+", choices=PARTS, metavar="NAME", help=f"some of: {', '.join(PARTS)}")
    arguments = parser.parse_args()
    try:
        run = Run(arguments.folder, arguments.quick, arguments.format, load_code(arguments.code), arguments.scheduler)
        for name in arguments.only or PARTS:
            start = time.process_time()
            PARTS[name](run)
            print(f"{name}: {time.process_time() - start:.1f} s", file=sys.stderr)
    except HwemuError as error:
        parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
