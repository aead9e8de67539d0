"""Highly elliptical systems into geostationary networks (ITU-R S.1673-1). A block is one wanted network.

`links` and `flight` read the systems, `cases` finds the stations that share spectrum with them and `victims`
describes those. `levels` works out each link's level, with the `simulation` of its orbit, and `rows` keeps
the worst of each system and their sum. They are imported only where there are such systems.
"""

import weakref
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from examiner.examinations.base import Block, Examination
from examiner.examinations.context import Context
from examiner.examinations.systems import conclusions, orbits_for
from examiner.findings.budget import Budget
from examiner.findings.conclusions import Conclusion
from examiner.findings.tables import ResultTable
from examiner.register.database import Problem
from examiner.register.digests import digest_of
from examiner.rules.base import Rule

if TYPE_CHECKING:
    from examiner.examinations.heo.scene import Scene

_KEYS = ("system", "wanted_network", "wanted_group", "station", "method")
_FIGURES = (
    "frequency_mhz", "separation_deg", "count", "most_active", "delta_t_percent", "epfd_dbw_m2",
    "reference_bandwidth_khz", "limit", "margin_db", "time_margin_db",
)  # fmt: skip
SCHEMA = pa.schema(
    [(name, pa.string()) for name in (*_KEYS, "direction")]
    + [(name, pa.float64()) for name in _FIGURES]
    + [(name, pa.string()) for name in ("finding", "assumptions")]
)
_SCENES: dict[int, "Scene"] = {}


def scene_of(context: Context) -> "Scene":
    """Built once, and kept for as long as the context is."""
    from examiner.examinations.heo.scene import build_scene

    if id(context) not in _SCENES:
        _SCENES[id(context)] = build_scene(context.db, context.rules)
        weakref.finalize(context, _SCENES.pop, id(context), None)
    return _SCENES[id(context)]


class EllipticalExamination(Examination):
    name = "heo"
    tables = (ResultTable("heo", SCHEMA, _KEYS, "wanted_network", "system"),)

    def check(self, context: Context) -> list[Problem]:
        return scene_of(context).problems if len(context.db.heo_links) else []

    def blocks(self, context: Context) -> list[Block]:
        db = context.db
        if db.heo_links.empty:
            return []
        scene = scene_of(context)
        shared = digest_of(
            db.heo_links,
            orbits_for(db, db.heo_links["system"]),
            [context.rules.sections[name].digest() for name in ("heo", "antennas", "sites")],
        )
        blocks = []
        for network, digest, systems in zip(
            db.networks["network"], db.networks["digest"], scene.systems_met(), strict=True
        ):
            whole = not context.only or network in context.only
            if pairs := {name: shared for name in systems if whole or name in context.only}:
                blocks.append(Block(network, digest_of(digest, shared, whole), pairs))
        return blocks

    def prepare(self, context: Context, blocks: Sequence[Block]) -> dict[str, pa.Table]:
        from examiner.examinations.heo.rows import rows_by_network

        return rows_by_network(scene_of(context), blocks)

    def compute(self, prepared: dict[str, pa.Table], block: Block) -> dict[str, pa.Table]:
        return {"heo": prepared[block.wanted].cast(SCHEMA)}

    def conclude(self, context: Context, tally: pd.DataFrame) -> list[Conclusion]:
        from examiner.examinations.heo.scene import idle_conclusions

        return conclusions(context, tally, self.name, "under S.1673") + idle_conclusions(
            context, scene_of(context)
        )

    def explain(self, context: Context, table: str, row: Mapping[str, Any]) -> Budget:
        from examiner.examinations.heo.explain import budget

        return budget(scene_of(context), row)

    def rules_used(self, context: Context, network: str) -> list[Rule]:
        if context.db.heo_links.empty:
            return []
        return scene_of(context).rules_used(network)

    def provenance(self, context: Context) -> dict[str, str]:
        return {"heo": "ITU-R S.1673-1 (2010); Article 22 (2007)"} if len(context.db.heo_links) else {}


EXAMINATION = EllipticalExamination()
