"""A Plan network's part of its report: whom it degrades, its own margins, and who lowers them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.plans.members import members_of
from examiner.findings.budget import Budget
from examiner.radio.arrays import Floats
from examiner.report import wording
from examiner.report.dossier import Column, Figure, Table, table, worst_first
from examiner.report.palette import ACCENT, INK
from examiner.report.subject import Subject
from examiner.rules.plans import Plan, PlanRules

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "Plan margins (BO.1293)"
_LINKS = {"down": "Downlink EPM", "up": "Feeder-link EPM", "overall": "OEPM"}
_MOST_CHANNELS = 10
_DEEPEST_DB = -60.0

_LINK, _POINT = Column("direction", "Link"), Column("point", "Test point")
_CHANNEL, _FINDING = Column("channel", "MHz"), Column("finding", "Finding", "finding")
_MARGIN = Column("margin_db", "Margin (dB)", "margin")
_DECIDING = Column("deciding_margin_db", "Deciding margin (dB)", "margin")
_GREATEST = Column("greatest_db", "Greatest degradation (dB)", "number")


class Grid(NamedTuple):
    title: str
    rows: Table
    channels: int  # that the network has; the table has the worst of them
    shown: int


@dataclass(frozen=True)
class Dossier:
    highlights: list[str]
    plan: Plan
    degraded: Table
    links: Table
    grids: list[Grid]
    bureau: Table
    contributors: Table
    budgets: list[Budget]
    mask: Figure | None
    coordinated: list[str]  # networks with rows that count in its conclusion only in part, or not at all


def dossier(subject: Subject) -> Dossier:
    networks = subject.context.db.networks
    plans = subject.context.rules.section(PlanRules).plan
    name = "".join(networks["plan"][networks["network"] == subject.name])
    plan = next((each for key, each in plans.items() if key == name), plans["R13"])
    own, caused = _ranked(subject.received("epm")), _by_harm(subject.caused("affected"))
    counted = _counted(subject, caused)
    deciding = ["overall"] if plan.decided_by == "oepm" else ["down", "up"]
    decisive = (
        own[own["direction"].isin(deciding)]
        .dropna(subset="margin_db")
        .sort_values("margin_db", kind="stable")
    )
    return Dossier(
        highlights=_highlights(decisive, counted),
        plan=plan,
        degraded=_degraded(caused),
        links=_links(own),
        grids=[
            _grid(own[own["direction"] == link], link)
            for link in deciding
            if (own["direction"] == link).any()
        ],
        bureau=_bureau(own),
        contributors=_contributors(own, _by_harm(subject.received("affected"))),
        budgets=[
            *subject.budgets("affected", counted[counted["finding"] != "favourable"], limit=1),
            *subject.budgets("epm", decisive if len(decisive) else own, limit=1),
        ],
        mask=_mask(subject, own),
        coordinated=sorted(set(caused["network"].drop(counted.index))),
    )


def draw_mask(axes: "Axes", offsets_mhz: Floats, levels_db: Floats, filed_mhz: Floats) -> None:
    lowest_db = max(_DEEPEST_DB, 10 * np.floor(levels_db[np.isfinite(levels_db)].min(initial=-10) / 10))
    drawn_db = np.maximum(levels_db, lowest_db - 10)
    axes.plot(offsets_mhz, drawn_db, color=ACCENT)
    axes.plot(filed_mhz, np.interp(filed_mhz, offsets_mhz, drawn_db), "o", color=INK, markersize=3.5)
    axes.set(xlabel="Frequency offset (MHz)", ylabel="Relative interference, −D (dB)")
    axes.set_ylim(lowest_db, max(0.0, drawn_db.max()) + 2)
    axes.grid(visible=True)


def _ranked(rows: pd.DataFrame) -> pd.DataFrame:
    ranked = worst_first(rows.sort_values("ci_db", kind="stable") if "ci_db" in rows else rows)
    return ranked.assign(channel=ranked["frequency_mhz"].map(lambda mhz: f"{mhz:.10g}", na_action="ignore"))


def _by_harm(rows: pd.DataFrame) -> pd.DataFrame:
    """The worst finding first, then the least deciding margin."""
    order = worst_first(rows, "deciding_margin_db")
    return order.assign(is_affected=order["finding"] == "unfavourable")


def _counted(subject: Subject, caused: pd.DataFrame) -> pd.DataFrame:
    """Without the rows that completed coordination takes out of its conclusion, or gives another finding."""
    members = members_of(subject.context)
    agreed = np.array(members.names)[members.coordination.complete[members.names.index(subject.name)]]
    left = caused["caused_finding"].fillna("")
    return caused[~caused["network"].isin(agreed) & ((left == "") | (left == caused["finding"]))]


def _worst_by(rows: pd.DataFrame, other: str) -> pd.DataFrame:
    """The first row of each network and link, with the counts over all of its rows."""
    groups = rows.groupby([other, "direction"], dropna=False)
    counted = rows.assign(
        affected=groups["is_affected"].transform("sum"), greatest_db=groups["degradation_db"].transform("max")
    )
    first = counted.drop_duplicates([other, "direction"])
    return first.assign(channel=first["frequency_mhz"].map(lambda mhz: f"{mhz:.10g}", na_action="ignore"))


def _highlights(decisive: pd.DataFrame, caused: pd.DataFrame) -> list[str]:
    found = []
    for row in caused[caused["is_affected"]].head(1).to_dict("records"):
        before_db = row["reference_margin_db"]
        before = "" if pd.isna(before_db) else f" from {wording.signed(before_db)}"
        found.append(
            f"It takes a margin of {row['network']} at {row['point']}{before} "
            f"to {wording.signed(row['margin_db'])} dB: the deciding margin is "
            f"{wording.signed(row['deciding_margin_db'])} dB."
        )
    for row in decisive.head(1).to_dict("records"):
        found.append(
            f"Its own least margin ({_LINKS[row['direction']]}), which decides nothing, is "
            f"{wording.signed(row['margin_db'])} dB, at {row['point']} on {row['channel']} MHz; "
            f"the largest interferer there is {row['worst_interferer']}."
        )
    return found


def _degraded(caused: pd.DataFrame) -> Table:
    return table(
        _worst_by(caused, "network"),
        "affected",
        *(
            Column("network", "Network"),
            _LINK,
            Column("affected", "Rows affected", "count"),
            _CHANNEL,
            _POINT,
        ),
        Column("reference_margin_db", "Reference (dB)", "margin"),
        _MARGIN,
        *(_DECIDING, Column("basis", "Basis"), _FINDING),
        limit=14,
    )


def _links(own: pd.DataFrame) -> Table:
    worst = own.drop_duplicates(["direction", "finding"]).sort_values("direction", kind="stable")
    counts = own.groupby(["direction", "finding"], dropna=False)["finding"].transform("size")
    return table(
        worst.assign(rows=counts),
        "epm",
        *(
            _LINK,
            _FINDING,
            Column("rows", "Rows", "count"),
            Column("group_id", "Worst: group"),
            _CHANNEL,
            _POINT,
        ),
        *(Column("ci_db", "C/I (dB)", "number"), Column("protection_ratio_db", "PR (dB)", "number"), _MARGIN),
        Column("worst_interferer", "Largest interferer"),
    )


def _grid(rows: pd.DataFrame, link: str) -> Grid:
    """The worst row at each channel and test point. The rows come worst first."""
    rows = rows.dropna(subset="channel")
    channels = list(rows["channel"].unique())
    shown = sorted(channels[:_MOST_CHANNELS], key=float)
    cells = rows.drop_duplicates(["point", "channel"]).pivot(
        index="point", columns="channel", values="margin_db"
    )
    by_point = rows.drop_duplicates("point")[["point", "finding"]].join(cells[shown], on="point")
    columns = [_POINT, *(Column(channel, channel, "margin", 1) for channel in shown), _FINDING]
    return Grid(_LINKS[link], table(by_point, "epm", *columns), len(channels), len(shown))


def _bureau(own: pd.DataFrame) -> Table:
    rows = own.dropna(subset="bureau_margin_db")
    return table(
        rows.sort_values("bureau_difference_db", key=abs, ascending=False, kind="stable"),
        "epm",
        *(_LINK, Column("group_id", "Group"), _CHANNEL, _POINT, _MARGIN),
        Column("bureau_margin_db", "The Bureau's (dB)", "margin"),
        Column("bureau_difference_db", "Difference (dB)", "number"),
        limit=8,
    )


def _contributors(own: pd.DataFrame, received: pd.DataFrame) -> Table:
    """A network's own other channels are among them, though they have no row in `affected`."""
    keys = ["interfering_network", "direction"]
    led = own[own["direction"].isin(received["direction"])] if len(received) else own
    led = led[led["worst_interferer"] != ""].rename(columns={"worst_interferer": keys[0]})
    leads = led.groupby(keys).agg(leads=("ci_db", "size"), least_db=("margin_db", "min")).reset_index()
    rows = _worst_by(received, keys[0])[[*keys, "affected", "greatest_db", _DECIDING.key, "finding"]].merge(
        leads, "outer", keys
    )
    return table(
        rows.fillna({"leads": 0})
        .astype({"leads": int})
        .sort_values(["leads", "greatest_db"], ascending=False, kind="stable"),
        "affected",
        *(Column(keys[0], "Interferer"), _LINK, Column("leads", "Rows in which it is the largest", "count")),
        *(Column("least_db", "Least margin in those (dB)", "margin"), _GREATEST, _DECIDING, _FINDING),
        limit=10,
    )


def _mask(subject: Subject, own: pd.DataFrame) -> Figure | None:
    from examiner.examinations.plans.budget import mask_in_use

    examined = own[(own["direction"] != "overall") & (own["finding"] != "not examined")]
    for row in examined.head(1).to_dict("records"):
        mask = mask_in_use(subject.context, {str(key): value for key, value in row.items()})
        dots = f" Dots mark its assignments, seen from {row['channel']} MHz." if len(mask.filed_mhz) else ""
        return Figure(draw_mask, mask[1:], f"{mask.title}.{dots}", height_mm=52)
    return None
