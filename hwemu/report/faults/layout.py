"""An HTML page of findings, tables and pictures that needs no other file, no network and no script."""

import base64
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import jinja2

from hwemu._version import __version__
from hwemu.files import StrPath, write_text
from hwemu.report.faults.sections import Section
from hwemu.report.figures import save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Picture = tuple[str, str]
"""A description, and a data URL."""


class Part(NamedTuple):
    """A study, the overview of a sweep, or one point of a campaign."""

    heading: str
    findings: list[str]
    conditions: list[str]
    sections: list[tuple[Section, list[Picture]]]


def embedded(description: str, figure: "Figure") -> Picture:
    with tempfile.TemporaryDirectory(prefix="hwemu-") as folder:
        save_figure(figure, file := Path(folder, "plot.svg"))
        return description, f"data:image/svg+xml;base64,{base64.b64encode(file.read_bytes()).decode()}"


def write_page(path: StrPath, title: str, parts: Sequence[Part], command: str | None, *, wide: bool = False) -> None:
    """`command` is the one that made the page. With `wide`, each picture takes the page's whole width."""
    environment = jinja2.Environment(loader=jinja2.PackageLoader("hwemu.report"), autoescape=True, trim_blocks=True)
    template = environment.get_template("faults.html.j2")
    text = template.render(title=title, parts=parts, version=__version__, command=command, wide=wide)
    write_text(path, text.encode(errors="replace").decode())  # a file's name need not be valid Unicode
