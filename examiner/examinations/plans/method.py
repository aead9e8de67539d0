"""The method of ITU-R BO.1293-2 and Appendices 30 and 30A, in plain code, for one wanted carrier.

`explain` runs this. A whole run takes `Reception` from `search/` instead, and the rest from here.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from examiner.examinations.plans.emissions import SHAPE
from examiner.examinations.plans.filings import Filings, Victim
from examiner.examinations.plans.link_ends import LINEAR, UNKNOWN
from examiner.findings.notes import Effect
from examiner.radio import beams, geometry, masks
from examiner.radio.arrays import Floats, Ints, Records
from examiner.rules.ci import CiRules
from examiner.rules.plans import PlanRules

ANNEX_1, ANNEX_3, FM_TEMPLATE = "BO.1293-2, Annex 1", "BO.1293-2, Annex 3", "The FM television template"
# Flags of a network's standing in a sum. The last two say that its level rests on an assumption.
ENTERS, FAULTY, OVERSTATED, UNDERSTATED = (np.uint8(1 << n) for n in range(4))
FLAGS = {OVERSTATED: Effect.CAUTIOUS, UNDERSTATED: Effect.OPTIMISTIC}


class Sums(NamedTuple):
    """I/C by row, which is a wanted carrier at a site; after the first, by network too."""

    total: Floats
    reference: Floats  # the reference situation: the same sum without that network
    own: Floats  # what that network alone causes
    standing: NDArray[np.uint8]

    @staticmethod
    def stacked(parts: Sequence["Sums"]) -> "Sums":
        return Sums._make(map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: Ints) -> "Sums":
        return Sums._make(each[rows] for each in self)


class Reception(NamedTuple):
    """What some wanted carriers receive."""

    sums: Sums
    pfd_w_m2_mhz: Floats  # by carrier and network: the greatest at any of the wanted group's sites
    arriving: Ints  # by carrier: the worst emission of each group that reaches it at any site; -1 is filling
    faulty_emission: Ints  # by row: one that enters the sum, or -1


# 1. The frequency offset: D (Annexes 1 and 3)


def offset_rule(wanted: Records, other: Records) -> str:
    if wanted["tv_fm"] and other["tv_fm"]:
        return FM_TEMPLATE
    return ANNEX_3 if wanted["shaped"] and other["shaped"] else ANNEX_1


def share(filings: Filings, wanted: Records, other: Records, offset_mhz: float) -> float:
    """10^(−D/10): how much of one signal's power counts in another."""
    rulebook = filings.members.context.rules
    rules, ci_rules = rulebook.section(PlanRules), rulebook.section(CiRules)
    offset_mhz, rule = round(abs(offset_mhz), 6), offset_rule(wanted, other)
    if rule == FM_TEMPLATE:  # D = PR(0) − PR(offset)
        segments = ci_rules.tv_fm_mask.as_array()
        _, level_db, slope_db = next(each for each in segments if offset_mhz <= each[0])
        in_reach = offset_mhz <= rules.tv_fm_reach.offset_mhz
        return float(10 ** ((level_db + slope_db * offset_mhz - segments[0, 1]) / 10)) if in_reach else 0.0
    if rule == ANNEX_3:  # −D = I(Δf) = 10 log((P0 + P1 + P2) / Pw), §1, step 5
        own, far = (masks.Spectrum(*(each[name] for name in SHAPE)) for each in (wanted, other))
        return masks.share(own, far, offset_mhz)
    own_mhz, other_mhz = wanted["bandwidth_mhz"], other["bandwidth_mhz"]  # D = 10 log(B / b) + K
    common_mhz = (own_mhz + other_mhz) / 2 - offset_mhz
    if common_mhz <= ci_rules.overlap.least_khz / 1e3:
        return 0.0
    return float(min(common_mhz, own_mhz, other_mhz) / other_mhz * 10 ** (-rules.offset_weighting.k_db / 10))


