import matplotlib
import pytest

from hwemu import InputError
from hwemu.report.figures import line_style, literal, paper_figure, save_figure


def plotted(label):
    with paper_figure(2, 2) as figure:
        axes = figure.subplots()
        axes.plot([0, 1], label=label, **line_style(0))
        axes.legend()
    return figure


@pytest.mark.parametrize(("suffix", "start"), [("PNG", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_same_plot_is_the_same_bytes_and_changes_no_setting(tmp_path, suffix, start):
    settings = dict(matplotlib.rcParams.copy().find_all("font|axes|svg|pdf"))
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        save_figure(plotted("curve"), path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert dict(matplotlib.rcParams.find_all("font|axes|svg|pdf")) == settings


def test_a_failed_plot_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a.svg").write_text("old")
    with pytest.raises(ValueError, match="nosuch"):
        save_figure(plotted(r"$\nosuch$"), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_users_label_is_no_formula_and_is_not_hidden(tmp_path):
    figure = plotted(literal("_$\\nosuch$ 符\n"))
    save_figure(figure, tmp_path / "a.svg")
    assert len(figure.axes[0].get_legend().get_texts()) == 1


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        save_figure(plotted("curve"), tmp_path / "a.jpg")
