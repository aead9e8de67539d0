"""A navigation system's findings, with its budgets, spectra, coefficients and aggregate power."""

import contextlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from examiner.examinations.rnss import inputs_of
from examiner.examinations.rnss.budget import budget
from examiner.examinations.rnss.couplings import sky_of
from examiner.examinations.rnss.inputs import Inputs, carriers_hz, label
from examiner.examinations.rnss.rows import Judged, judged
from examiner.examinations.rnss.simulation import aggregate, line_result
from examiner.examinations.rnss.terms import Case, Term, cases_of
from examiner.examinations.systems import ALL, Unusable, require_sound, system_name
from examiner.findings.budget import Budget
from examiner.radio.arrays import Floats, db
from examiner.report import wording
from examiner.report.dossier import Column, Figure, Table, table, worst_first
from examiner.report.palette import ACCENT, INK
from examiner.report.subject import Subject

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TITLE = "Navigation systems (M.1831)"

_MOST_BUDGETS, _MOST_COLUMNS, _MOST_SPECTRA, _MOST_BANDS = 3, 7, 10, 3
_FIGURES = (
    Column("i_alt_dbw_hz", "I_alt (dBW/Hz)", "number"),
    Column("cn0_dbhz", "C/N0 (dB-Hz)", "number"),
    Column("degradation_db", "Eq. 11 (dB)", "number"),
    Column("total_degradation_db", "Eq. 12 (dB)", "number"),
    Column("criterion", "Criterion"),
    Column("margin_db", "Margin (dB)", "margin"),
    Column("finding", "Finding", "finding"),
)


@dataclass(frozen=True)
class Account:
    """Tables 2 to 4 for one finding: what each signal adds, and then the sums."""

    title: str
    terms: Table
    budget: Budget


@dataclass(frozen=True)
class Dossier:
    received: Table
    caused: Table
    accounts: list[Account]
    spectra: list[Figure]
    coefficients: Table
    power: Figure | None
    short_codes: list[Figure]


def dossier(subject: Subject) -> Dossier:
    received, caused = (worst_first(rows) for rows in (subject.received("rnss"), subject.caused("rnss")))
    wanted = dict.fromkeys([subject.name, *caused["wanted_system"]])
    inputs, signal = inputs_of(subject.context), Column("wanted_signal", "Signal")
    cases = [case for system in wanted for case in cases_of(inputs, system)]
    own = [term for case in cases if case.system == subject.name for term in case.terms]
    return Dossier(
        table(received, "rnss", signal, Column("interfering_system", "From"), *_FIGURES),
        table(caused, "rnss", Column("wanted_system", "Into"), signal, *_FIGURES),
        _accounts(cases, received, caused),
        _spectra(inputs, subject.name),
        _coefficients(cases),
        _power(inputs, subject.name),
        next((_short_codes(term) for term in own if term.coupling.short_codes), []),
    )


def _accounts(cases: list[Case], received: pd.DataFrame, caused: pd.DataFrame) -> list[Account]:
    """Each wanted signal against its worst single system; with no receiver, the worst that it causes."""
    rows = worst_first(
        (received if len(received) else caused).sort_values("degradation_db", ascending=False, kind="stable")
    )
    rows = rows.sort_values("interfering_system", key=lambda names: names == ALL, kind="stable")
    by_key = {(case.system, case.receiver["signal"]): case for case in cases}
    worst = rows.drop_duplicates(["wanted_system", "wanted_signal"]).head(_MOST_BUDGETS).to_dict("records")
    return [
        _account(judged(by_key[row["wanted_system"], row["wanted_signal"]], row["interfering_system"]))
        for row in worst
    ]


