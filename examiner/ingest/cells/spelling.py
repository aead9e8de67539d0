"""Single values as people type them. A ValueError gives the value and the remedy."""

import math
import re
import unicodedata
from datetime import date, timedelta
from typing import Literal

from examiner.ingest.cells.columns import number_text
from examiner.ingest.schema import TINY, Field
from examiner.phrasing import spelled_out

DecimalMark = Literal[",", ""]  # the comma, or not known to be the comma

INVISIBLE = "\u00ad\u061c\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\u2066\u2067\u2068\u2069\ufeff"
_PLAIN = str.maketrans("−‐‑‒–—\u066b\u066c’", "------.''", INVISIBLE)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_ONE_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_HEMISPHERES = {"longitude": {"e": 1, "w": -1}, "latitude": {"n": 1, "s": -1}}
_MONTHS = "january february march april may june july august september october november december"
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_YEARS = range(1950, 2200)
_WORDS = {
    "up": ("uplink", "up-link", "up link", "earth-to-space"),
    "down": ("downlink", "down-link", "down link", "space-to-earth"),
    "yes": ("y", "true", "t", "1"),
    "no": ("n", "false", "f", "0"),
    "CL": ("lhcp",),
    "CR": ("rhcp",),
}
_MAX_CHARACTERS = 64  # of a number or a date


def shown(text: str) -> str:
    """A value for a message: on one line, and not too long to read."""
    return spelled_out(text if len(text) <= 80 else f"{text[:77]}...")


def quoted(text: str) -> str:
    return f'"{shown(text)}"'


def plain(text: str) -> str:
    """Lower case, with ASCII digits, signs and spaces."""
    if not text.isascii():
        # Superscripts are kept: folded, 10³ would read as 103.
        folded = (
            each if unicodedata.category(each) == "No" else unicodedata.normalize("NFKC", each)
            for each in text.replace("º", "°")
        )
        text = "".join(str(unicodedata.decimal(each, each)) for each in "".join(folded)).translate(_PLAIN)
    return text.strip().lower()


def read_number(text: str, field: Field, mark: DecimalMark = "") -> float:
    body, sign = _without_unit(plain(text), field)
    if _ONE_MARK.fullmatch(body) and ("," in body) != (mark == ","):
        small, large = float(body.replace(",", ".")), float(re.sub("[.,]", "", body))
        if field.valid[0] <= large <= field.valid[1]:
            raise ValueError(
                f"{quoted(text)} is ambiguous: its mark may separate decimals or thousands; "
                f"write {small:.4f} or {large:.0f}."
            )
    elif not _ONE_MARK.fullmatch(body) and (grouped := _GROUPED.fullmatch(body)):
        body = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    body = body.replace(",", ".")
    if len(body) > _MAX_CHARACTERS or not _NUMBER.fullmatch(body) or not math.isfinite(float(body)):
        unit = f" in {field.unit}" if field.unit else ""
        otherwise = "" if field.required else ", or leave the cell empty"
        raise ValueError(f"{quoted(text)} is not a number; give one{unit}{otherwise}.")
    return sign * float(body)


def _without_unit(text: str, field: Field) -> tuple[str, int]:
    """The number's own characters, and the sign that a hemisphere's letter gives it."""
    sign = 1
    for letter, its_sign in _HEMISPHERES.get(field.kind, {}).items():
        rest = text.removesuffix(letter) if text.endswith(letter) else text.removeprefix(letter)
        if rest != text and not rest.lstrip().startswith(("-", "+")):
            text, sign = rest.strip(), its_sign
            break
    unit = "°" if field.unit.startswith("degrees") else field.unit.lower()
    return re.sub(r"^([+-]) ", r"\1", text.removesuffix(unit).strip()), sign


def range_message(text: str, field: Field) -> str:
    low, high = field.valid
    span = f"above 0 and at most {high:,.10g}" if low == TINY else f"from {low:,.10g} to {high:,.10g}"
    kind = "a whole number" if field.whole else "a value"
    return f"{quoted(text)} is out of range; give {kind} {span}{' ' + field.unit if field.unit else ''}."


def read_date(text: str) -> str:
    """The date in ISO form."""
    if is_day_first_by_custom(text):
        return date(*map(int, reversed(plain(text).split(".")))).isoformat()
    body = plain(text)[: _MAX_CHARACTERS + 1]
    body = re.sub(r"[t ]\s*\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*(am|pm|z|utc|[+-]\d\d(:?\d\d)?)?$", "", body)
    readings = sorted({day for parts in _date_parts(body) if (day := _date(*parts))})
    if len(readings) == 1:
        return readings[0].isoformat()
    if readings:
        raise ValueError(
            f"{quoted(text)} is ambiguous: the day or the month may come first; "
            f"write {readings[0]} or {readings[1]}."
        )
    if re.fullmatch(r"\d\d?\W+(\d\d?|[a-z]+)\W+\d\d", body):
        raise ValueError(f"{quoted(text)} is ambiguous: its year has two digits; write it as in 2020-04-03.")
    raise ValueError(
        f"{quoted(text)} is not a date from {_YEARS[0]} to {_YEARS[-1]}; write it as in 2020-04-03."
    )


def is_day_first_by_custom(text: str) -> bool:
    """Whether the date has dots, which nearly always put the day first, but could be read both ways."""
    parts = re.fullmatch(r"(0?[1-9]|1[0-2])\.(0?[1-9]|1[0-2])\.([0-9]{4})", plain(text))
    return parts is not None and int(parts[1]) != int(parts[2]) and int(parts[3]) in _YEARS


def _date_parts(body: str) -> list[tuple[int, int, int]]:
    """Each year, month and day that the text could stand for."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", body):
        day = _SPREADSHEET_EPOCH + timedelta(int(body[:5]))
        return [(day.year, day.month, day.day)]
    if re.fullmatch(r"\d{8}", body):
        return [(int(body[:4]), int(body[4:6]), int(body[6:]))]
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", body))
    numbers = [int(part) for part in parts if part.isdecimal()]
    if len(parts) != 3:
        return []
    if len(numbers) == 3:
        first, second, third = numbers
        return [(first, second, third), (third, second, first), (third, first, second)]
    word = next(part for part in parts if not part.isdecimal())
    months = [n for n, name in enumerate(_MONTHS.split(), 1) if len(word) >= 3 and name.startswith(word)]
    return [(max(numbers), months[0], min(numbers))] if months and len(numbers) == 2 else []


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if year in _YEARS else None
    except (ValueError, OverflowError):
        return None


def read_choice(text: str, choices: tuple[str, ...]) -> str:
    word = plain(text)
    for choice in choices:
        if word == choice.lower() or word in _WORDS.get(choice, ()):
            return choice
    raise ValueError(f"{quoted(text)} is not known here; write {' or '.join(choices)}.")


def read_flag(text: str) -> str:
    return "yes" if read_choice(text, ("yes", "no")) == "yes" else ""


def read_polarization(text: str) -> str:
    try:
        return read_choice(text, ("CL", "CR", "H", "V"))
    except ValueError:
        body = plain(text).removesuffix("°").strip().replace(",", ".")
    if len(body) <= _MAX_CHARACTERS and _NUMBER.fullmatch(body) and abs(float(body)) <= 360:
        return number_text(float(body) + 0.0)
    raise ValueError(f"{quoted(text)} is not a polarization; write CL, CR, H, V or an angle in degrees.")
