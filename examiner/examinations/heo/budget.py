"""A finding line by line, in the order of Tables 1 to 4 of S.1673-1."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from examiner.errors import ExaminerError
from examiner.examinations.heo import method
from examiner.examinations.heo.inputs import Inputs
from examiner.examinations.heo.levels import Levels, worst_case
from examiner.examinations.heo.links import Link
from examiner.examinations.heo.rows import judged
from examiner.examinations.systems import ALL
from examiner.findings.budget import Budget, InputRow, Line
from examiner.findings.judge import FINDINGS, NOT_EXAMINED
from examiner.radio.arrays import db
from examiner.register.database import place

_PFD, _SIMULATED = "dBW/m²", "simulated, Note 4"
_INDICATIVE = (
    "Article 22 sets its limits for reference antennas, and S.1673 uses the victim's own: "
    "the comparison is indicative."
)


class Located(NamedTuple):
    """What is behind a row of results: one link in one case or, for a sum, each system's level."""

    case: Any
    link: Link | None
    parts: dict[str, float]
    levels: Levels
    finding: str
    notes: list[str]


def locate(inputs: Inputs, row: Mapping[str, Any]) -> Located:
    groups, cases = inputs.db.groups, inputs.cases
    group = (groups["network"] == row["wanted_network"]) & (groups["group_id"] == row["wanted_group"])
    station = np.append(inputs.db.stations["station"] == row["station"], not row["station"])[cases.station]
    by_method = cases.is_epfd == (row["method"] == "epfd")
    chosen = np.flatnonzero(group.to_numpy()[cases.group] & station & by_method)
    found = judged(inputs, chosen)
    for at in found.worst:
        if [*inputs.systems, ALL][found.system[at]] == row["system"]:
            parts = zip(inputs.systems, found.parts[:, np.searchsorted(chosen, found.case[at])], strict=True)
            return Located(
                found.case[at],
                inputs.links[found.link[at]] if found.link[at] >= 0 else None,
                {name: found.levels.level_db[part] for name, part in parts if part >= 0},
                Levels(*(figure[at] for figure in found.levels)),
                FINDINGS[found.judgement.rank[at]],
                list(map(str, found.judgement.notes.at(at))),
            )
    raise ExaminerError(f"no finding of {row['system']} into {row['wanted_group']}; run it again.")


def budget(inputs: Inputs, row: Mapping[str, Any]) -> Budget:
    found = locate(inputs, row)
    is_epfd, notes = inputs.cases.is_epfd[found.case], found.notes
    victim = ", ".join(filter(None, (row["wanted_network"], f"group {row['wanted_group']}", row["station"])))
    way = f"{'down' if inputs.cases.is_down[found.case] else 'up'}link {'epfd' if is_epfd else 'ΔT/T'}"
    title = f"{row['system'] if found.link else 'All systems'} into {victim}: {way}"
    if found.finding == NOT_EXAMINED or np.isneginf(found.levels.level_db):
        return Budget(title, found.finding, (), tuple(notes))
    lines = list(_link_lines(inputs, found, found.link) if found.link else _sum_lines(inputs, found))
    if np.isfinite(found.levels.margin_db):
        lines += _margin_lines(inputs, found)
        notes += [_INDICATIVE] if is_epfd else []
    elif not found.link:
        notes.insert(0, "The limits are for one system, so none decides on the sum.")
    total = "Margin for 100 % of the time" if is_epfd else "Margin"
    if (time_margin_db := found.levels.time_margin_db) < found.levels.margin_db:
        decides = f"the limit's curve decides, at {time_margin_db:+.2f} dB".replace(" -", " −")
        title, total = f"{title}; {decides}", f"{total} ({decides})"
        lines.insert(
            0, _shown("Deciding margin: the distribution's to the curve", time_margin_db, "dB", _SIMULATED)
        )
    return Budget(title, found.finding, tuple(lines), tuple(notes), total)


def _shown(label: str, value: Any, unit: str, source: str, *rows: InputRow) -> Line:
    return Line(label, float(value), unit, source, rows, summed=False)


def _sum_lines(inputs: Inputs, found: Located) -> Iterator[Line]:
    is_epfd, level_db = inputs.cases.is_epfd[found.case], found.levels.level_db
    name, unit, source = ("epfd", _PFD, "eqs. 19 and 20") if is_epfd else ("I0/N0", "dB", "eqs. 8 and 11")
    yield _shown("Frequency", inputs.cases.frequency_mhz[found.case] / 1e3, "GHz", "of the greatest sum")
    for system, own_db in found.parts.items():
        yield _shown(f"{name} of {system}", own_db, unit, "its worst case at this frequency")
    yield _shown(f"{name} of all", level_db, unit, source)
    if not is_epfd:
        yield _shown("ΔT/T", method.delta_t_percent(level_db), "%", "eqs. 10 and 13")


