"""All the findings of a database, in memory and with no store."""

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
    tables, tallies = {}, [TALLY.empty_table()]
    for examination, blocks in agenda.items:
        compute = partial(examination.compute, examination.prepare(context, blocks))
        with ThreadPoolExecutor(jobs) as pool:
            computed = list(pool.map(compute, blocks))
        for spec in examination.tables:
            pieces = [
                conformed(each.get(spec.name, spec.schema.empty_table()), spec.schema) for each in computed
            ]
            tables[spec.name] = plain(pa.concat_tables(pieces)).to_pandas()
            tallies += [tally(spec, piece) for piece in pieces]
    counts = pa.concat_tables(tallies).to_pandas()
    return tables | {
        "conclusions": agenda.conclusions(counts).to_pandas(),
        "tally": counts,
        "problems": problems_table(agenda.problems).to_pandas(),
    }
