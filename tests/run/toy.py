"""Two invented examinations whose findings can be worked out by hand.

In `toy`, a group's margin against another network is its power less that network's, plus their separation,
less any agreed level. In `toy_sum`, a network's margin is its power less the mean of the others'.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from examiner.cli import main
from examiner.examinations import registry
from examiner.examinations.base import Block, Examination
from examiner.findings.budget import Budget
from examiner.findings.faults import GSO_TABLES, gaps_in
from examiner.findings.obligations import Obligations
from examiner.findings.tables import ResultTable
from examiner.register.digests import digest_of


def _schema(*text):
    return pa.schema([*((name, pa.string()) for name in text), ("margin_db", pa.float32())])


def _judged(margin_db):
    if pd.isna(margin_db):
        return {"finding": "not examined", "assumptions": "", "margin_db": None}
    finding = "unfavourable" if margin_db < 0 else "favourable"
    return {"finding": finding, "assumptions": "", "margin_db": margin_db}


class Toy(Examination):
    name = "toy"
    separable = True
    tables = (
        ResultTable(
            "toy",
            _schema("wanted_network", "wanted_group", "interfering_network", "finding", "assumptions"),
            keys=("wanted_network", "wanted_group", "interfering_network"),
            wanted="wanted_network",
            interfering="interfering_network",
        ),
    )

    def __init__(self, failing=(), gate=None):
        self.failing, self.gate, self.computed = failing, gate, []

    def blocks(self, context):
        networks, within_deg = list(context.db.networks.itertuples()), context.options.within_deg
        agreed = _agreed(context)
        blocks = []
        for own in networks:
            pairs = {
                other.network: digest_of(other.digest, agreed.get((own.network, other.network)))
                for other in networks
                if other is not own
                and (not context.only or context.only & {own.network, other.network})
                and (within_deg is None or abs(own.longitude_deg - other.longitude_deg) <= within_deg)
            }
            blocks.append(Block(own.network, digest_of(own.digest, context.rules.digests()), pairs))
        return blocks

    def prepare(self, context, blocks):
        db, powers = context.db, {}
        for group, power in zip(db.emissions["group_index"], db.emissions["power_dbw"], strict=True):
            powers.setdefault(db.groups["network"][group], {})[db.groups["group_id"][group]] = power
        longitudes = dict(zip(db.networks["network"], db.networks["longitude_deg"], strict=True))
        return powers, longitudes, _agreed(context)

    def compute(self, prepared, block):
        powers, longitudes, agreed = prepared
        self._disturb(block)
        self.computed += [(block.wanted, other) for other in block.pairs]
        rows = [
            {"wanted_network": block.wanted, "wanted_group": group, "interfering_network": other}
            | _judged(
                power
                - max(powers[other].values())
                + abs(longitudes[other] - longitudes[block.wanted])
                - agreed.get((block.wanted, other), 0)
            )
            for other in block.pairs
            for group, power in powers[block.wanted].items()
        ]
        return {"toy": pa.Table.from_pylist(rows, self.tables[0].schema)}

    def _disturb(self, block):
        """Fail; or, at a gate, tell which process has come and wait until the gate's file is removed."""
        if block.wanted in self.failing:
            raise ZeroDivisionError("on purpose")
        if self.gate and block.wanted == Path(self.gate).name and Path(self.gate).exists():
            Path(self.gate).with_name(f"waiting-{os.getpid()}").touch()
            deadline = time.monotonic() + 60
            while Path(self.gate).exists() and time.monotonic() < deadline:
                time.sleep(0.02)

    def obligations(self, context, blocks, tally):
        """A network answers for what it receives: from each other within 10°, or from their sum."""
        names, own = context.db.networks["network"].tolist(), tally[tally["table"] == self.name]
        itself, lon_deg = np.eye(len(names), dtype=bool), context.db.networks["longitude_deg"].to_numpy()
        return Obligations(
            self.name,
            names,
            concluded=np.isin(names, [block.wanted for block in blocks]),
            owed=~itself & (abs(lon_deg - lon_deg[:, None]) <= 10) if self.separable else itself,
            scope="neighbours",
            caused=own[:0],
            received=own,
            left_out=context.left_out(names),
            gaps=gaps_in(context.db, GSO_TABLES),
        )

    def explain(self, context, table, row):
        return Budget(table, row["finding"], ())

    def rules_used(self, context, network):
        return []


class ToySum(Toy):
    name = "toy_sum"
    separable = False
    tables = (
        ResultTable(
            "toy_sum",
            _schema("network", "finding", "assumptions"),
            keys=("network",),
            wanted="network",
            interfering=None,
            decisive=False,
        ),
    )

    def blocks(self, context):
        digests = dict(zip(context.db.networks["network"], context.db.networks["digest"], strict=True))
        return [
            Block(
                name,
                digest_of(digest),
                {other: digest_of(d) for other, d in digests.items() if other != name},
            )
            for name, digest in digests.items()
            if not context.only or name in context.only
        ]

    def compute(self, prepared, block):
        level = {name: max(powers.values()) for name, powers in prepared[0].items()}
        margin_db = level[block.wanted] - sum(level[name] for name in block.pairs) / max(1, len(block.pairs))
        row = {"network": block.wanted} | _judged(margin_db)
        return {"toy_sum": pa.Table.from_pylist([row], self.tables[0].schema)}


def _agreed(context):
    return {
        (row.wanted_network, row.interfering_network): row.ci_required_db
        for row in context.db.agreements.itertuples()
    }


def write_filings(folder, filings, agreements=()):
    """`filings` has each network's longitude and then a power for each of its groups."""
    groups = [
        (f"{name}{n}", name, power) for name, each in filings.items() for n, power in enumerate(each[1:], 1)
    ]
    tables = {
        "networks": ["network,longitude_deg", *(f"{name},{each[0]}" for name, each in filings.items())],
        "beams": ["network,beam,direction,gain_dbi", *(f"{name},B,down,30" for name in filings)],
        "groups": [
            "group_id,network,beam,direction,bandwidth_mhz",
            *(f"{group},{name},B,down,36" for group, name, _ in groups),
        ],
        "assignments": ["group_id,frequency_mhz", *(f"{group},11000" for group, *_ in groups)],
        "emissions": [
            "group_id,designator,power_dbw",
            *(f"{group},36M0G7W,{dbw}" for group, _, dbw in groups),
        ],
        "stations": [
            "group_id,station,gain_dbi,pattern,noise_temp_k",
            *(f"{group},S,45,AP8,150" for group, *_ in groups),
        ],
        "agreements": ["wanted_network,interfering_network,ci_required_db", *agreements],
    }
    folder.mkdir(exist_ok=True)
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def wait_at(gate):
    """The process that has come to the gate."""
    deadline = time.monotonic() + 60
    while not (signs := list(gate.parent.glob("waiting-*"))):
        assert time.monotonic() < deadline, "nothing came to the gate"
        time.sleep(0.02)
    return int(signs[0].name.removeprefix("waiting-"))


if __name__ == "__main__":
    # python -m tests.run.toy GATE ARGUMENTS...: the command line, with the toy as its only examination.
    from tests.run import toy

    registry.examinations = lambda: (toy.Toy(gate=sys.argv[1]),)
    main(sys.argv[2:])
