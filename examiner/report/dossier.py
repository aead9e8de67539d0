"""A dossier is the plain data that a template lays out. These are its tables and figures."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from examiner.report import wording
from examiner.report.canvas import Canvas
from examiner.report.palette import COLOURS

if TYPE_CHECKING:
    import pandas as pd

    from examiner.examinations.context import Context

_PAGE_WIDTH = 122  # characters

Row = dict[Any, Any]


class Column(NamedTuple):
    key: str
    label: str
    kind: Literal["text", "number", "margin", "count", "longitude", "latitude", "finding"] = "text"
    digits: int = 2


class Cell(NamedTuple):
    text: str
    style: str  # CSS classes


class Heading(NamedTuple):
    text: str
    style: str
    width_percent: float


@dataclass(frozen=True)
class Table:
    """The first rows of `total`. The rest are in the table of results that `source` names."""

    headings: tuple[Heading, ...]
    rows: tuple[tuple[Cell, ...], ...]
    total: int
    source: str

    def __bool__(self) -> bool:
        return self.total > 0

    @property
    def left_out(self) -> int:
        return self.total - len(self.rows)


@dataclass(frozen=True)
class Figure:
    """A chart that a worker process draws with `draw(axes, *arguments)`, if the report has changed.

    `draw` is a function at the top of a module. The arguments are numbers, text, arrays and tuples of them.
    """

    draw: Callable[..., None]
    arguments: tuple[Any, ...]
    caption: str = ""
    height_mm: float = 70
    width_mm: float = 174

    def svg(self) -> str:
        from examiner.report import plots

        return plots.svg(self).decode()


class Drawing(Figure):
    """A chart that needs no matplotlib: `draw` gets a `Canvas` in place of the axes."""

    def svg(self) -> str:
        canvas = Canvas(self.width_mm, self.height_mm)
        self.draw(canvas, *self.arguments)
        return canvas.svg()


@dataclass(frozen=True)
class Study:
    """Stands in a dossier for a costly part that rests on two filings alone. A template never sees it.

    Unless it is stored under its key, a worker calls `work(context, warnings)`, with a context that may hold
    just the pair. `shown` makes the part from the result, which it gets as JSON gives it back.
    """

    key: str
    pair: tuple[str, str]
    work: Callable[["Context", list[str]], Any]
    shown: Callable[[Any], Any]


def also_named(field: str) -> Any:
    """A second name for a dossier's field, which users' older templates read."""
    return property(attrgetter(field))


def table(
    frame: "pd.DataFrame | list[Row]",
    source: str,
    *columns: Column,
    limit: int = 20,
    total: int | None = None,
) -> Table:
    """The first rows of a frame or a list. Give `total` where that is itself only a part."""

    def first(key: str) -> list[Any]:
        if isinstance(frame, list):
            return [row.get(key) for row in frame[:limit]]
        return frame[key].iloc[:limit].tolist() if len(frame) else []

    cells = [[_cell(value, column) for value in first(column.key)] for column in columns]
    headings = (
        Heading(column.label, "" if column.kind in ("text", "finding") else "n", width)
        for column, width in zip(columns, _widths_percent(columns, cells), strict=True)
    )
    return Table(tuple(headings), tuple(zip(*cells, strict=True)), total or len(frame), source)


def worst_first(rows: "pd.DataFrame", margin: str | None = "margin_db") -> "pd.DataFrame":
    """Unfavourable, not examined, inconclusive, favourable; and within each, the least margin first."""
    if rows.empty:
        return rows
    rank = rows["finding"].map({finding: place for place, finding in enumerate(COLOURS)}).astype(float)
    keys = ["_rank", margin] if margin else ["_rank"]
    return rows.assign(_rank=rank).sort_values(keys, kind="stable").drop(columns="_rank")


def finding_style(finding: str) -> str:
    return finding.replace(" ", "-") if finding in COLOURS else ""


def parts_of(dossier: Any) -> Iterator[Any]:
    """A dossier and all that it holds, down to its tables, figures and studies."""
    yield dossier
    if is_dataclass(dossier) and not isinstance(dossier, Table | Figure | Study):
        dossier = vars(dossier)
    if isinstance(dossier, dict | list | tuple):
        for item in dossier.values() if isinstance(dossier, dict) else dossier:
            yield from parts_of(item)


def shortened(dossier: Any, rows: int) -> Any:
    """A dossier with no table longer than this."""
    return with_each(dossier, Table, lambda table: replace(table, rows=table.rows[:rows]))


def with_each(dossier: Any, kind: type, changed: Callable[[Any], Any]) -> Any:
    """A dossier in which each table, or each study, is changed."""
    if isinstance(dossier, kind):
        return changed(dossier)
    if is_dataclass(dossier) and not isinstance(dossier, type | Table | Figure):
        parts = {each.name: getattr(dossier, each.name) for each in fields(dossier)}
        return replace(dossier, **with_each(parts, kind, changed))
    if isinstance(dossier, dict):
        return {key: with_each(value, kind, changed) for key, value in dossier.items()}
    if isinstance(dossier, list | tuple):
        items = [with_each(item, kind, changed) for item in dossier]
        return getattr(dossier, "_make", type(dossier))(items)
    return dossier


def _cell(value: Any, column: Column) -> Cell:
    if isinstance(value, bool):
        return Cell("yes" if value else "no", "")
    if column.kind in ("text", "finding"):
        text = value if isinstance(value, str) else f"{value:g}" if _is_number(value) else ""
        return Cell(text or wording.EMPTY, finding_style(text) if column.kind == "finding" else "")
    if not _is_number(value):
        return Cell(wording.EMPTY, "n")
    if column.kind == "margin":
        return Cell(wording.signed(value, column.digits), "n below" if value < 0 else "n")
    if column.kind == "number":
        return Cell(wording.number(value, column.digits), "n")
    return Cell(getattr(wording, column.kind)(value), "n")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and value == value


@lru_cache(maxsize=10_000)
def _length(text: str) -> float:
    """In characters of average width."""
    return sum(1.9 if each in "MW" or each >= "\u2e80" else 1.4 if each.isupper() else 1.0 for each in text)


def _widths_percent(columns: Sequence[Column], cells: Sequence[Sequence[Cell]]) -> list[float]:
    """Widths by length of text, which spares the layout from measuring every cell. Only text gives way."""
    widths = []
    for column, texts in zip(columns, cells, strict=True):
        lengths = [len(column.label) / 2, *map(len, column.label.split())]
        lengths += [_length(cell.text[:200]) for cell in texts]
        widths.append(max(lengths) + (6.0 if column.kind == "finding" else 3.0))
    wanted = np.array(widths)
    gives_way = np.array([column.kind == "text" for column in columns])
    for usual in range(60, 13, -1):  # a column of longer text keeps a little more
        fitted = np.where(gives_way, np.minimum(wanted, usual * (wanted / usual) ** 0.3), wanted)
        if fitted.sum() <= _PAGE_WIDTH:
            break
    return [round(float(share), 1) for share in 100 * fitted / fitted.sum()]
