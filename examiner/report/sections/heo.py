"""An elliptical system's orbit and the interference it causes, or what a geostationary network receives."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from examiner.examinations.heo import inputs_of
from examiner.examinations.heo.budget import locate
from examiner.examinations.heo.ground_track import GroundTrack, timeline_of
from examiner.examinations.heo.inputs import Inputs
from examiner.examinations.heo.levels import isotropic_epfd_dbw_m2
from examiner.examinations.heo.links import Link
from examiner.examinations.heo.simulation import Simulated
from examiner.examinations.systems import ALL
from examiner.findings.budget import Budget
from examiner.findings.judge import NOT_EXAMINED
from examiner.radio.arrays import Bools, Floats
from examiner.radio.orbits import ground_point_deg, kept_rates, positions_km
from examiner.report import wording
from examiner.report.dossier import Column, Figure, Table, table, worst_first
from examiner.report.palette import ACCENT, COLOURS, INK, MUTED
from examiner.report.subject import Subject

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "Elliptical systems (S.1673)"

_SHARES = np.geomspace(1e-6, 1, 400)  # of the time, at which the chart draws a distribution
_LEVELS = (
    Column("direction", "Link"),
    Column("delta_t_percent", "ΔT/T (%)", "number"),
    Column("epfd_dbw_m2", "epfd (dBW/m²)", "number"),
)
_VERDICT = (
    Column("limit", "Limit", "number", 1),
    Column("least_db", "Deciding margin (dB)", "margin"),
    Column("margin_db", "To limit (dB)", "number"),
    Column("time_margin_db", "To curve (dB)", "number"),
    Column("finding", "Finding", "finding"),
)
_VICTIM = (Column("wanted_group", "Group"), Column("station", "Station"))


@dataclass(frozen=True)
class Side:
    """The findings that the subject causes, or those that it receives."""

    rows: Table
    sums: Table | None
    distribution: Figure | None
    budgets: list[Budget]


@dataclass(frozen=True)
class Dossier:
    links: Table | None
    orbit: list[str]
    track: Figure | None
    caused: Side | None
    received: Side | None


def dossier(subject: Subject) -> Dossier:
    inputs = inputs_of(subject.context)
    links = [link for link in inputs.links if link.system == subject.name]
    track = next((link.track for link in links if link.track), None)
    caused, received = subject.caused("heo") if links else pd.DataFrame(), subject.received("heo")
    longitudes_deg = inputs.db.networks["longitude_deg"][
        inputs.db.networks["network"].isin(caused.get("wanted_network", []))
    ]
    return Dossier(
        _links(links) if links else None,
        _orbit(inputs, track) if track else [],
        _track(track, longitudes_deg.to_numpy()) if track else None,
        _side(subject, inputs, caused, Column("wanted_network", "Network"), 4) if len(caused) else None,
        _side(subject, inputs, received, Column("system", "System"), 1) if len(received) else None,
    )


def _links(links: list[Link]) -> Table:
    rows = pd.DataFrame(link.row for link in links)
    rows["level"] = rows["pfd_dbw_m2"].where(rows["direction"] == "down", rows["power_dbw"])
    rows["most_active"] = [float(link.most_active) for link in links]
    rows["least_deg"] = [link.arc_separation_deg if link.track else np.nan for link in links]
    return table(
        rows,
        "",
        Column("direction", "Link"),
        Column("low_mhz", "From (MHz)", "number", 0),
        Column("high_mhz", "To (MHz)", "number", 0),
        Column("level", "pfd (dBW/m²) or power (dBW)", "number", 1),
        Column("reference_bandwidth_khz", "In (kHz)"),
        Column("count", "Count, filed", "count"),
        Column("most_active", "Most active at once", "count"),
        Column("separation_deg", "Separation, filed (°)", "number"),
        Column("least_deg", "Least anywhere on Earth (°)", "number"),
    )


def _orbit(inputs: Inputs, track: GroundTrack) -> list[str]:
    orbits, reasons = track.constellation.orbits, track.out_of_scope(inputs.rules.heo_orbit)

    def spread(values: Floats, form: str) -> str:
        return " to ".join(dict.fromkeys(format(value, form) for value in (values.min(), values.max())))

    sentences = [
        f"{wording.count(orbits.size, 'satellite')}: period {spread(orbits.period_s / 3600, '.2f')} h, "
        f"inclination {spread(orbits.inclination_deg, '.1f')}°, "
        f"eccentricity {spread(orbits.eccentricity, '.3f')}, "
        f"apogee {spread(orbits.apogee_height_km, ',.0f')} km.",
        f"The orbit fails Note 1 by {wording.listed(reasons)}, so S.1673 is used out of its scope."
        if reasons
        else "The orbit meets Note 1 of S.1673.",
    ]
    if line := timeline_of(track):
        shares = np.bincount(line.active.sum(axis=1), line.shares)
        parts = [
            f"{count} for {100 * share:.3f} % ({share * 86400:,.0f} s a day)"
            for count, share in enumerate(shares)
            if share
        ]
        sentences.append(f"Satellites active at once: {wording.listed(parts, 6)}.")
    return sentences


def _track(track: GroundTrack, victims_deg: Floats) -> Figure:
    shown = np.arange(min(len(track.arcs), 12))
    times_s = np.linspace(0, max(track.period_s.max(), 86164.1 * (track.cycle_days or 1)), 1500)
    places_km = positions_km(
        track.constellation.orbits.chosen(shown), times_s, kept_rates(track.period_s[shown])
    )
    lon_deg, lat_deg = ground_point_deg(places_km)
    active = np.column_stack([track.arcs[each].holds(places_km[:, each]) for each in shown])
    caption = "The ground track, with the active arc. Triangles mark the networks that share its spectrum."
    if not track.is_fixed:
        caption += " The track is not fixed: it may stand at any longitude."
    return Figure(_draw_track, (lon_deg.round(3), lat_deg.round(3), active, victims_deg), caption, 88)


def _draw_track(axes: "Axes", lon_deg: Floats, lat_deg: Floats, active: Bools, victims_deg: Floats) -> None:
    from examiner.report import plots

    plots.world(axes)
    lat_deg = np.where(np.abs(np.diff(lon_deg, axis=0, prepend=lon_deg[:1])) > 180, np.nan, lat_deg)
    handles = [
        axes.plot(lon_deg, lat_deg, color=MUTED, linewidth=0.5, label="ground track")[0],
        axes.plot(
            lon_deg, np.where(active, lat_deg, np.nan), color=ACCENT, linewidth=2.6, label="active arc"
        )[0],
        axes.plot(victims_deg, 0 * victims_deg, "^", color=INK, markersize=4, label="geostationary network")[
            0
        ],
    ]
    plots.legend(axes, handles)


def _side(subject: Subject, inputs: Inputs, found: pd.DataFrame, other: Column, budgets: int) -> Side:
    """The worst budget of each link and method, as the Recommendation has a table for each."""
    is_sum = found["system"] == ALL
    least_db = found[["margin_db", "time_margin_db"]].min(axis=1)
    rows, sums = worst_first(found.assign(least_db=least_db)[~is_sum], "least_db"), None
    if rows["system"].nunique() > 1 or inputs.rules.heo_delta_t.sum_percent:
        ranked = found[is_sum].sort_values(["delta_t_percent", "epfd_dbw_m2"], ascending=False, kind="stable")
        highest = ranked.groupby(["method", "direction"]).head(3)
        sums = table(highest, "heo", *_VICTIM, *_LEVELS, _VERDICT[-1], total=len(ranked))
    examined = rows[rows["finding"] != NOT_EXAMINED]
    worst = examined.drop_duplicates(["method", "direction"])
    limited = examined[
        (examined["direction"] == "down") & (examined["epfd_dbw_m2"] + examined["limit"]).notna()
    ]
    return Side(
        table(rows, "heo", other, *_VICTIM, *_LEVELS, *_VERDICT, limit=16),
        sums,
        _distribution(inputs, limited.iloc[0].to_dict()) if len(limited) else None,
        subject.budgets("heo", worst, budgets),
    )


def _distribution(inputs: Inputs, row: dict[Any, Any]) -> Figure | None:
    found, victims = locate(inputs, row), inputs.victims
    case, link = found.case, found.link
    if not link or victims.curve[case] < 0:
        return None
    curve, simulated = victims.curves[victims.curve[case]], None
    caption = (
        f"{link.system} into {row['wanted_network']}, {row['station']}, against Article 22's curve for a "
        f"{curve.diameter_cm:g} cm dish. The victim's own antenna is used, so this is indicative."
    )
    if link.follows_track and victims.sites:
        spread = Simulated(link, victims.sites, int(victims.area[case])).distribution(
            victims.antennas, victims.antenna[case]
        )
        site = spread.headroom_db(curve).argmin()
        step = np.minimum(np.searchsorted(spread.share[site], _SHARES), spread.share.shape[1] - 1)
        simulated = spread.gain_dbi[site, step] + isotropic_epfd_dbw_m2(inputs, link, np.array([case]))
        caption += " The simulation is of the worst site."
    limit = np.minimum(curve.level_dbw_m2(_SHARES), victims.limit[case])
    return Figure(
        _draw_distribution,
        (limit, simulated, row["epfd_dbw_m2"], row["reference_bandwidth_khz"]),
        caption,
        66,
    )


def _draw_distribution(
    axes: "Axes", limit: Floats, simulated: Floats | None, bound: float, bandwidth_khz: float
) -> None:
    from examiner.report import plots

    axes.plot(limit, 100 * _SHARES, color=COLOURS["unfavourable"], label="limit")
    axes.axvline(bound, color=INK, linestyle="--", linewidth=0.8, label="worst case of S.1673")
    if simulated is not None:
        axes.plot(simulated, 100 * _SHARES, color=ACCENT, linewidth=1.8, label="simulated")
    axes.set(yscale="log", ylim=(100 * _SHARES[0], 130), ylabel="Time exceeded (%)")
    axes.set_xlabel(f"epfd, dB(W/m²) in {bandwidth_khz:g} kHz")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(visible=True)
    plots.legend(axes)
