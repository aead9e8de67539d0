"""One SNS database, in one file or several, as a source of native tables."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from examiner.errors import ExaminerError
from examiner.ingest import sqlite
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.delimited.csv_file import read_delimited
from examiner.ingest.raw import RawSource, RawTable
from examiner.ingest.sns import groups, notices, orbits, plans
from examiner.ingest.sns.access import Access
from examiner.ingest.sns.layout import LAYOUTS, TELLTALES
from examiner.ingest.sns.parts import all_parts, exports_among, is_access
from examiner.ingest.sns.stations import sites_of
from examiner.ingest.sns.tables import Native, SnsTable, Tables, tidied
from examiner.ingest.sns.texts import is_in, joint
from examiner.rules.book import Rulebook
from examiner.rules.geography import Geography
from examiner.rules.sns import SnsRules

VERSIONS = ("9", "10")
OF_GROUPS = ("assgn", "emiss", "e_as_stn", "srv_area")
WITH_ORBITS = "non-geostationary, with their orbits read but no links to examine"
WITHOUT_ORBITS = "non-geostationary, without complete orbits around the Earth"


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
        if not table.cells.num_columns and name not in ("srs_ooak", *plans.MARGINS):
            source.lose(name, f"{table.file} is empty, without even a header; export it again.")
        return table

    return Part(paths, read)


def _database(path: Path, label: str) -> Part:
    if is_access(path):
        access = Access(path, label)
        return Part(access.names, access.read, access.reads_in_parallel)
    names = {name.lower(): name for name in sqlite.table_names(path)}
    return Part(names, lambda name: sqlite.read_table(path, names[name], name, LAYOUTS[name].knows))


def read_tables(parts: Sequence[Part], names: Iterable[str]) -> dict[str, SnsTable]:
    def read(name: str) -> tuple[str, SnsTable]:
        return name, tidied(name, [part.read(name) for part in parts if name in part.names])

    if not all(part.reads_in_parallel for part in parts):
        return dict(map(read, names))
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        return dict(pool.map(read, names))


def read_database(
    given: Sequence[Path], source: RawSource, rulebook: Rulebook, shown: Callable[[Path], Path]
) -> bool:
    """Fill the source, and say whether the files are an SNS database. `shown` names a file for users."""
    files, missing = all_parts(given)
    are_exports = bool(exports_among(files))
    parts = (
        [_exports(files, source)] if are_exports else [_database(path, shown(path).name) for path in files]
    )
    if not missing and not any(name in part.names for part in parts for name in (*TELLTALES, "geo")):
        remedy = "if it is a GIMS database, export its diagrams from GIMS as .gxt files."
        source.warn(f"{source.label} has no SNS table such as notice or grp, and is not read; {remedy}")
        return False
    if missing:
        parts_named = " and ".join(map(str, missing))
        source.lose("", f"{source.label}: part {parts_named} is missing; put it beside the others.", False)
    for path in () if are_exports else files:
        source.add_hash(path)
    _convert(parts, source, rulebook)
    return True


def _convert(parts: Sequence[Part], source: RawSource, rulebook: Rulebook) -> None:
    """The tables of Plans and of orbits are read only if a notice needs them."""
    rules = rulebook.section(SnsRules)
    tables = read_tables(parts, (name for name in LAYOUTS if name not in (*plans.TABLES, *orbits.TABLES)))
    _check(tables, source)
    ntc_ids, reasons = tables["notice"]["ntc_id"], notices.reasons_left_out(tables, rules.sns_out_of_scope)
    if (reasons == "").any() and not any("grp" in part.names for part in parts):
        raise ExaminerError(
            f"{source.label} has no table grp; give all the parts or exports of the database."
        )
    _narrow(tables, ntc_ids[reasons != ""], source)
    reasons[(reasons == "") & ~is_in(ntc_ids, tables["grp"]["ntc_id"])] = notices.NO_GROUPS

    plan = plans.plans_of(tables, rules.sns_plans, rulebook.section(Geography))
    tables |= read_tables(parts if len(plan) else [], plans.TABLES)
    made = _geostationary(tables, plan, rules, source)
    if (moving := reasons == notices.NON_GEOSTATIONARY).any():
        made.append(satellites := orbits.orbits(tables | read_tables(parts, orbits.TABLES), ntc_ids[moving]))
        reasons[moving] = WITHOUT_ORBITS
        reasons[moving & is_in(ntc_ids, satellites.origin["ntc_id"])] = WITH_ORBITS
    source.tables += [table.finished() for table in made if len(table.origin)]
    source.filed_areas = groups.filed_areas(tables)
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


def _narrow(tables: dict[str, SnsTable], left_out: pd.Series, source: RawSource) -> None:
    """Drop the rows of what is not examined. A row whose group is unknown stays, to be reported."""
    every = tables["grp"]
    tables["grp"] = grp = notices.groups_in_scope(tables, left_out, source)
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
    made = [
        *notices.networks(tables, grp["ntc_id"], plan, source),
        groups.beams(tables, rules.sns_patterns),
        groups.groups(tables, sites.areas),
        groups.assignments(tables["assgn"]),
        groups.emissions(tables["emiss"]),
        sites.stations,
        sites.points,
    ]
    if len(planned := grp.where(grp["ntc_id"].isin(plan.index))):
        made += [*plans.straps(tables, planned), *plans.reference_margins(tables, planned)]
    return made
