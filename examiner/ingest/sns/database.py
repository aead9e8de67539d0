"""One SNS database, in one file or several, as a source of native tables."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from examiner.errors import ExaminerError
from examiner.ingest import sqlite
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.delimited.csv_file import read_delimited
from examiner.ingest.raw import RawSource, RawTable
from examiner.ingest.sns import (
    bureau_list,
    consents,
    dates,
    groups,
    notices,
    orbits,
    plans,
    standing,
    whole_links,
)
from examiner.ingest.sns.access import Access
from examiner.ingest.sns.layout import LAYOUTS, TELLTALES
from examiner.ingest.sns.parts import all_parts, exports_among, is_access
from examiner.ingest.sns.stations import sites_of
from examiner.ingest.sns.tables import Native, SnsTable, Tables, tidied
from examiner.ingest.sns.texts import is_in, joint, looked_up
from examiner.rules.book import Rulebook
from examiner.rules.geography import Geography
from examiner.rules.sns import SnsRules

VERSIONS = ("9", "10")
FIRST_TABLES = ("srs_ooak", "notice", "geo", "non_geo", "grp", "gpub")
# Nothing is favourable for want of their rows.
MAY_BE_EMPTY = (
    "srs_ooak",
    "pub_ssn",
    "gpub",
    "srv_cls",
    "ngma",
    *bureau_list.TABLES,
    *consents.TABLES,
    *plans.MARGINS,
)
OF_GROUPS = ("assgn", "emiss", "e_as_stn", "srv_area")
WITH_ORBITS = "non-geostationary, with their orbits read but no links to examine"
WITHOUT_ORBITS = "non-geostationary, without complete orbits around the Earth"

Shown = Callable[[Path], Path]  # a file as users know it


class Part(NamedTuple):
    """One file of a database, or all its exports. `names` are its tables, in lower case."""

    names: Collection[str]
    read: Callable[[str], RawTable]
    reads_in_parallel: bool = False


def _exports(files: Sequence[Path], source: RawSource) -> Part:
    paths: dict[str, Path] = {}
    for path in files:
        if (first := paths.setdefault(path.stem.lower(), path)) != path:
            raise ExaminerError(f"{first} and {path.name} hold the same table; keep one.")

    def read(name: str) -> RawTable:
        table = read_delimited(paths[name], name, LAYOUTS[name].knows, source, files)
        if not table.cells.num_columns and name not in MAY_BE_EMPTY:
            source.lose(name, f"{table.file} is empty, without even a header; export it again.")
        return table

    return Part(paths, read)


def _database(path: Path, label: str) -> Part:
    if is_access(path):
        access = Access(path, label)
        return Part(access.names, access.read, access.reads_in_parallel)
    names = {name.lower(): name for name in sqlite.table_names(path)}
    return Part(names, lambda name: sqlite.read_table(path, names[name], name, LAYOUTS[name].knows))


def _parts(files: Sequence[Path], source: RawSource, shown: Shown) -> list[Part]:
    if exports_among(files):
        return [_exports(files, source)]
    return [_database(path, shown(path).name) for path in files]


def read_tables(
    parts: Sequence[Part], names: Iterable[str], chosen: Callable[[RawTable], RawTable] = lambda table: table
) -> dict[str, SnsTable]:
    """`chosen` gives the rows that are worth keeping."""

    def read(name: str) -> tuple[str, SnsTable]:
        return name, tidied(name, [chosen(part.read(name)) for part in parts if name in part.names])

    if not all(part.reads_in_parallel for part in parts):
        return dict(map(read, names))
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        return dict(pool.map(read, names))


def read_databases(
    given: Mapping[int, Sequence[Path]], sources: Sequence[RawSource], rulebook: Rulebook, shown: Shown
) -> bool:
    """Fill the sources at these positions, and say whether any is an SNS database.

    One database may suppress or replace what another holds, so the notices of all are read first.
    """
    editions = {}
    for position, files in given.items():
        if tables := _notices(files, sources[position], shown):
            editions[position] = standing.Edition(sources[position], position, tables)
    standing.settle(list(editions.values()), rulebook.section(SnsRules))
    found = bool(editions)
    for position in list(editions):
        parts = _parts(all_parts(given[position])[0], sources[position], shown)
        _convert(parts, editions.pop(position), rulebook)
    return found


def _notices(given: Sequence[Path], source: RawSource, shown: Shown) -> Tables:
    """The tables that show what is in force, or none if the files are no SNS database."""
    files, missing = all_parts(given)
    parts = _parts(files, source, shown)
    if not missing and not any(name in part.names for part in parts for name in (*TELLTALES, "geo")):
        remedy = "if it is a GIMS database, export its diagrams from GIMS as .gxt files."
        source.warn(f"{source.label} has no SNS table such as notice or grp, and is not read; {remedy}")
        return {}
    if missing:
        parts_named = " and ".join(map(str, missing))
        source.lose("", f"{source.label}: part {parts_named} is missing; put it beside the others.", False)
    for path in () if exports_among(files) else files:
        source.add_hash(path)
    tables = read_tables(parts, FIRST_TABLES)
    _check(tables, source)
    return dates.with_plain_dates(tables, source)


def _convert(parts: Sequence[Part], edition: standing.Edition, rulebook: Rulebook) -> None:
    """The tables of Plans and of orbits are read only if a notice needs them."""
    rules, source, tables = rulebook.section(SnsRules), edition.source, dict(edition.tables)
    later = (*plans.TABLES, *orbits.TABLES, *bureau_list.TABLES)
    names = [name for name in LAYOUTS if name not in (*FIRST_TABLES, *later)]
    names.sort(key=lambda name: name not in consents.TABLES)  # the longest to read starts first
    tables |= read_tables(
        parts, names, lambda table: consents.relevant_rows(table, rules.sns_agreements, source)
    )
    ntc_ids = tables["notice"]["ntc_id"]
    reasons = notices.reasons_left_out(tables, edition.left_out, rules.sns_out_of_scope)
    if (reasons == "").any() and not any("grp" in part.names for part in parts):
        raise ExaminerError(
            f"{source.label} has no table grp; give all the parts or exports of the database."
        )
    in_part = is_in(ntc_ids, tables["grp"]["ntc_id"][edition.is_left_out()])
    _narrow(
        tables,
        notices.groups_in_scope(tables, ntc_ids[reasons != ""], edition.groups_left_out, source),
        source,
    )
    reasons[(reasons == "") & ~is_in(ntc_ids, tables["grp"]["ntc_id"])] = notices.NO_GROUPS

    plan = plans.plans_of(tables, rules.sns_plans, rulebook.section(Geography))
    tables |= read_tables(parts if len(plan) else [], plans.TABLES)
    tables |= read_tables(parts, ["strap"] if len(tables["ngma"]) and not len(plan) else [])
    made = _geostationary(tables, plan, rules, source)
    made += whole_links.whole_links(tables, list(rules.sns_out_of_scope.act_code))
    made += bureau_list.bureau_list(
        lambda name: [part.read(name) for part in parts if name in part.names],
        edition,
        bureau_list.owners(edition, ntc_ids[(reasons == "") & ~ntc_ids.isin(plan.index)]),
        rules.sns_agreements,
    )
    if (moving := reasons == notices.NON_GEOSTATIONARY).any():
        made.append(satellites := orbits.orbits(tables | read_tables(parts, orbits.TABLES), ntc_ids[moving]))
        reasons[moving] = WITHOUT_ORBITS
        reasons[moving & is_in(ntc_ids, satellites.origin["ntc_id"])] = WITH_ORBITS
    source.tables += [table.finished() for table in made if len(table.origin)]
    source.filed_areas = groups.filed_areas(tables)
    reasons[(reasons == "") & in_part] = standing.IN_PART
    source.out_of_scope.update(reasons[(reasons != "") & ~ntc_ids.duplicated()])


def _check(tables: Tables, source: RawSource) -> None:
    if not any(len(tables[name]) for name in ("notice", "geo")):
        raise ExaminerError(
            f"{source.label} has no row in the tables notice and geo; give all its parts or exports."
        )
    for version in tables["srs_ooak"]["version_no"][:1]:
        if version.partition(".")[0] not in VERSIONS:
            said = f'{tables["srs_ooak"].file}, version_no: "{version}" is read as if it were version'
            remedy = "bring it up to date with the ITU's SRSConvert."
            source.warn(f"{said} {' or '.join(VERSIONS)}; {remedy}", "srs_ooak", version)


def _narrow(tables: dict[str, SnsTable], grp: SnsTable, source: RawSource) -> None:
    """Drop the rows of all groups but these. A row whose group is unknown stays, to be reported."""
    every, tables["grp"] = tables["grp"], grp
    dropped = every.where(~is_in(every["grp_id"], grp["grp_id"]))
    for name in OF_GROUPS:
        tables[name] = tables[name].where(~is_in(tables[name]["grp_id"], dropped["grp_id"]))
    beams, areas = tables["s_beam"], tables["srv_area"]
    own, used, unused = (
        joint(of["ntc_id"], of.codes("emi_rcp"), of["beam_name"]) for of in (beams, grp, dropped)
    )
    tables["s_beam"] = beams.where(
        is_in(beams["ntc_id"], grp["ntc_id"]) & (is_in(own, used) | ~is_in(own, unused))
    )
    if len(lost := areas.where(~is_in(areas["grp_id"], grp["grp_id"]))):
        group, row = min(zip(lost["grp_id"], lost["row"], strict=True))
        message = f"{quoted(group)} is not in the table grp; add the group, or correct the id."
        source.lose("points", f"{areas.file}, row {row}, grp_id: {message}")


def _geostationary(tables: Tables, plan: pd.Series, rules: SnsRules, source: RawSource) -> list[Native]:
    grp, sites = tables["grp"], sites_of(tables, rules.sns_patterns)
    names = notices.network_names(grp["ntc_id"], tables["geo"])
    protected = dates.protection_dates(tables, names, rules.sns_publications, source)
    received = dates.network_dates(tables, protected)
    of_network = looked_up(grp["ntc_id"], tables["notice"]["ntc_id"], received)
    made = [
        *notices.networks(tables, received, plan, rules),
        groups.beams(tables, rules.sns_patterns),
        groups.groups(tables, sites.areas, protected.mask(protected == of_network, "")),
        groups.assignments(tables["assgn"]),
        groups.emissions(tables["emiss"]),
        sites.stations,
        sites.points,
        *consents.consents(tables, rules.sns_agreements),
    ]
    if len(planned := grp.where(grp["ntc_id"].isin(plan.index))):
        made += [*plans.straps(tables, planned), *plans.reference_margins(tables, planned)]
    return made