def _account(found: list[Judged]) -> Account:
    channel = found[0].channel
    rows = [
        {
            "role": f"I_{role}",
            "signal": label(term.signal),
            "power": term.signal["max_power_dbw"],
            "gain": term.gain_db,
            "ssc": float(term.ssc_db_hz[channel.number]),
            "loss": term.loss_db,
            "alpha": term.alpha,
            "level": float(db(term.level_w_hz(channel.number))),
            "basis": _basis(term),
        }
        for role in ("ref", "rem", "alt")
        for term in channel.terms(role)
        if not channel.case.is_faulty
    ]
    terms = table(
        pd.DataFrame(rows),
        "",
        Column("role", "Term"),
        Column("signal", "Signal"),
        Column("power", "Greatest power (dBW)", "number"),
        Column("gain", "Aggregate gain (dB)", "number"),
        Column("ssc", "β (dB/Hz)", "number"),
        Column("loss", "Loss (dB)", "number"),
        Column("alpha", "α", "number"),
        Column("level", "Adds (dBW/Hz)", "number"),
        Column("basis", "Gain; β"),
        limit=30,
    )
    sums = budget(found, with_terms=False)
    notes = sums.notes if channel.case.is_faulty else ()
    return Account(
        sums.title, terms, replace(sums, title="The sums, as in Tables 2 to 4 of M.1831", notes=notes)
    )


def _basis(term: Term) -> str:
    coupling = term.coupling
    coefficient = "line spectra" if coupling.short_codes else "agreed" if coupling.agreed else "eq. 2"
    return f"{'simulated' if coupling.sky else 'filed'}; {coefficient}"


def _coefficients(cases: list[Case]) -> Table:
    """A column for each wanted signal, at its worst channel."""
    shown = [case for case in cases if case.terms][:_MOST_COLUMNS]
    matrix = pd.DataFrame(
        {
            str(number): {label(term.signal): term.continuous_db_hz for term in case.terms}
            for number, case in enumerate(shown)
        }
    )
    columns = (Column(str(number), label(case.receiver), "number") for number, case in enumerate(shown))
    return table(matrix.sort_index().reset_index(), "", Column("index", "From \\ into"), *columns, limit=30)


def _spectra(inputs: Inputs, system: str) -> list[Figure]:
    """A chart for each band that the system uses, at the greatest power of one satellite."""
    drawn = []
    for row in sorted(inputs.signals, key=lambda row: system_name(row["system"]) != system):
        with contextlib.suppress(Unusable):
            require_sound("rnss_signals", row)
            drawn.append((row, inputs.signal(row), carriers_hz(row)))
    centres_mhz: list[float] = []
    for row, _, _ in drawn:
        if row["system"] == system and all(abs(row["frequency_mhz"] - other) > 20 for other in centres_mhz):
            centres_mhz.append(row["frequency_mhz"])
    figures = []
    for centre_mhz in centres_mhz[:_MOST_BANDS]:
        frequency_mhz = centre_mhz + np.linspace(-25, 25, 1001)
        curves = []
        for row, signal, carriers in drawn:
            density = np.max(
                [replace(signal, carrier_hz=each).density(frequency_mhz * 1e6) for each in carriers], axis=0
            )
            if abs(row["frequency_mhz"] - centre_mhz) < 45 and density.any():
                level = np.maximum(row["max_power_dbw"] + db(density), -400).round(2)
                curves.append((label(row), row["system"] == system, level))
        caption = "The spectra at the greatest power of one satellite. Other systems' signals are dashed."
        figures += (
            [Figure(_draw_spectra, (frequency_mhz, curves[:_MOST_SPECTRA]), caption, 68)] if curves else []
        )
    return figures


def _draw_spectra(axes: "Axes", frequency_mhz: Floats, curves: list[tuple[str, bool, Floats]]) -> None:
    from examiner.report import plots

    for name, is_own, level in curves:
        axes.plot(
            frequency_mhz, level, "-" if is_own else "--", linewidth=0.9, label=f" {wording.label(name, 18)}"
        )
    top = max(level.max() for _, _, level in curves) + 2
    axes.set(xlim=frequency_mhz[[0, -1]], ylim=(top - 38, top), xlabel="Frequency (MHz)", ylabel="dB(W/Hz)")
    axes.grid(visible=True)
    plots.legend(axes)


