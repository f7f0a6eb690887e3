"""The figures of the paper's asymptotic section, in its order. All are for the (3,6) ensemble at 4 and 5 bits."""

import contextlib
import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hwemu import Design
from hwemu.density import best_scale, error_limits, evolve, region, threshold
from hwemu.plots import draw, line_style, paper_figure, save_csv, save_figure

FULL_DEPTH = Design(injection="full-depth")
ADDERS = {"sign-preserving adder": Design(), "full-depth adder": FULL_DEPTH}
CROSSOVERS = {"A": 0.0770, "B": 0.0772}
RATES = {"A": 0.027, "B": 0.03, "C": 0.039, "D": 0.042}


@dataclass(frozen=True)
class Run:
    folder: Path
    quick: bool
    format: str

    @property
    def points(self) -> int:
        """Along each axis of a map."""
        return 50 if self.quick else 150

    @contextlib.contextmanager
    def figure(self, name: str, columns: int = 1, rows: int = 1, height: float = 3.7) -> Iterator[Any]:
        with paper_figure({1: 6.2, 2: 11.6, 3: 12.6}[columns], rows * height) as figure:
            yield figure.subplots(rows, columns, squeeze=False).ravel()
        save_figure(figure, self.folder / f"{name}.{self.format}", dpi=130 if self.quick else None)

    def panels(self, name: str, results: dict[str, Any], columns: int = 0, height: float = 4.3) -> None:
        """A panel and a CSV file for each result, by its title."""
        columns = columns or len(results)
        with self.figure(name, columns, len(results) // columns, height) as panels:
            for letter, axes, (title, result) in zip("abcd", panels, results.items()):
                draw(axes, result)
                axes.set_title(title)
                save_csv(result, self.folder / (f"{name}_{letter}.csv" if len(results) > 1 else f"{name}.csv"))

    def maps(self, name: str, channel: str, vary: str, designs: dict[str, Design]) -> None:
        regions = {title: region(design, channel, vary=vary, points=self.points) for title, design in designs.items()}
        self.panels(name, regions, height=4.8)

    def table(self, name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows([header, *rows])

    def span(self, low: float, high: float) -> np.ndarray:
        """The channels of a curve."""
        return np.linspace(low, high, 3 * self.points)


def noiseless_limit(run: Run) -> None:
    run.panels("noiseless_limit", {r"noiseless, $\mu = 1$": threshold(Design(), "bsc", scale=1)})


def noise_helps(run: Run) -> None:
    curves = {"noiseless": (Design(), {"color": "black"})}
    for index, exponent in enumerate((-30, -15, -5)):
        color = line_style(index)["color"]
        for name, design, dash in (("fd", FULL_DEPTH, "-"), ("sp", Design(), "--")):
            style = {"color": color, "linestyle": dash}
            curves[f"{name}, $p_a = 10^{{{exponent}}}$"] = design.replace(pa=10.0**exponent), style
    rows = []
    with run.figure("noise_helps", 2) as panels:
        for label, (design, style) in curves.items():
            errors = evolve(design, bsc=0.06, scale=1, iterations=100).error_probability
            rows += [(design.injection, design.pa, *row) for row in enumerate(errors)]
            for axes in panels:
                axes.plot(errors, label=label, **style)
        for axes, scale in zip(panels, ("linear", "log")):
            axes.set(yscale=scale, xlim=(0, 100), xlabel=r"iteration $\ell$", ylabel=r"$P_e^{(\ell)}$")
        panels[1].legend()
        panels[0].figure.suptitle(r"$p_0 = 0.06$, $\mu = 1$; full-depth (fd) and sign-preserving (sp) adders")
    run.table("noise_helps", ("injection", "pa", "iteration", "error_probability"), rows)


def _posteriors(run: Run, name: str, design: Design, title: str, iterations: Sequence[int]) -> None:
    posterior = evolve(design, bsc=0.06, scale=1, iterations=max(iterations)).posterior
    values = np.arange(posterior.shape[1]) - posterior.shape[1] // 2
    with run.figure(name, 3, height=3.2) as panels:
        for axes, iteration in zip(panels, iterations):
            axes.bar(values, posterior[iteration])
            axes.set(title=rf"{title}, $\ell = {iteration}$", xlabel="posterior", ylabel="probability")
    run.table(name, ("value", *(f"iteration_{i}" for i in iterations)), list(zip(values, *posterior[list(iterations)])))


def posterior_noiseless(run: Run) -> None:
    _posteriors(run, "posterior_noiseless", Design(), "noiseless", (0, 5, 20))


def posterior_noisy(run: Run) -> None:
    _posteriors(run, "posterior_noisy", FULL_DEPTH.replace(pa=1e-15), "full-depth, $p_a = 10^{-15}$", (20, 23, 30))


def non_convergence(run: Run) -> None:
    rates = np.linspace(0, 0.06, run.points)
    crossovers = np.linspace(0.0005, 0.07, run.points)
    result = region(Design(), "bsc", vary="pa", rates=rates, parameters=crossovers, targets=[], scale=1)
    with run.figure("non_convergence", height=4.8) as (axes,):
        draw(axes, result)
        axes.set_title(r"sign-preserving adder, $\mu = 1$")
        for name, pa in RATES.items():
            axes.plot(pa, 0.03, "ko", markersize=3.5, zorder=3)
            axes.annotate(name, (pa, 0.03), xytext=(-3, -13 if name == "A" else 4), textcoords="offset points")
    save_csv(result, run.folder / "non_convergence.csv")


def four_points(run: Run) -> None:
    results = {
        f"{name}: $p_0 = 0.03$, $p_a = {pa}$": evolve(Design(pa=pa), bsc=0.03, scale=1) for name, pa in RATES.items()
    }
    run.panels("four_points", results, columns=2)


def _scales(run: Run, name: str, channel: str, designs: dict[str, Design], scales: Sequence[float]) -> None:
    designs = {"noiseless": Design(), "fd, $p_a = 10^{-5}$": FULL_DEPTH.replace(pa=1e-5)} | designs
    designs |= {"$p_c = 0.005$": Design(pc=0.005), r"$p_x = 2\times 10^{-4}$": Design(px=2e-4)}
    rows = []
    with run.figure(name, height=4.2) as (axes,):
        for index, (label, design) in enumerate(designs.items()):
            target = None if design == Design() else 1e-5
            found = [each.threshold for each in best_scale(design, channel, scales=scales, target=target).thresholds]
            rows += [(design.injection, design.pa, design.pc, design.px, *row) for row in zip(scales, found)]
            style = line_style(index) | {"markevery": max(len(scales) // 12, 1)}
            axes.plot(scales, np.array(found, dtype=float), label=label, **style)
        axes.set(xlabel=r"channel scale $\mu$", ylabel="threshold: " + ("$p_0$" if channel == "bsc" else "SNR (dB)"))
        axes.set_title(r"thresholds for $\eta = 10^{-5}$; full-depth (fd) and sign-preserving (sp) adders")
        axes.legend(ncols=2)
    run.table(name, ("injection", "pa", "pc", "px", "scale", "threshold"), rows)


def bsc_scales(run: Run) -> None:
    designs = {"sp, $p_a = 10^{-4}$": Design(pa=1e-4), r"$p_x = 3\times 10^{-4}$": Design(px=3e-4)}
    _scales(run, "bsc_scales", "bsc", designs, range(1, 8))


def bsc_adder_regions(run: Run) -> None:
    run.maps("bsc_adder_regions", "bsc", "pa", ADDERS)


def plateau(run: Run) -> None:
    results = {
        f"{name}: $p_0 = {bsc:.4f}$, $p_a = 10^{{-4}}$": evolve(Design(pa=1e-4), bsc=bsc, iterations=500)
        for name, bsc in CROSSOVERS.items()
    }
    run.panels("plateau", results)


def bsc_limits(run: Run) -> None:
    rates = {"noiseless": 0, "$p_a = 10^{-4}$": 1e-4, "$p_a = 0.05$": 0.05}
    run.panels("bsc_limits", {title: threshold(Design(pa=pa), "bsc") for title, pa in rates.items()})


def bsc_xor_regions(run: Run) -> None:
    run.maps("bsc_xor_regions", "bsc", "px", {"noisy XOR gates": Design()})


def bsc_comparator_regions(run: Run) -> None:
    run.maps("bsc_comparator_regions", "bsc", "pc", {"noisy comparators": Design()})


def awgn_scales(run: Run) -> None:
    scales = np.linspace(1, 7, 13 if run.quick else 61).tolist()
    _scales(run, "awgn_scales", "awgn", {r"sp, $p_a = 2\times 10^{-4}$": Design(pa=2e-4)}, scales)


def awgn_adder_regions(run: Run) -> None:
    run.maps("awgn_adder_regions", "awgn", "pa", ADDERS)


def awgn_limits(run: Run) -> None:
    results = {
        f"{title}, $p_a = 10^{{-4}}$": error_limits(design.replace(pa=1e-4), "awgn", run.span(0, 15))
        for title, design in ADDERS.items()
    }
    run.panels("awgn_limits", results)


def awgn_xor_regions(run: Run) -> None:
    run.maps("awgn_xor_regions", "awgn", "px", {"noisy XOR gates": Design()})


def awgn_comparator_regions(run: Run) -> None:
    run.maps("awgn_comparator_regions", "awgn", "pc", {"noisy comparators": Design()})


FIGURES = (
    *(noiseless_limit, noise_helps, posterior_noiseless, posterior_noisy, non_convergence, four_points),
    *(bsc_scales, bsc_adder_regions, plateau, bsc_limits, bsc_xor_regions, bsc_comparator_regions),
    *(awgn_scales, awgn_adder_regions, awgn_limits, awgn_xor_regions, awgn_comparator_regions),
)
