"""The almanacs that navigation satellites broadcast, as YUMA and SEM files."""

import math
from collections.abc import Iterator

from examiner.ingest.almanacs.records import Lines, Satellite, number, parsed, records_of
from examiner.radio.orbits import EARTH_RATE_RAD_S, GRAVITY_KM3_S2

WEEK_S = 604800
_YUMA = (
    "ID",
    "Health",
    "week",
    "Time of Applicability",
    "Eccentricity",
    "Orbital Inclination",
    "Rate of Right Ascen",
    "SQRT(A)",
    "Right Ascen",
    "Argument of Perigee",
    "Mean Anom",
)


def read_yuma(lines: Lines) -> Iterator[Satellite]:
    def parse(satellite: Satellite, record: dict[str, str]) -> None:
        _set_almanac(satellite, [number(record.get(name), name) for name in _YUMA])

    fields = (
        (row, name, line.partition(":")[2])
        for row, line in lines
        for name in _YUMA
        if line.lower().startswith(name.lower())
    )
    for row, record in records_of(fields):
        yield parsed(Satellite(f"PRN {record.get('ID', '?')}", row), parse, record)


def read_sem(lines: Lines) -> Iterator[Satellite]:
    """Angles are in semicircles, and the inclination is counted from 0.3 (ICD-GPS-240, Appendix 4)."""

    def parse(satellite: Satellite, words: list[str]) -> None:
        if len(words) != 14:
            raise ValueError(f"it has {len(words)} of the 14 fields")
        prn, _, _, e, tilt, rate, root_m, *angles, _, _, health, _ = (
            number(word, "a field") for word in words
        )
        week, second = map(float, lines[1][1].split())
        radians = (math.pi * each for each in (0.3 + tilt, rate))
        _set_almanac(
            satellite, [prn, health, week, second, e, *radians, root_m, *(math.pi * x for x in angles)]
        )

    starts = range(2, len(lines), 8)
    for start in starts:
        words = " ".join(line for _, line in lines[start : start + 8]).split()
        yield parsed(Satellite(f"PRN {words[0]}", lines[start][0]), parse, words)
    if (stated := int(lines[0][1].split()[0])) > len(starts):
        error = f"{len(starts)} of {stated} records are there; fetch the file again."
        yield Satellite("(missing)", lines[0][0], error=error)


def _set_almanac(satellite: Satellite, values: list[float]) -> None:
    """From the fields of YUMA, in radians: IS-GPS-200, Table 20-IV."""
    prn, health, week, second, e, inclination, node_rate, root_m, node, perigee, anomaly = values
    a = root_m**2 / 1e3
    satellite.name = satellite.identity = f"PRN {prn:02.0f}"
    satellite.prn, satellite.epoch_s = int(prn), week * WEEK_S + second
    satellite.warning = (
        f"{satellite.name} is marked unhealthy, and is counted as transmitting." if health else ""
    )
    satellite.elements_at = lambda later_s: (
        a, e, inclination, node + node_rate * later_s - EARTH_RATE_RAD_S * (second + later_s), perigee,
        anomaly + math.sqrt(GRAVITY_KM3_S2 / a**3) * later_s,
    )  # fmt: skip
