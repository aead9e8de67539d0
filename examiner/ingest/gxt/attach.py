"""Gives beams their diagrams, and groups their service areas, from .gxt files."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from examiner.ingest.cells.columns import Column
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.gxt.drawings import Drawing, Kind, Label, ServiceArea
from examiner.ingest.gxt.library import LooseFile, RealPaths, located, read_hashed
from examiner.ingest.gxt.matching import UNSUBMITTED_IDS, Beam, Claim, Matcher, beams_of, named_for
from examiner.ingest.gxt.writer import EMI_RCP, area_text, diagram_text
from examiner.ingest.raw import RawSource
from examiner.ingest.validation.link import Tables
from examiner.ingest.validation.table import Table
from examiner.radio.arrays import Ints
from examiner.register.database import Problem

NOUNS = {"co-polar": "co-polar diagram", "cross-polar": "cross-polar diagram", "area": "service area"}


def attach_drawings(tables: Tables, raws: Sequence[RawSource], loose: Sequence[LooseFile]) -> dict[Path, str]:
    """Fill the sources' diagrams and outlines, and the cells that refer to them. Gives the files' hashes."""
    beams, groups = tables["beams"], tables["groups"]
    contours = _cells(beams, "contours", ~beams.columns["contours"].empty())
    codes, names = groups.columns["area"].distinct()
    areas = _cells(groups, "area", np.array([name.lower().endswith(".gxt") for name in names], bool)[codes])
    if not (contours or areas or loose):
        return {}
    work = _Attachment(tables, raws)
    for row, text in contours.items():
        work.take_diagram(work.beams[row], work.claims_in(work.beams[row].source, text, work.beams[row]))
    for (beam, source, number, text), rows in work.groups_by_need(areas).items():
        work.take_area(beam, source, number, rows, work.claims_in(source, text, beam))
    work.take_loose([file for file in loose if file.path not in work.hashes])
    work.finish()
    return work.hashes


def _cells(table: Table, column: str, chosen: np.ndarray) -> dict[int, str]:
    rows = table.kept()[chosen[table.kept()]]
    return dict(zip(rows.tolist(), table.texts(column, rows), strict=True))


class _Attachment:
    def __init__(self, tables: Tables, raws: Sequence[RawSource]) -> None:
        self.tables, self.raws, self.beams = tables, raws, beams_of(tables)
        self.hashes: dict[Path, str] = {}
        self._read: dict[tuple[int, str], dict[Kind, list[Drawing]]] = {}
        self._real = RealPaths()
        self._used: set[int] = set()  # drawings, by identity
        self._told: set[tuple[str, str]] = set()
        self._texts: dict[str, dict[int, str]] = {"contours": {}, "area": {}}
        self._faults: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._area_names: dict[tuple[int, int], str] = {}
        self._taken_names: set[tuple[int, str]] = set()
        self._points: list[tuple[int, str, float, float]] = []  # each with a group of its area

    def claims_in(self, source: int, text: str, beam: Beam) -> list[Claim]:
        """The drawings for a beam in the file that a cell names."""
        if (source, text) not in self._read:
            self._read[source, text] = defaultdict(list)
            for drawing in self._drawings_at(self.raws[source].folder or Path(), text):
                self._read[source, text][drawing.kind].append(drawing)
        by_kind = self._read[source, text]
        drawings = [each for kind in by_kind.values() for each in named_for(beam, kind)]
        missing = f'{text} has none for the {beam.direction}link beam "{beam.name}"; name another file.'
        last_resort = Claim((0,), Drawing(text, 1, "unknown", Label(), fault=missing))
        return [last_resort, *(Claim((1,), drawing) for drawing in drawings)]

    def _drawings_at(self, folder: Path, text: str) -> list[Drawing]:
        if (path := located(folder, text)) is None:
            fault = f"there is no file {quoted(text)}; give the path of a .gxt file, relative to the source."
            return [Drawing(text, 1, "unknown", Label(), fault=fault)]
        drawings, self.hashes[self._real.of(path)] = read_hashed(path, text)
        return drawings

    def groups_by_need(self, cells: dict[int, str]) -> dict[tuple[Beam, int, str, str], list[int]]:
        """These groups by their beam, source, area_no and `area`."""
        groups, rows = self.tables["groups"], np.array(list(cells), np.int64)
        found = defaultdict(list)
        for (row, text), beam, source, group in zip(
            cells.items(),
            groups.links["beam_index"][rows].tolist(),
            groups.source_number[rows].tolist(),
            groups.texts("group_id", rows),
            strict=True,
        ):
            filed = self.raws[source].filed_areas.get(group)
            found[beam, source, filed.number if filed else "", text].append(row)
        return {(self.beams[beam], *rest): rows for (beam, *rest), rows in found.items()}  # type: ignore[misc]

    def take_loose(self, files: Sequence[LooseFile]) -> None:
        if not files:
            return
        matcher, claims, drawings = Matcher(list(self.beams.values())), defaultdict(list), []
        for file in files:
            found, self.hashes[file.path] = read_hashed(file.path, file.name)
            for drawing in found:
                drawings.append((drawing, claimed := matcher.claims(drawing, file)))
                for beam, claim in claimed:
                    claims[beam.row].append(claim)
        shapeless = self.tables["beams"].columns["contours"].empty()
        for row in claims:
            if shapeless[row]:
                self.take_diagram(self.beams[row], claims[row])
        groups = self.tables["groups"]
        open_to = groups.columns["area"].empty() & np.isin(groups.links["beam_index"], list(claims))
        for (beam, source, number, _), rows in self.groups_by_need(_cells(groups, "area", open_to)).items():
            self.take_area(beam, source, number, rows, claims[beam.row])
        for drawing, claimed in drawings:
            if id(drawing) not in self._used:
                self.raws[-1].problems.append(_unused(drawing, [beam for beam, _ in claimed]))

    def take_diagram(self, beam: Beam, claims: Sequence[Claim]) -> None:
        co = self._best(beam, [claim for claim in claims if claim.drawing.kind in ("co-polar", "unknown")])
        if co is None:
            return
        cross = self._best(beam, [claim for claim in claims if claim.drawing.kind == "cross-polar"])
        if fault := co.fault or (cross.fault if cross else ""):
            self._faults["contours", fault].append(beam.row)
        elif co.diagram is not None:
            self._texts["contours"][beam.row] = key = f"beam {beam.row}"
            diagram = replace(co.diagram, cross_polar=cross.diagram) if cross else co.diagram
            self.raws[beam.source].diagrams[key] = diagram

    def take_area(
        self, beam: Beam, source: int, number: str, rows: list[int], claims: Sequence[Claim]
    ) -> None:
        """`number` is the groups' area_no. A drawing or a group without one fits any."""
        areas = [claim for claim in claims if claim.drawing.kind in ("area", "unknown")]
        fitting = [
            each for each in areas if not number or each.drawing.label.area_no.lstrip("0") in ("", number)
        ]
        if (drawing := self._best(beam, fitting)) is None:
            return
        if drawing.area is None:
            self._faults["area", drawing.fault] += rows
        name = self._area_name(source, drawing, rows[0])
        self._texts["area"] |= dict.fromkeys(rows, name)

    def _best(self, beam: Beam, claims: Sequence[Claim]) -> Drawing | None:
        """The drawing with the highest claim. It has a fault if that claim is in doubt, or has a rival."""
        if not claims:
            return None
        rank = max(claim.rank for claim in claims)
        first, *rivals = best = [claim for claim in claims if claim.rank == rank]
        self._used.update(id(claim.drawing) for claim in best)
        fault = next(filter(None, (claim.drawing.fault or claim.doubt for claim in best)), "")
        for rival in rivals:
            if not fault and _content(rival.drawing) != _content(first.drawing):
                fault = (
                    f"{first.drawing.place} and {rival.drawing.place} give different "
                    f"{NOUNS[first.drawing.kind]}s for it; keep one, or tell them apart by their labels."
                )
        if fault:
            return Drawing(first.drawing.file, first.drawing.line, "unknown", Label(), fault=fault)
        drawing = first.drawing.under_peak(beam.gain_dbi)
        for message in (*drawing.warnings, *_mismatches(drawing, beam)):
            if (beam.network, message) not in self._told:
                self._told.add((beam.network, message))
                problem = Problem("warning", drawing.file, "", drawing.line, "", "", beam.network, message)
                self.raws[beam.source].problems.append(problem)
        return drawing

    def _area_name(self, source: int, drawing: Drawing, group_row: int) -> str:
        """An area is entered into its source once, under the name of its file."""
        key = source, id(drawing.area)
        if drawing.area is None:
            return f"{drawing.file} (not read)"
        if key not in self._area_names:
            name = drawing.file
            while (source, name) in self._taken_names:
                name = drawing.place if name == drawing.file else name + "'"
            self._taken_names.add((source, name))
            self._area_names[key] = name
            self._points += [(group_row, *point) for point in drawing.area.points]
            if drawing.area.outline is not None:
                self.raws[source].outlines[name] = drawing.area.outline
        return self._area_names[key]

    def finish(self) -> None:
        of_column = {"contours": self.tables["beams"], "area": self.tables["groups"]}
        for (column, fault), rows in self._faults.items():
            of_column[column].flag("error", np.array(rows), column, lambda _, text=fault: text)  # type: ignore[misc]
        for column, texts in self._texts.items():
            set_texts(of_column[column], column, texts)
        if self._points:
            _add_points(self.tables["points"], self.tables["groups"], *zip(*self._points, strict=True))


