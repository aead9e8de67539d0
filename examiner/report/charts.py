"""The charts of geostationary findings. They are drawn in a worker, and load matplotlib only there."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from examiner.radio.arrays import Floats
from examiner.radio.geometry import wrap_deg
from examiner.report import wording
from examiner.report.palette import ACCENT, COLOURS, INK, MARKERS, MUTED, OTHER, RULE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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


def arc(axes: "Axes", points: ArcPoints, own: tuple[str, float] | None) -> None:
    """Margin against longitude, about one network's position or along the whole arc."""
    from examiner.report import plots

    x = plots.unbroken(points.lon_deg) if own is None else own[1] + wrap_deg(points.lon_deg - own[1])
    findings, counted = np.array(points.findings), np.array(points.counted)
    size = 5.5 if len(x) < 100 else 3
    axes.axhline(0, color=INK, linewidth=0.6)
    plots.mark(axes, x[counted], points.margin_db[counted], findings[counted].tolist(), size)
    for finding in COLOURS:
        if (apart := ~counted & (findings == finding)).any():
            style: Any = {"color": COLOURS[finding], "markerfacecolor": "white", "markeredgewidth": 0.8}
            name = f"{finding}, not counted"
            axes.plot(x[apart], points.margin_db[apart], MARKERS[finding], ms=size - 1, label=name, **style)
    if own is not None:
        axes.axvline(own[1], color=ACCENT, linewidth=0.9, linestyle="--", label=plots.label(own[0]), zorder=1)
    axes.margins(x=0.1, y=0.16)
    axes.set_ylabel("Worst C/I margin (dB)")
    axes.locator_params(axis="y", nbins=5)
    axes.grid(axis="y")
    plots.longitude_ticks(axes)
    plots.legend(axes)
    plots.name_points(axes, x, points.margin_db, points.names[:14])


def case_map(axes: "Axes", wanted: Footprint, other: Footprint, points: Sequence[tuple[str, Floats]]) -> None:
    """The two beams, and the places of the stations in the worst case."""
    from examiner.report import plots

    main_db = min(-4.0, max((level_db for level_db, _ in wanted.contours), default=0.0))
    near = [line for level_db, line in wanted.contours if level_db >= main_db] + wanted.borders
    for _, line in sorted(other.contours, key=lambda contour: -contour[0])[:1]:
        near.append(line[[np.hypot(*wrap_deg(line - points[0][1]).T).argmin()]])
    frame = np.vstack([*near, wanted.sites, *(point for _, point in points)])
    plots.world(axes, frame[:, 0], frame[:, 1], least_span_deg=24)
    middle = np.array([np.mean(axes.get_xlim()), np.mean(axes.get_ylim())])

    def placed(line: Floats) -> Floats:
        return np.asarray(line - [360 * np.round((line[:, :1].mean() - middle[0]) / 360), 0])

    for side, colour, dashes in ((wanted, ACCENT, "-"), (other, OTHER, "--")):
        name: str | None = side.label
        for level_db, line in side.contours:
            axes.plot(*placed(line).T, dashes, color=colour, linewidth=0.9, label=name)
            plots.name_line(
                axes, placed(line), f"{wording.number(level_db, 1).removesuffix('.0')} dB", colour
            )
            name = None
    for number, border in enumerate(wanted.borders):
        axes.plot(*placed(border).T, ":", color=INK, linewidth=0.8, label=None if number else "service area")
    if len(wanted.sites):
        sites = np.column_stack([middle[0] + wrap_deg(wanted.sites[:, 0] - middle[0]), wanted.sites[:, 1]])
        axes.plot(*sites.T, "o", color=ACCENT, markersize=2.5, markeredgewidth=0, label="wanted sites")
    for (name, point), marker, size in zip(points, "*X", (12, 8), strict=False):
        axes.plot(*placed(point).T, marker, color=INK, ms=size, mec="white", mew=0.6, label=name)
    plots.legend(axes)


def spectrum(axes: "Axes", names: Sequence[str], bands: Sequence[Band]) -> None:
    """The first network's bands side by side, with what each of the others uses in them."""
    from matplotlib.patches import Patch

    from examiner.report import plots

    spans = np.array([band.high_mhz - band.low_mhz for band in bands])
    widths = np.clip(spans / spans.max(), 0.6, 1)
    starts = np.cumsum(widths + 0.05 * widths.sum()) - widths
    bars: dict[str, list[tuple[float, float, int]]] = {RULE: [], OTHER: [], ACCENT: []}
    marks = []
    for band, start, width in zip(bands, starts, widths, strict=True):
        ends = (band.low_mhz, band.high_mhz), (start, start + width)
        for row, (used, shared, adverse) in enumerate(
            zip(band.used, band.shared, band.adverse_mhz, strict=True)
        ):
            bars[RULE if row else ACCENT] += [(low, high, row) for low, high in np.interp(used, *ends)]
            bars[OTHER] += [(low, high, row) for low, high in np.interp(shared, *ends)]
            marks += [(x, row - 0.36) for x in np.interp(adverse, *ends)]
        axes.axvspan(*ends[1], color="#f6f7f9", linewidth=0, zorder=0)
    for colour, each in bars.items():
        plots.bars(axes, each, colour)
    kinds = {ACCENT: "this network", OTHER: "shared with it", RULE: "not shared"}
    handles: list[object] = [Patch(color=colour, label=kinds[colour]) for colour in kinds if bars[colour]]
    if marks:
        label = "unfavourable finding"
        handles += axes.plot(
            *np.transpose(marks), "v", color=COLOURS["unfavourable"], ms=4, mew=0, label=label
        )
    titles = [f"{band.direction}\n{band.low_mhz:.0f}–{band.high_mhz:.0f}" for band in bands]
    axes.set_xticks(starts + widths / 2, titles, fontsize=7 if len(bands) < 7 else 5.5)
    axes.set_yticks(range(len(names)), [plots.label(name, 18) for name in names])
    axes.set(xlim=(starts[0], starts[-1] + widths[-1]), ylim=(len(names) - 0.5, -0.6))
    axes.tick_params(length=0, labelcolor=MUTED)
    axes.spines[:].set_visible(False)
    plots.legend(axes, handles)
