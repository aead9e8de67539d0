"""The tests that the input sets for a wanted signal: a threshold, a limit on degradation, and Annex 2."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from examiner.examinations.rnss.inputs import input_row
from examiner.examinations.rnss.method import Balance
from examiner.examinations.rnss.terms import Case, Term
from examiner.examinations.systems import ALL, given
from examiner.findings.budget import Line
from examiner.radio.arrays import db


class Criterion(NamedTuple):
    name: str
    lines: tuple[Line, ...]

    @property
    def margin_db(self) -> float:
        return sum(line.value for line in self.lines) if self.lines else np.nan


@dataclass(frozen=True)
class Channel:
    """One channel of the wanted signal, with one system as the alternate, or all of them."""

    case: Case
    alternate: str
    number: int

    def role(self, term: Term) -> str:
        if term.system == self.case.system:
            return "ref"
        return "alt" if self.alternate in (term.system, ALL) else "rem"

    def terms(self, role: str) -> list[Term]:
        return [term for term in self.case.terms if self.role(term) == role]

    @cached_property
    def balance(self) -> Balance:
        """Other services add what is filed, or else Annex 2's share of the acceptable level, or nothing."""
        row = self.case.receiver
        share = self.case.rules.rnss_shares.external * 10 ** (row["acceptable_dbw_hz"] / 10)
        ref, alt, rem = (
            sum(term.level_w_hz(self.number) for term in self.terms(role)) for role in ("ref", "alt", "rem")
        )
        carrier = row["min_power_dbw"], given(row["processing_loss_db"], 0.0), given(row["min_gain_dbi"], 0.0)
        thermal = self.case.noise_factor * 10 ** (row["noise_dbw_hz"] / 10)
        ext = given(10 ** (row["external_dbw_hz"] / 10), given(share, 0.0))
        return Balance(*carrier, thermal, ref, alt, rem, ext)

    def agreed(self, column: str) -> float:
        """From the row of rnss_pairs for the alternate system."""
        pairs = [term.coupling.pair for term in self.terms("alt") if term.coupling.pair]
        return float(pairs[0][column]) if pairs and self.alternate != ALL else np.nan

    @property
    def max_degradation_db(self) -> float:
        return given(self.agreed("max_degradation_db"), self.case.receiver["max_degradation_db"])

    @property
    def missed_anyway(self) -> bool:
        """Whether the threshold is missed even without the alternate system."""
        without_dbhz = self.balance.cn0_dbhz(self.balance.without_alternate)
        return self.alternate != ALL and bool(without_dbhz < self.case.receiver["threshold_dbhz"])


def criteria(channel: Channel) -> list[Criterion]:
    """Those that apply. A limit on degradation is for one system: a sum beyond it is not judged."""
    if channel.case.is_faulty:
        return []
    tests = [*([] if channel.missed_anyway else [threshold(channel)]), *apportionment(channel)]
    found, limit = [test for test in tests if not np.isnan(test.margin_db)], degradation(channel)
    if np.isnan(limit.margin_db) or (channel.alternate == ALL and (found or limit.margin_db < 0)):
        return found
    return [*found, limit]


def margin_on(channel: Channel, name: str) -> float:
    """On the criterion of this name, whether it applies or not."""
    tests = (threshold(channel), degradation(channel), *apportionment(channel))
    return next((test.margin_db for test in tests if test.name == name), np.nan)


def threshold(channel: Channel) -> Criterion:
    row = channel.case.receiver
    lines = (
        Line("Wanted carrier", channel.balance.carrier_dbw, "dBW", "Table 3"),
        Line("Less the noise and all interference", -float(db(channel.balance.total)), "dBW/Hz", "eq. 1"),
        Line("Less the threshold", -row["threshold_dbhz"], "dB-Hz", "§2", input_row("rnss_receivers", row)),
    )
    return Criterion("threshold", lines)


def degradation(channel: Channel) -> Criterion:
    table = "rnss_receivers" if np.isnan(channel.agreed("max_degradation_db")) else "rnss_pairs"
    limit = Line("Greatest degradation allowed", channel.max_degradation_db, "dB", f"§5.2, from {table}")
    found = Line("Less the degradation", -channel.balance.degradation_db, "dB", "eq. 11")
    return Criterion("degradation", (limit, found))


def apportionment(channel: Channel) -> list[Criterion]:
    """Annex 2: each source against its share of the acceptable level."""
    case, balance, shares = channel.case, channel.balance, channel.case.rules.rnss_shares
    if np.isnan(acceptable_dbw_hz := case.receiver["acceptable_dbw_hz"]):
        return []
    row = input_row("rnss_receivers", case.receiver)

    def shared(name: str, share: float, source: str, density: float) -> Criterion:
        lines = (
            Line("Acceptable level, I_a", acceptable_dbw_hz, "dBW/Hz", "Annex 2", row),
            Line(f"Share of {name}, {share:.4g}", float(db(max(share, 1e-30))), "dB", source),
            Line(f"Less the interference of {name}", -float(db(density)), "dBW/Hz", "Annex 2, §2"),
        )
        return Criterion(f"share of {name}", lines)

    if channel.alternate == ALL:
        tests = [
            shared("all navigation systems", shares.navigation, shares.cited(), balance.ref + balance.alt)
        ]
        if not np.isnan(case.receiver["external_dbw_hz"]):
            tests.append(shared("other services", shares.external, shares.cited(), balance.ext))
        return tests
    if not np.isnan(channel.agreed("share")):
        return [shared("the system", channel.agreed("share"), "rnss_pairs", balance.alt)]
    one = sum(term.level_w_hz(channel.number, one_satellite=True) for term in channel.terms("alt"))
    source = f"N = {case.sharing_satellites:g}; {case.rules.rnss_satellite_share.cited()}"
    return [shared("one satellite", shares.navigation / case.sharing_satellites, source, one)]
