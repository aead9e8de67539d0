"""A finding line by line, in the order of Tables 2 to 4 of M.1831-0."""

import numpy as np

from examiner.examinations.rnss.findings import Assessment, cited, db
from examiner.examinations.rnss.inputs import label
from examiner.examinations.rnss.terms import Term, line_result
from examiner.examinations.systems import ALL
from examiner.findings.budget import Budget, Line

DENSITY = "dBW/Hz"


def budget(found: Assessment, *, with_terms: bool = True) -> Budget:
    others = "all other systems" if found.alternate == ALL else found.alternate
    title = f"{label(found.case.receiver)} from {others}"
    if found.faults:
        return Budget(title, found.finding, (), tuple(found.faults))
    lines = [line._replace(summed=False) for line in (*_noise_lines(found, with_terms), *_ratio_lines(found))]
    tests = [test for test in found.criteria if np.isfinite(test.margin_db)]
    lines += [
        Line(f"Margin on the {test.name}", test.margin_db, "dB", test.finding, summed=False)
        for test in tests[1:]
    ]
    notes = found.notes
    if not tests:
        notes.append(
            "The interferer adds nothing."
            if found.criteria
            else "No criterion of the input applies to this row, and M.1831 sets none."
        )
        return Budget(title, found.finding, tuple(lines), tuple(notes))
    return Budget(
        title, found.finding, (*lines, *tests[0].lines), tuple(notes), f"Margin on the {tests[0].name}"
    )


def _noise_lines(found: Assessment, with_terms: bool) -> list[Line]:
    """Table 2: the noise density, as each kind of interference is added to it."""
    receiver = (cited("rnss_receivers", found.case.receiver),)
    lines = [Line("Thermal noise, N0", found.case.receiver["noise_dbw_hz"], DENSITY, "eq. 1", receiver)]
    if found.case.rules.rnss_noise.integral:
        lines.append(
            Line("Noise factor, ν", db(found.case.noise_factor), "dB", found.case.rules.rnss_noise.cited())
        )
    total, summed = found.thermal, "N0"
    for role, words, source in (
        ("ref", "Own system", "eqs. 3 and 10"),
        ("rem", "Remaining systems", "eqs. 5 and 10"),
        ("ext", "Other services", "eq. 1"),
        ("alt", "Alternate system", "eqs. 4 and 10"),
    ):
        density = found.external if role == "ext" else found.density(role)
        if density:
            total, summed = total + density, f"{summed} + I_{role}"
            lines += [line for term in found.terms(role) if with_terms for line in _term_lines(found, term)]
            lines.append(
                Line(f"{words}, I_{role}", db(density), DENSITY, source, receiver if role == "ext" else ())
            )
            lines.append(Line(summed, db(total), DENSITY, "Table 2"))
    return [line for line in lines if np.isfinite(line.value)]


def _ratio_lines(found: Assessment) -> list[Line]:
    """Tables 3 and 4."""
    carrier_dbw = found.carrier_dbw
    return [
        *found.carrier_lines,
        Line("Wanted carrier, C", carrier_dbw, "dBW", "Table 3"),
        Line("C/N0, thermal noise alone", carrier_dbw - db(found.thermal), "dB-Hz", "Table 3"),
        Line(
            "C/N0 without the alternate system", carrier_dbw - db(found.without_alternate), "dB-Hz", "Table 3"
        ),
        Line("Effective C/N0", found.cn0_dbhz, "dB-Hz", "eq. 1"),
        Line("Degradation against N0 + I_ref", found.degradation_db, "dB", "eq. 11, Table 4"),
        Line("Degradation against all else", found.total_degradation_db, "dB", "eq. 12"),
    ]


def _term_lines(found: Assessment, term: Term) -> list[Line]:
    name, path, rules = label(term.signal), term.path, found.case.rules
    row = (cited("rnss_signals", term.signal),)
    ssc_db_hz = float(term.ssc_db_hz[found.channel])
    lines = [Line(f"{name}: greatest power", term.signal["max_power_dbw"], "dBW", "eq. 10", row)]
    simulated = f"simulated; {rules.rnss_aggregate.cited()}"
    lines.append(Line(f"{name}: aggregate gain", term.gain_db, "dB", simulated if path.sky else "as filed"))
    agreed = (cited("rnss_ssc", path.agreed),) if path.agreed else ()
    source = "agreed" if agreed else "eq. 2"
    if path.short_codes:
        site = line_result(path.short_codes).site
        source = f"§6: line spectra at longitude {site.lon_deg:g}°, latitude {site.lat_deg:g}°, over the gain"
    lines.append(Line(f"{name}: separation coefficient", ssc_db_hz, "dB/Hz", source, agreed))
    lines.append(Line(f"{name}: processing loss", term.loss_db, "dB", "eq. 10"))
    if term.alpha != 1:
        pair = (cited("rnss_pairs", path.pair),) if path.pair else ()
        lines.append(
            Line(f"{name}: α = {term.alpha:g}", db(term.alpha), "dB", rules.rnss_alpha.cited(), pair)
        )
    return lines
