"""All the findings of a database, in memory and with no store."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd
import pyarrow as pa

from examiner.compute.agenda import draw_up, problems_table
from examiner.compute.base import Context
from examiner.compute.columns import conformed, plain
from examiner.compute.tally import TALLY, tally


def examine(context: Context, jobs: int = 1) -> dict[str, pd.DataFrame]:
    """The tables of each examination that applies, and `conclusions`, `tally` and `problems`."""
    agenda = draw_up(context)
    pieces: dict[str, list[pa.Table]] = {spec.name: [] for spec in agenda.tables()}
    tallies = [TALLY.empty_table()]
    for examination, blocks in agenda.items:
        compute = partial(examination.compute, examination.prepare(context, blocks))
        with ThreadPoolExecutor(jobs) as pool:
            for computed, spec in itertools.product(pool.map(compute, blocks), examination.tables):
                rows = conformed(computed.get(spec.name, spec.schema.empty_table()), spec.schema)
                pieces[spec.name].append(rows)
                tallies.append(tally(spec, rows))
    tables = {name: plain(pa.concat_tables(each)).to_pandas() for name, each in pieces.items()}
    counts = pa.concat_tables(tallies).to_pandas()
    return tables | {
        "conclusions": agenda.conclusions(counts).to_pandas(),
        "tally": counts,
        "problems": problems_table(agenda.problems).to_pandas(),
    }
