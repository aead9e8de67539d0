"""The `rnss` table: each criterion on each channel is judged, and the worst gives the row."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from examiner.examinations.rnss.criteria import Channel, Criterion, criteria, margin_on
from examiner.examinations.rnss.terms import Case, Term
from examiner.examinations.systems import ALL, faults_or_all
from examiner.findings.judge import FINDINGS, NOT_EXAMINED, Reading, judge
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
    notes = Notes.listed(faults_or_all((*_of_receiver(*test), *_of_signals(*test))) for test in tests)
    judgement = judge(margins_db, notes, readings=list(_readings(case, tests)))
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


def _readings(case: Case, tests: list[tuple[Channel, Criterion]]) -> Iterator[Reading]:
    if premises := dict.fromkeys(premise for term in case.terms for premise in term.premises):
        yield Reading(f"with {' or '.join(premises)}", np.array([_reread_db(*test) for test in tests]))
    if np.isnan([case.receiver["external_dbw_hz"], case.receiver["acceptable_dbw_hz"]]).all():
        level = case.rules.rnss_external.example_dbw_hz
        other = replace(case, receiver=case.receiver | {"external_dbw_hz": level})
        margins_db = [margin_on(replace(each, case=other), test.name) for each, test in tests]
        yield Reading(f"with other services at {level:g} dB(W/Hz)", np.array(margins_db))


def _reread_db(channel: Channel, criterion: Criterion) -> float:
    """The least margin where the inputs disagree: with every signal at its most, or only the alternate's.

    The second matters because other noise shrinks eq. 11, and can take the blame for a missed threshold.
    """
    case = channel.case
    receiver = case.receiver | {"min_power_dbw": min(case.receiver["min_power_dbw"], case.max_power_dbw)}

    def reread(*loud: str) -> Channel:
        def chosen(term: Term) -> Term:
            choose = max if channel.role(term) in loud else min
            return choose((term, *term.readings), key=lambda each: each.level_w_hz(channel.number))

        return replace(channel, case=replace(case, receiver=receiver, terms=tuple(map(chosen, case.terms))))

    alternate = reread("alt")
    margins_db = [margin_on(each, criterion.name) for each in (alternate, reread("ref", "alt", "rem"))]
    margins_db += [test.margin_db for test in criteria(alternate)] if channel.missed_anyway else []
    return float(np.fmin.reduce(margins_db))


def _of_receiver(channel: Channel, criterion: Criterion) -> Iterator[Note]:
    receiver = channel.case.receiver
    on_carrier = Effect.OPTIMISTIC if criterion.name == "threshold" else Effect.NEUTRAL
    if np.isnan(receiver["min_gain_dbi"]):
        yield Note("least receiving gain of 0 dBi, which flatters C/N0", on_carrier)
    if np.isnan(receiver["processing_loss_db"]):
        yield Note("no processing loss on the wanted signal, which flatters C/N0", on_carrier)
    if np.isnan(receiver["external_dbw_hz"]):
        shared = "other services take their share of the acceptable level"
        yield Note("no external interference" if np.isnan(receiver["acceptable_dbw_hz"]) else shared)
    if channel.missed_anyway:
        yield Note("the threshold is missed even without this system, and is not held against it")
    if not channel.case.in_scope[channel.number]:
        text = "M.1831 is used out of its scope: the carrier is outside the navigation bands"
        yield Note(text, Effect.OPTIMISTIC)
    yield from channel.case.notes


def _of_signals(channel: Channel, criterion: Criterion) -> Iterator[Note]:
    """The remaining systems bear on the threshold alone, though a fault of theirs leaves no C/N0."""

    def bears(system: str) -> bool:
        return (
            criterion.name == "threshold"
            or channel.alternate == ALL
            or system in (channel.case.system, channel.alternate)
        )

    for term in channel.case.terms:
        for note in term.coupling.notes:
            yield note if bears(term.system) or note.effect == Effect.FAULT else Note(note.text)
    yield from (
        Note(gap.text, Effect.DOUBTFUL) for name, gap in sorted(channel.case.gaps.items()) if bears(name)
    )
