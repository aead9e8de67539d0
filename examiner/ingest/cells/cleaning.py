"""From a reader's cells to clean values. Arrow reads the plain ones; the rest are read one by one."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from examiner.errors import ExaminerError
from examiner.ingest.cells import spelling
from examiner.ingest.cells.columns import TEXT, Column, mask, text_column
from examiner.ingest.cells.spelling import DecimalMark, quoted
from examiner.ingest.names import column_names, nearest
from examiner.ingest.raw import RawSource, RawTable, RowFault
from examiner.ingest.schema import DOUBTED, REFUSED, TABLES, Field, Spec
from examiner.ingest.validation.table import Origin, Remark, Table, blank
from examiner.radio.arrays import Bools, Floats
from examiner.rules.designator import parse_designator

_PADDING = "\0 \t\r\n\v\f\u00a0\u2002\u2003\u2007\u2009\u202f\u3000" + spelling.INVISIBLE
_PLAIN_NUMBER = r"^-?[0-9]{1,15}(\.[0-9]{1,20})?$"
_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"

Messages = dict[int, str]  # by position among a column's distinct values


def clean_table(raw: RawTable, source: RawSource, number: int = 0, own: Spec | None = None) -> Table:
    """What belongs to no row is told to the source, which is that `number` in the order of merging.

    A table that is not a native one has its `own` columns, and may have any others.
    """
    spec, size = own or TABLES[raw.name], raw.cells.num_rows
    origin = Origin(number, source.label, raw.file, raw.table, raw.headers, raw.row_key)
    given, doubled = _named_columns(raw, spec, origin)
    _report_unknown_columns(raw, spec, given, source, origin, all_of_them=not own)
    has_header = any(header.strip() for header in raw.cells.column_names)
    if not has_header and not size:
        source.lose(raw.name, f"{raw.file} is empty, without even a header; fill it in, or delete it.")
    table = Table(raw.name, spec, {}, [origin], np.broadcast_to(np.int32(0), size), raw.rows.astype(np.int32))
    table.remarks += map(_remark, raw.faults)
    mark = _decimal_mark(spec, given, raw.separator)
    for field in spec.fields:
        if field.name in given and field.name not in doubled:
            table.columns[field.name] = _clean_column(table, field, given[field.name], mark)
            continue
        table.columns[field.name] = blank(field, size)
        if field.name in doubled:
            message = "two columns have this name and differ; delete one."
            table.remarks.append(_remark(RowFault(np.arange(size), field.name, "", message), "once"))
        elif field.required and (has_header or size) and not _only_suppresses(raw, field, given):
            message = f"this required column is missing; add it. {field.help}"
            table.remarks.append(_remark(RowFault(np.arange(size), field.name, "", message), "never"))
            source.lose(raw.name, origin.placed(0, field.name, message), column=field.name)
    if REFUSED in given:
        table.remarks += _stated(spec, given[REFUSED], "error")
        table.refused = ~given[REFUSED].empty()
    if DOUBTED in given:
        table.remarks += _stated(spec, given[DOUBTED], "doubt")
    _skip_blank_rows(table, given, raw)
    return table


def _only_suppresses(raw: RawTable, lacking: Field, given: dict[str, Column]) -> bool:
    """A list of suppressed networks needs only their names."""
    if raw.name != "networks" or lacking.name == "network" or not given.keys() >= {"network", "status"}:
        return False
    return bool(
        (given["status"].matches(lambda text: text.lower() == "suppressed") | given["network"].empty()).all()
    )


def _named_columns(raw: RawTable, spec: Spec, origin: Origin) -> tuple[dict[str, Column], set[str]]:
    """The known columns as trimmed text, and those of them that stand twice with different cells."""
    given, doubled, named = dict[str, Column](), set(), column_names(spec)
    for header, cells in zip(raw.cells.column_names, raw.cells.columns, strict=True):
        if name := named(header):
            column = _trimmed(cells, header, origin)
            if name in given and not column.cells().equals(given[name].cells()):
                doubled.add(name)
            given[name] = column
    return given, doubled


def _trimmed(cells: pa.ChunkedArray, header: str, origin: Origin) -> Column:
    try:
        column = text_column(cells)
    except pa.ArrowException:
        where = f"{origin.source}: {origin.file}, column {quoted(header)}"
        raise ExaminerError(f"{where} holds {cells.type}; store text or numbers.") from None
    values = pc.utf8_trim(column.values, _PADDING)
    if not pc.all(pc.string_is_ascii(values)).as_py():  # macOS stores é as e and an accent
        values = pa.array([unicodedata.normalize("NFC", text) for text in values.to_pylist()], TEXT)
    return Column(column.codes, values)


def _report_unknown_columns(
    raw: RawTable, spec: Spec, given: dict[str, Column], source: RawSource, origin: Origin, all_of_them: bool
) -> None:
    """One that seems to be an absent column is a gap. So is one with no name, but for an index or notes."""
    named, known = column_names(spec), [field.name for field in spec.fields]
    for position, (header, cells) in enumerate(zip(raw.cells.column_names, raw.cells.columns, strict=True)):
        if named(header):
            continue
        close, is_named = nearest(header, known), bool(header.strip())
        is_misspelt = close is not None and close not in given
        filled = ~_trimmed(cells, header, origin).empty() if is_misspelt or not is_named else np.zeros(0)
        remedy = f"did you mean {close}?" if close else f"the columns of {raw.name} are {', '.join(known)}."
        what = f"the column {quoted(header)} is not known" if is_named else "a column has no name"
        message = f"{origin.file}: {what}, and is not read; {remedy}"
        is_within = any(map(named, raw.cells.column_names[position:])) or filled.sum() > len(filled) / 2
        if filled.any() and (is_misspelt or (all_of_them and position > 0 and is_within)):
            source.lose(raw.name, message, False, header, header)
        elif is_misspelt or (all_of_them and (is_named or filled.any())):
            source.warn(message, raw.name, header, header)


def _decimal_mark(spec: Spec, given: dict[str, Column], separator: str) -> DecimalMark:
    """The comma, where a text file's numbers show one beyond doubt, or its semicolons imply one."""
    if separator in ("", ","):
        return ""
    numbers = [given[each.name].values for each in spec.fields if each.is_numeric and each.name in given]
    values = pa.chunked_array(numbers, TEXT)
    if not pc.any(pc.match_substring(values, ",")).as_py():
        return ""
    clear = values.filter(pc.invert(pc.match_substring_regex(values, _THOUSANDS)))
    points, commas = (pc.any(pc.match_substring_regex(clear, rf"[{mark}][0-9]+$")).as_py() for mark in ".,")
    return "," if commas or (separator == ";" and not points) else ""


