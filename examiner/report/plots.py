"""The house style of the charts that matplotlib draws. Import it only where a chart is drawn."""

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

from examiner.radio.geometry import wrap_deg
from examiner.report import maps, wording
from examiner.report.dossier import Figure
from examiner.report.palette import INK, MUTED, RULE

_MM_PER_INCH = 25.4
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


def legend(axes: Axes, handles: Sequence[Any] | None = None) -> None:
    """In a row or two above the chart."""
    handles = axes.get_legend_handles_labels()[0] if handles is None else handles
    if handles:
        long = sum(len(str(handle.get_label())) + 7 for handle in handles) > 115
        columns = math.ceil(len(handles) / 2) if long else len(handles)
        axes.legend(
            handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.1
        )


def longitude_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: wording.longitude(float(wrap_deg(value)))))


def world(axes: Axes) -> None:
    """Draws the land of the whole Earth."""
    window = maps.Window(np.array([-180, -90]), np.array([180, 90]), squeeze=1)
    for lines, fill, edge in maps.land_in(window):
        axes.add_artist(
            PathPatch(Path.make_compound_path(*map(Path, lines)), fc=fill, ec=edge, lw=0.4, zorder=0)
        )
    axes.set(xlim=(-180, 180), ylim=(-90, 90), aspect=1)
    axes.spines[:].set(visible=True, color=RULE)
    longitude_ticks(axes)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: wording.latitude(value)))
