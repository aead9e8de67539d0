"""The method of ITU-R BO.1293-2 and Appendices 30 and 30A, in plain code, for one wanted carrier.

`explain` runs this. A whole run takes `Reception` from `search/` instead, and the rest from here.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from examiner.examinations.plans.emissions import SHAPE
from examiner.examinations.plans.filings import Filings, Victim
from examiner.examinations.plans.link_ends import LINEAR, UNKNOWN
from examiner.findings.notes import Effect
from examiner.radio import beams, geometry, masks
from examiner.radio.arrays import Bools, Floats, Ints, Records
from examiner.rules.ci import CiRules
from examiner.rules.plans import PlanRules

ANNEX_1, ANNEX_3, FM_TEMPLATE = "BO.1293-2, Annex 1", "BO.1293-2, Annex 3", "The FM television template"
# Flags of a submission's standing in a sum. The last two say that its level rests on an assumption.
ENTERS, FAULTY, OVERSTATED, UNDERSTATED = (np.uint8(1 << n) for n in range(4))
FLAGS = {OVERSTATED: Effect.CAUTIOUS, UNDERSTATED: Effect.OPTIMISTIC}


class Sums(NamedTuple):
    """I/C in the Plan as it stands, by row, which is a wanted carrier at a site."""

    total: Floats
    by_network: Floats  # what each alone causes


class Situations(NamedTuple):
    """I/C by row and submission."""

    reference: Floats
    total: Floats  # the reference situation and what the submission adds
    added: Floats
    least: Floats  # of the reference situation, what is known to be earlier, in force and not overstated
    beside: Floats  # what else the two networks had by its date, which is in neither
    standing: NDArray[np.uint8]


class Reception(NamedTuple):
    """What some wanted carriers receive."""

    sums: Sums
    situations: Situations
    pfd_w_m2_mhz: Floats  # by carrier and submission: the greatest at any of the wanted group's sites
    faulty_emission: Ints  # by row: one that enters the Plan as it stands, or -1


Arrays = TypeVar("Arrays", Sums, Situations)


def stacked(parts: Sequence[Arrays]) -> Arrays:
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))


def taken(arrays: Arrays, rows: Ints) -> Arrays:
    parts: list[Any] = [each[rows] for each in arrays]
    return type(arrays)(*parts)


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
    """From the co-polar and cross-polar gains of one antenna, then of the other.

    Where either has no cross-polar curve, which is NaN, it is Gtp Grp at every β.
    """
    tp, tc, rp, rc = 10 ** (gains_dbi / 10)
    g1, g2 = tp * rp + tc * rc, (np.sqrt(tp * rc) + np.sqrt(tc * rp)) ** 2
    gain = g1 * np.cos(beta_rad) ** 2 + g2 * np.sin(beta_rad) ** 2
    return np.asarray(10 * np.log10(np.where(np.isnan(tc + rc), tp * rp, gain)))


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
    gains_dbi[1, ~beams.has_cross_polar(ends.coverage.beams)[beam]] = np.nan
    gains_dbi[3, at["first_cross_piece"] < 0] = np.nan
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


def at_site(victim: Victim, carrier: Records, terms: pd.DataFrame, site: int) -> pd.DataFrame:
    """The paths and emissions that reach a site, the largest first, with their power `i_w`."""
    is_uplink = victim.filings.direction[carrier["group"]] == "up"
    around = victim.groups_around(is_uplink=is_uplink)
    term, of_set = np.take(alternatives(victim.filings, around), np.searchsorted(around, terms["group"]), 1)
    terms = terms.assign(term=term, set=of_set, i_w=10 ** (terms["i_dbw"] / 10))
    here: pd.DataFrame = terms[is_uplink | (terms["site"] == site)]
    return here.sort_values("i_w", ascending=False, kind="stable")


def counted(here: pd.DataFrame, chosen: Bools) -> pd.DataFrame:
    """Those of the chosen that make the aggregate: in each term, the worst network's worst of each set."""
    i_w, keys = here["i_w"].to_numpy(), here[["term", "network", "set"]].to_numpy().tolist()
    worst: dict[tuple[int, ...], int] = {}
    for position in np.flatnonzero(chosen & (i_w > 0)).tolist():
        worst.setdefault(tuple(keys[position]), position)
    parts_w = defaultdict[tuple[int, int], float](float)
    for (term, network, _), position in worst.items():
        parts_w[term, network] += i_w[position]
    leader = dict(sorted(parts_w, key=parts_w.__getitem__))
    return here.take([position for (term, network, _), position in worst.items() if leader[term] == network])


def in_plan(victim: Victim, here: pd.DataFrame) -> Bools:
    return victim.is_in_plan(victim.networks[here["network"].to_numpy()])


