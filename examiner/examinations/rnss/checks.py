"""The faults of the navigation tables that show only when their rows are put together."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from examiner.examinations import systems
from examiner.examinations.rnss.couplings import counted_sky, coupling_of
from examiner.examinations.rnss.inputs import Inputs, carriers_hz
from examiner.examinations.rnss.tables import INPUT_TABLES
from examiner.examinations.systems import Lack, Unusable
from examiner.findings.notes import Note
from examiner.register.database import Problem, problem_at

# A table, the one that its rows refer to, and the columns that name a system and a signal there.
_REFERENCES = (
    ("rnss_ssc", "rnss_receivers", ("wanted_system", "wanted_signal")),
    ("rnss_ssc", "rnss_signals", ("system", "signal")),
    ("rnss_pairs", "rnss_receivers", ("wanted_system",)),
    ("rnss_pairs", "rnss_signals", ("system",)),
)


def problems(inputs: Inputs) -> list[Problem]:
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
    return list(dict.fromkeys([*found, *(lack.problem for lack in _lacking(inputs))]))


def gaps_of(inputs: Inputs) -> dict[str, Note]:
    return systems.gaps_among(inputs.db, _lacking(inputs), (*INPUT_TABLES, "orbits"))


def _lacking(inputs: Inputs) -> Iterator[Lack]:
    names = {row["system"] for row in (*inputs.signals, *inputs.receivers)}
    yield from systems.lacks_of_strays(inputs.db) if names else ()
    if inputs.signals and not inputs.receivers:
        message = "no signal is examined, as rnss_receivers is empty; add a row for each signal to protect."
        yield Lack(problem_at("rnss_signals", inputs.signals[0], "signal", message), names)
        return
    for receiver in inputs.receivers:
        try:
            inputs.wanted_signal(receiver)
        except Unusable as fault:
            yield from [Lack(fault.problem, {receiver["system"]})] if fault.problem else ()
    for signal in inputs.signals:
        scaled = [inputs.in_scope(signal["frequency_mhz"] * factor) for factor in (1, 0.1, 10)]
        if any(scaled) and not scaled[0]:
            message = "it is ten times off a navigation band; check the decimal point."
            yield Lack(
                problem_at("rnss_signals", signal, "frequency_mhz", message, "warning"), {signal["system"]}
            )
    for table, row, column, message in _unused(inputs):
        yield Lack(problem_at(table, row, column, message, "warning"), {row["wanted_system"], row["system"]})


def _unused(inputs: Inputs) -> Iterator[tuple[str, systems.Row, str, str]]:
    """An agreed value that nothing uses points to a row that is lost or misnamed."""
    for table, target, columns in _REFERENCES:
        known = {(row["system"], row["signal"])[: len(columns)] for row in inputs.rows[target]}
        for row in inputs.rows[table]:
            key = tuple(row[column] for column in columns)
            if key not in known and not row["fault"]:
                remedy = "add it there, correct the name, or delete this row"
                yield table, row, columns[-1], f'"{" ".join(key)}" is not in {target}; {remedy}.'
    apportioned = {row["system"] for row in inputs.receivers if not np.isnan(row["acceptable_dbw_hz"])}
    for row in inputs.rows["rnss_pairs"]:
        if row["share"] > 0 and row["wanted_system"] not in apportioned:
            message = "it is not used, as no receiver of the wanted system has acceptable_dbw_hz; give one."
            yield "rnss_pairs", row, "share", message
        if np.isnan([row["alpha"], row["max_degradation_db"], row["share"]]).all() and not row["fault"]:
            yield "rnss_pairs", row, "system", "the row agrees nothing; give its value, or delete it."
