"""Boxes, wires and text as SVG. A picture has its own background, light or dark as the reader's page is."""

from dataclasses import dataclass
from html import escape

Point = tuple[float, float]

STYLE = """
svg { --paper: #fff; --ink: #1f2328; --faint: #59636e; --fill: #e8f0fb; --grid: #d8dee4; --fault: #b93a06; }
@media (prefers-color-scheme: dark) {
  svg { --paper: #1e2129; --ink: #e6e8ee; --faint: #a9b1bf; --fill: #2b3a55; --grid: #414857; --fault: #ffa066; }
}
text { font: 14px Helvetica, Arial, sans-serif; fill: var(--ink); dominant-baseline: central; }
.small { font-size: 12px; fill: var(--faint); }
.name { font: 13px Menlo, Consolas, "DejaVu Sans Mono", monospace; }
.paper { fill: var(--paper); }
.box { fill: var(--fill); stroke: var(--ink); }
.wire { fill: none; stroke: var(--ink); stroke-width: 1.3; }
.head { fill: var(--ink); }
.grid { fill: none; stroke: var(--grid); }
.ignored { fill: var(--grid); }
.optional { fill: var(--paper); stroke-dasharray: 5 3; }
.box.fault, .wire.fault { stroke: var(--fault); stroke-width: 2; }
text.fault, .head.fault { fill: var(--fault); }
"""


@dataclass(frozen=True)
class Box:
    """A rectangle, by its centre. Its methods give points on its sides, so far from the side's middle."""

    x: float
    y: float
    width: float
    height: float

    def top(self, along: float = 0) -> Point:
        return self.x + along, self.y - self.height / 2

    def bottom(self, along: float = 0) -> Point:
        return self.x + along, self.y + self.height / 2

    def left(self, along: float = 0) -> Point:
        return self.x - self.width / 2, self.y + along

    def right(self, along: float = 0) -> Point:
        return self.x + self.width / 2, self.y + along


class Picture:
    def __init__(self, title: str, width: float, height: float) -> None:
        self._title = title
        self._width = width
        self._height = height
        self._elements: list[str] = []

    def svg(self) -> str:
        size = f'width="{self._width:g}" height="{self._height:g}"'
        lines = [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {self._width:g} {self._height:g}">',
            f"<title>{escape(self._title)}</title>",
            f"<style>{STYLE}</style>",
            f'<rect class="paper" {size} rx="6"/>',
            *self._elements,
            "</svg>\n",
        ]
        return "\n".join(lines)

    def text(self, x: float, y: float, words: str, style: str = "", anchor: str = "middle") -> None:
        self._elements.append(
            f'<text class="{style}" x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(words)}</text>'
        )

    def line(self, points: list[Point], style: str = "wire") -> None:
        self._elements.append(f'<polyline class="{style}" points="{_listed(points)}"/>')

    def shape(self, points: list[Point], style: str) -> None:
        self._elements.append(f'<polygon class="{style}" points="{_listed(points)}"/>')

    def port(self, x: float, y: float, name: str) -> Box:
        """The name of an input or an output."""
        self.text(x, y, name, "name")
        return Box(x, y, 8 * len(name) + 8, 22)

    def box(self, x: float, y: float, title: str, note: str = "", *, width: float = 170, style: str = "") -> Box:
        box = Box(x, y, width, 44 if note else 30)
        corner = f'x="{x - width / 2:g}" y="{y - box.height / 2:g}"'
        self._elements.append(f'<rect class="box {style}" {corner} width="{width:g}" height="{box.height:g}" rx="4"/>')
        self.text(x, y - 8 if note else y, title)
        if note:
            self.text(x, y + 10, note, "small")
        return box

    def faulty(self, x: float, y: float, title: str, fault: str, *, width: float = 120) -> Box:
        """An operator that can fail, with the name of the port or the rate that makes it fail."""
        corner = f'x="{x - width / 2:g}" y="{y - 22:g}"'
        self._elements.append(f'<rect class="box fault" {corner} width="{width:g}" height="44" rx="4"/>')
        self.text(x + 4, y - 8, title)
        self.text(x + 4, y + 10, fault, "name fault")
        left = x - width / 2
        bolt = [(13, -17), (5, -6), (9, -6), (7, 3), (15, -9), (11, -9)]
        self.shape([(left + across, y + down) for across, down in bolt], "head fault")
        return Box(x, y, width, 44)

    def wire(self, *points: Point, bits: int | None = None, label: str = "") -> None:
        """An arrow through the points. Its width in bits and its label stand at its first stretch."""
        self.line(list(points))
        self._arrowhead(*points[-2:])
        (x0, y0), (x1, y1) = points[:2]
        x = (x0 + x1) / 2
        y = (y0 + y1) / 2
        is_vertical = x0 == x1
        if is_vertical:
            y -= 3
        if bits:
            self.line([(x - 4, y + 4), (x + 4, y - 4)])
        words = "  ".join(str(part) for part in (bits, label) if part).replace(" ", "\N{NO-BREAK SPACE}")
        if words and is_vertical:
            self.text(x + 8, y, words, "small", "start")
        elif words:
            self.text(x, y - 12, words, "small")

    def down(self, start: Point, box: Box, *, bits: int | None = None, label: str = "") -> None:
        """A wire straight down from a point to a box."""
        self.wire(start, (start[0], box.top()[1]), bits=bits, label=label)

    def bend(self, start: Point, end: Point, *, bits: int | None = None, label: str = "") -> None:
        """A wire that goes down, and then across."""
        self.wire(start, (start[0], end[1]), end, bits=bits, label=label)

    def _arrowhead(self, start: Point, end: Point) -> None:
        tip = complex(*end)
        direction = (tip - complex(*start)) / abs(tip - complex(*start))
        corners = [tip, tip - direction * (8 + 3.5j), tip - direction * (8 - 3.5j)]
        self.shape([(corner.real, corner.imag) for corner in corners], "head")


def _listed(points: list[Point]) -> str:
    return " ".join(f"{x:g},{y:g}" for x, y in points)