def _clean_column(table: Table, field: Field, texts: Column, mark: DecimalMark) -> Column:
    if field.is_numeric:
        numbers, errors = _numbers(texts.values, field, mark)
        values = pa.array(numbers)
        if (unusual := (numbers < field.usual[0]) | (numbers > field.usual[1])).any():
            message = f"{{}} is unusual in {field.unit}, and is used as it stands; {field.doubt}"
            table.flag("doubt", texts.spread(unusual), field.name, message, Column(texts.codes, values))
    elif field.kind == "text":
        values, errors = texts.values, {}
    else:
        values, errors = _words(texts.values, field)
    if field.kind == "date":
        table.flag("warning", texts.matches(spelling.is_day_first_by_custom), field.name, _day_first, texts)
    if field.required:
        empty = np.flatnonzero(mask(pc.equal(texts.values, ""))).tolist()
        errors |= dict.fromkeys(empty, f"the cell is empty, and is required; fill it in. {field.help}")
    _refuse_cells(table, field, texts, errors)
    return Column(texts.codes, values)


def _day_first(value: str) -> str:
    return f"{quoted(value)} is read with the day first, as {spelling.read_date(value)}; write it so."


def _numbers(texts: pa.Array, field: Field, mark: DecimalMark) -> tuple[Floats, Messages]:
    given = mask(pc.not_equal(texts, ""))
    numbers = np.full(len(texts), np.nan)
    numbers[given] = _plain_numbers(texts.filter(given), mark)
    errors = {}
    slow = np.flatnonzero(given & ~np.isfinite(numbers))
    for position, text in zip(slow.tolist(), texts.take(slow).to_pylist(), strict=True):
        try:
            numbers[position] = spelling.read_number(text, field, mark)
        except ValueError as error:
            numbers[position], errors[position] = np.nan, str(error)
    outside = (numbers < field.valid[0]) | (numbers > field.valid[1])
    if field.whole:
        outside |= numbers % 1 > 0
    wrong = np.flatnonzero(outside)
    for position, text in zip(wrong.tolist(), texts.take(wrong).to_pylist(), strict=True):
        numbers[position], errors[position] = np.nan, spelling.range_message(text, field)
    if field.kind == "longitude":
        # Rounded, so that 330.1 and -29.9 are one number.
        numbers = np.where(numbers > 180, (numbers - 360).round(11), numbers)
    return numbers + 0.0, errors


