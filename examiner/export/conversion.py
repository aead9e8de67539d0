"""Validated tables as a filing that reads back the same, faults included."""

import hashlib
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from examiner.export.renaming import AREA_CELLS, keep_apart, rename_groups
from examiner.export.sheet import Cells, Filing, Sheet, Value
from examiner.ingest.cells.cleaning import reads_as_number
from examiner.ingest.cells.columns import Column
from examiner.ingest.gxt import Label, ServiceArea, area_text, diagram_text
from examiner.ingest.load import Validated
from examiner.ingest.schema import CARRIED_OVER, DOUBTED, REFUSED, TABLES, Field
from examiner.ingest.validation.gaps import astray, distinct
from examiner.ingest.validation.table import Remark, Table
from examiner.radio.arrays import Bools, Ints
from examiner.register.database import Gap

# An error here comes of another file or source, so reading the written cells would not find it again.
_OUTSIDE = {("beams", "contours"), ("groups", "area"), ("groups", "group_id")}


def converted(valid: Validated, drawings_folder: str) -> tuple[Filing, int]:
    """The filing, and how many groups and areas were given a new id. `valid` is changed on the way."""
    # Once sources are one, their rows no longer show whose a gap can be, so that is written down.
    is_merged = len({origin.source_number for table in valid.tables.values() for origin in table.origins}) > 1
    strays = {
        name: astray(valid.tables, valid.tables[name]) & is_merged for name in TABLES if name != CARRIED_OVER
    }
    carried = _carried_over(valid, [gap for gap in valid.gaps if gap.certain and strays[gap.table].any()])
    drawings = _draw_beams(valid, drawings_folder) | _draw_areas(valid, drawings_folder)
    for name in ("heo_links", "rnss_signals"):  # the files that they name are now rows of `orbits`
        table = valid.tables[name]
        table.columns["orbits"] = Column.constant("", len(table))
    renamed = rename_groups(valid.tables) + len(keep_apart(valid.tables, AREA_CELLS))
    sheets = [*(_sheet(valid.tables[name], rows) for name, rows in strays.items()), carried]
    return Filing([sheet for sheet in sheets if sheet.size] or sheets[:1], drawings), renamed


def _set(table: Table, column: str, rows: Ints, texts: list[str]) -> None:
    table.columns[column] = table.columns[column].with_texts(rows, Column.of_texts(texts))


def _draw_beams(valid: Validated, folder: str) -> dict[str, str]:
    beams = valid.tables["beams"]
    rows = np.flatnonzero(~beams.columns["contours"].empty() & ~beams.skipped)
    _set(beams, "contours", rows, [f"{folder}/{key}.gxt" for key in beams.texts("contours", rows)])
    return {f"{key}.gxt": diagram_text(diagram, Label()) for key, diagram in valid.diagrams.items()}


def _draw_areas(valid: Validated, folder: str) -> dict[str, str]:
    """An area with an outline takes the name of its new file. Its points stay in their table."""
    areas, groups, points = (valid.tables[name] for name in ("areas", "groups", "points"))
    places = zip(areas.source_number.tolist(), areas.texts("area", areas.kept()), strict=True)
    with_points = set(np.unique(points.links["area_index"][points.kept()]).tolist())
    texts: dict[int, str] = {}  # by the identity of an outline, which many areas may share
    drawings, names, taken = {}, {}, set(areas.texts("area", areas.kept()))
    for area, (source, name) in enumerate(places):
        if (outline := valid.outlines.get(area)) is not None:
            if id(outline) not in texts:
                texts[id(outline)] = area_text(ServiceArea((), outline), Label())
            content = texts[id(outline)] + (f"{source} {name}" if area in with_points else "")
            file = f"area-{hashlib.blake2b(content.encode(), digest_size=10).hexdigest()}.gxt"
            drawings[file], names[area] = texts[id(outline)], f"{folder}/{file}"
        elif area in with_points and name.lower().endswith(".gxt"):  # it must no longer name a file
            while name in taken:
                name += " points"
            taken.add(name)
            names[area] = name
    for table in (groups, points):
        rows = np.flatnonzero(np.isin(table.links["area_index"], list(names)))
        _set(table, "area", rows, [names[area] for area in table.links["area_index"][rows].tolist()])
    return drawings


