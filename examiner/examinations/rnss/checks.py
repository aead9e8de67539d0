"""The faults of the navigation tables that show only when their rows are put together."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from examiner.examinations.context import Context
from examiner.examinations.rnss.couplings import counted_sky, coupling_of
from examiner.examinations.rnss.inputs import Inputs, carriers_hz
from examiner.examinations.systems import Unusable
from examiner.register.database import Problem, problem_at


def problems(context: Context) -> list[Problem]:
    inputs = Inputs(context)
    found: list[Problem] = []

    @contextmanager
    def listed() -> Iterator[None]:
        try:
            yield
        except Unusable as fault:
            found.extend([fault.problem] if fault.problem else [])

    for receiver in inputs.receivers:
        with listed():
            wanted = inputs.wanted_signal(receiver)
            carriers_hz(wanted)
            for signal in inputs.signals:
                with listed():
                    coupling_of(inputs, receiver, wanted, signal)
            if inputs.rules.rnss_noise.integral:
                inputs.signal(wanted)
                inputs.filter(receiver)
            counted_sky(inputs, receiver)
    return list(dict.fromkeys([*found, *_unused(inputs)]))


def _unused(inputs: Inputs) -> Iterator[Problem]:
    """An agreed value under a mistyped name would otherwise give way to a computed one in silence."""
    if inputs.signals and not inputs.receivers:
        message = "no signal is examined, as rnss_receivers is empty; add a row for each signal to protect."
        yield problem_at("rnss_signals", inputs.signals[0], "signal", message, "warning")
        return
    references = (
        ("rnss_ssc", "rnss_receivers", ("wanted_system", "wanted_signal")),
        ("rnss_ssc", "rnss_signals", ("system", "signal")),
        ("rnss_pairs", "rnss_receivers", ("wanted_system",)),
        ("rnss_pairs", "rnss_signals", ("system",)),
    )
    for table, target, columns in references:
        known = {(row["system"], row["signal"])[: len(columns)] for row in inputs.rows[target]}
        for row in inputs.rows[table]:
            key = tuple(row[column] for column in columns)
            if key not in known and not row["fault"]:
                message = f'"{" ".join(key)}" is not in {target}, so the row is not used; correct the name.'
                yield problem_at(table, row, columns[-1], message, "warning")
    apportioned = {row["system"] for row in inputs.receivers if not np.isnan(row["acceptable_dbw_hz"])}
    for row in inputs.rows["rnss_pairs"]:
        if row["share"] > 0 and row["wanted_system"] not in apportioned:
            message = "it is not used, as no receiver of the wanted system has acceptable_dbw_hz; give one."
            yield problem_at("rnss_pairs", row, "share", message, "warning")
