"""Traces a change of findings to the filing, agreement, rule file or option that made it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from examiner.examinations.context import Context
from examiner.register.digests import digest_of
from examiner.store.engine import engine_identity
from examiner.store.history import Entry, Inputs
from examiner.store.selection import Selection, names_in

_MOST_FILINGS_NAMED = 5
_COMMON_TABLES = ("rnss_curves", "rnss_spectra", "rnss_codes")


def inputs_of(context: Context) -> Inputs:
    db, networks = context.db, context.db.networks
    owned: dict[str, list[object]] = defaultdict(list)
    for name, digest in zip(networks["network"].tolist(), networks["digest"].tolist(), strict=True):
        owned[name].append(digest)
    for (name,), hashes in _hashes_by(db.consents, ["network"]).items():
        if name in owned:
            owned[name].append(hashes)
    for table in (db.heo_links, db.orbits, db.rnss_signals, db.rnss_receivers):
        for (system,), hashes in _hashes_by(table, ["system"]).items():
            owned[system].append(hashes)
    agreed: dict[str, dict[str, str]] = defaultdict(dict)
    for table, keys in (
        (db.agreements, ["wanted_network", "interfering_network"]),
        (db.rnss_ssc, ["wanted_system", "system"]),
        (db.rnss_pairs, ["wanted_system", "system"]),
    ):
        for (wanted, interfering), hashes in _hashes_by(table, keys).items():
            agreed[wanted][interfering] = digest_of(agreed[wanted].get(interfering), hashes)
    placed = networks[networks["longitude_deg"].notna()]
    return Inputs(
        filings={name: digest_of(*digests) for name, digests in owned.items()},
        agreements=dict(agreed),
        common_tables={name: digest_of(getattr(db, name)) for name in _COMMON_TABLES},
        rules=context.rules.digests(),
        options=asdict(context.options) | {"only": sorted(set(context.options.only))},
        engine=engine_identity(),
        selected=sorted(context.only),
        longitudes_deg=dict(zip(placed["network"].tolist(), placed["longitude_deg"].tolist(), strict=True)),
    )


def _hashes_by(table: pd.DataFrame, keys: Sequence[str]) -> dict[tuple[str, ...], list[int]]:
    hashes = defaultdict(list)
    for *key, content_hash in zip(*(table[name].tolist() for name in (*keys, "content_hash")), strict=True):
        hashes[tuple(key)].append(content_hash)
    return {key: sorted(values) for key, values in hashes.items()}


class Causes:
    """What differs between the inputs of two runs. Where several things bear on a row, all are named."""

    def __init__(self, old: Inputs, new: Inputs) -> None:
        self.old, self.new = old, new
        self._filings = _differences(old.filings, new.filings)
        names = names_in([old, new])
        self._positions = {name: position for position, name in enumerate(names)}
        self._selections = Selection.of(old, names, [new]), Selection.of(new, names, [old])
        self._general = [f"rule file {name}.toml changed" for name in _differences(old.rules, new.rules)]
        self._general += [
            f"table {name} changed" for name in _differences(old.common_tables, new.common_tables)
        ]
        options = _differences(old.options, new.options)
        self._general += [f"option --{name} changed" for name in ("mask", "propagation") if name in options]
        if old.engine != new.engine:
            self._general.append("Examiner itself changed")

    def of(self, wanted: str, interfering: str, entries: Sequence[Entry]) -> str:
        """`entries`: the wanted block in each of the runs that has it."""
        summed = sorted({name for entry in entries for name in entry.summed})
        names = list(dict.fromkeys([wanted, interfering, *summed]))
        causes = self._changed_among(names)
        agreed = _differences(self.old.agreements.get(wanted, {}), self.new.agreements.get(wanted, {}))
        causes += [f"agreement of {wanted} with {name} {agreed[name]}" for name in names if name in agreed]
        digests = {entry.digest for entry in entries}
        if "" in digests:
            causes.append("the examination failed in one of the runs")
        if len(digests) > 1 or not causes:
            causes += self._general
        # A sum also has the terms that --only leaves out of a block's pairs.
        return "; ".join(causes or self._changed_among(self._filings)) or "unknown"

    def _changed_among(self, names: Iterable[str]) -> list[str]:
        causes = [f"filing {name} {self._filings[name]}" for name in names if name in self._filings]
        if len(causes) > _MOST_FILINGS_NAMED:
            causes[_MOST_FILINGS_NAMED:] = [f"{len(causes) - _MOST_FILINGS_NAMED} more filings"]
        return causes

    def excluded_by(self, wanted: str, interfering: str, *, is_gone: bool) -> str | None:
        """Why the run that lacks a row did not report on its two filings, if it did not."""
        names = [name for name in (wanted, interfering) if name in self._positions]
        if not is_gone and any(name not in self.old.filings for name in names):
            return None
        selection = self._selections[is_gone]
        pair = self._positions.get(wanted, -1), self._positions.get(interfering, -1)
        if selection.holds(*pair):
            return None
        if not selection.is_named(*pair):
            return "option --only"
        old_deg, new_deg = self.old.longitudes_deg, self.new.longitudes_deg
        moved = [name for name in names if name in new_deg and old_deg.get(name) != new_deg[name]]
        return "; ".join([*(f"filing {name} changed" for name in moved), "option --within"])


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, str]:
    return {
        name: "added" if name not in old else "removed" if name not in new else "changed"
        for name in sorted(old.keys() | new.keys())
        if old.get(name) != new.get(name)
    }
