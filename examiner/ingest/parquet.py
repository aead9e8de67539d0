"""Parquet files."""

from pathlib import Path

import pyarrow as pa

from examiner.errors import ExaminerError
from examiner.ingest import limits
from examiner.ingest.raw import RawTable


def read_parquet(path: Path, name: str) -> RawTable:
    """Rows are numbered as in a CSV file of the same table: the first is row 2."""
    from pyarrow import parquet

    limits.check_file_size(path)
    try:
        with path.open("rb") as stream:
            file = parquet.ParquetFile(stream)
            about = file.metadata
            limits.check_shape(str(path), about.num_rows, about.num_columns)
            unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
            limits.check_bytes(str(path), unpacked, limits.MAX_UNPACKED_BYTES)
            texts = [
                field.name for field in file.schema_arrow if field.type in (pa.string(), pa.large_string())
            ]
            cells = parquet.ParquetFile(stream, read_dictionary=texts).read()
            cells.validate(full=True)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise ExaminerError(
            f"{path} cannot be read as Parquet ({str(error).strip()}); export it again."
        ) from None
    own = [n for n, header in enumerate(cells.column_names) if not header.startswith("__index_level_")]
    return RawTable(name, path.name, cells.select(own))