def _link_lines(inputs: Inputs, found: Located, link: Link) -> Iterator[Line]:
    row, cases, case, gain_dbi = link.row, inputs.cases, found.case, found.levels.station_dbi
    arrival, rise, epfd = worst_case(inputs, link, case, gain_dbi, link.count)
    own = InputRow(f"heo_links: {link.system}, {row['direction']}, {row['low_mhz']:g} MHz", place(row))
    per, beyond = f"in {arrival.bandwidth_khz:g} kHz", "the greatest at or beyond the separation"
    derived = "from the orbit, over sites and time" if np.isnan(row["separation_deg"]) else "as filed"
    separation = _shown("Least separation from the arc", found.levels.separation_deg, "degrees", derived)
    if link.is_down:
        station = inputs.db.stations.iloc[cases.station[case]]
        receiver = antenna = InputRow.of("stations", station, "group_id", "station")
        yield _shown(f"Greatest pfd of one satellite {per}", arrival.pfd_dbw_m2, _PFD, "as filed", own)
        yield separation
        yield _shown("Station's gain toward it", gain_dbi, "dBi", f"{station['pattern']}, {beyond}", receiver)
    else:
        group = inputs.db.groups.iloc[cases.group[case]]
        receiver = InputRow.of("groups", group, "group_id")
        antenna = InputRow.of("beams", inputs.db.beams.iloc[group["beam_index"]], "network", "beam")
        yield _shown(f"Greatest power of one station {per}", row["power_dbw"], "dBW", "as filed", own)
        yield separation
        yield _shown("Its gain toward the arc", gain_dbi, "dBi", f"{row['station_pattern']}, {beyond}")
        yield _shown(f"Its e.i.r.p. toward the arc {per}", row["power_dbw"] + gain_dbi, "dBW", "§1")
        misprint = "eqs. 4 and 16; Tables 2 and 4 have 0.4 dB more"
        yield _shown("Spreading over 35 786 km", method.UPLINK_SPREADING_DB, "dB(m²)", misprint)
        yield _shown(f"pfd at the satellite {per}", arrival.pfd_dbw_m2, _PFD, "eqs. 4 and 16")
        yield _shown("Satellite's gain toward it", arrival.gain_dbi, "dBi", "its peak", antenna)
    yield _shown("Frequency", cases.frequency_mhz[case] / 1e3, "GHz", "the lowest in the shared band")
    counted = ", from the orbit" if np.isnan(row["count"]) else ""
    increase = f"Increase for {link.count:g} at once", db(link.count), "dB"
    if cases.is_epfd[case]:  # Tables 3 and 4
        one, every = ("eq. 14", "eq. 15") if link.is_down else ("eq. 17", "eq. 18")
        limit_khz = inputs.rules.heo_epfd.reference_bandwidth_khz
        yield _shown("Peak gain of the victim", inputs.victims.peak_dbi[case], "dBi", "as filed", antenna)
        yield _shown(f"epfd of one {per}", epfd.one_dbw_m2, _PFD, one)
        yield _shown(f"epfd of one in {limit_khz:g} kHz", epfd.scaled_dbw_m2, _PFD, one)
        yield _shown(*increase, every + counted)
        yield _shown("epfd of all", epfd.all_dbw_m2, _PFD, every)
    else:  # Tables 1 and 2
        received, noise, ratio = ("eq. 1", "eq. 2", "eq. 3") if link.is_down else ("eq. 5", "eq. 6", "eq. 7")
        yield _shown("Effective aperture", rise.aperture_db_m2, "dB(m²)", f"{received}: gain × λ²/4π")
        yield _shown(f"Interfering power {per}", rise.power_dbw, "dBW", received)
        yield _shown("Its density", rise.density_dbw_hz, "dBW/Hz", received)
        yield _shown(*increase, ratio + counted)
        yield _shown("Density of all, I0", rise.i0_dbw_hz, "dBW/Hz", ratio)
        yield _shown("Noise temperature", inputs.victims.noise_temp_k[case], "K", "as filed", receiver)
        yield _shown("Noise density, N0", rise.n0_dbw_hz, "dBW/Hz", noise)
        yield _shown("I0/N0", rise.i0_n0_db, "dB", ratio)
        yield _shown("ΔT/T", method.delta_t_percent(rise.i0_n0_db), "%", ratio)


def _margin_lines(inputs: Inputs, found: Located) -> Iterator[Line]:
    case, victims, level_db = found.case, inputs.victims, float(found.levels.level_db)
    if not inputs.cases.is_epfd[case]:
        rule = inputs.rules.heo_delta_t
        percent = (None if found.link else rule.sum_percent) or rule.percent
        yield Line(f"Limit of {percent:g} %", float(db(percent / 100)), "dB", rule.cited())
        yield Line("Less I0/N0", -level_db, "dB", "from above")
        return
    source = inputs.rules.heo_limit[inputs.cells[inputs.cases.cell[case]].limit].cited()
    if victims.curve[case] >= 0:
        dish = f"Lowest point of the {victims.curves[victims.curve[case]].diameter_cm:g} cm curve"
        yield _shown(dish, victims.floor[case], _PFD, source)
    if (time_margin_db := found.levels.time_margin_db) >= found.levels.margin_db:
        yield _shown("Margin of the distribution to the curve", time_margin_db, "dB", _SIMULATED)
    yield Line("Limit for 100 % of the time", float(victims.limit[case]), _PFD, source)
    yield Line("Less the epfd", -level_db, _PFD, "from above")