def set_texts(table: Table, column: str, texts: dict[int, str]) -> None:
    if texts:
        values = pa.array(texts.values(), pa.large_string()).dictionary_encode()
        new = Column(values.indices.to_numpy(), values.dictionary)
        table.columns[column] = table.columns[column].with_texts(np.array(list(texts)), new)


def _add_points(points: Table, groups: Table, rows: Iterable[int], *cells: Sequence[object]) -> None:
    """Each point takes its place and its area from a group."""
    before = dict(points.columns)
    added: Ints = points.add_stand_ins(groups, np.array(rows), ["area"])
    for column, values in zip(("point", "lon_deg", "lat_deg"), cells, strict=True):
        new = Column(np.arange(len(added)), pa.array(values, before[column].values.type))
        points.columns[column] = Column.joined([before[column], new])
    points.given = len(points)


def _content(drawing: Drawing) -> str:
    if drawing.diagram is not None:
        return diagram_text(drawing.diagram, Label())
    return area_text(drawing.area or ServiceArea((), None), Label())


def _mismatches(drawing: Drawing, beam: Beam) -> Iterable[str]:
    label = drawing.label
    if beam.is_far_from(label) and drawing.kind != "area":
        yield (
            f"{drawing.place}: it is drawn for a satellite at {label.sat_lon_deg:g}°, and is used for one at "
            f"{beam.sat_lon_deg:g}°; check long_nom."
        )
    if beam.ntc_id and label.ntc_id.lstrip("0") not in (beam.ntc_id, *UNSUBMITTED_IDS):
        yield f"{drawing.place}: its ntc_id is {label.ntc_id}, but it is used for {beam.network}; check it."


