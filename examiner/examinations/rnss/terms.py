"""What each signal adds to a receiver's noise (eq. 10)."""

import itertools
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from examiner.examinations.rnss import method
from examiner.examinations.rnss.checks import gaps_of
from examiner.examinations.rnss.couplings import Coupling, Spectra, counted_sky, coupling_of, sky_of
from examiner.examinations.rnss.inputs import Inputs, carriers_hz, label
from examiner.examinations.rnss.simulation import aggregate, line_result
from examiner.examinations.systems import Row, Unusable, doubts_of, given, system_name
from examiner.findings.faults import cited
from examiner.findings.notes import Effect, Entry, Note
from examiner.radio.arrays import Floats, db
from examiner.radio.navigation import spectra
from examiner.rules.rnss import RnssRules


@dataclass(frozen=True)
class Term:
    """One signal into one receiver. Arrays run over the wanted signal's channels."""

    signal: Row
    coupling: Coupling
    gain_db: float
    ssc_db_hz: Floats  # for short codes: what gives the worst site's level with this gain
    satellite_ssc_db_hz: Floats  # of the one worst satellite, with the antenna's peak gain
    continuous_db_hz: float = np.nan  # by eq. 2 or agreed, for the worst two channels
    alpha: float = 1.0
    # The term as the rest of the input would have it, and what is then taken in place of its own values.
    readings: tuple["Term", ...] = ()
    premises: tuple[str, ...] = ()

    @property
    def system(self) -> str:
        return system_name(self.signal["system"])

    @property
    def loss_db(self) -> float:
        return given(self.signal["processing_loss_db"], 0.0)

    def level_w_hz(self, channel: int, *, one_satellite: bool = False) -> float:
        ssc_db_hz = (self.satellite_ssc_db_hz if one_satellite else self.ssc_db_hz)[channel]
        gain_db = 0.0 if one_satellite else self.gain_db
        return method.added_w_hz(self.signal["max_power_dbw"], gain_db, ssc_db_hz, self.loss_db, self.alpha)


@dataclass(frozen=True)
class Case:
    """A receiver with every signal that reaches it, and their notes."""

    receiver: Row
    rules: RnssRules
    carriers_hz: Floats
    terms: tuple[Term, ...] = ()
    noise_factor: float = 1.0
    sharing_satellites: float = np.nan  # N of Annex 2
    notes: Entry = ()  # on the receiver and the wanted signal
    in_scope: tuple[bool, ...] = (True,)  # by channel
    gaps: Mapping[str, Note] = field(default_factory=dict)  # by system
    max_power_dbw: float = np.nan  # of the wanted signal

    @property
    def is_faulty(self) -> bool:
        notes = itertools.chain(self.notes, *(term.coupling.notes for term in self.terms))
        return any(note.effect == Effect.FAULT for note in notes)

    @property
    def system(self) -> str:
        return system_name(self.receiver["system"])


def cases_of(inputs: Inputs, system: str, signal: str | None = None) -> list[Case]:
    gaps = gaps_of(inputs)
    return [
        replace(_case(inputs, receiver), gaps=gaps)
        for receiver in inputs.receivers
        if system_name(receiver["system"]) == system and signal in (None, receiver["signal"])
    ]


def _case(inputs: Inputs, receiver: Row) -> Case:
    rules = inputs.rules
    try:
        wanted = inputs.wanted_signal(receiver)
        case = Case(receiver, rules, carriers_hz(wanted))
        if rules.rnss_noise.integral:
            factor = spectra.noise_factor(inputs.signal(wanted).spectrum, inputs.filter(receiver))
            case = replace(case, noise_factor=factor)
        counted = counted_sky(inputs, receiver)
    except Unusable as fault:
        return Case(receiver, rules, np.array([np.nan]), notes=(cited(str(fault)),))
    in_view = given(receiver["most_in_view"], aggregate(counted).most_in_view if counted else np.nan)
    total = given(receiver["satellites"], len(counted.constellation.rows) if counted else np.nan)
    sharing = max(in_view, total * rules.rnss_satellite_share.part_of_constellation)
    terms = tuple(filter(None, (_term(inputs, case, wanted, signal) for signal in inputs.signals)))
    return replace(
        case,
        terms=terms,
        sharing_satellites=sharing,
        notes=doubts_of(receiver, wanted, *inputs.rows_named_by(receiver), *inputs.rows_named_by(wanted)),
        in_scope=tuple(map(inputs.in_scope, case.carriers_hz / 1e6)),
        max_power_dbw=wanted["max_power_dbw"],
    )


