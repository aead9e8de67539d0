"""Writes Parquet files."""

import itertools
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.parquet as pq

from examiner.findings.columns import is_text


def write_parquet(sink: object, pieces: Iterable[pa.Table], *, keep_types: bool = False) -> None:
    """Unless Arrow's own types are kept, text that is dictionary-encoded reads back as plain strings."""
    first = next(rest := iter(pieces))
    with pq.ParquetWriter(
        sink,
        first.schema,
        compression="snappy",
        use_dictionary=keep_types or [field.name for field in first.schema if is_text(field.type)],
        write_statistics=keep_types,
        write_batch_size=65_536,
        store_schema=keep_types,
    ) as writer:
        for piece in itertools.chain([first], rest):
            writer.write_table(piece)
