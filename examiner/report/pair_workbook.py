"""The workbook of `examiner pairs`: a matrix of margins for each way and link, and a sheet of detail."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from examiner.examinations.context import Context
from examiner.examinations.gso import EXAMINATION
from examiner.export.workbook import add_table, open_workbook, write_cell
from examiner.findings.conclusions import Conclusion
from examiner.findings.judge import FAVOURABLE, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.report.palette import COLOURS, INK, RULE, TINTS
from examiner.study.lookup import DECIDING
from examiner.version import __version__

MOST_COLUMNS = 16_000  # Excel has 16,384
_LABELS = ("group", "emission", "power_dbw")
_MARGINS = len(_LABELS) + 1  # the first row and column of margins, after the labels and the worst of each
_LINKS = {"down": "downlink", "up": "uplink", "": "link unknown"}
# A mark beside the number says what the colour says.
_LOOKS = {
    FAVOURABLE: ("+0.0", "The margin is 0 dB or more, on no optimistic assumption."),
    UNFAVOURABLE: ('"▼ "+0.0;"▼ "-0.0', "The margin is below 0 dB."),
    INCONCLUSIVE: ('"? "+0.0;"? "-0.0', "It passes only on an assumption, or in one reading; see Detail."),
    NOT_EXAMINED: ("@", "Data is missing or refused; see Detail."),
}
_NOT_EXAMINED_MARK = "n/e"

Ways = Mapping[tuple[str, str], pd.DataFrame]


def write_pairs(path: Path, context: Context, ways: Ways, whole: Conclusion) -> list[str]:
    """`ways` has the rows of `carrier_pairs` by wanted and interfering network. Returns warnings."""
    warnings = []
    with open_workbook(path) as book:
        styles = _styles(book)
        _add_summary(book.add_worksheet("Summary"), styles, context, ways, whole)
        for letters, rows in zip(("A from B", "B from A"), ways.values(), strict=True):
            for direction, link in _LINKS.items():
                own = rows[rows["direction"] == direction]
                if len(own):
                    warnings += _add_matrix(book.add_worksheet(f"{letters}, {link}"), styles, own)
        detail = [rows.drop(columns=["wanted_carrier", "interfering_carrier"]) for rows in ways.values()]
        return warnings + add_table(
            book, "Detail", (pa.Table.from_pandas(rows, preserve_index=False) for rows in detail)
        )


def _styles(book: Any) -> dict[str, Any]:
    cell = {"border": 1, "border_color": RULE}
    styles = {
        finding: cell
        | {
            "num_format": look,
            "bg_color": TINTS[finding],
            "font_color": COLOURS[finding],
            "align": "right",
            "bold": finding == UNFAVOURABLE,
        }
        for finding, (look, _) in _LOOKS.items()
    }
    styles["title"] = {"bold": True, "font_size": 14, "font_color": INK}
    styles["heading"] = {"bold": True, "font_color": "#ffffff", "bg_color": INK}
    styles["label"] = cell | {"bg_color": "#f3f5f7", "shrink": True, "align": "center"}
    return {name: book.add_format(style) for name, style in styles.items()}


def _add_summary(sheet: Any, styles: dict[str, Any], context: Context, ways: Ways, whole: Conclusion) -> None:
    first, second = next(iter(ways))
    networks = context.db.networks.set_index("network")
    rules = context.rules.entries(
        rule for name in (first, second) for rule in EXAMINATION.rules_used(context, name)
    )
    lines: list[tuple[str, list[Any]]] = [
        ("title", [f"C/I margins between {first} and {second}"]),
        ("", [f"Rules of Procedure B3, {context.options.propagation} loss. Examiner {__version__}."]),
        ("", ["Each margin is the worst over the two carriers' frequencies, stations and sites, in dB."]),
        ("", [f"As a whole, the pair is {whole.finding}. {whole.reason}"]),
        ("", []),
        ("heading", ["", "Network", "Longitude, ° E", "Administration"]),
        *(
            ("", [letter, name, *networks.loc[[name], ["longitude_deg", "administration"]].iloc[0]])
            for letter, name in zip("AB", (first, second), strict=True)
        ),
        ("", []),
        (
            "heading",
            ["Wanted", "Interfering", "Worst margin, dB", *(finding.capitalize() for finding in _LOOKS)],
        ),
        *(
            (
                "",
                [
                    *pair,
                    round(float(rows[DECIDING].min()), 2),
                    *(int((rows["finding"] == each).sum()) for each in _LOOKS),
                ],
            )
            for pair, rows in ways.items()
        ),
        ("", []),
        ("heading", ["In the matrices", "Finding", "Meaning", "", "", "", ""]),
    ]
    for row, (style, values) in enumerate(lines):
        for column, value in enumerate(values):
            write_cell(sheet, row, column, value, styles.get(style))
    examples = {FAVOURABLE: 3.0, UNFAVOURABLE: -3.0, INCONCLUSIVE: 3.0, NOT_EXAMINED: _NOT_EXAMINED_MARK}
    notes = [(examples[finding], finding, meaning) for finding, (_, meaning) in _LOOKS.items()]
    notes += [("", "blank", "As read, the carriers share no band or no path."), ("", "", "")]
    notes += [("Unverified rule", entry.name, entry.source) for entry in rules if not entry.verified]
    for row, (mark, name, meaning) in enumerate(notes, len(lines)):
        write_cell(sheet, row, 0, mark, styles.get(name))
        write_cell(sheet, row, 1, name)
        write_cell(sheet, row, 2, meaning)
    sheet.set_column(0, 1, 30)
    sheet.set_column(2, 6, 17)
    _fit_to_page(sheet)


def _fit_to_page(sheet: Any) -> None:
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _worst(rows: pd.DataFrame, side: str) -> pd.DataFrame:
    """Each carrier's gravest row, in the carriers' order."""
    rank = rows["finding"].map({UNFAVOURABLE: 0, NOT_EXAMINED: 1, INCONCLUSIVE: 2, FAVOURABLE: 3})
    ordered = rows.assign(rank=rank).sort_values(["rank", DECIDING], kind="stable")
    return ordered.drop_duplicates(f"{side}_carrier")


def _add_matrix(sheet: Any, styles: dict[str, Any], rows: pd.DataFrame) -> list[str]:
    """Wanted carriers down the side and interfering ones along the top, under a line of title."""
    everyone = _worst(rows, "interfering")
    columns = everyone.head(MOST_COLUMNS).sort_values("interfering_carrier").to_dict("records")
    column_of = {each["interfering_carrier"]: _MARGINS + index for index, each in enumerate(columns)}

    def put(row: int, column: int, finding: str, margin_db: float) -> None:
        write_cell(
            sheet, row, column, _NOT_EXAMINED_MARK if finding == NOT_EXAMINED else margin_db, styles[finding]
        )

    wanted, other = rows["wanted_network"].iloc[0], rows["interfering_network"].iloc[0]
    write_cell(sheet, 0, 0, f"{wanted} (rows) from {other} (columns): margins in dB", styles["title"])
    headings = ("Group", "Emission", "Power, dBW", "Worst")
    for row, (label, heading) in enumerate(zip(_LABELS, headings, strict=False), 1):
        write_cell(sheet, row, _MARGINS - 1, heading, styles["heading"])
        for column, each in enumerate(columns, _MARGINS):
            write_cell(sheet, row, column, each[f"interfering_{label}"], styles["label"])
    for column, heading in enumerate(headings):
        write_cell(sheet, _MARGINS, column, heading, styles["heading"])
    for column, each in enumerate(columns, _MARGINS):
        put(_MARGINS, column, each["finding"], each[DECIDING])
    by_carrier = rows[["interfering_carrier", "finding", DECIDING]].groupby(rows["wanted_carrier"])
    worst = _worst(rows, "wanted").sort_values("wanted_carrier").to_dict("records")
    for row, (each, (_, cells)) in enumerate(zip(worst, by_carrier, strict=True), _MARGINS + 1):
        for column, label in enumerate(_LABELS):
            write_cell(sheet, row, column, each[f"wanted_{label}"], styles["label"])
        put(row, _MARGINS - 1, each["finding"], each[DECIDING])
        for carrier, finding, margin_db in cells.itertuples(index=False):
            if carrier in column_of:
                put(row, column_of[carrier], finding, margin_db)
    sheet.set_column(0, 0, 18)
    sheet.set_column(1, _MARGINS + len(columns), 13)
    sheet.freeze_panes(_MARGINS + 1, _MARGINS)
    _fit_to_page(sheet)
    if len(everyone) > len(columns):
        return [
            f"{sheet.name}: only the worst {len(columns):,} interfering carriers fit; Detail has them all."
        ]
    return []
