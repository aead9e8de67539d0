"""A finding line by line, in the order of Tables 1 to 4 of S.1673-1."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from examiner.errors import ExaminerError
from examiner.examinations.heo.levels import (
    UPLINK_SPREADING_DB,
    Levels,
    aperture_db_m2,
    db,
    levels_of,
    noise_dbw_hz,
    source_db,
)
from examiner.examinations.heo.links import Link
from examiner.examinations.heo.rows import METHODS, summed, system_numbers, worst
from examiner.examinations.heo.scene import Scene
from examiner.examinations.systems import ALL
from examiner.findings.budget import Budget, InputRow, Line
from examiner.findings.judge import FINDINGS, NOT_EXAMINED

_PFD = "dBW/m²"
_INDICATIVE = (
    "Article 22 sets its limits for reference antennas, and S.1673 uses the victim's own: "
    "the comparison is indicative."
)


class Located(NamedTuple):
    """The level behind a row of results; for a sum, also each system's level."""

    levels: Levels
    at: int
    parts: dict[str, float]

    @property
    def case(self) -> int:
        return int(self.levels.case[self.at])


def locate(scene: Scene, row: Mapping[str, Any]) -> Located:
    groups, cases = scene.db.groups, scene.cases
    group = (groups["network"] == row["wanted_network"]) & (groups["group_id"] == row["wanted_group"])
    chosen = np.flatnonzero(group.to_numpy()[cases.group] & (cases.is_epfd == (row["method"] == METHODS[1])))
    names = scene.db.stations["station"]
    chosen = chosen[
        np.array(
            [(names.iloc[at] if at >= 0 else "") == row["station"] for at in cases.station[chosen]],
            dtype=bool,
        )
    ]
    levels = levels_of(scene, chosen)
    if row["system"] == ALL and len(chosen):
        sums = summed(scene, levels, chosen)
        at = int(worst(scene, sums.levels, np.zeros(len(chosen), dtype=np.int64))[0])
        parts = zip(scene.systems, sums.parts[:, at], strict=True)
        return Located(
            sums.levels, at, {name: float(levels.level_db[part]) for name, part in parts if part >= 0}
        )
    for at in worst(scene, levels, system_numbers(scene)[levels.link]):
        if scene.links[levels.link[at]].system == row["system"]:
            return Located(levels, at, {})
    raise ExaminerError(
        f"the input gives no finding of {row['system']} into {row['wanted_group']}; run it again."
    )


def budget(scene: Scene, row: Mapping[str, Any]) -> Budget:
    found = locate(scene, row)
    levels, at, case = found.levels, found.at, found.case
    is_epfd, finding = scene.cases.is_epfd[case], FINDINGS[levels.rank[at]]
    way = "downlink" if scene.cases.is_down[case] else "uplink"
    victim = ", ".join(filter(None, (row["wanted_network"], f"group {row['wanted_group']}", row["station"])))
    source = "All systems" if found.parts else row["system"]
    title = f"{source} into {victim}: {way} {'epfd' if is_epfd else 'ΔT/T'}"
    notes = [*levels.reasons.at(at), *levels.notes.at(at)]
    if finding == NOT_EXAMINED or np.isneginf(levels.level_db[at]):
        return Budget(title, finding, (), tuple(notes))
    lines = (
        _sum_lines(scene, found) if found.parts else _link_lines(scene, found, scene.links[levels.link[at]])
    )
    lines = [line._replace(value=float(line.value), summed=False) for line in lines]
    if np.isfinite(levels.margin_db[at]):
        lines += _margin_lines(scene, found)
        notes += [_INDICATIVE] if is_epfd else []
    elif found.parts:
        notes.insert(0, "The limits are for one system, so none decides on the sum.")
    total = "Margin for 100 % of the time" if is_epfd else "Margin"
    return Budget(title, finding, tuple(lines), tuple(notes), total)


def _unit(scene: Scene, case: int) -> str:
    return _PFD if scene.cases.is_epfd[case] else "dB"


