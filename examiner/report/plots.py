"""The house style of charts, and the base of maps. Import it only where a chart is drawn."""

import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure as Canvas
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from examiner import atlas
from examiner.radio.arrays import Floats
from examiner.radio.geometry import wrap_deg
from examiner.report import wording
from examiner.report.dossier import Figure
from examiner.report.palette import COLOURS, INK, LAND, MARKERS, MUTED, RULE

_MM_PER_INCH = 25.4
_COAST = "#9aa5b1"
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # text stays text, and is shaped with the fonts of the page
    "svg.hashsalt": "examiner",
    "text.parse_math": False,
    "text.color": INK,
    "font.size": 7.5,
    "font.family": "DejaVu Sans",
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 8,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "grid.linewidth": 0.4,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.4,
    "path.simplify_threshold": 0.3,
}


def svg(figure: Figure) -> bytes:
    """The chart in the house style, whatever the user's own matplotlib settings are."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with mpl.rc_context(defaults | STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of glyphs that only the measuring font lacks
        canvas = Canvas((figure.width_mm / _MM_PER_INCH, figure.height_mm / _MM_PER_INCH), dpi=72)
        output: Any = FigureCanvasSVG(canvas)
        figure.draw(canvas.add_subplot(), *figure.arguments)
        ConstrainedLayoutEngine().execute(canvas)  # once: as the figure's own engine, it draws all twice
        target = io.BytesIO()
        output.print_svg(target, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return target.getvalue().replace(b"'DejaVu Sans'", b"'Examiner Sans',sans-serif")


def label(text: str, longest: int = 22) -> str:
    """A user's name, short enough for a chart."""
    half = longest // 2
    return wording.shown(text if len(text) <= longest else f"{text[: half - 1]}…{text[-half:]}")


def legend(axes: Axes, handles: Sequence[Any] | None = None) -> None:
    """In a row or two above the chart."""
    handles = axes.get_legend_handles_labels()[0] if handles is None else handles
    if handles:
        long = sum(len(str(handle.get_label())) + 7 for handle in handles) > 115
        columns = math.ceil(len(handles) / 2) if long else len(handles)
        axes.legend(
            handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.1
        )


def mark(axes: Axes, x: ArrayLike, y: ArrayLike, findings: Sequence[str], size: float = 5) -> None:
    """Points with the shape and the colour of their findings, and a legend."""
    for finding in reversed(COLOURS):
        chosen = np.asarray(findings) == finding
        if chosen.any():
            axes.plot(
                np.asarray(x)[chosen],
                np.asarray(y)[chosen],
                MARKERS[finding],
                color=COLOURS[finding],
                markersize=size,
                markeredgewidth=0,
                label=finding,
            )
    legend(axes)


def name_points(axes: Axes, x: Floats, y: Floats, names: Sequence[str]) -> None:
    """Names the first points, each where it covers no other name or point, or else not at all."""
    axes.autoscale_view()
    points = axes.transData.transform(np.column_stack([x, y])) * 72 / axes.figure.dpi
    taken = np.hstack([points - 2.5, points + 2.5])
    frame = np.array(axes.bbox.extents) * 72 / axes.figure.dpi
    for index, name in enumerate(names):
        half = np.array([2.1 * len(label(name)), 3.5])
        for side in np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 1), (-0.8, 1), (0.8, -1), (-0.8, -1)]):
            offset = side * (half + 4)
            low, high = points[index] + offset - half, points[index] + offset + half
            is_inside = (low > frame[:2]).all() and (high < frame[2:]).all()
            if is_inside and not ((low < taken[:, 2:]) & (high > taken[:, :2])).all(axis=1).any():
                style: Any = {"textcoords": "offset points", "ha": "center", "va": "center", "size": 6.5}
                axes.annotate(label(name), (x[index], y[index]), tuple(offset), **style)
                taken = np.vstack([taken, [*low, *high]])
                break


def name_line(axes: Axes, line: Floats, text: str, colour: str) -> None:
    """Names a line at its highest point that is well within the chart and clear of other names."""
    to_share = axes.transLimits.transform
    share = to_share(line)
    is_free = ((share > 0.04) & (share < 0.94)).all(axis=1)
    for other in axes.texts:
        is_free &= (np.abs(share - to_share(other.get_position())) > (0.06, 0.05)).any(axis=1)
    if is_free.any() and len(axes.texts) < 12:
        x, y = line[is_free][line[is_free, 1].argmax()]
        axes.text(x, y, text, color=colour, size=6, ha="center", va="bottom")


