"""The files of `examiner loss` and `examiner aggregate`."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.errors import ExaminerError
from examiner.ingest.path_tables.reader import PathTable
from examiner.propagation.loss_table import PathLosses
from examiner.radio.arrays import Floats
from examiner.report import palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from examiner.propagation.emitter_sum import Aggregate

_ROWS_AT_ONCE = 50_000
_TICKS_PERCENT = (99.9, 99, 90, 50, 10, 1, 0.1, 0.01)


def check_target(out: Path, source: Path) -> None:
    if out.is_dir() or out.suffix.lower() not in (".csv", ".parquet", ".xlsx"):
        raise ExaminerError(f"--out {out}: name a file that ends in .csv, .parquet or .xlsx.")
    if out.exists() and source.exists() and out.samefile(source):
        raise ExaminerError(f"{out} is the input, and would be overwritten; give another --out.")


def loss_table(table: PathTable, losses: PathLosses) -> pa.Table:
    """The user's rows, then the results, which replace any columns of the same names."""
    warnings = losses.warnings.by_row()
    faulty = (table.faults != "").to_numpy()
    if faulty.any():
        codes, texts = pd.factorize("not computed: " + table.faults[faulty])
        merged = warnings.codes.astype(np.int64)
        merged[faulty] = codes + len(warnings.categories)
        warnings = pd.Categorical.from_codes(merged, warnings.categories.append(texts))
    results = {name: pa.array(values, from_pandas=True) for name, values in losses.columns.items()}
    results |= {name: pa.array(words, pa.string()) for name, words in losses.labels.items()}
    results |= {"warnings": pa.array(warnings), "assumptions": pa.array(losses.assumptions.by_row())}
    columns: dict[str, pa.ChunkedArray] = {}
    for header, cells in zip(table.cells.column_names, table.cells.columns, strict=True):
        name = header
        while name in columns:
            name += "_"
        if header not in results:
            columns[name] = _as_numbers(cells) if header in table.numeric_headers else cells
    return pa.table(columns | results)


def _as_numbers(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """A column of text stays so unless every cell is plainly a number."""
    import pyarrow.compute as pc

    kind = cells.type.value_type if pa.types.is_dictionary(cells.type) else cells.type
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        pieces = (cells.slice(start, _ROWS_AT_ONCE) for start in range(0, len(cells), _ROWS_AT_ONCE))
        texts = (piece.cast(pa.large_string()).combine_chunks() for piece in pieces)
        with contextlib.suppress(pa.ArrowInvalid):
            return pa.chunked_array(
                [pc.if_else(pc.equal(text, ""), None, text).cast(pa.float64()) for text in texts]
            )
    return cells


def write_table(path: Path, table: pa.Table, name: str) -> list[str]:
    """In the format that the file's name ends in; an older file stays until the new one is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".{path.name}.part")
    try:
        warnings = _write(part, path.suffix.lower(), table, name)
        part.replace(path)
    except pa.ArrowException as error:
        raise ExaminerError(f"{path}: a column cannot be written ({error}); try a .parquet file.") from error
    finally:
        part.unlink(missing_ok=True)
    return warnings


def _write(path: Path, suffix: str, table: pa.Table, name: str) -> list[str]:
    from pyarrow import csv, parquet

    from examiner.report.text import formula_safe, formula_safe_cell

    pieces = (table.slice(start, _ROWS_AT_ONCE) for start in range(0, len(table), _ROWS_AT_ONCE))
    if suffix == ".xlsx":
        from examiner.export.workbook import write_tables

        return write_tables(path, {name: pieces})
    with path.open("wb") as file:
        if suffix == ".parquet":
            parquet.write_table(table, file, row_group_size=_ROWS_AT_ONCE)
            return []
        for number, piece in enumerate(pieces):
            safe = formula_safe(piece).rename_columns([*map(formula_safe_cell, piece.column_names)])
            csv.write_csv(safe, file, csv.WriteOptions(include_header=number == 0))
    return []


def distribution_svg(result: "Aggregate", threshold_dbw: float | None) -> bytes:
    from scipy.special import ndtr

    from examiner.report import plots
    from examiner.report.dossier import Figure

    percent = 100 * ndtr(np.linspace(-3.72, 3.1, 400))
    title = f"{result.emitters:,} emitters; mean {result.mean_dbw:.2f} dBW".replace("-", "−")
    if result.rows_with_faults:
        title = f"INCOMPLETE (rows left out for faults: {result.rows_with_faults:,}). {title}"
    curves = (percent, result.sampled_dbw(percent), result.cumulants.exceeded_dbw(percent))
    return plots.svg(Figure(_draw, (*curves, len(result.trials_w), threshold_dbw, title), height_mm=100))


def _draw(
    axes: "Axes",
    percent: Floats,
    sampled_dbw: Floats,
    fitted_dbw: Floats,
    trials: int,
    threshold_dbw: float | None,
    title: str,
) -> None:
    """On normal probability paper, where a log-normal sum is a straight line."""
    from scipy.special import ndtri

    if trials:
        axes.plot(
            sampled_dbw,
            ndtri(percent / 100),
            color=palette.ACCENT,
            lw=1.8,
            label=f"Monte Carlo, {trials:,} trials",
        )
    axes.plot(
        fitted_dbw, ndtri(percent / 100), "--", color=palette.INK, label="Log-normal from two cumulants"
    )
    if threshold_dbw is not None:
        axes.axvline(threshold_dbw, color=palette.COLOURS["unfavourable"], ls=":", label="Threshold")
    low, high = axes.get_xlim()
    if np.ptp(fitted_dbw) < 0.1 and threshold_dbw is None:
        axes.set_xlim((low + high) / 2 - 0.5, (low + high) / 2 + 0.5)
    axes.set_yticks(ndtri(np.array(_TICKS_PERCENT) / 100), [f"{tick:g}" for tick in _TICKS_PERCENT])
    axes.set(xlabel="Total power at the receiver (dBW)", ylabel="Chance that it is exceeded (%)")
    axes.set_title(title, loc="left")
    axes.grid()
    axes.legend(loc="best")
