"""Writes a chart as SVG, for those that every geostationary report has.

matplotlib takes a hundred times as long, and its many elements are slow to print. Lengths are in points, from
the top left. Text stays text.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Floats
from examiner.report.palette import INK, MUTED, RULE

SIZE = 7.5  # of text
_POINTS_PER_MM = 72 / 25.4
_LEGEND_ROW = 11.0
_DASHES = {"-": "", "--": ' stroke-dasharray="3.3 1.5"', ":": ' stroke-dasharray="0.8 1.4"'}


def _ring(corners: int, radii: Sequence[float] = (0.5,), turn: float = 0) -> Floats:
    angles = 2 * np.pi * (np.arange(corners) + turn) / corners
    return np.asarray(np.resize(radii, corners)[:, None] * np.column_stack([np.sin(angles), -np.cos(angles)]))


_SHAPES = {  # of size 1, by matplotlib's letters
    "o": _ring(12),
    "s": _ring(4, [0.65], 0.5),
    "D": _ring(4, [0.65]),
    "^": _ring(3, [0.65]),
    "v": _ring(3, [-0.65]),
    "*": _ring(10, [0.55, 0.22]),
    "X": _ring(12, [0.24, 0.6, 0.6])[:, ::-1],
}


class Pen(NamedTuple):
    """How a line or a mark is drawn, and its name in the legend."""

    kind: str  # a dash pattern or a shape
    colour: str
    size: float  # a line's width, or a mark's
    name: str = ""
    fill: str = ""  # of a mark that has `colour` only as its edge


def text_width(text: str, size: float = SIZE) -> float:
    """Roughly."""
    return size * sum(
        1.0 if each >= "\u2e80" else 0.68 if each.isupper() or each.isdigit() else 0.54 for each in text
    )


def round_values(low: float, high: float, most: int) -> Floats:
    """At most about this many, for the ticks of an axis."""
    decade = 10 ** math.floor(math.log10((high - low) / most))
    step = next(each * decade for each in (1, 2, 3, 5, 10) if each * decade * most >= high - low)
    steps = np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    return np.asarray((steps * step).round(9), float)


class Canvas:
    def __init__(self, width_mm: float, height_mm: float) -> None:
        self.size = np.array([width_mm, height_mm]) * _POINTS_PER_MM
        # The box that shows the data: its top left and bottom right corners, and the values there.
        self.box, self.values = np.array([[0, 0], self.size]), np.array([[0.0, 0], [1, 1]])
        self._elements: list[str] = []

    def svg(self) -> str:
        width, height = self.size.round(1)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" '
            f'viewBox="0 0 {width} {height}" '
            'font-family="\'Examiner Sans\',sans-serif" stroke-linejoin="round">'
            f"{''.join(self._elements)}</svg>"
        )

    def begin(self, legend: Sequence[Pen], left: float, bottom: float = 15) -> None:
        """Draws the legend, in as many rows as it needs, and sets the box below it, within these margins."""
        x, y = left, _LEGEND_ROW / 2
        for pen in legend:
            if x > left and x + 18 + text_width(pen.name) > self.size[0]:
                x, y = left, y + _LEGEND_ROW
            if pen.kind in _DASHES:
                self.lines([np.array([[x, y], [x + 14, y]])], pen)
            else:
                self.marks(np.array([[x + 8, y]]), pen._replace(size=min(pen.size, 10)))
            self.text(x + 17, y + 2.6, pen.name, "start", INK)
            x += 29 + text_width(pen.name)
        self.box = np.array([[left, y + _LEGEND_ROW * 0.8], self.size - [14, bottom]])

    def place(self, values: Floats) -> Floats:
        """Rows of x and y, as points on the canvas."""
        share = (values - self.values[0]) / (self.values[1] - self.values[0])
        return np.asarray(self.box[0] + share * (self.box[1] - self.box[0]))

    def ticks(self, axis: int, most: int, spelled: Callable[[float], str], *, grid: bool = False) -> None:
        """Below the box, for axis 0, or to its left."""
        values = round_values(self.values[:, axis].min(), self.values[:, axis].max(), most)
        (left, _), (right, bottom) = self.box
        marks = []
        for value, at in zip(values.tolist(), self.place(values[:, None])[:, axis], strict=True):
            marks.append(np.array([[left - 3, at], [left, at]] if axis else [[at, bottom], [at, bottom + 3]]))
            self.text(
                *((left - 5.5, at + 2.6) if axis else (at, bottom + 12)),
                spelled(value),
                "end" if axis else "middle",
            )
        self.lines(marks, Pen("-", MUTED, 0.5))
        if grid:
            self.lines([np.array([mark[1], [right, mark[1, 1]]]) for mark in marks], Pen("-", RULE, 0.4))

    def clipped(self, draw: Callable[[], None]) -> None:
        """What `draw` puts outside the box does not show. Once to a canvas."""
        self._elements.append(
            f'<clipPath id="box"><path d="{_path([corners(*self.box.ravel())], "z")}"/></clipPath>'
        )
        self._elements.append('<g clip-path="url(#box)">')
        draw()
        self._elements.append("</g>")

    def lines(self, lines: Iterable[Floats], pen: Pen) -> None:
        if path := _path(map(_thinned, lines)):
            style = f'fill="{pen.fill or "none"}" stroke="{pen.colour}" stroke-width="{pen.size}"'
            self._elements.append(f'<path d="{path}" {style}{_DASHES[pen.kind]}/>')

    def areas(self, rings: Iterable[Floats], fill: str, edge: str = "none", width: float = 0.2) -> None:
        if path := _path(rings, "z"):
            self._elements.append(f'<path d="{path}" fill="{fill}" stroke="{edge}" stroke-width="{width}"/>')

    def marks(self, points: Floats, pen: Pen) -> None:
        rings = points[:, None] + _SHAPES[pen.kind] * pen.size
        self.areas(rings, pen.fill or pen.colour, pen.colour if pen.fill else "none", 0.8)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: str = "middle",
        colour: str = MUTED,
        size: float = SIZE,
        *,
        upward: bool = False,
    ) -> None:
        """`y` is that of its baseline."""
        place = (
            f'transform="translate({x:.1f} {y:.1f}) rotate(-90)"' if upward else f'x="{x:.1f}" y="{y:.1f}"'
        )
        style = f"font-size: {size}px; text-anchor: {anchor}; fill: {colour}"
        self._elements.append(f'<text style="{style}" {place}>{escape(text, quote=False)}</text>')


def corners(left: float, top: float, right: float, bottom: float) -> Floats:
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]])


def _thinned(line: Floats) -> Floats:
    """Without the points that are too close together for print to show."""
    if len(line) <= 2:
        return line
    along = np.floor(np.cumsum(np.hypot(*np.diff(line, axis=0).T)) / 1.5)
    is_far = np.diff(along, prepend=0) > 0
    is_long = np.append(np.diff(along) > 1, True)  # the stretch that starts at it
    return np.asarray(line[np.append(True, is_far | is_long)])


def _path(lines: Iterable[Floats], close: str = "") -> str:
    return "".join(
        f"M{' '.join(map(str, line.round(1).ravel().tolist()))}{close}" for line in lines if len(line) > 1
    )
