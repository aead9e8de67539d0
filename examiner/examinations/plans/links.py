"""One network's sums on its uplinks and downlinks, and the two joined by each strap."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from examiner.examinations.plans import aggregate, coupling, offsets
from examiner.examinations.plans.aggregate import Sums
from examiner.examinations.plans.paths import LINEAR
from examiner.examinations.plans.scene import Scene
from examiner.examinations.plans.straps import Channel, Strap, channels
from examiner.examinations.plans.wording import Phrases
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.radio.geometry import closest_longitudes_deg, satellite_km

_CELLS = 1_000_000  # carriers × sites × networks in one batch, which bounds the memory


class Field(NamedTuple):
    """The groups that may interfere in one direction, in the order of the sum."""

    groups: Ints
    members: Records
    paths: Ints  # of each source
    closest_km: Floats


class Working(NamedTuple):
    """The steps behind a link's sums, for a budget."""

    field: Field
    received: offsets.Received
    couplings: coupling.Couplings
    band: Ints


@dataclass(frozen=True)
class Batch:
    """Rows for some carriers at each of some sites. Texts are numbers in `Neighbourhood.phrases`."""

    direction: str
    carriers: Ints
    path: int
    sites: slice
    sums: Sums  # an uplink's have one entry for all sites
    carrier_power: Floats  # C, by carrier and site, in the unit of the sums
    fault: Ints  # by carrier and site
    assumption: Ints
    flattered: Bools
    working: Working | None = None
    straps: tuple[Strap, ...] = ()  # of each carrier of an overall batch

    @cached_property
    def ratio(self) -> Floats:
        """I/C, or NaN in a row that is not examined."""
        return np.where(self.fault > 0, np.nan, self.sums.total / self.carrier_power)


class _Feeder(NamedTuple):
    """The worst row of an uplink assignment, as ratios to its carrier."""

    total: float
    reference: Floats
    own: Floats
    standing: NDArray[np.int8]
    fault: int
    assumption: int
    flattered: bool