def _unused(drawing: Drawing, beams: Sequence[Beam]) -> Problem:
    """An error if it is unreadable and says nothing of whose it is: it may be any beam's."""
    label = drawing.label
    if drawing.fault:
        message = drawing.fault
    elif beams:
        message = (
            f"{drawing.place}: this {NOUNS[drawing.kind]} of the beam {quoted(label.beam)} is not used: "
            f"{_WHY_NOT[drawing.kind]}; remove it, or correct its labels."
        )
    else:
        message = (
            f"{drawing.place}: no beam fits ntc_id {quoted(label.ntc_id)}, "
            f"sat_name {quoted(label.sat_name)}, beam_id {quoted(label.beam)} and emi_rcp "
            f"{quoted(EMI_RCP[label.direction])}, so it is not used; correct them, or add the network."
        )
    anyones = bool(drawing.fault) and not label.sat_name and label.ntc_id in UNSUBMITTED_IDS
    network = beams[0].network if len(beams) == 1 else ""
    return Problem(
        "error" if anyones else "warning", drawing.file, "", drawing.line, "", "", network, message
    )


_WHY_NOT = {
    "co-polar": "the beam has another",
    "cross-polar": "the beam has another, or has no co-polar diagram",
    "area": "each of the beam's groups has another, or another area_no",
}
