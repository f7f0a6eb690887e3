"""A timing diagram for each kind of port map.

A wave has a word for each cycle: 0 or 1 for a strobe, a name for data, and a dot for data that do not count.
"""

import functools
import itertools

from docs.tools.pictures.svg import Picture

WAVES = {
    "combinational": {
        "> alpha": "A B C D",
        "< beta": "A B C D",
    },
    "latency": {
        "> alpha": "A B C D E F",
        "< beta": ". . A B C D",
    },
    "valid": {
        "> in_valid": "1 1 0 1 0 0 0",
        "> alpha": "A B . C . . .",
        "< out_valid": "0 0 1 1 0 1 0",
        "< beta": ". . A B . C .",
    },
    "held": {
        "> alpha": "A A A B B B",
        "< beta": ". . A . . B",
    },
    "ready": {
        "> in_valid": "1 1 1 0 0",
        "< in_ready": "1 0 1 1 1",
        "> alpha": "A B B . .",
        "< out_valid": "0 1 1 1 0",
        "> out_ready": "1 0 1 1 1",
        "< beta": ". A A B .",
    },
    "serial": {
        "> in_valid": "1 1 0 1 0 0 0 0",
        "> in_first": "1 0 0 0 0 0 0 0",
        "> in_last": "0 0 0 1 0 0 0 0",
        "> alpha": "α0 α1 . α2 . . . .",
        "< out_valid": "0 0 0 0 1 1 1 0",
        "< out_last": "0 0 0 0 0 0 1 0",
        "< beta": ". . . . β0 β1 β2 .",
    },
    "start": {
        "> start": "1 0 0 0 0 0 1 0 0 0",
        "> alpha": "A A A A A A B B B B",
        "< done": "0 0 0 1 1 1 1 0 0 1",
        "< beta": ". . . A . . . . . B",
    },
    "early": {
        "> alpha": "A B C D E",
        "< index": ". A B C D",
        "< min1": ". . A B C",
    },
    "reset": {
        "> reset": "1 1 1 0 0 0 0 0",
        "> in_valid": "0 0 0 0 0 1 1 0",
        "> alpha": ". . . . . A B .",
        "< out_valid": ". . . 0 0 0 1 1",
        "< beta": ". . . . . . A B",
    },
}
"""`>` marks a signal that hwemu drives, and `<` one that the module drives."""

LEFT = 130
CYCLE = 40
ROW = 32
HALF_HEIGHT = 10


def _runs(wave: str) -> list[tuple[str, float, float]]:
    """Each stretch of equal words, with its left and right ends."""
    runs = []
    left = LEFT
    for word, cycles in itertools.groupby(wave.split()):
        right = left + CYCLE * len(list(cycles))
        runs.append((word, left, right))
        left = right
    return runs


def _draw_wave(picture: Picture, y: float, wave: str) -> None:
    high = y - HALF_HEIGHT
    low = y + HALF_HEIGHT
    levels = []
    for word, left, right in _runs(wave):
        if word in ("0", "1"):
            level = high if word == "1" else low
            levels += [(left, level), (right, level)]
            continue
        outline = [(left, y), (left + 4, high), (right - 4, high), (right, y), (right - 4, low), (left + 4, low)]
        picture.shape(outline, "ignored" if word == "." else "box")
        if word != ".":
            picture.text((left + right) / 2, y, word)
    if levels:
        picture.line(levels)


def _draw_clock(picture: Picture, y: float, cycles: int) -> None:
    points = []
    for cycle in range(cycles):
        left = LEFT + cycle * CYCLE
        middle = left + CYCLE / 2
        points += [(left, y + HALF_HEIGHT), (left, y - HALF_HEIGHT)]
        points += [(middle, y - HALF_HEIGHT), (middle, y + HALF_HEIGHT), (left + CYCLE, y + HALF_HEIGHT)]
    picture.line(points)


def diagram(kind: str) -> Picture:
    waves = WAVES[kind]
    cycles = len(waves["> alpha"].split())
    is_clocked = kind != "combinational"
    rows = ["> clock", *waves] if is_clocked else list(waves)
    top = 44 if is_clocked else 26
    bottom = top + ROW * (len(rows) - 0.5)
    picture = Picture(f"Timing: {kind}", LEFT + CYCLE * cycles + 14, bottom + 10)
    for cycle in range(cycles + 1):
        x = LEFT + cycle * CYCLE
        picture.line([(x, 8), (x, bottom)], "grid")
        if is_clocked and cycle < cycles:
            picture.text(x + CYCLE / 2, 16, str(cycle), "small")
    for row, signal in enumerate(rows):
        y = top + ROW * row
        direction, name = signal.split()
        picture.text(10, y, "in" if direction == ">" else "out", "small", "start")
        picture.text(LEFT - 10, y, name, "name", "end")
        if name == "clock":
            _draw_clock(picture, y, cycles)
        else:
            _draw_wave(picture, y, waves[signal])
    return picture


PICTURES = {f"timing_{kind}": functools.partial(diagram, kind) for kind in WAVES}
