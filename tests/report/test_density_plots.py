import numpy as np
import pytest

from hwemu import Design
from hwemu.density import best_scale, error_limits, evolve, fault_budget, region, threshold
from hwemu.report.density.plots import draw
from hwemu.report.figures import paper_figure

pytestmark = pytest.mark.filterwarnings("error")


def drawn(result):
    with paper_figure() as figure:
        draw(axes := figure.subplots(), result)
    return axes


def legend(axes):
    return " | ".join(text.get_text() for text in axes.get_legend().get_texts()) if axes.get_legend() else ""


@pytest.mark.parametrize(
    ("make", "shown"),
    [
        (lambda: evolve(Design(), bsc=0), r"$P_e^{(\ell)}$"),
        (lambda: evolve(Design(pa=0.03), bsc=0.03, scale=1, iterations=1000), "range $0.00896"),
        (lambda: error_limits(Design(pa=0.03), "bsc", [0.01, 0.03], scale=1, iterations=200), "undecided"),
        (lambda: threshold(Design(), "bsc", scale=1), "classical threshold: 0.0390"),
        (lambda: threshold(Design(), "bsc", scale=1, target=1e-5), r"$P_e^{(\infty)}$ = 0"),
        (lambda: threshold(Design(pa=3e-3), "awgn", target=1e-5), "lower bound $10^{-4}$"),
        (lambda: best_scale(Design(px=3e-4), "bsc", target=1e-5), r"at $\mu$ = 3"),
        (lambda: best_scale(Design(pa=0.1), "bsc", target=1e-5), r"$\eta = 10^{-5}$"),
        (lambda: fault_budget(Design(), "bsc", 0.03, vary="pc", target=1e-5), "largest $p_c$ = $1$"),
    ],
)
def test_the_legend_states_the_finding(make, shown):
    assert shown in legend(drawn(make()))


def test_a_map_shades_the_points_that_lie_in_each_region():
    result = region(Design(), "awgn", vary="pa", rates=np.geomspace(1e-3, 0.5, 6), points=12, targets=[1e-3])
    axes = drawn(result)
    points = np.stack(np.meshgrid(result.rates, result.parameters, indexing="ij"), axis=-1)[1:-1, 1:-1]
    pixels = axes.transData.transform(points.reshape(-1, 2))
    shaded = {1: np.zeros(len(pixels), bool), 1.1: np.zeros(len(pixels), bool)}
    for area in (each for each in axes.collections if each.filled):
        inside = area.get_paths()[0].transformed(axes.transData).contains_points(pixels)
        shaded[area.zorder] |= inside
    for found, expected in zip(shaded.values(), (result.useful, result.targets[1e-3])):
        assert 0 < found.sum() < len(found)
        assert found.tolist() == expected[1:-1, 1:-1].ravel().tolist()


def test_the_legend_lies_below_the_axes_and_their_label():
    axes = drawn(error_limits(Design(), "bsc", [0.02, 0.1]))
    axes.figure.draw_without_rendering()
    box = axes.get_legend().get_window_extent()
    assert 0 <= box.y0 < box.y1 < axes.xaxis.label.get_window_extent().y0


def test_a_narrow_band_along_a_falling_threshold_is_one_polygon():
    rates = np.linspace(0.004, 0.016, 7)
    result = region(Design(), "bsc", vary="pa", rates=rates, points=28, targets=[], scale=1, iterations=1024)
    useful = [each.get_paths()[0] for each in drawn(result).collections if each.filled and each.zorder == 1]
    assert [len(side.to_polygons()) for side in useful] == [1, 1]
