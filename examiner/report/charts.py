"""The charts of geostationary findings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Floats
from examiner.radio.geometry import wrap_deg
from examiner.report import maps, wording
from examiner.report.canvas import Canvas, Pen, corners, text_width
from examiner.report.palette import ACCENT, COLOURS, INK, MARKERS, MUTED, OTHER, RULE


class ArcPoints(NamedTuple):
    """Networks on the arc, the worst first."""

    names: list[str]
    lon_deg: Floats
    margin_db: Floats
    findings: list[str]
    counted: list[bool]


class Footprint(NamedTuple):
    """One side of a case on the map. Lines and sites are rows of longitude and latitude."""

    label: str
    contours: list[tuple[float, Floats]]
    borders: list[Floats]
    sites: Floats


class Band(NamedTuple):
    """A stretch of spectrum. Each network has rows of low and high MHz, and the MHz of bad findings."""

    direction: str
    low_mhz: float
    high_mhz: float
    used: list[Floats]
    shared: list[Floats]
    adverse_mhz: list[Floats]


def arc(canvas: Canvas, points: ArcPoints, own: tuple[str, float] | None) -> None:
    """Margin against longitude, about one network's position or along the whole arc."""
    x = maps.unbroken(points.lon_deg) if own is None else own[1] + wrap_deg(points.lon_deg - own[1])
    values, size = np.column_stack([x, points.margin_db]), 5.5 if len(x) < 100 else 3
    findings, counted = np.array(points.findings), np.array(points.counted) & np.isfinite(points.margin_db)
    apart = ~np.array(points.counted) & np.isfinite(points.margin_db)
    kinds = [
        (Pen(MARKERS[each], COLOURS[each], size, each), counted & (findings == each))
        for each in reversed(COLOURS)
    ]
    kinds += [
        (
            Pen(MARKERS[each], COLOURS[each], size - 1, f"{each}, not counted", "white"),
            apart & (findings == each),
        )
        for each in COLOURS
    ]
    own_pen = [] if own is None else [Pen("--", ACCENT, 0.9, wording.label(own[0]))]
    canvas.begin([pen for pen, chosen in kinds if chosen.any()] + own_pen, left=38)
    shown = np.vstack([values[counted | apart], [x[0] if own is None else own[1], 0]])
    room = np.maximum(np.ptp(shown, axis=0) * [0.1, 0.16], 0.5)
    (west, least_db), (east, most_db) = shown.min(axis=0) - room, shown.max(axis=0) + room
    canvas.values = np.array([[west, most_db], [east, least_db]])
    canvas.ticks(0, 8, _longitude)
    canvas.ticks(1, 5, lambda value: f"{value:g}".replace("-", "−"), grid=True)
    canvas.text(8, canvas.box[:, 1].mean(), "Worst C/I margin (dB)", upward=True)
    canvas.lines([corners(*canvas.box.ravel())[[0, 3, 2]]], Pen("-", MUTED, 0.5))
    canvas.lines([canvas.place(np.array([[west, 0], [east, 0]]))], Pen("-", INK, 0.6))
    if own is not None:
        canvas.lines([canvas.place(np.array([[own[1], least_db], [own[1], most_db]]))], own_pen[0])
    places = canvas.place(values)
    for pen, chosen in kinds:
        canvas.marks(places[chosen], pen)
    _name_points(canvas, places, points.names[:14])


def _longitude(value_deg: float) -> str:
    return wording.longitude(float(wrap_deg(value_deg)))