def _sum_lines(scene: Scene, found: Located) -> list[Line]:
    is_epfd, level_db = scene.cases.is_epfd[found.case], found.levels.level_db[found.at]
    name, unit = "epfd" if is_epfd else "I0/N0", _unit(scene, found.case)
    lines = [
        Line("Frequency", scene.cases.frequency_mhz[found.case] / 1e3, "GHz", "where the sum is greatest")
    ]
    lines += [
        Line(f"{name} of {system}", level, unit, "its worst case at this frequency")
        for system, level in found.parts.items()
    ]
    lines.append(Line(f"{name} of all", level_db, unit, "eqs. 19 and 20" if is_epfd else "eqs. 8 and 11"))
    return lines if is_epfd else [*lines, Line("ΔT/T", 100 * 10 ** (level_db / 10), "%", "eqs. 10 and 13")]


def _link_lines(scene: Scene, found: Located, link: Link) -> list[Line]:
    """As far as the pfd on the victim's antenna, and then by method."""
    row, cases, case = link.row, scene.cases, found.case
    own = (
        InputRow(
            f"heo_links: {link.system}, {row['direction']}, {row['low_mhz']:g} MHz",
            InputRow.of("", row).place,
        ),
    )
    per = f"in {row['reference_bandwidth_khz']:g} kHz"
    derived = "from the orbit, over sites and time" if np.isnan(row["separation_deg"]) else "as filed"
    separation = Line(
        "Least separation from the arc", found.levels.separation_deg[found.at], "degrees", derived
    )
    gain_dbi, beyond = found.levels.gain_dbi[found.at], "the greatest at or beyond the separation"
    if cases.is_down[case]:
        station = scene.db.stations.iloc[cases.station[case]]
        receiver = (InputRow.of("stations", station, "group_id", "station"),)
        lines = [
            Line(f"Greatest pfd of one satellite {per}", row["pfd_dbw_m2"], _PFD, "as filed", own),
            separation,
            Line("Station's gain toward it", gain_dbi, "dBi", f"{station['pattern']}, {beyond}", receiver),
        ]
    else:
        group = scene.db.groups.iloc[cases.group[case]]
        beam = scene.db.beams.iloc[group["beam_index"]]
        receiver = (InputRow.of("groups", group, "group_id"),)
        lines = [
            Line(f"Greatest power of one station {per}", row["power_dbw"], "dBW", "as filed", own),
            separation,
            Line("Its gain toward the arc", gain_dbi, "dBi", f"{row['station_pattern']}, {beyond}"),
            Line(f"Its e.i.r.p. toward the arc {per}", row["power_dbw"] + gain_dbi, "dBW", "§1"),
            Line(
                "Spreading over 35 786 km",
                UPLINK_SPREADING_DB,
                "dB(m²)",
                "eqs. 4 and 16; Tables 2 and 4 have 0.4 dB more",
            ),
            Line(f"pfd at the satellite {per}", source_db(link) + gain_dbi, _PFD, "eqs. 4 and 16"),
            Line(
                "Satellite's gain toward it",
                scene.victims.peak_dbi[case],
                "dBi",
                "its peak",
                (InputRow.of("beams", beam, "network", "beam"),),
            ),
        ]
    lines.append(
        Line("Frequency", cases.frequency_mhz[case] / 1e3, "GHz", "the lowest assigned in the shared band")
    )
    return lines + (_epfd_lines if cases.is_epfd[case] else _noise_lines)(scene, found, link, receiver)


def _count_line(link: Link, equation: str) -> Line:
    derived = ", from the orbit" if np.isnan(link.row["count"]) else ""
    return Line(f"Increase for {link.count:g} at once", float(db(link.count)), "dB", equation + derived)


