"""Networks that are not in force go, with every row that names them. That is no gap."""

from collections.abc import Sequence

import numpy as np

from examiner.ingest.raw import RawSource
from examiner.ingest.schema import GROUP_NAMED_IN
from examiner.ingest.validation.table import Tables

_NETWORK_COLUMNS = ("network", "wanted_network", "interfering_network")


def remove_suppressed(tables: Tables, raws: Sequence[RawSource]) -> None:
    """Those whose `status` says so, and those that an ITU database given after them removes."""
    networks = tables["networks"]
    is_suppressed = networks.columns["status"].equals("suppressed") & ~networks.faulty("network", "status")
    removals = {name: (number, why) for number, raw in enumerate(raws) for name, why in raw.removed.items()}
    rows, gone = networks.kept(), set(removals)
    sources = networks.source_number[rows].tolist()
    for row, source, name in zip(rows.tolist(), sources, networks.texts("network", rows), strict=True):
        number, why = (
            (source, "suppressed by its status") if is_suppressed[row] else removals.get(name, (-1, ""))
        )
        if number < source:
            gone.discard(name)
            continue
        gone.add(name)
        raws[source].removed[name] = why
        raws[source].out_of_scope[why.partition(" by ")[0]] += 1
        place = networks.origins[networks.origin[row]].placed
        raws[source].note(place(networks.row[row], "", f"{name} is left out: it is {why}."), "networks", name)
    for table in tables.values() if gone else ():
        for column in set(_NETWORK_COLUMNS) & table.columns.keys():
            table.skipped |= table.columns[column].matches(gone.__contains__)

    if groups := {group for raw in raws for group in raw.removed_groups}:
        groups -= set(tables["groups"].pairs("network", "group_id", tables["groups"].kept()))
        for name, columns in GROUP_NAMED_IN.items():
            named = tables[name].pairs(*columns, np.arange(len(tables[name])))
            tables[name].skipped |= np.array([pair in groups for pair in named], bool)