def _name_points(canvas: Canvas, places: Floats, names: Sequence[str]) -> None:
    """Names the first points, each where it covers no other name or point, or else not at all."""
    taken = np.hstack([places - 2.5, places + 2.5])
    sides = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (0.8, -1), (-0.8, -1), (0.8, 1), (-0.8, 1)])
    for place, name in zip(places, map(wording.label, names), strict=False):
        half = np.array([text_width(name, 6.5) / 2, 3.5])
        for middle in place + sides * (half + 4):
            low, high = middle - half, middle + half
            is_inside = (low > canvas.box[0]).all() and (high < canvas.box[1]).all()
            if is_inside and not ((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=1).any():
                canvas.text(middle[0], middle[1] + 2.3, name, colour=INK, size=6.5)
                taken = np.vstack([taken, [*low, *high]])
                break


def case_map(
    canvas: Canvas, wanted: Footprint, other: Footprint, points: Sequence[tuple[str, Floats]]
) -> None:
    """The two beams, and the places of the stations in the worst case."""
    beams = [
        (Pen("-", ACCENT, 0.9, wanted.label), [line for _, line in wanted.contours]),
        (Pen("--", OTHER, 0.9, other.label), [line for _, line in other.contours]),
        (Pen(":", INK, 0.8, "service area"), wanted.borders),
    ]
    marks = [(Pen("o", ACCENT, 2.5, "wanted sites"), wanted.sites)]
    marks += [
        (Pen(shape, INK, size, name), point)
        for (name, point), shape, size in zip(points, "*X", (11, 7), strict=False)
    ]
    canvas.begin([pen for pen, lines in beams if lines] + [pen for pen, at in marks if len(at)], left=36)

    main_db = min(-4.0, max((level_db for level_db, _ in wanted.contours), default=0.0))
    near = [line for level_db, line in wanted.contours if level_db >= main_db] + wanted.borders
    for _, line in sorted(other.contours, key=lambda contour: -contour[0])[:1]:
        near.append(line[[np.hypot(*wrap_deg(line - points[0][1]).T).argmin()]])
    frame, room = np.vstack([*near, *(places for _, places in marks)]), canvas.box[1] - canvas.box[0]
    low, high, squeeze = window = maps.window_round(
        frame[:, 0], frame[:, 1], room[0] / room[1], least_span_deg=24
    )
    extent = (high - low) * [squeeze, 1]
    canvas.box[1] = canvas.box[0] + extent * (room / extent).min()
    canvas.values = np.array([[low[0], high[1]], [high[0], low[1]]])

    def placed(line: Floats) -> Floats:
        return canvas.place(line - [360 * np.round((line[:, 0].mean() - (low[0] + high[0]) / 2) / 360), 0])

    def draw() -> None:
        for lines, fill, edge in maps.land_in(window):
            canvas.lines(map(canvas.place, lines), Pen("-", edge, 0.4, fill=fill))
        for pen, lines in beams:
            canvas.lines(map(placed, lines), pen)
        for pen, places in marks:
            canvas.marks(np.array([placed(each[None]) for each in places]).reshape(-1, 2), pen)

    canvas.clipped(draw)
    canvas.areas([corners(*canvas.box.ravel())], "none", RULE, 0.5)
    canvas.ticks(0, 8, _longitude)
    canvas.ticks(1, 5, wording.latitude)
    sides = ((wanted, ACCENT), (other, OTHER))
    _name_contours(
        canvas,
        [(level_db, placed(line), colour) for side, colour in sides for level_db, line in side.contours],
    )


def _name_contours(canvas: Canvas, contours: Sequence[tuple[float, Floats, str]]) -> None:
    """Each at its highest point that is well within the map and clear of other names."""
    named: list[Floats] = []
    for level_db, line, colour in contours:
        is_free = ((line > canvas.box[0] + [16, 11]) & (line < canvas.box[1] - [16, 6])).all(axis=1)
        for place in named:
            is_free &= (np.abs(line - place) > (26, 10)).any(axis=1)
        if is_free.any() and len(named) < 12:
            named.append(line[is_free][line[is_free, 1].argmin()])
            text = f"{wording.number(level_db, 1).removesuffix('.0')} dB"
            canvas.text(named[-1][0], named[-1][1] - 1.8, text, colour=colour, size=6)


def spectrum(canvas: Canvas, names: Sequence[str], bands: Sequence[Band]) -> None:
    """The first network's bands side by side, with what each of the others uses in them."""
    spans = np.array([band.high_mhz - band.low_mhz for band in bands])
    widths = np.clip(spans / spans.max(), 0.6, 1)
    starts = np.cumsum(widths + 0.05 * widths.sum()) - widths
    bars: dict[str, list[Floats]] = {RULE: [], OTHER: [], ACCENT: []}
    marks = []
    for band, start, width in zip(bands, starts, widths, strict=True):
        ends = (band.low_mhz, band.high_mhz), (start, start + width)
        for row, (used, shared, adverse) in enumerate(
            zip(band.used, band.shared, band.adverse_mhz, strict=True)
        ):
            unshared = np.array([span for span in used.tolist() if span not in shared.tolist()]).reshape(
                -1, 2
            )
            for colour, spans_mhz in ((RULE if row else ACCENT, unshared), (OTHER, shared)):
                shown = (each for each in np.interp(spans_mhz, *ends) if each[1] > each[0])
                bars[colour] += [np.array([[low, row], [high, row]]) for low, high in shown]
            marks += [(x, row - 0.36) for x in np.interp(adverse, *ends)]
    kinds = {ACCENT: "this network", OTHER: "shared with it", RULE: "not shared"}
    legend = [Pen("-", colour, 5, name) for colour, name in kinds.items() if bars[colour]]
    pen, labels = (
        Pen("v", COLOURS["unfavourable"], 3.6, "unfavourable finding"),
        [wording.label(name, 18) for name in names],
    )
    canvas.begin([*legend, pen] if marks else legend, left=max(map(text_width, labels)) + 8, bottom=22)
    canvas.values = np.array([[starts[0], -0.6], [starts[-1] + widths[-1], len(names) - 0.5]])
    strips = [
        canvas.place(corners(start, -0.6, start + width, len(names) - 0.5))
        for start, width in zip(starts, widths, strict=True)
    ]
    canvas.areas(strips, "#f6f7f9")
    thickness = round(0.44 * np.ptp(canvas.box[:, 1]) / len(names), 1)
    for colour, each in bars.items():  # a little longer, so that a narrow one stays in sight
        canvas.lines(
            (canvas.place(bar) + np.array([[-0.1, 0], [0.1, 0]]) for bar in each), Pen("-", colour, thickness)
        )
    canvas.marks(canvas.place(np.array(marks).reshape(-1, 2)), pen)
    for band, strip in zip(bands, strips, strict=True):
        for down, text in ((9, band.direction), (18, f"{band.low_mhz:.0f}–{band.high_mhz:.0f}")):
            canvas.text(strip[:, 0].mean(), canvas.box[1, 1] + down, text, size=7 if len(bands) < 7 else 5.5)
    for row, label in enumerate(labels):
        canvas.text(canvas.box[0, 0] - 4, canvas.place(np.array([0, row]))[1] + 2.6, label, "end")