def reads_as_number(texts: Sequence[str], field: Field) -> Bools:
    """Which texts are valid values in a file with decimal points."""
    return ~np.isnan(_numbers(pa.array(texts, TEXT), field, "")[0])


def _plain_numbers(texts: pa.Array, mark: DecimalMark) -> Floats:
    """The numbers that need no thought, and NaN for the others."""
    if mark == ",":
        texts = pc.if_else(
            pc.match_substring(texts, "."), pa.scalar("nan", TEXT), pc.replace_substring(texts, ",", ".")
        )
    try:
        numbers = texts.cast(pa.float64())
    except pa.ArrowInvalid:
        is_plain = pc.match_substring_regex(texts, _PLAIN_NUMBER)
        numbers = pc.if_else(is_plain, texts, pa.scalar("nan", TEXT)).cast(pa.float64())
    return np.asarray(numbers.to_numpy())


def _words(texts: pa.Array, field: Field) -> tuple[pa.Array, Messages]:
    readers: dict[str, Callable[[str], str]] = {
        "date": spelling.read_date,
        "flag": spelling.read_flag,
        "choice": partial(spelling.read_choice, choices=field.choices),
        "polarization": spelling.read_polarization,
        "designator": _read_designator,
    }
    values, errors = [], {}
    for position, text in enumerate(texts.to_pylist()):
        try:
            values.append(text and readers[field.kind](text))
        except ValueError as error:
            values.append(text if field.kind == "designator" else "")
            errors[position] = str(error)
    return pa.array(values, TEXT), errors


def _read_designator(text: str) -> str:
    code = spelling.plain(text).upper()
    parse_designator(code if code != text.upper() else text)
    return code


def _refuse_cells(table: Table, field: Field, texts: Column, errors: Messages) -> None:
    if not errors:
        return
    entry = np.full(len(texts.values), -1, np.int32)
    entry[list(errors)] = np.arange(len(errors))
    explained = texts.empty() & table.faulty(field.name) & ~table.faulty("*")  # by the reader
    rows = np.flatnonzero(texts.spread(entry >= 0) & ~explained)
    if len(rows):
        values, codes = texts.values.take(list(errors)).to_pylist(), entry[texts.codes[rows]]
        table.remarks.append(
            Remark("error", field.name, rows, codes, values, [*errors.values()], cause="cell")
        )


def _remark(fault: RowFault, listed: Literal["each", "once", "never"] = "each") -> Remark:
    rows = np.asarray(fault.positions, np.int64)
    codes = np.zeros(len(rows), np.int32)
    return Remark(fault.severity, fault.column, rows, codes, [fault.value], [fault.message], listed, "reader")


def _stated(spec: Spec, notes: Column, severity: Literal["error", "doubt"]) -> Iterator[Remark]:
    """What the column `refused` or `doubted` states: one to a line, each perhaps after its column's name."""
    rows, known = np.flatnonzero(~notes.empty()), {field.name for field in spec.fields}
    codes, texts = notes.take(rows).distinct()
    by_column: dict[str, list[str]] = defaultdict(lambda: [""] * len(texts))
    for code, text in enumerate(texts):
        for line in filter(None, text.splitlines()):
            column, _, message = line.partition(": ")
            column, message = (column, message) if column in known and message else ("*", line)
            by_column[column][code] = f"{by_column[column][code]} {message}".lstrip()
    for column, messages in by_column.items():
        chosen = np.array(list(map(bool, messages)))[codes]
        yield Remark(
            severity, column, rows[chosen], codes[chosen], [""] * len(texts), messages, cause="reader"
        )


def _skip_blank_rows(table: Table, given: dict[str, Column], raw: RawTable) -> None:
    is_blank = np.full(len(table), bool(given))
    for column in given.values():
        is_blank &= column.empty()
        if not is_blank.any():
            return
    for fault in raw.faults:
        is_blank[np.asarray(fault.positions, np.int64)] &= fault.severity != "error"
    table.skipped |= is_blank
