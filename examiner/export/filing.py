"""A filing as a folder of CSV files, a workbook or an SQLite file."""

from pathlib import Path

from examiner.errors import ExaminerError
from examiner.export.csv_file import write_verbatim_csv
from examiner.export.sheet import Filing, Value
from examiner.export.sqlite_file import write_sqlite
from examiner.export.whole_files import folder_aside, replacing
from examiner.ingest import native
from examiner.ingest.cells.columns import number_text
from examiner.ingest.names import table_named

_NOT_WRITTEN = (
    *native.WORKBOOK_SUFFIXES,
    *native.TEXT_SUFFIXES,
    ".parquet",
    ".mdb",
    ".accdb",
    ".zip",
    ".gxt",
)


def is_one_file(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".xlsx" or suffix in native.SQLITE_SUFFIXES:
        return True
    if suffix in _NOT_WRITTEN:
        raise ExaminerError(
            f"{path}: {suffix} is not written; name a folder, an .xlsx file or an .sqlite file."
        )
    return False


def drawings_folder(path: Path) -> str:
    """Where the GXT files go, relative to the source. There they attach only where named."""
    return f"{path.stem.strip()}-gxt" if is_one_file(path) else "gxt"


def in_the_way(path: Path) -> list[Path]:
    """The files that writing to `path` would replace."""
    if is_one_file(path):
        return [path] if path.exists() else []
    if path.exists() and not path.is_dir():
        raise ExaminerError(f"{path} is a file; name a folder, an .xlsx file or an .sqlite file.")
    return sorted(each for each in path.glob("*") if native.is_table_file(each) and table_named(each.stem))


def drawings_in_the_way(filing: Filing, path: Path) -> list[Path]:
    """The GXT files whose content writing to `path` would change."""
    folder = (path.parent if is_one_file(path) else path) / drawings_folder(path)
    return [
        folder / name
        for name, text in filing.drawings.items()
        if (folder / name).exists() and (folder / name).read_text("utf-8", "replace") != text
    ]


def write_filing(filing: Filing, path: Path, *, bom: bool = False) -> None:
    """All is written aside first, so a failure leaves what was there."""
    folder = path.parent if is_one_file(path) else path
    folder.mkdir(parents=True, exist_ok=True)
    with folder_aside(folder) as aside:
        if path.suffix.lower() == ".xlsx":
            from examiner.export.filing_workbook import write_workbook

            write_workbook(filing.sheets, aside / path.name)
        elif is_one_file(path):
            write_sqlite(filing.sheets, aside / path.name)
        else:
            for sheet in filing.sheets:
                write_verbatim_csv(aside / f"{sheet.name}.csv", sheet.columns, sheet.rows(_spelled), bom=bom)
        for name, text in filing.drawings.items():
            with replacing(folder / drawings_folder(path) / name) as drawing:
                drawing.write_text(text, encoding="utf-8")
        written = list(aside.iterdir())
        for stale in set(in_the_way(path)) - {folder / file.name for file in written}:
            stale.unlink()
        for file in written:
            file.replace(folder / file.name)


def _spelled(value: Value) -> str:
    return number_text(value) if isinstance(value, float) else value or ""