def arrivals(victim: Victim, carrier: Records) -> pd.DataFrame:
    """Each emission that overlaps the carrier, with −D over all its assignments; NaN if faulty."""
    filings, group, signals = victim.filings, carrier["group"], victim.filings.members.emissions.signals
    around = victim.groups_around(is_uplink=filings.direction[group] == "up")
    is_alternative = (filings.label[around] == filings.label[group]) & (filings.label[group] >= 0)
    others = filings.carriers[np.isin(filings.carriers["group"], [group, *around[~is_alternative]])]
    wanted, offset_mhz = signals[carrier["emission"]], abs(others["frequency_mhz"] - carrier["frequency_mhz"])
    least_mhz = filings.members.context.rules.section(CiRules).overlap.least_khz / 1e3
    out_of_reach = offset_mhz >= wanted["span_mhz"] + signals["reach_mhz"][others["emission"]] - least_mhz
    near = ~out_of_reach & ~((others["group"] == group) & (offset_mhz == 0))
    shares, is_faulty = defaultdict[int, float](float), filings.notes.sending_faults.present
    for emission, mhz in zip(others["emission"][near].tolist(), offset_mhz[near].tolist(), strict=True):
        unknown = is_faulty[emission] or math.isnan(mhz)
        shares[emission] += math.nan if unknown else share(filings, wanted, signals[emission], mhz)
    emissions = np.array(sorted(key for key, value in shares.items() if value), np.int64)
    found = pd.DataFrame({"emission": emissions, "group": filings.members.emissions.group[emissions]})
    found["share_db"] = 10 * np.log10([shares[key] for key in emissions.tolist()])
    found["sent_dbw"] = filings.members.emissions.power_dbw[emissions] + found["share_db"]
    return found


# 2. The carrier and the interference: C and I (Appendix 30, Annex 5; Appendix 30A, Annex 3)


def position_km(sites: Records) -> Floats:
    return np.stack([sites["x_km"], sites["y_km"], sites["z_km"]], axis=-1)


def path_of(filings: Filings, carrier: Records, sites: Records, beam: Ints) -> dict[str, Floats]:
    """From each site to a beam's satellite, at the wanted frequency."""
    satellite = geometry.satellite_km(filings.ends.coverage.beams.records["sat_lon_deg"][beam])
    path_km = geometry.distance_km(position_km(sites), satellite)
    elevation_deg = geometry.elevation_deg(position_km(sites), satellite)
    table_db, node = filings.excess_db[carrier["band"]], np.sqrt(np.sin(np.radians(elevation_deg)).clip(0))
    return {
        "path_km": path_km,
        "elevation_deg": elevation_deg,
        "free_space_db": geometry.free_space_loss_db(carrier["frequency_mhz"], path_km),
        "excess_db": np.interp(node, np.linspace(0, 1, len(table_db)), table_db),
    }


def carrier_terms(filings: Filings, carrier: Records, sites: Ints) -> pd.DataFrame:
    """C at each site, from co-polar gains."""
    ends, at = filings.ends, filings.ends.sites[sites]
    path = path_of(filings, carrier, at, ends.records["beam"][ends.of_group[carrier["group"]]])
    gain_db = at["own_gain_dbi"] + at["station_gain_dbi"] - path["free_space_db"] - path["excess_db"]
    return pd.DataFrame(path | {"c_dbw": filings.members.emissions.power_dbw[carrier["emission"]] + gain_db})


def polarization_angle_rad(victim: Victim, wanted: Records, others: Records) -> Floats:
    """β between the ends of one link and those of others."""
    is_linear, own_is_linear = others["sense"] == LINEAR, wanted["sense"] == LINEAR
    beta_rad = np.where(others["sense"] == wanted["sense"], 0.0, math.pi / 2)
    beta_rad[is_linear != own_is_linear] = math.radians(victim.rules.equivalent_gain.circular_to_linear_deg)
    beta_rad = np.where(is_linear & own_is_linear, others["angle_rad"] - wanted["angle_rad"], beta_rad)
    return np.where((others["sense"] == UNKNOWN) | (wanted["sense"] == UNKNOWN), 0.0, beta_rad)


def equivalent_gain_db(gains_dbi: Floats, beta_rad: Floats) -> Floats:
    """From the co-polar and cross-polar gains of one antenna, then of the other."""
    tp, tc, rp, rc = 10 ** (gains_dbi / 10)
    g1, g2 = tp * rp + tc * rc, (np.sqrt(tp * rc) + np.sqrt(tc * rp)) ** 2
    return np.asarray(10 * np.log10(g1 * np.cos(beta_rad) ** 2 + g2 * np.sin(beta_rad) ** 2))


GAINS = ["beam_dbi", "beam_cross_dbi", "station_dbi", "station_cross_dbi"]


