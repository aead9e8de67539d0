"""One network's rows of `epm` and `affected`."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from examiner.examinations.base import Block
from examiner.examinations.plans.bureau import beside
from examiner.examinations.plans.links import Batch, Neighbourhood
from examiner.examinations.plans.scene import Scene
from examiner.examinations.plans.tables import AFFECTED, EPM, KEYS
from examiner.examinations.plans.verdicts import BASES, Judge, Margins
from examiner.examinations.plans.wording import Phrases
from examiner.findings.judge import FINDINGS
from examiner.findings.tables import ResultTable
from examiner.radio.arrays import Floats

Columns = dict[str, Any]
_FINDINGS, _BASES = pa.array(FINDINGS), pa.array(list(BASES))


def block_rows(scene: Scene, block: Block) -> dict[str, pa.Table]:
    around = Neighbourhood(scene, block.wanted, block.pairs)
    judge, names = Judge(around), defaultdict[str, Phrases](Phrases)
    epm: list[Columns] = []
    affected: list[Columns] = []
    # No interferer is an infinite C/I, and a fault is NaN.
    with np.errstate(divide="ignore", invalid="ignore"):
        for batch in around.batches():
            margins, shared = judge.margins(batch), _keys(around, batch, names)
            shared["assumptions"] = (
                np.where(batch.fault > 0, batch.fault, batch.assumption).ravel().astype(np.int32)
            )
            if not scene.only or block.wanted in scene.only:
                epm.append(shared | _figures(around, batch, margins))
            if (listed := judge.listed(batch)) is not None:
                effects = judge.effects(batch, margins, *np.divmod(np.flatnonzero(listed), listed.shape[-1]))
                found = effects._asdict() | {"finding": effects.finding}
                affected.append({name: values[effects.row] for name, values in shared.items()} | found)
    networks = pa.array([*(scene.networks.name[network] for network in around.networks.tolist()), ""])
    dictionaries = {name: phrases.dictionary() for name, phrases in names.items()} | {
        "assumptions": around.phrases.dictionary(),
        "finding": _FINDINGS,
        "basis": _BASES,
        "worst_interferer": networks,
        "interfering_network": networks,
    }
    return {EPM.name: _table(EPM, epm, dictionaries), AFFECTED.name: _table(AFFECTED, affected, dictionaries)}


def key_texts(around: Neighbourhood, batch: Batch) -> tuple[Columns, Columns]:
    """The text keys that go by carrier, and those that go by site."""
    scene, carriers = around.scene, around.scene.carriers[batch.carriers]
    by_carrier = {
        "network": [scene.networks.name[around.wanted]] * len(carriers),
        "group_id": scene.groups.name[carriers["group"]],
        "direction": [batch.direction] * len(carriers),
        "emission": scene.emissions.name[carriers["emission"]],
        "feeder_link": [strap.name for strap in batch.straps] or [""] * len(carriers),
    }
    return by_carrier, {
        "station": scene.paths.station_name[batch.sites],
        "point": scene.paths.point_name[batch.sites],
    }


def bureau_margins_db(around: Neighbourhood, batch: Batch, margins: Margins) -> Floats:
    scene = around.scene
    if not scene.bureau_margins:
        return np.full(batch.ratio.shape, np.nan)
    emissions = scene.emissions.name[scene.carriers["emission"][batch.carriers]]
    carriers = list(zip(around.channels(batch), emissions, strict=True))
    points = scene.paths.point_name[batch.sites].tolist()
    return beside(scene.bureau_margins, batch.direction, carriers, points, margins.margin_db)


def _keys(around: Neighbourhood, batch: Batch, names: dict[str, Phrases]) -> Columns:
    (carriers, sites), (by_carrier, by_site) = batch.ratio.shape, key_texts(around, batch)
    columns: Columns = {"frequency_mhz": around.scene.carriers["frequency_mhz"][batch.carriers].repeat(sites)}
    for name in KEYS:
        if name in by_carrier:
            columns[name] = names[name].numbers(by_carrier[name]).astype(np.int32).repeat(sites)
        elif name in by_site:
            columns[name] = _tiled(names[name].numbers(by_site[name]).astype(np.int32), carriers)
    return columns


def _figures(around: Neighbourhood, batch: Batch, margins: Margins) -> Columns:
    sites, bureau_db = around.scene.paths.sites[batch.sites], bureau_margins_db(around, batch, margins)
    worst = np.where(batch.ratio > 0, batch.sums.own.argmax(axis=-1), len(around.networks))
    return {
        "ci_db": margins.ci_db.ravel(),
        "protection_ratio_db": margins.protection_db.repeat(len(sites)),
        "margin_db": margins.margin_db.ravel(),
        "finding": margins.finding.ravel(),
        "worst_interferer": worst.ravel(),
        "lon_deg": _tiled(sites["lon_deg"], len(batch.carriers)),
        "lat_deg": _tiled(sites["lat_deg"], len(batch.carriers)),
        "bureau_margin_db": bureau_db.ravel(),
        "bureau_difference_db": (margins.margin_db - bureau_db).ravel(),
    }


def _tiled(values: NDArray[Any], count: int) -> Any:
    return values[None].repeat(count, axis=0).ravel()


def _table(spec: ResultTable, parts: list[Columns], dictionaries: dict[str, pa.Array]) -> pa.Table:
    if not parts:
        return spec.schema.empty_table()
    columns = []
    for name in spec.schema.names:
        if name in dictionaries:
            numbers = np.concatenate([part[name] for part in parts], dtype=np.int32)
            columns.append(pa.DictionaryArray.from_arrays(numbers, dictionaries[name], safe=False))
        else:
            values = np.concatenate([part[name] for part in parts])
            empty = ~np.isfinite(values)
            columns.append(pa.array(values, mask=empty if empty.any() else None))
    return pa.Table.from_arrays(columns, names=spec.schema.names)
