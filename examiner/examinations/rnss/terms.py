"""What each signal adds to a receiver's noise (eq. 10)."""

from dataclasses import dataclass, replace

import numpy as np

from examiner.examinations.rnss import method
from examiner.examinations.rnss.couplings import Coupling, Spectra, counted_sky, coupling_of
from examiner.examinations.rnss.inputs import Inputs, carriers_hz, label
from examiner.examinations.rnss.simulation import aggregate, line_result
from examiner.examinations.systems import Row, Unusable, given, system_name
from examiner.findings.faults import cited
from examiner.findings.notes import Effect, Entry
from examiner.radio.arrays import Floats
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
    notes: Entry = ()

    @property
    def is_faulty(self) -> bool:
        return any(note.effect == Effect.FAULT for note in self.notes)

    @property
    def system(self) -> str:
        return system_name(self.receiver["system"])


def cases_of(inputs: Inputs, system: str, signal: str | None = None) -> list[Case]:
    return [
        _case(inputs, receiver)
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
    notes = tuple(note for term in terms for note in term.coupling.notes)
    return replace(case, terms=terms, sharing_satellites=sharing, notes=notes)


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
    if coupling.short_codes:
        found = line_result(coupling.short_codes)
        ssc_db_hz, one_db_hz = each * (found.site.level_db_hz - gain_db), each * found.worst_db_hz.max()
    else:
        ssc_db_hz = method.fdma_ssc_db_hz(by_channel, gain_db - coupling.peak_gain_db)
        one_db_hz = by_channel.max(axis=1)
    alpha = 1.0 if signal["system"] == wanted["system"] else inputs.rules.rnss_alpha.default
    alpha = given(coupling.pair["alpha"], alpha) if coupling.pair else alpha
    one_db_hz = one_db_hz + coupling.peak_gain_db
    return Term(signal, coupling, gain_db, ssc_db_hz, one_db_hz, float(by_channel.max()), alpha)


def _coefficients_db_hz(shapes: Spectra, wanted_hz: Floats, interfering_hz: Floats) -> Floats:
    """By wanted and interfering channel."""
    wanted = replace(shapes.wanted, carrier_hz=0.0)

    def at(offset_hz: float) -> float:
        interfering = replace(shapes.interfering, carrier_hz=float(round(offset_hz)))
        return spectra.separation_coefficient_db_hz(wanted, interfering, shapes.receiver)

    return np.array([[at(other - own) for other in interfering_hz] for own in wanted_hz])
