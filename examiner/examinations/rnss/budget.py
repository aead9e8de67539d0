"""A finding line by line, in the order of Tables 2 to 4 of M.1831-0."""

from collections.abc import Iterator

import numpy as np

from examiner.examinations.rnss.criteria import Channel
from examiner.examinations.rnss.inputs import input_row, label
from examiner.examinations.rnss.rows import Judged
from examiner.examinations.rnss.simulation import line_result
from examiner.examinations.rnss.terms import Term
from examiner.examinations.systems import ALL
from examiner.findings.budget import Budget, Line
from examiner.findings.judge import NOT_EXAMINED
from examiner.radio.arrays import db

_DENSITY = "dBW/Hz"


def budget(found: list[Judged], *, with_terms: bool = True) -> Budget:
    channel, finding, notes = found[0].channel, found[0].finding, tuple(map(str, found[0].notes))
    others = "all other systems" if channel.alternate == ALL else channel.alternate
    title = f"{label(channel.case.receiver)} from {others}"
    if finding == NOT_EXAMINED:
        return Budget(title, finding, (), notes)
    lines = [line for line in _noise_lines(channel, with_terms) if np.isfinite(line.value)]
    lines += _ratio_lines(channel)
    tests = [(each.criterion, each.finding) for each in found if np.isfinite(each.criterion.margin_db)]
    lines += [Line(f"Margin on the {test.name}", test.margin_db, "dB", its) for test, its in tests[1:]]
    shown = tuple(line._replace(summed=False) for line in lines)
    if not tests:
        none = "No criterion of the input applies to this row, and M.1831 sets none."
        why = "The interferer adds nothing." if found[0].criterion.name else none
        return Budget(title, finding, shown, (*notes, why))
    return Budget(title, finding, shown + tests[0][0].lines, notes, f"Margin on the {tests[0][0].name}")


def _noise_lines(channel: Channel, with_terms: bool) -> Iterator[Line]:
    """Table 2: the noise density, as each kind of interference is added to it."""
    case, row = channel.case, input_row("rnss_receivers", channel.case.receiver)
    yield Line("Thermal noise, N0", case.receiver["noise_dbw_hz"], _DENSITY, "eq. 1", row)
    if case.rules.rnss_noise.integral:
        yield Line("Noise factor, ν", float(db(case.noise_factor)), "dB", case.rules.rnss_noise.cited())
    total, summed = channel.balance.thermal, "N0"
    for role, words, source in (
        ("ref", "Own system", "eqs. 3 and 10"),
        ("rem", "Remaining systems", "eqs. 5 and 10"),
        ("ext", "Other services", "eq. 1"),
        ("alt", "Alternate system", "eqs. 4 and 10"),
    ):
        if density := getattr(channel.balance, role):
            total, summed = total + density, f"{summed} + I_{role}"
            for term in channel.terms(role) if with_terms else ():
                yield from _term_lines(channel, term)
            yield Line(
                f"{words}, I_{role}", float(db(density)), _DENSITY, source, row if role == "ext" else ()
            )
            yield Line(summed, float(db(total)), _DENSITY, "Table 2")


def _ratio_lines(channel: Channel) -> list[Line]:
    """Tables 3 and 4."""
    balance, row = channel.balance, input_row("rnss_receivers", channel.case.receiver)
    return [
        Line("Least power of the wanted signal", balance.min_power_dbw, "dBW", "Table 3", row),
        Line("Its processing loss", -balance.loss_db, "dB", "Table 3"),
        Line("Least gain of the receiving antenna", balance.min_gain_dbi, "dBi", "Table 3"),
        Line("Wanted carrier, C", balance.carrier_dbw, "dBW", "Table 3"),
        Line("C/N0, thermal noise alone", balance.cn0_dbhz(balance.thermal), "dB-Hz", "Table 3"),
        Line(
            "C/N0 without the alternate",
            balance.cn0_dbhz(balance.without_alternate),
            "dB-Hz",
            "Table 3",
        ),
        Line("Effective C/N0", balance.cn0_dbhz(balance.total), "dB-Hz", "eq. 1"),
        Line("Degradation against N0 + I_ref", balance.degradation_db, "dB", "eq. 11, Table 4"),
        Line("Degradation against all else", balance.total_degradation_db, "dB", "eq. 12"),
    ]


def _term_lines(channel: Channel, term: Term) -> Iterator[Line]:
    name, coupling, rules = label(term.signal), term.coupling, channel.case.rules
    row = input_row("rnss_signals", term.signal)
    yield Line(f"{name}: greatest power", term.signal["max_power_dbw"], "dBW", "eq. 10", row)
    source = f"simulated; {rules.rnss_aggregate.cited()}" if coupling.sky else "as filed"
    yield Line(f"{name}: aggregate gain", term.gain_db, "dB", source)
    source, row = "agreed" if coupling.agreed else "eq. 2", input_row("rnss_ssc", coupling.agreed)
    if coupling.short_codes:
        site = line_result(coupling.short_codes).site
        source = f"§6: line spectra at longitude {site.lon_deg:g}°, latitude {site.lat_deg:g}°, over the gain"
    yield Line(f"{name}: separation coefficient", float(term.ssc_db_hz[channel.number]), "dB/Hz", source, row)
    yield Line(f"{name}: processing loss", term.loss_db, "dB", "eq. 10")
    if term.alpha != 1:
        row = input_row("rnss_pairs", coupling.pair)
        yield Line(f"{name}: α = {term.alpha:g}", float(db(term.alpha)), "dB", rules.rnss_alpha.cited(), row)
