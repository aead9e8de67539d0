"""Service areas that are written as the ITU's country and Region symbols."""

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from examiner.ingest.cells.columns import find
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.gxt.attach import set_texts
from examiner.ingest.raw import RawSource
from examiner.ingest.validation.table import Remark, Table, Tables

if TYPE_CHECKING:
    from examiner.atlas.symbols import Atlas
    from examiner.rules.book import Rulebook

_SEPARATORS = re.compile(r"[\s,;+]+")
_LIKE_SYMBOLS = re.compile(r"[A-Z][A-Z0-9]{0,2}( [A-Z][A-Z0-9]{0,2})*")


def attach_symbols(tables: Tables, raws: Sequence[RawSource], rulebook: Callable[[], "Rulebook"]) -> None:
    """Give an outline to each group whose area is nothing else, and whose symbols are all known."""
    groups = tables["groups"]
    filed, typed = _filed(groups, raws), _typed(groups, tables["points"])
    if not (filed or typed):
        return
    from examiner.atlas.shapes import united
    from examiner.atlas.symbols import Atlas
    from examiner.rules.geography import Geography

    atlas = Atlas(rulebook().section(Geography))
    _refuse_unknown(groups, filed, atlas)
    names = {row: " ".join(sorted(symbols)) for row, symbols in filed.items()} | typed
    names = {row: name for row, name in names.items() if row in filed or _all_known(name, atlas)}
    set_texts(groups, "area", names)
    sources = groups.source_number
    for source, name in {(int(sources[row]), name) for row, name in names.items()}:
        if _all_known(name, atlas):
            raws[source].outlines[name] = united(map(atlas.outline_of, name.split()))
    # Among named areas, one whose points were forgotten could pass for a country.
    among_names = np.isin(sources, tables["points"].source_number)
    doubtful = np.array([row for row in names if row in typed and among_names[row]], np.int64)
    message = "{} has no points, and is taken as ITU symbols; if it is a name, add its points."
    groups.flag("warning", doubtful, "area", message)


def _all_known(name: str, atlas: "Atlas") -> bool:
    return all(symbol in atlas for symbol in name.split(" "))


def _filed(groups: Table, raws: Sequence[RawSource]) -> dict[int, dict[str, str]]:
    """By row, the symbols of srv_area with their places, for the groups that have no other area."""
    if not any(raw.filed_areas for raw in raws):
        return {}
    rows = groups.kept()[groups.columns["area"].empty()[groups.kept()]]
    keys = zip(
        rows.tolist(), groups.source_number[rows].tolist(), groups.texts("group_id", rows), strict=True
    )
    areas = {row: raws[source].filed_areas.get(group) for row, source, group in keys}
    return {row: area.symbols for row, area in areas.items() if area and area.symbols}


def _typed(groups: Table, points: Table) -> dict[int, str]:
    """By row, the `area` cells that name no points and look like symbols."""
    keys, point_keys = (table.key("area", within_source=True) for table in (groups, points))
    rows = groups.kept()
    rows = rows[~groups.columns["area"].empty()[rows] & (find(keys[rows], point_keys, points.kept()) < 0)]
    codes, texts = groups.columns["area"].take(rows).distinct()
    names = [" ".join(sorted(set(_SEPARATORS.split(text.upper())) - {""})) for text in texts]
    fits = np.array([bool(_LIKE_SYMBOLS.fullmatch(name)) for name in names], bool)[codes]
    return {row: names[code] for row, code in zip(rows[fits].tolist(), codes[fits].tolist(), strict=True)}


def _refuse_unknown(groups: Table, filed: dict[int, dict[str, str]], atlas: "Atlas") -> None:
    remedy = "correct it, add it to a geography.toml for --rules, or supply the area as a .gxt file."
    rows, values, messages = [], [], []
    for row, symbols in filed.items():
        if unknown := [symbol for symbol in symbols if symbol not in atlas]:
            rows.append(row)
            values.append(" ".join(unknown))
            places = "; ".join(f"{symbols[each]}: {quoted(each)} is not a known symbol" for each in unknown)
            messages.append(f"{places}; {remedy}")
    if rows:
        groups.remarks.append(Remark("error", "area", np.array(rows), np.arange(len(rows)), values, messages))
