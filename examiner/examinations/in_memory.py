"""All the findings of a database, in memory and with no store."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd
import pyarrow as pa

from examiner.examinations.context import Context
from examiner.examinations.workload import problems_table, workload_of
from examiner.findings.columns import conformed, plain
from examiner.findings.tally import TALLY, tally


def examine(context: Context, jobs: int = 1) -> dict[str, pd.DataFrame]:
    """The tables of each examination that applies, and `conclusions`, `tally` and `problems`."""
    workload = workload_of(context)
    pieces: dict[str, list[pa.Table]] = {spec.name: [] for spec in workload.tables()}
    tallies = [TALLY.empty_table()]
    for examination, blocks in workload.items:
        compute = partial(examination.compute, examination.prepare(context, blocks))
        with ThreadPoolExecutor(jobs) as pool:
            for computed, spec in itertools.product(pool.map(compute, blocks), examination.tables):
                rows = conformed(computed.get(spec.name, spec.schema.empty_table()), spec.schema)
                pieces[spec.name].append(rows)
                tallies.append(tally(spec, rows))
    tables = {name: plain(pa.concat_tables(each)).to_pandas() for name, each in pieces.items()}
    counts = pa.concat_tables(tallies)
    return tables | {
        **{name: table.to_pandas() for name, table in workload.conclude(counts.to_pandas()).items()},
        "tally": workload.published(counts).to_pandas(),
        "problems": problems_table(workload.problems).to_pandas(),
    }