def _noise_lines(scene: Scene, found: Located, link: Link, receiver: tuple[InputRow]) -> list[Line]:
    """Tables 1 and 2."""
    case, gain_dbi = found.case, found.levels.gain_dbi[found.at]
    is_down, reference_khz = scene.cases.is_down[case], link.row["reference_bandwidth_khz"]
    received, noise, ratio = ("eq. 1", "eq. 2", "eq. 3") if is_down else ("eq. 5", "eq. 6", "eq. 7")
    aperture = float(aperture_db_m2(scene.cases.frequency_mhz[case])) + (
        gain_dbi if is_down else scene.victims.peak_dbi[case]
    )
    power_dbw = source_db(link) + aperture + (0 if is_down else gain_dbi)
    density = power_dbw - float(db(reference_khz * 1e3))
    count, noise_k = _count_line(link, ratio), scene.victims.noise_temp_k[case]
    ratio_db = density + count.value - float(noise_dbw_hz(noise_k))
    return [
        Line("Effective aperture toward it", aperture, "dB(m²)", f"{received}: gain × λ²/4π"),
        Line(f"Interfering power in {reference_khz:g} kHz", power_dbw, "dBW", received),
        Line("Its density", density, "dBW/Hz", received),
        count,
        Line("Density of all, I0", density + count.value, "dBW/Hz", ratio),
        Line("Noise temperature", noise_k, "K", "as filed", receiver),
        Line("Noise density, N0", float(noise_dbw_hz(noise_k)), "dBW/Hz", noise),
        Line("I0/N0", ratio_db, "dB", ratio),
        Line("ΔT/T", 100 * 10 ** (ratio_db / 10), "%", ratio),
    ]


def _epfd_lines(scene: Scene, found: Located, link: Link, receiver: tuple[InputRow]) -> list[Line]:
    """Tables 3 and 4."""
    case, reference_khz = found.case, link.row["reference_bandwidth_khz"]
    is_down, peak_dbi = scene.cases.is_down[case], scene.victims.peak_dbi[case]
    one, every = ("eq. 14", "eq. 15") if is_down else ("eq. 17", "eq. 18")
    epfd = source_db(link) + found.levels.gain_dbi[found.at] - (peak_dbi if is_down else 0)
    limit_khz = scene.rules.heo_epfd.reference_bandwidth_khz
    scaled = epfd + float(db(limit_khz / reference_khz))
    count = _count_line(link, every)
    return [
        Line("Peak gain of the victim", peak_dbi, "dBi", "as filed", receiver if is_down else ()),
        Line(f"epfd of one in {reference_khz:g} kHz", epfd, _PFD, one),
        Line(f"epfd of one in {limit_khz:g} kHz", scaled, _unit(scene, case), one),
        count,
        Line("epfd of all", scaled + count.value, _unit(scene, case), every),
    ]


def _margin_lines(scene: Scene, found: Located) -> list[Line]:
    case, victims, unit = found.case, scene.victims, _unit(scene, found.case)
    level_db = float(found.levels.level_db[found.at])
    if not scene.cases.is_epfd[case]:
        rule = scene.rules.heo_delta_t
        percent = (rule.sum_percent if found.parts else None) or rule.percent
        return [
            Line(f"Limit of {percent:g} %", float(db(percent / 100)), unit, rule.cited()),
            Line("Less I0/N0", -level_db, unit, "from above"),
        ]
    source = scene.rules.heo_limit[scene.cells[scene.cases.cell[case]].limit].cited()
    lines = []
    if victims.curve[case] >= 0:
        dish = f"Lowest point of the {victims.curves[victims.curve[case]].diameter_cm:g} cm curve"
        lines.append(Line(dish, float(victims.floor[case]), unit, source, summed=False))
    if not np.isnan(time_margin_db := float(found.levels.time_margin_db[found.at])):
        lines.append(
            Line(
                "Margin of the distribution to the curve",
                time_margin_db,
                "dB",
                "simulated, Note 4",
                summed=False,
            )
        )
    return [
        *lines,
        Line("Limit for 100 % of the time", float(victims.limit[case]), unit, source),
        Line("Less the epfd", -level_db, unit, "from above"),
    ]