class Neighbourhood:
    """A wanted network, and the networks that enter its sums. Sums number them as `networks` does."""

    def __init__(self, scene: Scene, wanted: str, interferers: Collection[str]) -> None:
        index, lon_deg, tolerance_deg = (
            scene.networks.position,
            scene.networks.lon_deg,
            scene.networks.tolerance_deg,
        )
        self.scene, self.wanted, self.phrases = scene, index[wanted], Phrases()
        self.networks = np.array(sorted([self.wanted, *map(index.__getitem__, interferers)]))
        self.closest_deg = closest_longitudes_deg(
            lon_deg[self.wanted],
            tolerance_deg[self.wanted],
            lon_deg[self.networks],
            tolerance_deg[self.networks],
        )
        self.gap_deg = np.abs(self.closest_deg[1] - self.closest_deg[0]).round(9)
        self._closest_km = satellite_km(np.stack(self.closest_deg, axis=1))[..., :2].reshape(-1, 4)
        self._position = np.full(len(index), -1)
        self._position[self.networks] = np.arange(len(self.networks))

    def batches(self) -> Iterator[Batch]:
        feeders: dict[Channel, _Feeder] = {}
        for batch in self._links(is_uplink=True):
            self._note_feeders(batch, feeders)
            yield batch
        for batch in self._links(is_uplink=False):
            yield batch
            if (overall := self._overall(batch, feeders)) is not None:
                yield overall

    def channels(self, batch: Batch) -> list[Channel]:
        carriers = self.scene.carriers[batch.carriers]
        return channels(carriers["group"], carriers["frequency_mhz"])

    def _links(self, *, is_uplink: bool) -> Iterator[Batch]:
        """A group of unknown direction has its rows among the downlinks."""
        scene, by_path = self.scene, defaultdict[int, list[int]](list)
        for group in range(*scene.networks.first_group[self.wanted : self.wanted + 2]):
            if (scene.groups.uplink[group] == 1) == is_uplink:
                by_path[scene.paths.of_group[group]] += range(*scene.groups.first_carrier[group : group + 2])
        field = self._field(is_uplink)
        for path, carriers in by_path.items():
            sites = slice(*scene.paths.records[["first_site", "end_site"]][path].tolist())
            step = max(_CELLS // max((sites.stop - sites.start) * len(self.networks), len(field.groups)), 1)
            for start in range(0, len(carriers), step):
                yield self._link(field, path, sites, np.array(carriers[start : start + step]), is_uplink)

    def _field(self, is_uplink: bool) -> Field:
        scene = self.scene
        position = self._position[scene.groups.network]
        groups = np.flatnonzero((position >= 0) & (scene.groups.uplink != int(not is_uplink)))
        satellite = scene.networks.satellite[scene.groups.network[groups]]
        order, members = aggregate.arranged(
            satellite, position[groups], scene.spectra.groups["label"][groups]
        )
        paths, members["source"] = np.unique(
            scene.paths.sender[scene.paths.of_group[groups[order]]], return_inverse=True
        )
        return Field(
            groups[order],
            members,
            paths,
            self._closest_km[self._position[scene.paths.records["network"][paths]]],
        )

    def _link(self, field: Field, path: int, sites: slice, chosen: Ints, is_uplink: bool) -> Batch:
        scene, paths, phrases = self.scene, self.scene.paths, self.phrases
        carriers = scene.carriers[chosen]
        band, loss_db = np.zeros(len(chosen), dtype=np.int64), scene.loss_table_db
        if len(loss_db):
            rows = np.searchsorted(scene.loss_frequencies_mhz[:-1], carriers["frequency_mhz"])
            rows, band = np.unique(rows, return_inverse=True)
            loss_db = loss_db[rows]
        beta_rad = coupling.polarization_angle_rad(
            paths.records[path],
            paths.records[field.paths],
            scene.rules.equivalent_gain.circular_to_linear_deg,
        )
        sources = coupling.Sources(field.paths, np.sin(beta_rad) ** 2, field.closest_km)
        couplings = coupling.couplings(scene.antennas, path, is_uplink, sources, loss_db)
        received = offsets.received(scene.spectra, carriers, field.groups)
        sums = aggregate.add_up(field.members, len(self.networks), received, couplings, band)
        working = Working(field, received, couplings, band)
        rough = self._mark_rough(working, sums) if is_uplink else np.zeros(len(chosen), dtype=bool)

        fault = phrases.numbers(scene.carrier_fault[chosen])[:, None]
        fault = np.where(fault > 0, fault, phrases.numbers(paths.fault[sites]))
        if sums.faulty_emission.max() >= 0:
            fault = np.where(fault > 0, fault, self._interferer_faults(sums.faulty_emission))
        of_carrier = phrases.numbers(scene.carrier_assumption[chosen])
        of_carrier = phrases.joined(of_carrier, self._interferer_notes(carriers, path, working))
        return Batch(
            direction="up" if is_uplink else scene.groups.direction[carriers["group"][0]],
            carriers=chosen,
            path=path,
            sites=sites,
            sums=sums,
            carrier_power=scene.spectra.emissions["power_w"][carriers["emission"], None]
            * couplings.wanted[band],
            fault=fault,
            assumption=phrases.joined(of_carrier[:, None], phrases.numbers(paths.assumption[sites])),
            flattered=paths.flattered[sites] | rough[:, None],
            working=working,
        )

    def _mark_rough(self, working: Working, sums: Sums) -> Bools:
        """By carrier: whether a feeder link reaches it from a sampled area, and so may be understated."""
        field = working.field
        is_sampled = self.scene.paths.records["is_sampled"][field.paths][field.members["source"]]
        reaches = (working.received.emission >= 0) & is_sampled
        carrier, member = np.nonzero(reaches)
        at = (carrier, 0, field.members["network"][member])
        sums.standing[at] = np.maximum(sums.standing[at], aggregate.ROUGH)
        return np.asarray(reaches.any(axis=1))

    def _interferer_faults(self, emission: Ints) -> Ints:
        scene = self.scene
        names, faults = scene.networks.name, scene.emissions.sending_fault
        distinct, inverse = np.unique(emission, return_inverse=True)
        group = np.searchsorted(scene.spectra.groups["end_emission"], distinct, "right")
        texts = [
            f"{names[network]} enters this sum and has a fault: {faults[each]}" if each >= 0 else ""
            for each, network in zip(distinct, scene.groups.network[group], strict=True)
        ]
        return self.phrases.numbers(texts)[inverse]

    def _interferer_notes(self, carriers: Records, path: int, working: Working) -> Ints:
        """For each carrier, the assumptions behind the groups that reach it at any site."""
        scene, emission = self.scene, working.received.emission
        if len(scene.sending_notes) == 1:
            return np.zeros(len(carriers), dtype=np.int64)
        shaped = scene.spectra.signals["shaped"][scene.spectra.emissions["signal"][carriers["emission"]]]
        linear = int(scene.paths.records["sense"][path] == LINEAR)
        seen = working.couplings.interfering[0].any(axis=0)[working.field.members["source"]]
        note = scene.emissions.sending_note[shaped.astype(int)[:, None], linear, emission] * (
            seen & (emission >= 0)
        )
        found = np.zeros((len(carriers), len(scene.sending_notes)), dtype=bool)
        found[np.arange(len(carriers))[:, None], note] = True
        return self.phrases.numbers(
            ["; ".join(sorted(scene.sending_notes[n] for n in np.flatnonzero(row[1:]) + 1)) for row in found]
        )

    def _note_feeders(self, batch: Batch, feeders: dict[Channel, _Feeder]) -> None:
        sums, weakest = batch.sums, batch.carrier_power.min(axis=1)
        ratios = (
            sums.total[:, 0] / weakest,
            sums.reference[:, 0] / weakest[:, None],
            sums.own[:, 0] / weakest[:, None],
        )
        assumption = self.phrases.merged(batch.assumption)
        rest = (
            sums.standing[:, 0],
            batch.fault[np.arange(len(weakest)), (batch.fault > 0).argmax(axis=1)],
            assumption,
            np.any(batch.flattered, axis=1).tolist(),
        )
        for channel, *values in zip(self.channels(batch), *ratios, *rest, strict=True):
            new = _Feeder(*values)
            if (old := feeders.setdefault(channel, new)) is not new:
                feeders[channel] = (new if new.total > old.total else old)._replace(
                    reference=np.maximum(old.reference, new.reference),
                    standing=np.maximum(old.standing, new.standing),
                    fault=old.fault or new.fault,
                    flattered=old.flattered or new.flattered,
                )

    def _overall(self, down: Batch, feeders: dict[Channel, _Feeder]) -> Batch | None:
        """C/I up ⊕ C/I down (Annex 2, §3.1)."""
        strapped = [
            (c, strap)
            for c, channel in enumerate(self.channels(down))
            for strap in self.scene.straps.get(channel, ())
        ]
        if not strapped:
            return None
        rows, straps = np.array([c for c, _ in strapped]), tuple(strap for _, strap in strapped)
        found = [self._feeder(strap, feeders) for strap in straps]
        total, reference, own, standing, fault, assumption, flattered = (
            np.array(values)[:, None] for values in zip(*found, strict=True)
        )
        sums, power = down.sums, down.carrier_power[rows]
        return replace(
            down,
            direction="overall",
            carriers=down.carriers[rows],
            sums=sums._replace(
                total=sums.total[rows] + total * power,
                reference=sums.reference[rows] + reference * power[..., None],
                own=sums.own[rows] + own * power[..., None],
                standing=np.maximum(sums.standing[rows], standing),
            ),
            carrier_power=power,
            fault=np.where(down.fault[rows] > 0, down.fault[rows], fault),
            assumption=self.phrases.joined(down.assumption[rows], assumption),
            flattered=down.flattered[rows] | flattered,
            working=None,
            straps=straps,
        )

    def _feeder(self, strap: Strap, feeders: dict[Channel, _Feeder]) -> _Feeder:
        if not strap.fault and strap.feeder in feeders:
            return feeders[strap.feeder]
        fault = self.phrases.numbers(
            [strap.fault or f"the feeder link {strap.name} has no readable direction"]
        )[0]
        nothing, anyone = (
            np.zeros(len(self.networks)),
            np.full(len(self.networks), aggregate.PRESENT, np.int8),
        )
        return _Feeder(0.0, nothing, nothing, anyone, fault, 0, False)
