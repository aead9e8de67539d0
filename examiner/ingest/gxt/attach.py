"""Gives beams their diagrams, and groups their service areas, from .gxt files."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa

from examiner.ingest.cells.columns import Column
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.gxt.drawings import Drawing, Kind, Label, ServiceArea, unreadable
from examiner.ingest.gxt.levels import under_peak
from examiner.ingest.gxt.library import LooseFile, RealPaths, located, read_gxt
from examiner.ingest.gxt.matching import UNSUBMITTED_IDS, Beam, Claim, Matcher, beams_of, named_for
from examiner.ingest.gxt.writer import EMI_RCP, area_text, diagram_text
from examiner.ingest.raw import RawSource
from examiner.ingest.validation.table import Table, Tables
from examiner.radio.arrays import Ints
from examiner.register.database import Gap, Problem

NOUNS = {"co-polar": "co-polar diagram", "cross-polar": "cross-polar diagram", "area": "service area"}
_DIAGRAMS: tuple[Kind, ...] = ("co-polar", "cross-polar")
_CROSS_POLAR_DB = -20.0  # no diagram of G/T has its highest contour so low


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
        work.take_diagram(work.beams[row], work.claims_in(work.beams[row], text, _DIAGRAMS), named=True)
    for (beam, source, number, text), rows in work.groups_by_need(areas).items():
        work.take_area(
            beam, source, number, rows, work.claims_in(beam._replace(source=source), text, ("area",))
        )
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
        self._flags: dict[tuple[Literal["error", "doubt"], str, str], list[int]] = defaultdict(list)
        self._area_names: dict[tuple[int, int], str] = {}
        self._taken_names: set[tuple[int, str]] = set()
        self._points: list[tuple[int, str, float, float]] = []  # each with a group of its area

    def claims_in(self, beam: Beam, text: str, kinds: tuple[Kind, ...]) -> list[Claim]:
        """The drawings of these kinds for a beam in the file that a cell names, or else a fault."""
        if (key := (beam.source, text)) not in self._read:
            self._read[key] = {}
            for drawing in self._drawings_at(self.raws[beam.source].folder or Path(), text):
                self._read[key].setdefault(drawing.kind, []).append(drawing)
        found = [each for each in named_for(beam, self._read[key]) if each.kind in (*kinds, "unknown")]
        if not found:
            noun = "service area" if "area" in kinds else "gain diagram"
            held = (each.label for kind in kinds for each in self._read[key].get(kind, ()))
            others = ", ".join(
                f"{quoted(label.beam)} {EMI_RCP[label.direction]}" for label in islice(held, 5)
            )
            fault = (
                f'{text} has no {noun} for the {beam.direction}link beam "{beam.name}"'
                f"{others and f', only for {others}'}; name another file, or correct its beam_id and emi_rcp."
            )
            found = [unreadable(text, fault)]
        return [Claim((), drawing) for drawing in found]

    def _drawings_at(self, folder: Path, text: str) -> list[Drawing]:
        if (path := located(folder, text)) is None:
            fault = f"there is no file {quoted(text)}; give the path of a .gxt file, relative to the source."
            return [unreadable(text, fault)]
        drawings, self.hashes[self._real.of(path)] = read_gxt(path, text)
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
        matcher = Matcher(list(self.beams.values()), [name for raw in self.raws for name in raw.removed])
        claims, drawings = defaultdict(list), []
        for file in files:
            found, self.hashes[file.path] = read_gxt(file.path, file.name)
            for drawing in (each for each in found if not matcher.is_removed(each.label)):
                drawings.append((drawing, claimed := matcher.claims(drawing, file)))
                for beam, claim in claimed:
                    claims[beam.row].append(claim)
        shapeless = self.tables["beams"].columns["contours"].empty()
        for row in claims:
            if shapeless[row]:
                self.take_diagram(self.beams[row], claims[row], named=False)
        groups = self.tables["groups"]
        open_to = groups.columns["area"].empty() & np.isin(groups.links["beam_index"], list(claims))
        for (beam, source, number, _), rows in self.groups_by_need(_cells(groups, "area", open_to)).items():
            self.take_area(beam, source, number, rows, claims[beam.row])
        for drawing, claimed in drawings:
            if id(drawing) not in self._used:
                self.raws[-1].problems.append(problem := _unused(drawing, [beam for beam, _ in claimed]))
                if problem.severity == "error":
                    self.raws[-1].gaps.append(Gap("beams", self._open_to_drawings(), problem.message))

    def _open_to_drawings(self) -> frozenset[str]:
        """The networks with a beam that has no diagram, or a group that has no area."""
        found: set[str] = set()
        for name, column in (("beams", "contours"), ("groups", "area")):
            table = self.tables[name]
            rows = np.flatnonzero(table.columns[column].empty() & ~table.skipped)
            found.update(table.texts("network", np.setdiff1d(rows, list(self._texts[column])).astype(int)))
        return frozenset(found)

    def take_diagram(self, beam: Beam, claims: Sequence[Claim], *, named: bool) -> None:
        co = self._best([claim for claim in claims if claim.drawing.kind in ("co-polar", "unknown")])
        crossed = [claim for claim in claims if claim.drawing.kind == "cross-polar"]
        if co is None and not named:  # a loose diagram never stands in for a shape that the beam has
            crossed = [claim for claim in crossed if not (beam.has_ellipse or _is_cross_polar(claim.drawing))]
        cross = self._best(crossed)
        if co is None and cross is not None:
            co, cross = _as_co_polar(cross), None
        if co is None:
            return
        co = under_peak(co, beam.gain_dbi)
        if beam.is_far_from(co.label):
            co = co.doubted(
                f"the diagram is drawn for a satellite at {co.label.sat_lon_deg:g}°, and is used for one at "
                f"{beam.sat_lon_deg:g}°; check long_nom and the network's longitude."
            )
        cross = cross and under_peak(cross, beam.gain_dbi, co)
        if fault := co.fault or (cross.fault if cross else ""):
            self._flags["error", "contours", fault].append(beam.row)
        elif co.diagram is not None:
            self._texts["contours"][beam.row] = key = f"beam {beam.row}"
            diagram = replace(co.diagram, cross_polar=cross.diagram) if cross else co.diagram
            self.raws[beam.source].diagrams[key] = diagram
            if diagram.doubt:
                self._flags["doubt", "contours", diagram.doubt].append(beam.row)
                co = co.warned(diagram.doubt)
            for drawing in filter(None, (co, cross)):
                self._warn(beam, drawing)

    def take_area(
        self, beam: Beam, source: int, number: str, rows: list[int], claims: Sequence[Claim]
    ) -> None:
        """`number` is the groups' area_no. A drawing or a group without one fits any."""
        areas = [claim for claim in claims if claim.drawing.kind in ("area", "unknown")]
        fitting = [
            each for each in areas if not number or each.drawing.label.area_no.lstrip("0") in ("", number)
        ]
        if (drawing := self._best(fitting)) is None:
            return
        if drawing.area is None:
            self._flags["error", "area", drawing.fault] += rows
        self._warn(beam, drawing)
        name = self._area_name(source, drawing, rows[0])
        self._texts["area"] |= dict.fromkeys(rows, name)

    def _best(self, claims: Sequence[Claim]) -> Drawing | None:
        """The drawing with the highest claim. It has a fault if that claim is ambiguous, or has an equal."""
        if not claims:
            return None
        rank = max(claim.rank for claim in claims)
        first, *others = best = [claim for claim in claims if claim.rank == rank]
        self._used.update(id(claim.drawing) for claim in best)
        fault = next(filter(None, (claim.drawing.fault or claim.ambiguity for claim in best)), "")
        for other in others:
            if not fault and _content(other.drawing) != _content(first.drawing):
                fault = (
                    f"{first.drawing.place} and {other.drawing.place} give different "
                    f"{NOUNS[first.drawing.kind]}s for it; keep one, or tell them apart by their labels."
                )
        return unreadable(first.drawing.file, fault) if fault else first.drawing

    def _warn(self, beam: Beam, drawing: Drawing) -> None:
        for message in (*drawing.warnings, *_mismatches(drawing, beam)):
            if (beam.network, message) not in self._told:
                self._told.add((beam.network, message))
                problem = Problem("warning", drawing.file, "", drawing.line, "", "", beam.network, message)
                self.raws[beam.source].problems.append(problem)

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
        for (kind, column, text), rows in self._flags.items():  # `_warn` has listed each doubt, with its file
            listed: Literal["each", "never"] = "each" if kind == "error" else "never"
            of_column[column].flag(kind, np.array(rows), column, lambda _: text, listed=listed)  # noqa: B023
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


def _is_cross_polar(drawing: Drawing) -> bool:
    """By its levels, whatever its label."""
    return drawing.diagram is not None and drawing.diagram.contours[0].level_db <= _CROSS_POLAR_DB


def _as_co_polar(drawing: Drawing) -> Drawing:
    """Some operators publish a beam's only diagram with polar_disc=X."""
    if _is_cross_polar(drawing):
        return drawing.refused(
            "the beam's only diagram has polar_disc=X and the low levels of a cross-polar one; "
            "add the co-polar diagram."
        )
    warning = "the beam's only diagram has polar_disc=X, and was taken as the co-polar one."
    return replace(drawing, kind="co-polar").warned(warning)


def _content(drawing: Drawing) -> str:
    if drawing.diagram is not None:
        return diagram_text(drawing.diagram, Label())
    return area_text(drawing.area or ServiceArea((), None), Label())


def _mismatches(drawing: Drawing, beam: Beam) -> Iterable[str]:
    label = drawing.label
    if label.direction not in ("", beam.direction) and beam.direction:
        yield (
            f"{drawing.place}: it has emi_rcp={EMI_RCP[label.direction]}, but is used for the "
            f'{beam.direction}link beam "{beam.name}"; check that it is that beam\'s.'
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
