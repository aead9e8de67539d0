"""Faults that show only when a row's cells are taken together, or beside another table."""

from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import find, salted
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.names import loose
from examiner.ingest.validation.frames import bandwidths_mhz
from examiner.ingest.validation.link import Tables
from examiner.ingest.validation.table import Table
from examiner.radio.arrays import Bools, Floats

_ELLIPSE = ("aim_lon_deg", "aim_lat_deg", "major_deg", "minor_deg")
_FLAT_PATTERNS = ("ND-SPACE", "APSND_499V01")
# A peak density is at least the mean one. Filings round both figures, and some are careless.
_DENSITY_SLACK_DB = 3.0
# A peak this far above the mean is more likely a density per MHz, or per 4 kHz, than a real carrier.
_GREATEST_PEAKING_DB = 35.0
_BANDWIDTH_SLACK = 1.05  # a designator has three digits
_FIRST_YEAR, _MOST_YEARS_AHEAD = 1960, 5  # of a date of receipt
# As `loose` spells them, for which "-" and "?" are empty.
_PLACEHOLDERS = (
    *("", "0", "na", "nan", "nil", "none", "null", "tba", "tbc", "tbd", "todo", "unk", "unknown"),
    *("blank", "empty", "missing", "notapplicable", "notavailable", "notknown", "unnamed", "unspecified"),
)


def check_tables(tables: Tables) -> None:
    _check_networks(tables["networks"])
    _doubt_placeholders(tables["groups"], "exclusive", "no", "false")
    _check_beams(tables["beams"])
    _check_emissions(tables["emissions"], tables["groups"])
    _need_together(tables["stations"], ("lon_deg", "lat_deg"), "or leave both empty for a typical station")
    _check_straps(tables["straps"], tables["groups"], tables["assignments"])
    links = tables["heo_links"]
    links.flag(
        "error",
        links.numbers("high_mhz") <= links.numbers("low_mhz"),
        "high_mhz",
        lambda value: f"{quoted(value)} is not above low_mhz; give the band's upper edge.",
    )


def _says(message: str) -> Callable[[str], str]:
    return lambda value: f"{quoted(value)} {message}"


def _given(table: Table, column: str) -> Bools:
    return ~table.columns[column].empty() | table.faulty(column)


def _need_together(
    table: Table, columns: tuple[str, ...], otherwise: str, among: Bools | bool = True
) -> None:
    given = {column: _given(table, column) for column in columns}
    some = np.any(list(given.values()), axis=0) & among
    names = f"{', '.join(columns[:-1])} and {columns[-1]}"
    message = f"the cell is empty, but {names} go together; fill it in, {otherwise}."
    for column in columns:
        table.flag("error", some & ~given[column], column, lambda _: message)


def _doubt_placeholders(table: Table, column: str, *others: str) -> Bools:
    """Gives the rows that have a true label."""
    codes, labels = table.columns[column].distinct()
    is_void = np.array([loose(label) in (*_PLACEHOLDERS, *others) for label in labels], bool)[codes]
    message = _says("looks like a placeholder, so it joins this row to no other; leave the cell empty.")
    table.flag("doubt", is_void & ~table.columns[column].empty(), column, message)
    return ~is_void


def _check_networks(networks: Table) -> None:
    codes, days = networks.columns["received"].distinct()
    years = range(_FIRST_YEAR, date.today().year + _MOST_YEARS_AHEAD + 1)
    networks.flag(
        "doubt",
        np.array([bool(day) and int(day[:4]) not in years for day in days], bool)[codes],
        "received",
        _says("cannot be a date of receipt, so it gives no priority; correct the year."),
    )
    is_labelled = _doubt_placeholders(networks, "administration") & _doubt_placeholders(networks, "satellite")
    rows = networks.kept()[is_labelled[networks.kept()]]
    parties = pd.Series(networks.texts("administration", rows), dtype="str").str.upper()
    counts = parties.groupby(networks.key("satellite")[rows]).transform("nunique").to_numpy()
    message = _says(
        "stands under several administrations, so their networks are examined as different satellites."
    )
    networks.flag("warning", rows[counts > 1], "satellite", message)