def reference_and_added(victim: Victim, carrier: Records, here: pd.DataFrame, s: int) -> tuple[Bools, Bools]:
    """What makes a submission's reference situation, and what it adds. The margin with it has both.

    The reference situation has no exclusive alternative of a carrier that it adds.
    """
    groups, term = here["group"].to_numpy(), here["term"].to_numpy()
    added = victim.submissions.added(groups, carrier["group"])[:, s]
    is_alternative = np.isin(term, term[added & (here["i_w"].to_numpy() > 0)])
    return victim.submissions.reference(groups)[:, s] & ~is_alternative, added


def receive(
    victim: Victim, carrier: Records, sites: Ints, terms: pd.DataFrame, overstated: Ints
) -> Reception:
    """At one site of a downlink, or at any of an uplink, since they all have the same interference.

    `overstated` has the groups whose level is only a ceiling.
    """
    submissions, here = victim.submissions, at_site(victim, carrier, terms, sites[0])
    groups, emission = here["group"].to_numpy(), here["emission"].to_numpy()
    is_faulty, stands = victim.filings.notes.sending_faults.present[emission], in_plan(victim, here)

    def sum_w(chosen: Bools) -> float:
        return float(counted(here, chosen)["i_w"].sum()) if chosen.any() else 0.0

    by_network_w = np.zeros(len(victim.networks))
    sets = here[stands].drop_duplicates(["term", "network", "set"])
    np.add.at(by_network_w, sets["network"].to_numpy(), sets["i_w"].fillna(0).to_numpy())
    powers_w, standing = np.zeros((5, len(submissions))), np.zeros(len(submissions), np.uint8)
    certain = submissions.certain(groups) & ~np.isin(groups, overstated)[:, None]
    own, of_wanted = submissions.own(groups), submissions.pending_of_wanted(groups)
    for s, day in enumerate(submissions.day):
        reference, added = reference_and_added(victim, carrier, here, s)
        reference_w, added_w = sum_w(reference), sum_w(added)
        beside_w = sum_w(own[:, s]) - added_w + sum_w(of_wanted[:, s])
        powers_w[:, s] = (
            reference_w,
            reference_w + added_w,
            added_w,
            sum_w(reference & certain[:, s]),
            beside_w,
        )
        is_new = added & (victim.filings.members.latest_day[groups] == day)
        standing[s] = ENTERS * (sum_w(is_new) > 0) | FAULTY * (is_new & is_faulty).any()

    c_w = 10 ** (carrier_terms(victim.filings, carrier, sites)["c_dbw"].to_numpy()[:, None] / 10)
    pfd_w = 10 ** (terms["pfd_dbw_m2_mhz"].fillna(-np.inf).to_numpy()[:, None] / 10)
    is_added = submissions.added(terms["group"].to_numpy(), carrier["group"])
    return Reception(
        Sums(sum_w(stands) / c_w[:, 0], by_network_w / c_w),
        Situations._make([*(each / c_w for each in powers_w), np.tile(standing, (len(sites), 1))]),
        (pfd_w * is_added).max(axis=0, initial=0)[None],
        np.full(len(sites), emission[is_faulty & stands].max(initial=-1)),
    )


# 4. The two links together (Annex 2, §3.1)


def worst_feeder_rows(sums: Sums, situations: Situations, first: Ints) -> tuple[Sums, Situations]:
    """The worst of each run of rows, which starts at `first`: an uplink channel's emissions and sites."""
    run = np.searchsorted(first, np.arange(len(sums.total)), "right")
    worst = [np.maximum.reduceat(each, first) for each in situations[:-1]]
    return (
        taken(sums, np.lexsort((-np.nan_to_num(sums.total), run))[first]),
        Situations._make([*worst, np.bitwise_or.reduceat(situations.standing, first)]),
    )


def overall(up: Arrays, down: Arrays) -> Arrays:
    """C/I up ⊕ C/I down, for each row of `up` with as many of `down`: one carrier's sites."""

    def combined(feeder: Any, own: Any) -> np.ndarray:
        by_carrier = own.reshape(len(feeder), len(own) // len(feeder), *own.shape[1:])
        operation = np.bitwise_or if own.dtype == np.uint8 else np.add
        return np.asarray(operation(feeder[:, None], by_carrier)).reshape(own.shape)

    return type(up)(*map(combined, up, down))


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
    """By submission, along the last axis: the limit less the pfd; NaN where the Plan has no limit."""
    if (mask := victim.pfd_mask) is None:
        return np.full(pfd_w_m2_mhz.shape, np.nan)
    pfd_dbw_m2 = 10 * np.log10(pfd_w_m2_mhz * mask.reference_bandwidth_mhz)
    return np.asarray(mask.limit_dbw_m2(victim.separation_deg) - pfd_dbw_m2)