def _power(inputs: Inputs, system: str) -> Figure | None:
    """Of the first protected signal, through its receiver's antenna; or else of the first signal."""
    receivers = {row["signal"]: row for row in inputs.receivers if row["system"] == system}
    signals = (row for row in inputs.signals if row["system"] == system)
    for signal in sorted(signals, key=lambda row: row["signal"] not in receivers):
        receiver = receivers.get(signal["signal"], {"antenna": ""})
        with contextlib.suppress(Unusable):
            require_sound("rnss_signals", signal)
            seen = sky_of(inputs, signal, inputs.reception(receiver, signal), "system", "")
            found, power_dbw = aggregate(seen), signal["max_power_dbw"]
            if not np.isfinite(found.peak_db).any():
                continue
            antenna = f"the antenna {receiver['antenna']}" if receiver["antenna"] else "an isotropic antenna"
            caption = (
                f"The greatest summed power of {label(signal)} in {seen.sampling.duration_s / 3600:g} hours, "
                f"on {antenna}. At most {found.most_in_view} of {len(seen.constellation.rows)} satellites "
                f"are in view, and the simulated aggregate gain is {wording.number(found.gain_db)} dB."
            )
            if not np.isnan(signal["aggregate_gain_db"]):
                caption += f" The findings use the filed {wording.number(signal['aggregate_gain_db'])} dB."
            return Figure(_draw_power, (found.lon_deg, found.lat_deg, found.peak_db + power_dbw), caption, 84)
    return None


def _draw_power(axes: "Axes", lon_deg: Floats, lat_deg: Floats, power_dbw: Floats) -> None:
    from examiner.report import plots

    plots.world(axes)
    closed = np.ma.masked_invalid(np.column_stack([power_dbw, power_dbw[:, 0]]))
    levels = np.linspace(np.floor(closed.min() * 10) / 10 - 0.1, np.ceil(closed.max() * 10) / 10 + 0.1, 9)
    filled = axes.contourf(np.append(lon_deg, 180), lat_deg, closed, levels, cmap="YlGnBu", alpha=0.7)
    axes.set(xlim=(-180, 180), ylim=(-90, 90))
    axes.figure.colorbar(filled, ax=axes, label="dBW", shrink=0.8, pad=0.02, format="{x:.1f}")


def _short_codes(term: Term) -> list[Figure]:
    assert term.coupling.short_codes
    found = line_result(term.coupling.short_codes)
    site, name = found.site, label(term.signal)
    where = f"{wording.longitude(site.lon_deg)}, {wording.latitude(site.lat_deg)}"
    level = term.signal["max_power_dbw"] - term.loss_db + site.levels_db_hz
    minutes = np.flatnonzero(np.diff(site.times_s // 120, prepend=-1))
    by_doppler = (
        found.shifts_hz / 1e3,
        found.worst_db_hz,
        "Difference in Doppler shift (kHz)",
        "β (dB/Hz)",
        term.continuous_db_hz,
    )
    by_time = (
        site.times_s[minutes] / 3600,
        np.maximum.reduceat(level, minutes),
        "Hours from the start",
        "dB(W/Hz)",
        np.nan,
    )
    return [
        Figure(_draw_line, by_doppler, f"The coefficient of {name} for the worst two satellites' codes.", 48),
        Figure(
            _draw_line,
            by_time,
            f"What {name} adds for the satellite worst hit, at the worst site found: {where}.",
            48,
        ),
    ]


def _draw_line(axes: "Axes", x: Floats, y: Floats, x_label: str, y_label: str, continuous: float) -> None:
    from examiner.report import plots

    axes.plot(x, y, color=ACCENT, linewidth=0.7, label="line spectra")
    if np.isfinite(continuous):
        axes.axhline(continuous, color=INK, linestyle="--", linewidth=0.8, label="continuous spectra, eq. 2")
        plots.legend(axes)
    axes.set(xlabel=x_label, ylabel=y_label, xmargin=0)
    axes.grid(visible=True)
