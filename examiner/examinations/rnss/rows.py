"""The `rnss` table: each criterion on each channel is judged, and the worst gives the row."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from examiner.examinations.rnss.criteria import Channel, Criterion, criteria, degradation
from examiner.examinations.rnss.terms import Case
from examiner.examinations.systems import ALL, faults_or_all
from examiner.findings.judge import FINDINGS, NOT_EXAMINED, judge
from examiner.findings.notes import Effect, Entry, Note, Notes, sentence
from examiner.radio.arrays import db

_NO_CRITERION = Criterion("", ())


class Judged(NamedTuple):
    channel: Channel
    criterion: Criterion
    finding: str
    notes: Entry


def judged(case: Case, alternate: str) -> list[Judged]:
    """The criteria on the worst channel, the deciding one first."""
    channels = [Channel(case, alternate, number) for number in range(len(case.carriers_hz))]
    tests = [(each, test) for each in channels for test in criteria(each) or [_NO_CRITERION]]
    margins_db = [test.margin_db for _, test in tests]
    judgement = judge(margins_db, Notes.listed(faults_or_all(tuple(_notes(*test))) for test in tests))
    order = np.lexsort(
        np.array([[-each.balance.degradation_db for each, _ in tests], margins_db, -judgement.rank])
    )
    found = [Judged._make([*tests[at], FINDINGS[judgement.rank[at]], judgement.notes.at(at)]) for at in order]
    return [each for each in found if each.channel is found[0].channel]


def row_of(case: Case, alternate: str) -> dict[str, Any]:
    channel, criterion, finding, notes = judged(case, alternate)[0]
    balance = channel.balance
    figures = {f"i_{role}_dbw_hz": float(db(getattr(balance, role))) for role in ("ref", "alt", "rem", "ext")}
    figures |= {
        "cn0_dbhz": balance.cn0_dbhz(balance.total),
        "degradation_db": balance.degradation_db,
        "total_degradation_db": balance.total_degradation_db,
        "alpha": next((term.alpha for term in channel.terms("alt") if alternate != ALL), np.nan),
        "frequency_mhz": case.carriers_hz[channel.number] / 1e6,
        "threshold_dbhz": case.receiver["threshold_dbhz"],
        "max_degradation_db": channel.max_degradation_db,
        "margin_db": criterion.margin_db,
    }
    return {name: each for name, each in figures.items() if np.isfinite(each) and finding != NOT_EXAMINED} | {
        "wanted_system": case.system,
        "wanted_signal": case.receiver["signal"],
        "interfering_system": alternate,
        "criterion": criterion.name,
        "finding": finding,
        "assumptions": sentence(notes),
    }


def _notes(channel: Channel, criterion: Criterion) -> Iterator[Note]:
    case, receiver = channel.case, channel.case.receiver
    on_carrier = Effect.OPTIMISTIC if criterion.name == "threshold" else Effect.NEUTRAL
    if np.isnan(receiver["min_gain_dbi"]):
        yield Note("least receiving gain of 0 dBi, which flatters C/N0", on_carrier)
    if np.isnan(receiver["processing_loss_db"]):
        yield Note("no processing loss on the wanted signal, which flatters C/N0", on_carrier)
    if criterion.name == "degradation" and criterion.margin_db >= 0:
        own = [replace(t, ssc_db_hz=np.fmin(t.ssc_db_hz, t.continuous_db_hz)) for t in channel.terms("ref")]
        usual = own + channel.terms("alt")
        if degradation(replace(channel, case=replace(case, terms=tuple(usual)))).margin_db < 0:
            text = "the limit on degradation is met only at the worst instant of the system's own short codes"
            yield Note(text, Effect.OPTIMISTIC)
    if np.isnan(receiver["external_dbw_hz"]):
        shared = "other services take their share of the acceptable level"
        yield Note("no external interference" if np.isnan(receiver["acceptable_dbw_hz"]) else shared)
    if channel.missed_anyway:
        yield Note("the threshold is missed even without this system, and is not held against it")
    carrier_mhz = case.carriers_hz[channel.number] / 1e6
    if not any(low <= carrier_mhz <= high for low, high in case.rules.rnss_scope.bands_mhz):
        yield Note("M.1831 is used out of its scope: the carrier is outside the navigation bands")
    yield from case.notes