def bars(axes: Axes, spans: Sequence[tuple[float, float, int]], colour: str) -> None:
    """Horizontal bars, each from, to and row, as one path. The hairline keeps a narrow one in sight."""
    corners = [[(a, y - 0.22), (b, y - 0.22), (b, y + 0.22), (a, y + 0.22)] for a, b, y in spans if b > a]
    if corners:
        path = Path.make_compound_path_from_polys(np.array(corners))
        axes.add_artist(PathPatch(path, color=colour, linewidth=0.2))


def longitude_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: wording.longitude(float(wrap_deg(value)))))


def world(axes: Axes, lon_deg: ArrayLike, lat_deg: ArrayLike, least_span_deg: float = 16) -> Floats:
    """Draws the land round these points, and returns their longitudes as the map has them.

    Where the points straddle the antimeridian, the map's longitudes run past 180.
    """
    lon, lat = unbroken(np.asarray(lon_deg, dtype=float)), np.asarray(lat_deg, dtype=float)
    known = np.isfinite(lon) & np.isfinite(lat)
    x, y = (lon[known], lat[known]) if known.any() else (np.array([-150, 150]), np.array([-60, 60]))
    middle_x, middle_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    squeeze = max(math.cos(math.radians(middle_y)), 0.5)
    shape = axes.bbox.width / axes.bbox.height * 1.15 / squeeze  # degrees across for each degree up
    height = max(1.15 * np.ptp(y), 1.1 * np.ptp(x) / shape, least_span_deg)
    half_x, half_y = min(height * shape, 360) / 2, min(height, 180) / 2
    middle_y = np.clip(middle_y, half_y - 90, 90 - half_y)
    low, high = (middle_x - half_x, middle_y - half_y), (middle_x + half_x, middle_y + half_y)
    _draw_land(axes, np.array(low), np.array(high))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=1 / squeeze)
    axes.spines[:].set(visible=True, color=RULE)
    longitude_ticks(axes)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: wording.latitude(value)))
    return lon


def unbroken(lon_deg: Floats) -> Floats:
    """The longitudes, cut at a wide gap between them if there is one, and not at the antimeridian."""
    ordered = np.sort(wrap_deg(lon_deg[np.isfinite(lon_deg)]))
    if not len(ordered):
        return lon_deg
    gaps_deg = np.diff(ordered, prepend=ordered[-1] - 360)
    west = ordered[gaps_deg.argmax() if gaps_deg.max() > 45 else 0] - 1e-6
    return np.asarray((lon_deg - west) % 360 + west)


def _draw_land(axes: Axes, low: Floats, high: Floats) -> None:
    """Only what shows is drawn, since every point costs time and bytes in the PDF."""
    fine = bool(high[0] - low[0] < 50)
    layers = [(atlas.land(fine=fine), LAND, _COAST)]
    if (
        np.floor((low[0] + 180) / 360) != np.floor((high[0] + 180) / 360) or low[1] < -85
    ):  # the land is cut there, and a cut is no coast
        layers = [(atlas.land(fine=fine), LAND, "none"), (atlas.coastlines(fine=fine), "none", _COAST)]
    for lines, fill, edge in layers:
        paths = []
        for line in lines:
            least, most = line.min(axis=0), line.max(axis=0)
            for turn in np.array([[-360, 0], [0, 0], [360, 0]]):
                is_speck = (most - least).max() < (high[0] - low[0]) / 400
                if not is_speck and (least + turn < high).all() and (most + turn > low).all():
                    paths.append(Path(_within(line + turn, low - 1, high + 1)))
        if paths:
            axes.add_artist(PathPatch(Path.make_compound_path(*paths), fc=fill, ec=edge, lw=0.4, zorder=0))


def _within(line: Floats, low: Floats, high: Floats) -> Floats:
    """The line without the points in the middle of each stretch that stays off one side of the map."""
    side = (line < low) @ [1, 2] + (line > high) @ [4, 8]
    hidden = (side[1:-1] > 0) & (side[1:-1] == side[:-2]) & (side[1:-1] == side[2:])
    return np.delete(line, 1 + np.flatnonzero(hidden), axis=0)
