"""A part holds one block's rows of one table. It is named after its content, so that runs can share it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from examiner.export.parquet_file import write_parquet
from examiner.findings.columns import is_text
from examiner.store.sealed_files import content_digest

# Parquet costs a millisecond a file however few its rows, so a small part is an Arrow stream.
_LEAST_PARQUET_ROWS = 2_000
_PARQUET_MAGIC = b"PAR1"
PART_NAME = re.compile(r'"([0-9a-f]+\.(?:arrow|parquet))"')  # as it stands in JSON


class Part(NamedTuple):
    name: str
    rows: int

    @property
    def digest(self) -> str:
        return self.name.partition(".")[0]

    @property
    def is_parquet(self) -> bool:
        return self.name.endswith(".parquet")


def encode(table: pa.Table) -> tuple[Part, bytes]:
    if table.num_rows < _LEAST_PARQUET_ROWS:
        content, suffix = to_stream(_compact(table)), "arrow"
    else:
        sink = pa.BufferOutputStream()
        write_parquet(sink, [table])
        content, suffix = sink.getvalue().to_pybytes(), "parquet"
    return Part(f"{content_digest(content)}.{suffix}", table.num_rows), content


def decode(content: bytes, columns: Sequence[str] | None = None) -> pa.Table:
    """The rows, with text dictionary-encoded. Those of `columns` that the part lacks are left out."""
    if not content.startswith(_PARQUET_MAGIC):
        table = from_stream(content)
        return table if columns is None else table.select([c for c in columns if c in table.column_names])
    metadata = pq.read_metadata(pa.BufferReader(content))
    names = metadata.schema.names
    file = pq.ParquetFile(
        pa.BufferReader(content), metadata=metadata, read_dictionary=names, pre_buffer=False
    )
    return file.read(None if columns is None else [c for c in columns if c in names], use_threads=False)


def to_stream(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return bytes(sink.getvalue().to_pybytes())


def from_stream(content: bytes) -> pa.Table:
    return pa.ipc.open_stream(content).read_all()


def _compact(table: pa.Table) -> pa.Table:
    """Without the values of a dictionary that no row uses."""
    columns = [
        column.cast(pa.string()).dictionary_encode() if is_text(column.type) else column
        for column in table.combine_chunks().columns
    ]
    return pa.table(columns, names=table.column_names)
