"""The distinct antennas among stations of one pattern: their sizes, coefficients, faults and curves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from examiner.findings.notes import Effect, Note, Notes, joined
from examiner.radio.antennas.curves import Curves, Piece
from examiner.radio.antennas.dishes import LIGHT_M_MHZ, Dish, tabulated, x_by_7_7, x_by_efficiency
from examiner.radio.antennas.shapes import SHAPES
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.rules.antennas import AntennaRules, StationPattern

COEFFICIENTS = ("coef_a", "coef_b", "coef_c", "coef_d", "phi1_deg")
_GAINS_DBI = (-30.0, 100.0)  # no earth station is outside these


@dataclass(frozen=True)
class Batch:
    pattern: StationPattern
    antenna: Ints  # of each station; the other arrays are by antenna
    dish: Dish
    fault: Ints  # a position in `faults`, or -1
    faults: list[tuple[str, str]]  # the column, and the message
    assumptions: Notes

    def curves(self, *, cross_polar: bool) -> Curves:
        """Of the antennas that have no fault."""
        dish = Dish(*(values[self.fault < 0] for values in self.dish))
        return Curves.of(_pieces(self.pattern, dish, cross_polar), dish.gain_dbi)


def batch_of(
    name: str, pattern: StationPattern, columns: Mapping[str, Floats], rows: Ints, rules: AntennaRules
) -> Batch:
    """`columns` has gain_dbi, diameter_m, frequency_mhz, receiving and the coefficients of all stations."""
    needs = pattern.needs
    by_diameter = "diameter_m" in needs or (
        "x" in needs and (pattern.size_from == "diameter" or rules.antenna_options.prefer_diameter)
    )
    keys = ["gain_dbi", *(need for need in needs if need in columns)]
    keys += ["diameter_m", "frequency_mhz"] if by_diameter else []
    own = {key: columns[key][rows] for key in keys}
    if by_diameter:
        # A wavelength gives D/λ from D, or D from D/λ. Where it does neither, it tells no antennas apart.
        is_used = (own["diameter_m"] > 0) == ("x" in needs) if pattern.frequency_mhz is None else False
        own["frequency_mhz"] = np.where(is_used, own["frequency_mhz"], np.nan)
    antenna, example = _distinct(list(own.values()))
    filed = {key: np.full(len(example), np.nan) for key in columns}
    filed |= {key: values[example] for key, values in own.items()}

    assumed: dict[Note, Bools] = {}
    values = _coefficients(name, pattern, filed, assumed)
    gain_dbi = np.clip(filed["gain_dbi"], *_GAINS_DBI)
    x, diameter_m = _size(name, pattern, filed | {"gain_dbi": gain_dbi}, rules, assumed)
    dish = Dish(gain_dbi, x, diameter_m, **values)
    refused = _refusals(name, pattern, dish, filed)
    fault = np.select(list(refused.values()), list(range(len(refused))), -1)
    assumptions = joined(Notes.none(len(example)), *(Notes.on(rows, *note) for note, rows in assumed.items()))
    return Batch(pattern, antenna, dish, fault, list(refused), assumptions)


def _distinct(keys: list[Floats]) -> tuple[Ints, Ints]:
    """A number for each distinct combination, and a row that has it."""
    codes = pd.factorize(keys[0], use_na_sentinel=False)[0]
    for key in keys[1:]:
        codes = pd.factorize(codes * len(codes) + pd.factorize(key, use_na_sentinel=False)[0])[0]
    example = np.empty(codes.max() + 1, dtype=np.int64)
    example[codes] = np.arange(len(codes))
    return codes.astype(np.int64, copy=False), example


def _coefficients(
    name: str, pattern: StationPattern, filed: Mapping[str, Floats], assumed: dict[Note, Bools]
) -> dict[str, Floats]:
    """What the pattern fixes, else what was filed, else the pattern's default."""
    values = {}
    for key in (*COEFFICIENTS, "receiving", "beamwidth_deg"):
        fixed, default = getattr(pattern, key), getattr(pattern, f"default_{key}", None)
        values[key] = (
            filed[key] if fixed is None and key in filed else np.full(len(filed["gain_dbi"]), fixed, float)
        )
        if default is not None:
            # The true side lobes may be higher.
            assumed[Note(f"{key} = {default:g} for {name}", Effect.OPTIMISTIC)] = np.isnan(values[key])
            values[key] = np.nan_to_num(values[key], nan=default)
    return values


def _size(
    name: str,
    pattern: StationPattern,
    filed: Mapping[str, Floats],
    rules: AntennaRules,
    assumed: dict[Note, Bools],
) -> tuple[Floats, Floats]:
    """D/λ and D. The diameter is NaN in `filed` unless it is to be used."""
    efficiency = pattern.efficiency or rules.aperture.efficiency
    gain_dbi, has_diameter = filed["gain_dbi"], filed["diameter_m"] > 0
    x = x_by_7_7(gain_dbi) if pattern.size_from == "7.7" else x_by_efficiency(gain_dbi, efficiency)
    wavelength_m = LIGHT_M_MHZ / (pattern.frequency_mhz or filed["frequency_mhz"])
    if pattern.size_from == "diameter" or "diameter_m" in pattern.needs:
        assumed[
            Note(f"diameter for {name} from the gain, at an efficiency of {efficiency:g}")
        ] = ~has_diameter
    if pattern.frequency_mhz is None and "x" in pattern.needs:
        assumed[Note("D/λ at the group's lowest frequency")] = has_diameter
    return (
        np.where(has_diameter, filed["diameter_m"] / wavelength_m, x),
        np.where(has_diameter, filed["diameter_m"], x * wavelength_m),
    )


def _refusals(
    name: str, pattern: StationPattern, dish: Dish, filed: Mapping[str, Floats]
) -> dict[tuple[str, str], Bools]:
    """The antennas that each fault applies to. The first that applies is reported."""
    low, high = _GAINS_DBI
    message = f"no earth station has this gain; give one from {low:g} to {high:g} dBi."
    refused = {("gain_dbi", message): dish.gain_dbi != filed["gain_dbi"]}
    for key in pattern.needs:
        column, missing = (key, key) if key in COEFFICIENTS else ("pattern", "a frequency of the group")
        refused[column, f"pattern {name} needs {missing}; give it."] = np.isnan(getattr(dish, key))
    if least := pattern.least_wavelengths:
        message = f"pattern {name} holds only from D/λ = {least:g}; check the gain, or name another pattern."
        refused["gain_dbi", message] = dish.x < least
    undefined = np.zeros(len(dish.gain_dbi), dtype=bool)
    for piece in _pieces(pattern, dish, cross_polar=False):
        undefined |= np.isnan(piece.until_deg)
    message = (
        f"pattern {name} is undefined here, as for a gain below its first side lobe; "
        "check the gain, the diameter and the coefficients."
    )
    return refused | {("gain_dbi", message): undefined}


def _pieces(pattern: StationPattern, dish: Dish, cross_polar: bool) -> list[Piece]:
    if pattern.angles_deg is None:
        shape = SHAPES[pattern.shape or ""]
        return (shape.cross_polar if cross_polar and shape.cross_polar else shape.co_polar)(dish)
    reference_dbi = dish.gain_dbi if pattern.relative_db else np.zeros(1)
    if cross_polar and pattern.cross_polar_db:
        return tabulated(pattern.angles_deg, [reference_dbi + level for level in pattern.cross_polar_db])
    off_axis = (pattern.relative_db or pattern.gains_dbi or ())[1:]
    return tabulated(pattern.angles_deg, [dish.gain_dbi, *(reference_dbi + level for level in off_axis)])