def _term(inputs: Inputs, case: Case, wanted: Row, signal: Row) -> Term | None:
    each = np.ones(len(case.carriers_hz))
    try:
        coupling = coupling_of(inputs, case.receiver, wanted, signal)
    except Unusable as fault:
        refused = Coupling(notes=(cited(f"{label(signal)}: {fault}"),))
        return Term(signal, refused, np.nan, each * np.nan, each * np.nan)
    if coupling is None:
        return None
    gain_db = aggregate(coupling.sky).gain_db if coupling.sky else signal["aggregate_gain_db"]
    if coupling.spectra:
        by_channel = _coefficients_db_hz(coupling.spectra, case.carriers_hz, carriers_hz(signal))
    else:
        assert coupling.agreed
        by_channel = each[:, None] * coupling.agreed["ssc_db_hz"]
    alpha = 1.0 if signal["system"] == wanted["system"] else inputs.rules.rnss_alpha.default
    alpha = given(coupling.pair["alpha"], alpha) if coupling.pair else alpha
    term = _continuous(signal, coupling, gain_db, by_channel, alpha)
    powers = _other_powers_dbw(inputs, signal)
    gains = _other_gains_db(inputs, case.receiver, signal, coupling, gain_db)
    coefficients = _other_coefficients_db_hz(inputs, case, wanted, signal) if coupling.agreed else {}
    choices = (
        [signal["max_power_dbw"], *powers.values()],
        [gain_db, *gains.values()],
        [by_channel, *coefficients.values()],
    )
    readings = [
        _continuous(signal | {"max_power_dbw": power_dbw}, coupling, other_db, other_db_hz, alpha)
        for power_dbw, other_db, other_db_hz in itertools.product(*choices)
    ]
    premises = (*powers, *gains, *coefficients)
    if not coupling.short_codes:
        return replace(term, readings=tuple(readings[1:]), premises=premises)
    found = line_result(coupling.short_codes)
    by_lines = {
        "ssc_db_hz": each * (found.site.level_db_hz - gain_db),
        "satellite_ssc_db_hz": each * found.worst_db_hz.max() + coupling.peak_gain_db,
    }
    # The lines are at their worst instant, and are mostly no higher than the continuous spectra.
    usual = replace(term, ssc_db_hz=np.fmin(by_lines["ssc_db_hz"], term.continuous_db_hz))
    readings = [usual, *(replace(other, **by_lines) for other in readings[1:])]
    premises += ("short codes away from their worst instant",)
    return replace(term, **by_lines, readings=tuple(readings), premises=premises)


def _continuous(signal: Row, coupling: Coupling, gain_db: float, by_channel: Floats, alpha: float) -> Term:
    ssc_db_hz = method.fdma_ssc_db_hz(by_channel, gain_db - coupling.peak_gain_db)
    one_db_hz = by_channel.max(axis=1) + coupling.peak_gain_db
    return Term(signal, coupling, gain_db, ssc_db_hz, one_db_hz, float(by_channel.max()), alpha)


def _other_powers_dbw(inputs: Inputs, signal: Row) -> dict[str, float]:
    for row in inputs.receivers:
        if label(row) == label(signal) and row["min_power_dbw"] > signal["max_power_dbw"]:
            return {"the other power, where min_power_dbw is above max_power_dbw": row["min_power_dbw"]}
    return {}


def _other_gains_db(
    inputs: Inputs, receiver: Row, signal: Row, coupling: Coupling, gain_db: float
) -> dict[str, float]:
    found = {}
    if coupling.sky:
        counted = {
            "satellites": len(coupling.sky.constellation.rows),
            "most_in_view": aggregate(coupling.sky).most_in_view,
        }
        own = [row for row in inputs.receivers if row["system"] == signal["system"]]
        ratios = [
            row[name] / count for row in own for name, count in counted.items() if row[name] > count > 0
        ]
        return {"the filed number of satellites": gain_db + float(db(max(ratios)))} if ratios else {}
    if coupling.short_codes:  # whose level comes from the orbits, whatever gain is filed
        return {}
    if gain_db < min(coupling.peak_gain_db, 0):
        found["a sum of satellites that is above one of them"] = -gain_db
    with suppress(Unusable):  # with no usable orbits, nothing contradicts the filed gain
        seen = sky_of(inputs, signal, inputs.reception(receiver, signal), "system", "")
        found["the aggregate gain that the orbits give"] = aggregate(seen).gain_db
    return found


def _other_coefficients_db_hz(inputs: Inputs, case: Case, wanted: Row, signal: Row) -> dict[str, Floats]:
    try:
        shapes = Spectra(inputs.signal(wanted), inputs.signal(signal), inputs.filter(case.receiver))
        return {
            "the coefficient that eq. 2 gives": _coefficients_db_hz(
                shapes, case.carriers_hz, carriers_hz(signal)
            )
        }
    except Unusable:  # with no spectra, nothing contradicts the agreed coefficient
        return {}


def _coefficients_db_hz(shapes: Spectra, wanted_hz: Floats, interfering_hz: Floats) -> Floats:
    """By wanted and interfering channel."""
    wanted = replace(shapes.wanted, carrier_hz=0.0)

    def at(offset_hz: float) -> float:
        interfering = replace(shapes.interfering, carrier_hz=float(round(offset_hz)))
        return spectra.separation_coefficient_db_hz(wanted, interfering, shapes.receiver)

    return np.array([[at(other - own) for other in interfering_hz] for own in wanted_hz])
