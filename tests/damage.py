"""Every way to lose, cut short or mistype one table, row or cell of a filing."""

import csv
import io
import os
import random

import examiner
from tests.builders import grid


def _text(rows):
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(rows)
    return stream.getvalue()


def _mistyped(cell, chance):
    """A stray letter. A slip that makes another plausible number makes another filing, and cannot be seen."""
    at = chance.randrange(1, len(cell) + 1)
    return f"{cell[:at]}q{cell[at:]}"


def _is_number(cell):
    return cell.lstrip("+-").replace(".", "", 1).isdecimal()


def damaged(tables, name, seed=0):
    """Pairs of a label and the files of a folder, in which this table has one kind of damage."""
    chance = random.Random(seed)
    grids = {
        table: [["" if c is None else str(c) for c in row] for row in grid(rows)]
        for table, rows in tables.items()
    }
    others = {f"{table}.csv": _text(rows) for table, rows in grids.items() if table != name}
    file, rows = f"{name}.csv", grids[name]
    yield "lost", others
    yield "misnamed", others | {f"{_mistyped(name, chance)}.csv": _text(rows)}
    for number, row in enumerate(rows):
        yield f"cut before row {number + 1}", others | {file: _text(rows[:number])}
        part = _text([row[: chance.randrange(1, len(row))]])[: -chance.randint(1, 2)]
        yield f"cut within row {number + 1}", others | {file: _text(rows[:number]) + part}
        if number < len(rows) - 1:
            yield f"row {number + 1} lost", others | {file: _text(rows[:number] + rows[number + 1 :])}
        for at, cell in enumerate(row):
            slips = {"", _mistyped(cell, chance), "" if _is_number(cell) else cell[:-1]} if cell else ()
            for slip in sorted(slips):
                changed = [*rows[:number], [*row[:at], slip, *row[at + 1 :]], *rows[number + 1 :]]
                yield f"row {number + 1}, {rows[0][at]}: {slip!r}", others | {file: _text(changed)}


def unearned_passes(tables, name, culprit, folder, most=None):
    """The kinds of damage to one table after which a run would let the culprit pass, or say nothing of it.

    With `most`, a seeded sample of that many is tried, unless EXAMINER_ALL_DAMAGE is set.
    """
    passes, kinds = [], list(damaged(tables, name))
    if most and most < len(kinds) and not os.environ.get("EXAMINER_ALL_DAMAGE"):
        kinds = random.Random(name).sample(kinds, most)
    for number, (label, files) in enumerate(kinds):
        source = folder / str(number)
        source.mkdir()
        for file, text in files.items():
            (source / file).write_text(text, encoding="utf-8")
        try:
            found = examiner.examine(source)
        except examiner.ExaminerError:
            continue
        conclusions = found["conclusions"]
        own = set(conclusions["finding"][conclusions["network"] == culprit])
        if own == {"favourable"} or (not own and set(conclusions["finding"]) <= {"favourable"}):
            passes.append(label)
    return passes