def _check_beams(beams: Table) -> None:
    patterns, names = beams.columns["pattern"].distinct()
    shaped = np.array([name.upper() not in ("", *_FLAT_PATTERNS) for name in names], bool)[patterns]
    fixed = beams.columns["steerable"].empty() & ~_given(beams, "contours")
    sized = _given(beams, "major_deg") | _given(beams, "minor_deg")
    _need_together(beams, _ELLIPSE, "or leave out the ellipse", shaped & fixed & sized)
    beams.flag(
        "warning",
        shaped & fixed & ~sized,
        "pattern",
        _says(f"needs an ellipse, and the beam has none; give {', '.join(_ELLIPSE)}."),
    )
    beams.flag(
        "warning",
        fixed & sized & ~_given(beams, "pattern"),
        "pattern",
        lambda _: "the beam has an ellipse but no pattern; name one, such as REC-672.",
    )
    beams.flag(
        "doubt",
        beams.numbers("minor_deg") > beams.numbers("major_deg"),
        "minor_deg",
        _says("is greater than major_deg, and is used as it stands; are the two swapped?"),
    )


def _check_emissions(emissions: Table, groups: Table) -> None:
    designators = emissions.columns["designator"]
    bandwidth_mhz = bandwidths_mhz(designators)
    assigned_mhz = np.append(groups.numbers("bandwidth_mhz"), np.nan)[emissions.links["group_index"]]
    emissions.flag(
        "doubt",
        bandwidth_mhz > assigned_mhz * _BANDWIDTH_SLACK,
        "designator",
        _says("is wider than its group's bandwidth_mhz; check both, and that the group's is in MHz."),
    )
    equivalent_dbhz = emissions.numbers("power_dbw") - emissions.numbers("density_dbw_hz")
    peaking_db = 10 * np.log10(bandwidth_mhz * 1e6) - equivalent_dbhz
    unmodulated = designators.spread(
        np.array([text[4:5] == "N" for text in designators.values.to_pylist()], bool)
    )
    doubts = {
        "is above the total power_dbw; are the two swapped, or is a sign missing?": equivalent_dbhz < 0,
        "is far above power_dbw spread over the designator's bandwidth; is it per MHz or per 4 kHz?": (
            (equivalent_dbhz >= 0) & (peaking_db > _GREATEST_PEAKING_DB) & ~unmodulated
        ),
        "is below power_dbw spread evenly over the designator's bandwidth, which a maximum cannot be; "
        "check both, and their units.": peaking_db < -_DENSITY_SLACK_DB,
    }
    for message, rows in doubts.items():
        emissions.flag("doubt", rows, "density_dbw_hz", _says(message))


def _check_straps(straps: Table, groups: Table, assignments: Table) -> None:
    if not len(straps):
        return

    def channels(group: np.ndarray, frequency_mhz: Floats) -> np.ndarray:
        khz = np.nan_to_num(frequency_mhz * 1e3).round().astype(np.uint64)
        return salted(group.astype(np.uint64), "group") + khz

    assigned = channels(assignments.links["group_index"], assignments.numbers("frequency_mhz"))
    for side, other in (("up", "down"), ("down", "up")):
        group, column = straps.links[f"{side}_group_index"], f"{side}_frequency_mhz"
        wrong = np.append(groups.columns["direction"].equals(other), False)[group]
        straps.flag(
            "error", wrong, f"{side}_group_id", _says(f"is a {other}link group; name the {side}link's.")
        )
        unassigned = find(channels(group, straps.numbers(column)), assigned, assignments.kept()) < 0
        straps.flag(
            "doubt",
            unassigned & (group >= 0) & ~wrong & ~straps.faulty(column),
            column,
            _says("is not one of that group's assigned frequencies; correct it, or add the assignment."),
        )


def check_agreements(agreements: Table, networks: Table, groups: Table) -> None:
    """One that names nothing known is only a warning, so that a list of agreements can serve any circular."""
    if not len(agreements):
        return
    known = {}
    for column in ("wanted_network", "interfering_network"):
        known[column] = find(agreements.key(column), networks.key("network"), networks.kept()) >= 0
        agreements.flag(
            "warning",
            ~known[column] & ~agreements.remarked(column),
            column,
            _says("is not a network of these sources, so the agreement is not used; check the name."),
        )
    group = find(
        agreements.key("wanted_network", "wanted_group"), groups.key("network", "group_id"), groups.kept()
    )
    agreements.flag(
        "warning",
        known["wanted_network"]
        & _given(agreements, "wanted_group")
        & (group < 0)
        & ~agreements.remarked("wanted_group"),
        "wanted_group",
        _says("is not a group of the wanted network, so the agreement is not used; check the id."),
    )
