"""The service areas: one for each name that a source uses."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from examiner.ingest.cells.columns import Column, find
from examiner.ingest.schema import Spec
from examiner.ingest.validation.table import Table

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

Outlines = Mapping[tuple[int, str], "BaseGeometry"]  # by the source's number and the area's name

_UNKNOWN = (
    "the area {} is not in the table points of this source, and is neither a .gxt file nor "
    "ITU country symbols; add its points, or correct the name."
)


def link_areas(groups: Table, points: Table, outlines: Outlines) -> tuple[Table, dict[int, "BaseGeometry"]]:
    """The table of areas, and their outlines by position in it."""
    nothing = np.zeros(0, np.int32)
    areas = Table("areas", Spec("", (), ("area",)), {"area": Column.constant("", 0)}, [], nothing, nothing)
    points.left_out |= points.columns["area"].empty()
    point_keys, group_keys = (table.key("area", within_source=True) for table in (points, groups))
    named = ~groups.columns["area"].empty()
    if groups.skipped.any():  # an area goes with the last of its groups
        points.skipped |= np.isin(
            point_keys, np.setdiff1d(group_keys[named & groups.skipped], group_keys[~groups.skipped])
        )

    rows = points.kept()
    with_points = len(areas.add_stand_ins(points, rows[~pd.Index(point_keys[rows]).duplicated()], ["area"]))
    rows = np.flatnonzero(named & ~groups.skipped)
    rows = rows[~pd.Index(group_keys[rows]).duplicated()]
    areas.add_stand_ins(groups, rows[find(group_keys[rows], point_keys, points.kept()) < 0], ["area"])
    area_keys = areas.key("area", within_source=True)
    points.links["area_index"] = find(point_keys, area_keys, areas.kept())
    groups.links["area_index"] = find(group_keys, area_keys, areas.kept())

    names = zip(areas.source_number.tolist(), areas.texts("area", areas.kept()), strict=True)
    shapes = {position: outlines[name] for position, name in enumerate(names) if name in outlines}
    unknown = np.arange(len(areas)) >= with_points
    unknown[list(shapes)] = False
    areas.flag("error", unknown, "*", _UNKNOWN, areas.columns["area"], listed="never")
    is_lost = np.append(unknown, False)[groups.links["area_index"]]
    groups.flag("error", is_lost & ~groups.faulty("area"), "area", _UNKNOWN)
    _inherit_faults(areas, points)
    return areas, shapes


def _inherit_faults(areas: Table, points: Table) -> None:
    """An area takes the place and the error of one faulty point."""
    spoilt = np.zeros(len(areas), bool)
    in_use = ~points.skipped & ~points.left_out
    for remark in points.errors():
        entries = np.flatnonzero(in_use[remark.rows])
        ranks = Column.of_texts(remark.messages).ranks()
        entries = entries[ranks[remark.codes[entries]].argsort(kind="stable")]
        area, first = np.unique(points.links["area_index"][remark.rows[entries]], return_index=True)
        area, entries = area[~spoilt[area]], entries[first][~spoilt[area]]
        spoilt[area] = True
        rows = remark.rows[entries]
        areas.row[area], areas.origin[area] = points.row[rows], points.origin[rows]
        areas.remarks.append(replace(remark, rows=area, codes=remark.codes[entries]))
