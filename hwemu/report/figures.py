"""The common look of every plot, and saving one. Nothing here uses pyplot or leaves a setting changed.

with paper_figure() as figure:
    axes = figure.subplots()
    axes.semilogy(x, y, label=literal(name), **line_style(0))
save_figure(figure, "plot.pdf")
"""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hwemu.errors import InputError
from hwemu.files import StrPath, is_stream, replacing

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for readers with a colour deficiency.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")

_MARKERS = "os^Dv<>"
_DASHES = ("-", "--", "-.", ":")

# Without a date or a version, the same plot is the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}

_STYLE: dict[str, Any] = {
    "font.family": "serif",
    "font.serif": ["STIXGeneral", "DejaVu Serif"],
    "mathtext.fontset": "stix",
    "font.size": 11,
    "axes.titlesize": 10.5,
    "axes.prop_cycle": f"cycler('color', {list(COLORS)})",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#d9d9d9",
    "grid.linewidth": 0.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "legend.fontsize": 9.5,
    "legend.fancybox": False,
    "legend.framealpha": 0.92,
    "legend.edgecolor": "#bbbbbb",
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "hwemu",
}


@contextlib.contextmanager
def paper_figure(width: float = 5.6, height: float = 3.9) -> Iterator["Figure"]:
    """An empty figure, in inches. Draw on it inside the block, where the style applies.

    ```python
    with paper_figure() as figure:
        figure.subplots().semilogy([1, 2, 3], [1e-1, 1e-2, 1e-4], **line_style(0))
    save_figure(figure, "curve.pdf")
    ```
    """
    from matplotlib.figure import Figure

    with _style():
        yield Figure(figsize=(width, height), layout="constrained")


def line_style(index: int, *, markers: bool = True) -> dict[str, Any]:
    """Keywords for the `index`-th curve, which tell it from the others in grey too.

    >>> sorted(line_style(0, markers=False))
    ['color', 'linestyle']
    """
    turn, place = divmod(index, len(COLORS))
    if not markers:
        return {"color": COLORS[place], "linestyle": _DASHES[index % len(_DASHES)]}
    dash = _DASHES[turn % len(_DASHES)]
    return {"color": COLORS[place], "linestyle": dash, "marker": _MARKERS[place], "markerfacecolor": "white"}


def legend_below(axes: "Axes", handles: "Sequence[Artist] | None" = None, columns: int = 3) -> None:
    """A legend under the label of the x axis, where it covers nothing."""
    from matplotlib.transforms import offset_copy

    under_label = offset_copy(axes.transAxes, axes.get_figure(), y=-32, units="points")  # type: ignore[arg-type]
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under_label}
    axes.legend(handles=handles, ncols=columns, frameon=False, columnspacing=1.2, handlelength=1.8, **place)


def literal(text: str) -> str:
    """A user's text as a label: a $ starts no formula, and a leading _ does not hide it from the legend."""
    text = "".join(character if character.isprintable() else " " for character in text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def picture_format(path: StrPath) -> str:
    """png, svg or pdf, by the file's suffix. A pipe without one gets png.

    Call it before long work, so that a wrong name fails at once.
    """
    suffix = Path(path).suffix.lower().removeprefix(".")
    if not suffix and is_stream(path):
        return "png"
    if suffix not in _METADATA:
        raise InputError(f"a picture's name must end in .png, .svg or .pdf, not {Path(path).name!r}")
    return suffix


def save_figure(figure: "Figure", path: StrPath, dpi: int | None = None) -> None:
    """Write a figure as PNG, SVG or PDF, whole or not at all. Raises `InputError` for a name with another suffix."""
    format = picture_format(path)
    with _style(), warnings.catch_warnings(), replacing(path) as scratch:
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a user's label, in a script that the font lacks
        figure.savefig(scratch, format=format, metadata=_METADATA[format], dpi=dpi)


def _style() -> contextlib.AbstractContextManager[None]:
    import matplotlib.style

    return matplotlib.style.context(["default", _STYLE])
