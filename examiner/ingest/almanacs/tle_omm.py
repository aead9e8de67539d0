"""The element sets of satellite catalogues, as TLE and OMM files. They are made for SGP4."""

import csv
import html
import json
import math
import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from examiner.ingest.almanacs.records import Elements, Lines, Satellite, number, parsed, records_of
from examiner.ingest.cells.spelling import quoted

OMM_SIGN = r"(?i)RA.OF.ASC.NODE|CCSDS_OMM_VERS"
SGP4_START, _SGP4_START_JD = datetime(1949, 12, 31, tzinfo=UTC), 2433281.5
_OMM = ("ECCENTRICITY", "ARG_OF_PERICENTER", "INCLINATION", "MEAN_ANOMALY", "MEAN_MOTION", "RA_OF_ASC_NODE")
_OMM_KEYS = ("OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID", "EPOCH", "BSTAR", *_OMM)


def read_tle(lines: Lines) -> Iterator[Satellite]:
    from sgp4 import earth_gravity, io
    from sgp4.api import Satrec

    def parse(satellite: Satellite, first: str, second: str) -> None:
        try:
            io.twoline2rv(first, second, earth_gravity.wgs72)  # Satrec's own reader takes anything
        except (ValueError, TypeError) as error:
            raise ValueError("it is not two lines with the fixed columns of a TLE") from error
        if any(
            line[68:69].isdigit() and int(line[68]) != io.compute_checksum(line) for line in (first, second)
        ):
            satellite.doubt = f"a checksum of {quoted(satellite.name)} is wrong; check the lines."
        _set_model(satellite, Satrec.twoline2rv(first, second))

    texts = ["", *(line for _, line in lines), ""]
    numbers = [text[0] if re.match(r"[12] [\w ]{4}\d", text) else "" for text in texts]
    for at, (row, line) in enumerate(lines, 1):
        if numbers[at] == "1" or (numbers[at] == "2" and numbers[at - 1] != "1"):
            title = (
                "" if numbers[at - 1] or texts[at - 1].startswith("#") else texts[at - 1].removeprefix("0 ")
            )
            yield parsed(Satellite(title or line[2:7], row, line[2:7]), parse, line, texts[at + 1])
    if numbers[-3:-1] == ["2", ""] and not numbers[1] and not texts[-2].startswith("#"):
        error = f"the file ends at {quoted(texts[-2])}, with no elements; fetch it again, or delete the line."
        yield Satellite(texts[-2], lines[-1][0], error=error)


def read_omm(lines: Lines) -> Iterator[Satellite]:
    from sgp4.api import WGS72, Satrec

    def parse(satellite: Satellite, record: Mapping[str, str]) -> None:
        e, perigee, inclination, anomaly, per_day, node = (number(record.get(name), name) for name in _OMM)
        if per_day <= 0 or not 0 <= e < 1:
            raise ValueError(f"no orbit has MEAN_MOTION {per_day:g} with ECCENTRICITY {e:g}")
        model, days = Satrec(), (_epoch(record.get("EPOCH", "")) - SGP4_START) / timedelta(days=1)
        model.sgp4init(
            WGS72, "i", 0, days, number(record.get("BSTAR") or "0", "BSTAR"), 0.0, 0.0, e,
            *map(math.radians, (perigee, inclination, anomaly, per_day * 360 / 1440, node)),
        )  # fmt: skip
        _set_model(satellite, model)

    for row, record in _omm_records(lines):
        names = [record[key] for key in ("OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID") if record.get(key)]
        name = next(iter(names), "(unnamed)")
        yield parsed(Satellite(name, row, names[-1] if names else str(row)), parse, record)


def _omm_records(lines: Lines) -> Iterator[tuple[int, Mapping[str, str]]]:
    def keyed(pairs: Any) -> dict[str, str]:
        return {
            re.sub(r"\W", "_", key.strip().upper()): str(value).strip()
            for key, value in pairs
            if value is not None
        }

    text = "\n".join(line for _, line in lines)
    if text.startswith(("[", "{")):
        try:
            objects = json.loads(text)
        except (ValueError, RecursionError):
            objects = [{}]  # a record with every field missing
        for row, each in enumerate(objects if isinstance(objects, list) else [objects], 1):
            yield row, keyed(each.items() if isinstance(each, dict) else ())
        return
    field_of = re.compile(rf"(?:^|<)({'|'.join(_OMM_KEYS)})(?:\s*=|(?:\s[^<>]*)?>)([^<\[]*)")
    if text.startswith("<") or re.search(r"(?m)^RA_OF_ASC_NODE\s*=", text):
        yield from records_of(
            (row, name, html.unescape(value)) for row, line in lines for name, value in field_of.findall(line)
        )
        return
    start = next((at for at, (_, line) in enumerate(lines) if re.search(OMM_SIGN, line)), 0)
    separator = max(",;\t|", key=lines[start][1].count)
    header, *rows = (
        next(csv.reader([line[:65536]], delimiter=separator, skipinitialspace=True))
        for _, line in lines[start:]
    )
    for (row, _), cells in zip(lines[start + 1 :], rows, strict=True):
        if any(cells) and cells != header:
            yield row, keyed(zip(header, cells, strict=False)) if not any(cells[len(header) :]) else {}


def _epoch(text: str) -> datetime:
    try:
        by_day = re.fullmatch(r"(\d{4}-\d{3})(T.*)", text)
        moment = datetime.fromisoformat(
            f"{datetime.strptime(by_day[1], '%Y-%j').date()}{by_day[2]}" if by_day else text
        )
    except ValueError:
        raise ValueError(f"EPOCH is {quoted(text)}, not a time such as 2026-08-18T03:07:21") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _set_model(satellite: Satellite, model: Any) -> None:
    """From SGP4's mean elements."""
    from sgp4.api import SGP4_ERRORS
    from sgp4.propagation import gstime

    def elements_at(later_s: float) -> Elements:
        if code := model.sgp4_tsince(later_s / 60)[0]:
            raise ValueError(SGP4_ERRORS[code])
        greenwich = gstime(model.jdsatepoch + model.jdsatepochF + later_s / 86400)
        return model.am * model.radiusearthkm, model.em, model.im, model.Om - greenwich, model.om, model.mm

    prn = re.search(r"\bPRN\s*[A-Z]?(\d{1,3})\b", satellite.name.upper())
    satellite.prn, satellite.elements_at = int(prn[1]) or None if prn else None, elements_at
    satellite.epoch_s = (model.jdsatepoch - _SGP4_START_JD + model.jdsatepochF) * 86400