def interference_terms(victim: Victim, carrier: Records, beam_of: Ints) -> pd.DataFrame:
    """I − D of each arriving emission on each path above the horizon, or NaN where a fault hides it.

    `beam_of` gives the record of each beam: as it is read, or at the highest gain that its contours allow.
    """
    filings, ends, terms = victim.filings, victim.filings.ends, arrivals(victim, carrier)
    is_uplink, own = filings.direction[carrier["group"]] == "up", ends.of_group[carrier["group"]]

    arrival, site, beam = ends.interfering_paths(own, ends.of_group[terms["group"]], is_uplink=is_uplink)
    terms = terms.take(arrival).reset_index(drop=True).assign(site=site)
    at, beam, other = ends.sites[site], beam_of[beam], ends.records[ends.of_group[terms["group"]]]
    path, position = path_of(filings, carrier, at, beam), position_km(at)

    network = victim.position[other["network"]]
    theta_deg = geometry.topocentric_angle_deg(position, *(lon[network] for lon in victim.closest_deg))
    beta_rad = polarization_angle_rad(victim, ends.records[own], other)
    gains_dbi, known = np.full((4, len(at)), np.nan), other["sends"] & (path["elevation_deg"] >= 0)
    gains_dbi[0, known] = beams.co_polar_dbi(ends.coverage.beams, beam[known], position[known])
    gains_dbi[1, known] = beams.cross_polar_dbi(ends.coverage.beams, beam[known], position[known])
    known &= at["curve"] >= 0
    gains_dbi[2, known] = ends.antennas.curves.gain_dbi(at["curve"][known], theta_deg[known])
    gains_dbi[3, known] = ends.antennas.cross_polar_dbi(at["curve"][known], theta_deg[known])
    terms = terms.assign(network=network, theta_deg=theta_deg, beta_rad=beta_rad, **path)
    terms[GAINS], terms["gain_db"] = gains_dbi.T, equivalent_gain_db(gains_dbi, beta_rad)
    terms["i_dbw"] = terms["sent_dbw"] + terms["gain_db"] - path["free_space_db"] - path["excess_db"]

    emissions, sent = filings.members.emissions, terms["emission"]
    density_dbw_mhz = emissions.power_dbw[sent] - 10 * np.log10(emissions.signals["bandwidth_mhz"][sent])
    terms["pfd_dbw_m2_mhz"] = density_dbw_mhz + gains_dbi[0] - geometry.spreading_loss_db(path["path_km"])
    return terms.take(np.flatnonzero(~(path["elevation_deg"] < 0) | (is_uplink & ~other["sends"])))


# 3. The aggregate, and the reference situation (Annex 2, §3.1)


def alternatives(filings: Filings, groups: Ints) -> tuple[Ints, Ints]:
    """Each group's term and set. The aggregate is a sum over terms, in each of the worst network's part.

    A term is the versions of a satellite, or the holders of an exclusive label that several satellites share.
    A network's part of it is a sum over sets, each the worst of its groups with one label.
    """
    satellite, label = filings.members.satellite[filings.network[groups]], filings.label[groups]
    term, labelled = satellite.copy(), np.flatnonzero(label >= 0)
    if len(labelled):
        holders = np.unique(np.stack([label[labelled], satellite[labelled]]), axis=1)[0]
        shared = labelled[np.bincount(holders)[label[labelled]] > 1]
        term[shared] = -1 - label[shared]
    return term, np.where(label >= 0, label, -1 - np.arange(len(groups)))


def worst_of_sets(victim: Victim, carrier: Records, terms: pd.DataFrame, site: int) -> pd.DataFrame:
    """The worst path and emission of each set at a site, the largest first, with its power `i_w`."""
    is_uplink = victim.filings.direction[carrier["group"]] == "up"
    around = victim.groups_around(is_uplink=is_uplink)
    term, of_set = np.take(alternatives(victim.filings, around), np.searchsorted(around, terms["group"]), 1)
    terms = terms.assign(term=term, set=of_set, i_w=10 ** (terms["i_dbw"] / 10))
    here: pd.DataFrame = terms[(is_uplink | (terms["site"] == site)) & (terms["i_w"] > 0)]
    return here.sort_values("i_w", ascending=False, kind="stable").drop_duplicates(["term", "network", "set"])


def parts_w(sets: pd.DataFrame) -> pd.DataFrame:
    """Each network's part of each term: a row for each term, a column for each network."""
    return sets.groupby(["term", "network"])["i_w"].sum().unstack(fill_value=0)


