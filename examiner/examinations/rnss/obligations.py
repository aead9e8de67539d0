"""A navigation system owes every other an examination, unless neither has a receiver to protect."""

from dataclasses import replace

import numpy as np
import pandas as pd

from examiner.examinations import systems
from examiner.examinations.context import Context
from examiner.examinations.rnss.checks import gaps_of, problems
from examiner.examinations.rnss.inputs import Inputs
from examiner.examinations.rnss.tables import INPUT_TABLES
from examiner.findings.faults import errors_in
from examiner.findings.obligations import Obligations

NO_RECEIVER = "neither has a receiver in the input"
_ONLY_TRANSMITS = "It has no receiver in the input, so only what it causes is examined."


def obligations_of(context: Context, inputs: Inputs, tally: pd.DataFrame) -> Obligations:
    db = context.db
    receiving = systems.system_names(db.rnss_receivers)
    strays = [row["system"] for row in systems.stray_orbits(db)]
    names = sorted({*receiving, *systems.system_names(db.rnss_signals), *strays})
    deaf = ~pd.Index(names).isin(receiving)
    owed, exempt = ~np.eye(len(names), dtype=bool), {NO_RECEIVER: np.outer(deaf, deaf)}
    errors = errors_in([*db.problems, *problems(inputs)], (*INPUT_TABLES, "orbits"))
    found = systems.obligations(
        context, "rnss", names, owed, "navigation systems", tally, exempt, gaps_of(inputs), errors
    )
    return replace(found, remarks=dict.fromkeys({*names} - {*receiving, *found.gaps}, _ONLY_TRANSMITS))
