"""Arrow tables of findings, whose text may be plain or dictionary-encoded."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from examiner.radio.arrays import Bools, Ints

ENCODED_TEXT = pa.dictionary(pa.int32(), pa.string())


def is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_dictionary(kind))


def with_text_as(schema: pa.Schema, text: pa.DataType) -> pa.Schema:
    return pa.schema([(each.name, text if is_text(each.type) else each.type) for each in schema])


def plain(table: pa.Table) -> pa.Table:
    """With no text dictionary-encoded, so that pandas makes strings of it and not categories."""
    return table.cast(with_text_as(table.schema, pa.string()))


def conformed(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """The schema's columns, in its order and with its types, but with all text dictionary-encoded."""
    columns = {}
    for field in schema:
        column = table[field.name]
        if is_text(field.type) and not pa.types.is_dictionary(column.type):
            column = column.cast(pa.string()).dictionary_encode()
        kind = ENCODED_TEXT if is_text(field.type) else field.type
        columns[field.name] = column if column.type == kind else column.cast(kind)
    return pa.table(columns)


def filled(schema: pa.Schema, columns: Mapping[str, Any], rows: int) -> pa.Table:
    """A table with these columns, and nulls in the schema's others."""
    return pa.table(
        {
            each.name: columns[each.name] if each.name in columns else pa.nulls(rows, each.type)
            for each in schema
        },
        schema=schema,
    )


def from_rows(rows: Sequence[Sequence[Any]], schema: pa.Schema) -> pa.Table:
    return pa.table([[row[index] for row in rows] for index in range(len(schema))], schema=schema)


def coded(column: pa.ChunkedArray) -> tuple[Ints, list[Any]]:
    """A number for each row, and the distinct values that the numbers stand for. Null counts as ""."""
    if not pa.types.is_dictionary(column.type):
        column = column.dictionary_encode()
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    values = ["" if value is None else value for value in array.dictionary.to_pylist()] + [""]
    indices = (
        pc.fill_null(array.indices.cast(pa.int32()), len(values) - 1) if array.null_count else array.indices
    )
    # A dictionary may hold a value twice.
    numbers: dict[Any, int] = {}
    renumbered = np.array([numbers.setdefault(value, len(numbers)) for value in values])
    return renumbered[indices.to_numpy()], list(numbers)


def mapped(column: pa.ChunkedArray, numbers: Mapping[str, int], default: int = -1) -> Ints:
    """Each row's entry in `numbers`."""
    codes, values = coded(column)
    return np.array([numbers.get(value, default) for value in values])[codes]


def choice_column(codes: ArrayLike, texts: Sequence[str]) -> pa.Array:
    """Each row's choice among a few texts."""
    indices = np.asarray(codes, np.int32)
    return pa.DictionaryArray.from_arrays(indices, pa.array(texts, pa.string()), safe=False)


def number_column(values: ArrayLike, kind: pa.DataType, empty: Bools) -> pa.Array:
    return pa.array(np.ascontiguousarray(values, kind.to_pandas_dtype()), mask=empty if empty.any() else None)


class Names(NamedTuple):
    """The name of each row of an input table, and "" for row -1."""

    codes: Ints
    texts: pa.Array  # distinct

    @classmethod
    def of(cls, values: Any) -> Self:
        encoded = pa.array(values, pa.large_string())
        chunks = encoded.chunks if isinstance(encoded, pa.ChunkedArray) else [encoded]
        encoded = pa.concat_arrays([pa.array([""], pa.large_string()), *chunks]).dictionary_encode()
        codes = np.append(encoded.indices.to_numpy()[1:], np.int32(0))
        return cls(codes, encoded.dictionary.cast(pa.string()))

    def column(self, rows: Ints) -> pa.Array:
        """With only the names that it uses: Parquet would write the whole dictionary."""
        used = pa.array(self.codes[rows]).dictionary_encode()
        return pa.DictionaryArray.from_arrays(used.indices, self.texts.take(used.dictionary), safe=False)

    def at(self, row: int) -> str:
        return str(self.texts[self.codes[row]].as_py())
