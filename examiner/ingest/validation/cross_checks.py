"""Faults and doubts that show only when a row's cells are taken together, or beside another table."""

from datetime import date

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import find
from examiner.ingest.names import loose
from examiner.ingest.schema import FIRST_DAY
from examiner.ingest.validation.frames import bandwidths_mhz
from examiner.ingest.validation.table import Table, Tables
from examiner.ingest.validation.whole_links import channel_keys
from examiner.radio.arrays import Bools

_ELLIPSE = ("aim_lon_deg", "aim_lat_deg", "major_deg", "minor_deg")
_FLAT_PATTERNS = ("ND-SPACE", "APSND_499V01")
# A peak density is at least the mean one. Filings round both figures, and some are careless.
_DENSITY_SLACK_DB = 3.0
# A peak this far above the mean is more likely a density per MHz, or per 4 kHz, than a real carrier.
_GREATEST_PEAKING_DB = 35.0
_BANDWIDTH_SLACK = 1.05  # a designator has three digits
_MOST_YEARS_AHEAD = 5  # of a date of receipt
# As `loose` spells them, for which "-" and "?" are empty.
_PLACEHOLDERS = (
    *("", "0", "na", "nan", "nil", "none", "null", "tba", "tbc", "tbd", "todo", "unk", "unknown"),
    *("blank", "empty", "missing", "notapplicable", "notavailable", "notknown", "unnamed", "unspecified"),
)


def check_tables(tables: Tables) -> None:
    for name in ("networks", "groups"):
        _doubt_dates(tables[name])
    _check_networks(tables["networks"])
    for column in ("administration", "organisation", "satellite"):
        _doubt_placeholders(tables["consents"], column)
    _doubt_placeholders(tables["groups"], "exclusive", "no", "false")
    _check_beams(tables["beams"])
    _check_emissions(tables["emissions"], tables["groups"])
    _need_together(tables["stations"], ("lon_deg", "lat_deg"), "or leave both empty for a typical station")
    _check_straps(tables["straps"], tables["groups"], tables["assignments"])
    links, message = tables["heo_links"], "{} is not above low_mhz; give the band's upper edge."
    links.flag("error", links.numbers("high_mhz") <= links.numbers("low_mhz"), "high_mhz", message)


def _given(table: Table, column: str) -> Bools:
    return ~table.columns[column].empty() | table.faulty(column)


def _need_together(table: Table, columns: tuple[str, ...], remedy: str, among: Bools | bool = True) -> None:
    given = {column: _given(table, column) for column in columns}
    some = np.any(list(given.values()), axis=0) & among
    names = f"{', '.join(columns[:-1])} and {columns[-1]}"
    message = f"the cell is empty, but {names} go together; fill it in, {remedy}."
    for column in columns:
        table.flag("error", some & ~given[column], column, message)


def _doubt_placeholders(table: Table, column: str, *others: str) -> Bools:
    """Gives the rows that have a true label."""
    is_void = table.columns[column].matches(lambda label: loose(label) in (*_PLACEHOLDERS, *others))
    message = "{} looks like a placeholder, so it joins this row to no other; leave the cell empty."
    table.flag("doubt", is_void & ~table.columns[column].empty(), column, message)
    return ~is_void


def _doubt_dates(table: Table) -> None:
    years = range(FIRST_DAY.year, date.today().year + _MOST_YEARS_AHEAD + 1)
    is_odd = table.columns["received"].matches(lambda day: bool(day) and int(day[:4]) not in years)
    table.flag(
        "doubt", is_odd, "received", "{} cannot be a date of receipt, and gives no priority; correct it."
    )


def _check_networks(networks: Table) -> None:
    is_labelled = _doubt_placeholders(networks, "administration") & _doubt_placeholders(networks, "satellite")
    is_labelled &= _doubt_placeholders(networks, "organisation") | networks.columns["organisation"].empty()
    rows = networks.kept()[is_labelled[networks.kept()]]
    names = map("/".join, networks.pairs("administration", "organisation", rows))
    parties = pd.Series(list(names), dtype="str").str.upper()
    counts = parties.groupby(networks.key("satellite")[rows]).transform("nunique").to_numpy()
    parties_named = "several administrations or organisations"
    message = f"{{}} stands under {parties_named}, so their networks are examined against each other."
    networks.flag("warning", rows[counts > 1], "satellite", message)


def _check_beams(beams: Table) -> None:
    shaped = beams.columns["pattern"].matches(lambda name: name.upper() not in ("", *_FLAT_PATTERNS))
    fixed = beams.columns["steerable"].empty() & ~_given(beams, "contours")
    sized = _given(beams, "major_deg") | _given(beams, "minor_deg")
    _need_together(beams, _ELLIPSE, "or leave out the ellipse", shaped & fixed & sized)
    message = f"{{}} needs an ellipse, and the beam has none; give {', '.join(_ELLIPSE)}."
    beams.flag("warning", shaped & fixed & ~sized, "pattern", message)
    message = "the beam has an ellipse but no pattern; name one, such as REC-672."
    beams.flag("warning", fixed & sized & ~_given(beams, "pattern"), "pattern", message)
    message = "{} is greater than major_deg, and is used as it stands; are the two swapped?"
    beams.flag("doubt", beams.numbers("minor_deg") > beams.numbers("major_deg"), "minor_deg", message)


def _check_emissions(emissions: Table, groups: Table) -> None:
    designators = emissions.columns["designator"]
    bandwidth_mhz = bandwidths_mhz(designators)
    assigned_mhz = np.append(groups.numbers("bandwidth_mhz"), np.nan)[emissions.links["group_index"]]
    message = "{} is wider than its group's bandwidth_mhz; check both, and that the group's is in MHz."
    emissions.flag("doubt", bandwidth_mhz > assigned_mhz * _BANDWIDTH_SLACK, "designator", message)
    equivalent_dbhz = emissions.numbers("power_dbw") - emissions.numbers("density_dbw_hz")
    peaking_db = 10 * np.log10(bandwidth_mhz * 1e6) - equivalent_dbhz
    unmodulated = designators.matches(lambda text: text[4:5] == "N")
    doubts = {
        "{} is above the total power_dbw; are the two swapped, or is a sign missing?": equivalent_dbhz < 0,
        "{} is far above power_dbw spread over the designator's bandwidth; is it per MHz or per 4 kHz?": (
            (equivalent_dbhz >= 0) & (peaking_db > _GREATEST_PEAKING_DB) & ~unmodulated
        ),
        "{} is below power_dbw spread evenly over the designator's bandwidth, which a maximum cannot be; "
        "check both, and their units.": peaking_db < -_DENSITY_SLACK_DB,
    }
    for message, rows in doubts.items():
        emissions.flag("doubt", rows, "density_dbw_hz", message)


def _check_straps(straps: Table, groups: Table, assignments: Table) -> None:
    if not len(straps):
        return
    assigned = channel_keys(assignments.links["group_index"], assignments.numbers("frequency_mhz"))
    for side, other in (("up", "down"), ("down", "up")):
        group, column = straps.links[f"{side}_group_index"], f"{side}_frequency_mhz"
        wrong = np.append(groups.columns["direction"].equals(other), False)[group]
        straps.flag(
            "error", wrong, f"{side}_group_id", f"{{}} is a {other}link group; name the {side}link's."
        )
        unassigned = find(channel_keys(group, straps.numbers(column)), assigned, assignments.kept()) < 0
        message = "{} is not one of that group's assigned frequencies; correct it, or add the assignment."
        straps.flag("doubt", unassigned & (group >= 0) & ~wrong & ~straps.faulty(column), column, message)