def receive(victim: Victim, carrier: Records, sites: Ints, terms: pd.DataFrame) -> Reception:
    """At one site of a downlink, or at any of an uplink, since they all have the same interference."""
    filings, count = victim.filings, len(victim.networks)
    parts = parts_w(worst_of_sets(victim, carrier, terms, sites[0]))
    by_term_w, own_w = parts.to_numpy(), np.zeros(count)
    total_w = by_term_w.max(axis=1, initial=0).sum()
    reference_w, own_w[parts.columns] = np.full(count, total_w), by_term_w.sum(axis=0)
    for column, network in enumerate(parts.columns):
        reference_w[network] = np.delete(by_term_w, column, axis=1).max(axis=1, initial=0).sum()
    c_w = 10 ** (carrier_terms(filings, carrier, sites)["c_dbw"].to_numpy()[:, None] / 10)

    is_here = (terms["site"] == sites[0]) | (filings.direction[carrier["group"]] == "up")
    faulty = terms[is_here & filings.notes.sending_faults.present[terms["emission"]]]
    standing = ENTERS * (own_w > 0) | FAULTY * np.isin(np.arange(count), faulty["network"])
    pfd_dbw = terms.groupby("network")["pfd_dbw_m2_mhz"].max().reindex(range(count)).fillna(-np.inf)
    worst = terms.sort_values("sent_dbw", ascending=False, kind="stable").drop_duplicates("group")
    return Reception(
        Sums(total_w / c_w[:, 0], reference_w / c_w, own_w / c_w, np.tile(standing, (len(sites), 1))),
        10 ** (pfd_dbw.to_numpy()[None] / 10),
        worst["emission"].to_numpy()[None],
        np.full(len(sites), faulty["emission"].to_numpy().max(initial=-1)),
    )


# 4. The two links together (Annex 2, §3.1)


def worst_feeder_rows(sums: Sums, first: Ints) -> Sums:
    """The worst of each run of rows, which starts at `first`: an uplink channel's emissions and sites."""
    run = np.searchsorted(first, np.arange(len(sums.total)), "right")
    worst = sums.take(np.lexsort((-np.nan_to_num(sums.total), run))[first])
    standing = np.bitwise_or.reduceat(sums.standing, first)
    return worst._replace(reference=np.maximum.reduceat(sums.reference, first), standing=standing)


def overall(up: Sums, down: Sums) -> Sums:
    """C/I up ⊕ C/I down, for each row of `up` with as many of `down`: one carrier's sites."""

    def combined(operation: np.ufunc, feeder: Any, own: Any) -> np.ndarray:
        by_carrier = own.reshape(len(feeder), -1, *own.shape[1:])
        return np.asarray(operation(feeder[:, None], by_carrier)).reshape(own.shape)

    return Sums._make(map(combined, (np.add, np.add, np.add, np.bitwise_or), up, down))


# 5. Margins (Annex 2, §3.2), and who is affected (Appendices 30 and 30A, Annex 1)


def margin_db(ratio: Floats, protection_db: Floats) -> Floats:
    """The EPM or OEPM, from I/C. It is infinite where nothing interferes."""
    return np.asarray(-10 * np.log10(ratio) - protection_db)


def room_db(victim: Victim, protection_db: Floats, added: Floats, low: Floats, high: Floats) -> Floats:
    """How far a margin is from being affected by `added`, with any reference situation from `low` to `high`.

    It is affected where it falls more than the threshold below the lesser of 0 and its reference. All three
    are I/C. The reference nearest to a margin of 0 leaves the least room.
    """
    tolerated = 10 ** (-protection_db / 10)
    reference = np.fmin(np.fmax(tolerated, low), high)
    fall_db = 10 * np.log10((reference + added) / np.fmax(tolerated, reference))
    return np.asarray(victim.plan.threshold_db - fall_db)


def pfd_margin_db(victim: Victim, pfd_w_m2_mhz: Floats) -> Floats:
    """By network, along the last axis: the limit less the pfd; NaN where the Plan has no limit."""
    if (mask := victim.pfd_mask) is None:
        return np.full(pfd_w_m2_mhz.shape, np.nan)
    pfd_dbw_m2 = 10 * np.log10(pfd_w_m2_mhz * mask.reference_bandwidth_mhz)
    return np.asarray(mask.limit_dbw_m2(victim.separation_deg) - pfd_dbw_m2)