def _sheet(table: Table, strays: Bools) -> Sheet:
    rows = np.flatnonzero(~table.skipped[: table.given])
    refused: dict[int, list[str]] = defaultdict(list)
    for remark in table.errors():
        if remark.cause == "reader" or (remark.cause == "check" and (table.name, remark.column) in _OUTSIDE):
            _refuse(refused, remark, np.ones(len(remark.messages), bool))
        elif (entries := strays[remark.rows]).any():
            own = replace(remark, rows=remark.rows[entries], codes=remark.codes[entries])
            _refuse(refused, own, np.ones(len(remark.messages), bool))
    doubted: dict[int, list[str]] = defaultdict(list)
    for remark in table.doubts():
        _refuse(doubted, remark, np.full(len(remark.messages), remark.cause == "reader"))
    columns = {}
    for field in table.spec.fields:
        cells = _cells(table, field, refused)
        if field.required or any(value is not None for value in cells.values):
            columns[field.name] = Cells(cells.codes[rows], cells.values)
    for name, lines in ((REFUSED, refused), (DOUBTED, doubted)):
        if lines:
            codes = np.zeros(len(table), np.int64)
            codes[list(lines)] = np.arange(1, len(lines) + 1)
            columns[name] = Cells(codes[rows], [None, *map("\n".join, lines.values())])
    return Sheet(table.name, len(rows), columns)


def _cells(table: Table, field: Field, refused: dict[int, list[str]]) -> Cells:
    """The clean values, and in a cell at fault the text that was there."""
    column = table.columns[field.name]
    codes = column.codes.copy()
    values: list[Value] = [
        None if value == "" or (isinstance(value, float) and math.isnan(value)) else value
        for value in column.values.to_pylist()
    ]
    for remark in table.errors():
        if remark.cause == "cell" and remark.column == field.name:
            codes[remark.rows] = remark.codes + len(values)
            values += [value or None for value in remark.values]
            if field.is_numeric:  # 12.500 is ambiguous among decimal commas, but would not be once written
                _refuse(refused, remark, reads_as_number(remark.values, field))
    return Cells(codes, values)


def _refuse(refused: dict[int, list[str]], remark: Remark, chosen: np.ndarray) -> None:
    prefix = "" if remark.column == "*" else f"{remark.column}: "
    lines = [prefix + " ".join(message.splitlines()) for message in remark.messages]
    entries = chosen[remark.codes]
    for row, code in zip(remark.rows[entries].tolist(), remark.codes[entries].tolist(), strict=True):
        refused[row].append(lines[code])


def _carried_over(valid: Validated, of_rows: list[Gap]) -> Sheet:
    """What the readers found that belongs to no row, and these gaps."""
    said = {gap.message for gap in valid.source_gaps}
    rows: list[tuple[Value, ...]] = [
        ("error", problem.message, problem.network or None, None, None)
        for problem in valid.source_problems
        if problem.severity == "error" and problem.message not in said
    ]
    rows += [
        ("gap" if gap.certain else "possible gap", gap.message, owner or None, None, gap.table or None)
        for gap in (*valid.source_gaps, *distinct(of_rows))
        for owner in sorted(gap.owners) or [""]
    ]
    rows += [("out of scope", why, None, float(count), None) for why, count in valid.out_of_scope.items()]
    columns = {
        field.name: Cells(np.arange(len(rows)), [row[position] for row in rows])
        for position, field in enumerate(TABLES[CARRIED_OVER].fields)
    }
    return Sheet(CARRIED_OVER, len(rows), columns)
