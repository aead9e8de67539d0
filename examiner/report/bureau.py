"""Our need to coordinate beside the Bureau's own list, by pair of networks, for summary.pdf."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.examinations.gso import EXAMINATION
from examiner.examinations.gso.coordination.bureau import listed_in
from examiner.examinations.gso.tables import COORDINATION
from examiner.findings.columns import mapped, plain
from examiner.findings.obligations import FAILED, IN_DOUBT, LEFT_OUT
from examiner.radio.arrays import Bools
from examiner.radio.geometry import separation_deg
from examiner.register.bureau_list import LISTED, UNKNOWN, BureauList
from examiner.report.dossier import Column, Table, table
from examiner.report.finished_run import FinishedRun
from examiner.study.standing import in_words

BOTH, NEITHER = "Agreed: coordination is required", "Agreed: it is not required"
BUREAU_ONLY, OURS_ONLY = "Listed by the Bureau, but not required here", "Required here, but not listed"
UNDECIDED = "Not decided here"
_MOST_ROWS = 40
_REASONS = {"A": "arc", "T": "ΔT/T", "F": "overlap", "Q": "overlap", "": "listed"}
_SHOWN = ["direction", "required", "basis", "delta_t_percent"]


@dataclass(frozen=True)
class Comparison:
    notices: int  # that have a list
    counts: Table
    differences: dict[str, Table]  # by outcome
    absent: int  # listed networks that are not in the input
    left_out: int  # listed pairs that an option kept out of the run


def comparison(run: FinishedRun) -> Comparison | None:
    if (listed := listed_in(run.context)) is None:
        return None
    pairs = compared_pairs(run, listed)
    outcomes = pairs["outcome"].value_counts()
    counts = outcomes.reindex([BOTH, NEITHER, BUREAU_ONLY, OURS_ONLY, UNDECIDED], fill_value=0).reset_index()
    columns = (
        Column("network", "Notice"),
        Column("other_network", "Other network"),
        Column("bureau", "The Bureau"),
        Column("basis", "Our ground"),
        Column("direction", "Link"),
        Column("separation_deg", "Apart (°)", "number"),
        Column("delta_t_percent", "ΔT/T (%)", "number", 1),
    )
    return Comparison(
        notices=listed.entries["own"].nunique(),
        counts=table(counts, "", Column("outcome", "Outcome"), Column("count", "Pairs of networks", "count")),
        differences={
            outcome: table(pairs[pairs["outcome"] == outcome], COORDINATION.name, *columns, limit=_MOST_ROWS)
            for outcome in (BUREAU_ONLY, OURS_ONLY, UNDECIDED)
            if outcome in outcomes
        },
        absent=listed.entries["other_network"][listed.entries["other"] < 0].nunique(),
        left_out=int(outcomes.get(LEFT_OUT, 0)),
    )


def compared_pairs(run: FinishedRun, listed: BureauList) -> pd.DataFrame:
    """Each pair that the Bureau lists, and each that has a row and that it could have listed but did not."""
    networks, said = run.context.db.networks, np.maximum(listed.required, listed.required.T)
    names, entries = networks["network"].to_numpy(), listed.entries[listed.entries["other"] >= 0]
    reasons = _by_pair(entries.assign(bureau=[_REASONS.get(code, code) for code in entries["reason"]]))
    reasons = reasons.groupby(["low", "high"]).agg(
        own=("own", "first"), bureau=("bureau", lambda words: ", ".join(sorted(set(words))))
    )
    pairs = _deciding_rows(run, said != UNKNOWN).join(reasons, how="outer").reset_index()
    low, high = pairs["low"].to_numpy(int), pairs["high"].to_numpy(int)
    own = np.where(pairs["own"].notna(), pairs["own"], np.where(listed.absent[low, high], low, high)).astype(
        int
    )
    other, has_row = low + high - own, pairs["direction"].notna().to_numpy()

    context = run.context
    ended, endings = EXAMINATION.obligations(context, EXAMINATION.blocks(context), run.results.tally).endings
    ending = [endings[code] for code in ended[own, other]]
    outcome = np.array([each.outcome for each in ending], str)
    is_open = np.isin(outcome, [FAILED, IN_DOUBT])
    is_listed, is_required = said[own, other] == LISTED, pairs["need"].to_numpy() == 2
    cases = {
        BOTH: is_required & is_listed,
        OURS_ONLY: is_required,
        LEFT_OUT: (outcome == LEFT_OUT) & ~has_row,
        UNDECIDED: is_open | (pairs["need"].to_numpy() == 1),
        BUREAU_ONLY: is_listed,
    }
    lon_deg = networks["longitude_deg"].to_numpy()
    pairs = pairs.assign(
        network=names[own],
        other_network=names[other],
        outcome=np.select(list(cases.values()), list(cases), NEITHER),
        bureau=pairs["bureau"].fillna("not listed"),
        basis=np.where(has_row & (is_required | ~is_open), pairs["basis"], list(map(in_words, ending))),
        separation_deg=separation_deg(lon_deg[own], lon_deg[other]),
    )
    return pairs.sort_values(["separation_deg", "network", "other_network"])


def _by_pair(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(
        low=np.minimum(rows["own"], rows["other"]), high=np.maximum(rows["own"], rows["other"])
    )


def _deciding_rows(run: FinishedRun, chosen: Bools) -> pd.DataFrame:
    """For each of these pairs: a row that requires coordination (`need` 2), or leaves it open (1), or any.

    Among those, it is the one with the greatest ΔT/T.
    """
    position = {name: index for index, name in enumerate(run.context.db.networks["network"])}
    stored = run.results.table(COORDINATION.name).pieces() if COORDINATION.name in run.results.specs else ()
    pieces = []
    for piece in chain([COORDINATION.schema.empty_table()], stored):
        own, other = (mapped(piece[side], position) for side in ("wanted_network", "interfering_network"))
        rows = (
            piece.select(_SHOWN).append_column("own", pa.array(own)).append_column("other", pa.array(other))
        )
        pieces.append(plain(rows.filter(chosen[own, other])))
    found = _by_pair(pa.concat_tables(pieces).to_pandas())
    found["need"] = found["required"].map({True: 2, False: 0}).fillna(1)
    found = found.sort_values(["need", "delta_t_percent"], ascending=False).drop_duplicates(["low", "high"])
    return found.set_index(["low", "high"])[[*_SHOWN, "need"]]
