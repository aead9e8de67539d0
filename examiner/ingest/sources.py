"""Finds the reader for each SOURCE."""

import os
from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from examiner.errors import ExaminerError
from examiner.ingest.memory import Frames, read_frames
from examiner.ingest.names import table_named
from examiner.ingest.raw import RawSource, RawTable

Source = str | os.PathLike[str] | Frames


def read_sources(sources: Sequence[Source]) -> list[RawSource]:
    return [
        _read_folder(Path(source))
        if isinstance(source, str | os.PathLike)
        else read_frames(source, f"tables {number}")
        for number, source in enumerate(sources, 1)
    ]


def _read_folder(folder: Path) -> RawSource:
    if not folder.is_dir():
        raise ExaminerError(f"{folder}: there is no such folder; check the path.")
    source = RawSource(str(folder), folder=folder)
    for path in sorted(folder.iterdir()):
        name = table_named(path.stem)
        if name and path.suffix == ".parquet":
            from pyarrow import parquet

            source.tables.append(RawTable(name, path.name, parquet.read_table(path)))
        elif name and path.suffix == ".csv":
            with path.open(encoding="utf-8") as stream:
                types = dict.fromkeys(
                    stream.readline().strip().replace('"', "").split(","),
                    pa.dictionary(pa.int32(), pa.string()),
                )
            cells = pyarrow.csv.read_csv(path, convert_options=pyarrow.csv.ConvertOptions(column_types=types))
            source.tables.append(RawTable(name, path.name, cells))
        else:
            continue
        source.add_hash(path)
    if not source.tables:
        raise ExaminerError(f"{folder} holds no table; `examiner init` writes an example.")
    return source
