"""The picture of `examiner scan`."""

import warnings
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from examiner.export.whole_files import replacing
from examiner.findings.judge import INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.radio.arrays import Floats
from examiner.report import plots, wording
from examiner.report.palette import ACCENT, COLOURS, INK, MUTED, OTHER, RULE

SIZE_IN, DPI = (9, 5.6), 150  # by which an earlier picture is known
_MOST_NAMED = 30


def save_scan(
    path: Path, name: str, networks: pd.DataFrame, positions_deg: Floats, table: pd.DataFrame
) -> None:
    """`positions_deg` are the table's longitudes, unbroken at 180°."""
    with mpl.rc_context(plots.STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the CSV has whatever name the font cannot draw
        canvas = Figure(SIZE_IN, layout="constrained")
        margins, affected = canvas.subplots(2, sharex=True, height_ratios=(3, 1))
        canvas.suptitle(
            f"{wording.label(name, 60)}: the worst margin at each longitude", x=0.01, ha="left", size=11
        )
        margins.axhline(0, color=INK, linewidth=0.7)
        margins.plot(
            positions_deg, table["worst_caused_db"], "o-", color=OTHER, markersize=2.5, label="caused"
        )
        margins.plot(
            positions_deg, table["worst_received_db"], "s--", color=ACCENT, markersize=2.5, label="received"
        )
        margins.plot(
            positions_deg,
            table["conclusion_margin_db"],
            color=RULE,
            lw=6,
            zorder=1,
            label="counted in its conclusion",
        )
        margins.set_ylabel("Worst margin, dB")
        margins.grid(axis="y")
        width_deg = float(np.diff(positions_deg).max(initial=0)) or 0.5
        doubtful = (
            (table["not_examined"] > 0) | table["finding"].isin([NOT_EXAMINED, INCONCLUSIVE])
        ).to_numpy()
        if doubtful.any():
            margins.bar(
                positions_deg[doubtful],
                1,
                width_deg,
                transform=margins.get_xaxis_transform(),
                fill=False,
                hatch="///",
                edgecolor=COLOURS[NOT_EXAMINED],
                linewidth=0,
                alpha=0.4,
                label="inconclusive, not all examined, or sites lost",
            )
        affected.bar(positions_deg, table["affected_networks"], width_deg * 0.9, color=COLOURS[UNFAVOURABLE])
        affected.set(ylabel="Affected networks", ylim=(0, max(table["affected_networks"].max(), 1) * 1.1))
        affected.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        plots.longitude_ticks(affected)
        lon_deg = (networks["longitude_deg"].to_numpy() - positions_deg[0]) % 360 + positions_deg[0]
        shown = np.flatnonzero(lon_deg <= positions_deg[-1])
        for index in shown:
            other = networks["network"].iloc[index]
            if other == name or len(shown) <= _MOST_NAMED:
                margins.axvline(
                    lon_deg[index], color=MUTED, linewidth=0.5, linestyle="-" if other == name else ":"
                )
                text = "as filed" if other == name else wording.label(other)
                margins.text(
                    lon_deg[index],
                    0.99,
                    text,
                    transform=margins.get_xaxis_transform(),
                    rotation=90,
                    ha="right",
                    va="top",
                    size=6.5,
                    color=MUTED,
                )
        low_db, high_db = margins.get_ylim()
        margins.set_ylim(top=high_db + 0.2 * (high_db - low_db))  # room for the names
        plots.legend(margins)
        with replacing(path) as aside:
            canvas.savefig(aside, dpi=DPI, format=path.suffix[1:].lower(), bbox_inches=canvas.bbox_inches)
