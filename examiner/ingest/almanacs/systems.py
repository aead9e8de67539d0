"""Ties each orbit file to a system, and turns it into rows of `orbits`.

A file belongs to the system whose `orbits` cell names it. Any other is tied by its own name, then by the
names of its satellites, and last, with a warning, to the only system that lacks orbits.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from examiner.errors import ExaminerError
from examiner.ingest.almanacs.orbit_file import Almanac, kind_of, read_almanac
from examiner.ingest.almanacs.records import ELEMENTS, Satellite
from examiner.ingest.cells.cleaning import clean_table
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.raw import RawSource, RawTable, RowFault

# The words that catalogues and users have for one constellation.
_FAMILIES = {
    "GPS": {"gps", "navstar"},
    "Galileo": {"galileo", "gal"},
    "GLONASS": {"glonass", "glo"},
    "BeiDou": {"beidou", "bds", "compass"},
    "QZSS": {"qzss", "qzs", "michibiki"},
    "NavIC": {"navic", "irnss"},
}
_DERIVED = {"heo_links": "separation_deg", "rnss_signals": "aggregate_gain_db"}


class OrbitFile(NamedTuple):
    """One that was given as a source or lies in one. Its rows go into `source`, which is its own."""

    path: Path
    kind: str
    source: RawSource


class _Use(NamedTuple):
    """A row that may name an orbit file."""

    source: RawSource
    table: RawTable
    position: int
    system: str
    file: str
    needs_orbits: bool


def attach_orbits(raws: Sequence[RawSource], files: Sequence[OrbitFile]) -> None:
    uses = list(_uses(raws, tuple(_DERIVED)))
    named = _attach_named([use for use in uses if use.file and use.system])
    loose = [file for file in files if file.path.resolve() not in named]
    if not loose:
        return
    systems = sorted({use.system for use in uses if use.system})
    supplied = {use.system for use in _uses(raws, ("orbits",))}
    unsure = []
    for file in loose:
        almanac = read_almanac(file.path, file.kind)
        if system := _evident_system(almanac, systems):
            _add_rows(file.source, almanac, system)
            supplied.add(system)
        else:
            unsure.append((file.source, almanac))
    lacking = [system for system in systems if system not in supplied]
    lacking = sorted({use.system for use in uses if use.needs_orbits} & {*lacking}) or lacking
    for source, almanac in unsure:
        _attach_unsure(source, almanac, systems, lacking if len(unsure) == 1 else [])


def _uses(raws: Sequence[RawSource], tables: tuple[str, ...]) -> Iterator[_Use]:
    for source in raws:
        for raw in (raw for raw in source.tables if raw.name in tables):
            table = clean_table(raw, RawSource(source.label))
            rows = table.kept()
            is_user = raw.name in _DERIVED
            files = table.texts("orbits", rows) if is_user else [""] * len(rows)
            needs = table.columns[_DERIVED[raw.name]].empty()[rows] if is_user else [False] * len(rows)
            for cells in zip(rows, table.texts("system", rows), files, needs, strict=True):
                yield _Use(source, raw, *cells)


def _attach_named(uses: Sequence[_Use]) -> set[Path]:
    """Returns the files that cells name."""
    attached: dict[tuple[int, str], set[Path]] = {}
    for use in uses:
        known = attached.setdefault((id(use.source), use.system), set())
        try:
            path, kind = _named_file(use)
            if path.resolve() not in known:
                _add_rows(use.source, read_almanac(path, kind), use.system)
                known.add(path.resolve())
        except ExaminerError as error:
            use.table.faults.append(RowFault([use.position], "orbits", use.file, str(error)))
    return set().union(*attached.values())


def _named_file(use: _Use) -> tuple[Path, str]:
    """Its path and its kind. A cell never leads to another machine."""
    spelled = PureWindowsPath(use.file)
    if spelled.drive.startswith("\\\\"):
        raise ExaminerError(f"{quoted(use.file)} is on another machine; copy the file beside this source.")
    path = (use.source.folder or Path()) / spelled.as_posix()
    kind = kind_of(path)
    if kind is None:
        raise ExaminerError(
            f"{quoted(use.file)} is no YUMA, SEM, TLE or OMM file; give the path of one, from this source."
        )
    return path, kind


def _evident_system(almanac: Almanac, systems: Sequence[str]) -> str | None:
    stem, family = _words(almanac.path.stem), _family(almanac)
    names = [_words(satellite.name) for satellite in almanac.satellites]
    for fits in (
        lambda words: words == stem,
        lambda words: _holds(stem, words),
        lambda words: all(_holds(name, words) for name in names),
        lambda words: bool(_FAMILIES.get(family, set()) & {*words}),
    ):
        found = [system for system in systems if _words(system) and fits(_words(system))]
        if found:
            return found[0] if len(found) == 1 else None
    return None


def _attach_unsure(
    source: RawSource, almanac: Almanac, systems: Sequence[str], lacking: Sequence[str]
) -> None:
    name, family = almanac.path.name, _family(almanac)
    remedy = "name the file after its system, or in the orbits column of rnss_signals or heo_links."
    if not systems:
        _add_rows(source, almanac, family or almanac.path.stem)
    elif len(lacking) == 1 and not (family and _family_named(lacking[0]) not in ("", family)):
        _add_rows(source, almanac, lacking[0])
        message = f"{name} is taken for {quoted(lacking[0])}, as only that lacks orbits; to be sure, {remedy}"
        source.warn(message, "orbits", name)
    else:
        source.add_hash(almanac.path)
        source.warn(
            f"{name} is not used, as it is not evident whose orbits it holds; {remedy}", "orbits", name
        )


def _family(almanac: Almanac) -> str:
    """By the file's name or most of its satellites' names; an almanac is otherwise that of GPS."""
    named = Counter(_family_named(satellite.name) for satellite in almanac.satellites).most_common(1)[0][0]
    return _family_named(almanac.path.stem) or named or ("GPS" if almanac.kind in ("YUMA", "SEM") else "")


def _family_named(text: str) -> str:
    return next((family for family, words in _FAMILIES.items() if words & {*_words(text)}), "")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", text.casefold())


def _holds(words: list[str], part: list[str]) -> bool:
    return any(words[start : start + len(part)] == part for start in range(len(words)))


def _add_rows(source: RawSource, almanac: Almanac, system: str) -> None:
    satellites = almanac.satellites
    repeated = Counter(each.name for each in satellites)

    def name(each: Satellite) -> str:
        return each.name if repeated[each.name] == 1 else f"{each.name} ({each.identity or each.row})"

    # A record with an error has stand-in elements, so that its one error is all that is listed.
    elements = np.array(
        [(42164, 0, 0, 0, 0, 0) if each.error else each.elements for each in satellites], dtype=float
    )
    cells = {
        "system": [system] * len(satellites),
        "satellite": [name(each) for each in satellites],
        "prn": pa.array([each.prn for each in satellites], pa.float64()),
        **dict(zip(ELEMENTS, elements.T, strict=True)),
    }
    faults = [
        RowFault([position], "*", each.name, each.error or each.doubt or each.warning, each.severity)
        for position, each in enumerate(satellites)
        if each.error or each.doubt or each.warning
    ]
    rows = np.array([each.row for each in satellites])
    source.tables.append(RawTable("orbits", almanac.path.name, pa.table(cells), rows, faults))
    source.add_hash(almanac.path)
    source.note(
        f"{almanac.path.name}: {len(satellites)} satellites of {quoted(system)}, "
        f"from {almanac.kind} at {almanac.start}."
    )
