"""Emissions classified by the rulebook, and the rules between their types as arrays."""

import contextlib
import itertools

import numpy as np

from examiner.examinations.gso.search.records import (
    CARRIER_CLASS,
    CRITERION,
    EQUIVALENT,
    HUGE_DB,
    NECESSARY,
    WHOLE,
)
from examiner.radio.arrays import Floats, Ints, Records
from examiner.rules.ci import CARRIER_TYPES, CiRules, Mask
from examiner.rules.designator import parse_designator

_SPREADS_BY_METHOD = {1: (NECESSARY,), 2: (EQUIVALENT,), 3: (NECESSARY, WHOLE)}


def carrier_types(designators: list[str], rules: CiRules) -> Ints:
    """Positions in CARRIER_TYPES. An unreadable designator, whose row has a fault, gets 0."""
    types = np.zeros(len(designators), dtype=np.int64)
    for index, text in enumerate(designators):
        with contextlib.suppress(ValueError):
            types[index] = CARRIER_TYPES.index(rules.type_of(parse_designator(text)))
    return types


def criteria_table(rules: CiRules) -> Records:
    """By wanted type, interfering type, and whether the wanted carrier is the wider."""
    table = np.zeros((len(CARRIER_TYPES), len(CARRIER_TYPES), 2), CRITERION)
    for (row, wanted), (column, other), wider in itertools.product(
        enumerate(CARRIER_TYPES), enumerate(CARRIER_TYPES), (0, 1)
    ):
        rule = rules.criterion_for(wanted, other, wider=bool(wider))
        method = rules.adjustment_for(wanted, other).method
        table[row, column, wider] = rule.level_db, rule.per_decade_db, method, rule.above_cn_db is not None
    return table


def carrier_classes(criteria: Records) -> Records:
    """Each interfering type with each bandwidth that some method spreads it over."""
    classes = {
        (kind, spread)
        for (_, kind, _), method in np.ndenumerate(criteria["method"])
        for spread in _SPREADS_BY_METHOD[int(method)]
    }
    return np.array(sorted(classes), CARRIER_CLASS)


def density_sensitive_types(criteria: Records) -> Ints:
    """By wanted type: a bit for each interfering type whose equivalent bandwidth bears on the margin."""
    sensitive = (criteria["method"][..., 0] == 2) | (criteria[..., 0] != criteria[..., 1])
    return np.asarray(sensitive @ (1 << np.arange(len(CARRIER_TYPES))))


def mask_peak_db(mask: Mask) -> float:
    """The most that PR(F) - PR(0) reaches."""
    limits, intercepts, slopes = mask.as_array().T
    starts, ends = np.append(0.0, limits[:-1]), np.minimum(limits, HUGE_DB / 100)
    return float(np.maximum(intercepts + slopes * starts, intercepts + slopes * ends).max() - intercepts[0])


def strengths_db(emissions: Records, group: Ints, count: int, classes: Records) -> Floats:
    """By group and class: the greatest power less 10 log of the bandwidth that it is spread over."""
    spread_db = {NECESSARY: emissions["bandwidth_db"], EQUIVALENT: emissions["equivalent_db"], WHOLE: 0.0}
    usable_type = np.where(emissions["usable_as_interferer"], emissions["type"], -1)
    strengths = np.full((len(classes), count), -HUGE_DB)
    for by_group, (kind, spread) in zip(strengths, classes.tolist(), strict=True):
        rows = np.flatnonzero(usable_type == kind)
        np.maximum.at(by_group, group[rows], (emissions["interfering_dbw"] - spread_db[spread])[rows])
    return np.ascontiguousarray(strengths.T)
