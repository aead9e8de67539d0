"""The syntax of GXT: `[Section]` lines, each followed by `key=value` lines."""

import re
from functools import cached_property

import numpy as np

from examiner.radio.arrays import Floats

MAX_POINTS = 200_000
_HEADING = re.compile(r"\n[ \t]*\[([^\]\n]*)\][^\n]*")
_POINT_KEY = re.compile(r"p([0-9]{1,9})")
_USUAL_KEYS = [f"p{number}" for number in range(1, 5001)]


class Unreadable(Exception):
    """A section that cannot be used. The message gives the line, the value and the remedy."""


class Section:
    def __init__(self, name: str, line: int, body: str, *, is_last: bool = False) -> None:
        self.name, self.line, self._body = name, line, body
        self.is_last, self.ends_its_line = is_last, not is_last or body.endswith("\n")
        self.kind = name.lower().rstrip("0123456789 ")
        self._tidy = self._tidy_points() if self.kind in ("c", "sr") else None

    def refusal(self, reason: str) -> Unreadable:
        return Unreadable(f"line {self.line}, [{self.name[:40]}]: {reason}")

    def text(self, key: str) -> str:
        return self._values.get(key, "")

    def number(self, key: str, limit: float) -> float:
        """NaN where the key is absent or empty."""
        if not (text := self.text(key)):
            return np.nan
        if not abs(value := _number(text)) <= limit:
            raise self.refusal(f'{key} is "{text[:40]}"; write a number between -{limit:g} and {limit:g}.')
        return value

    def check_count(self, key: str, found: int, what: str) -> None:
        stated = self.text(key)
        if stated and _number(stated) != found:
            raise self.refusal(
                f'{key} is "{stated[:40]}", but {found} {what} follow; export the whole file again.'
            )

    def position(self) -> tuple[float, float]:
        return self._position("p" if "p" in self._values else "p1")

    def points(self) -> tuple[Floats, Floats]:
        """Longitudes (-180..180) and latitudes, in the order of their numbers."""
        if self._body.count("=") > MAX_POINTS:
            raise self.refusal(f"the limit of {MAX_POINTS:,} points is passed; simplify the line.")
        points = self._any_points() if self._tidy is None else self._tidy
        self.check_count("n_point", points.shape[1], "points")
        return points[0], points[1]

    def _tidy_points(self) -> Floats | None:
        """The quick way, for a list as programs write it. It is taken off the text that is left to read."""
        start = self._body.find("\np1=")
        start = self._body.find("\nP1=") if start < 0 else start
        if start < 0:
            return None
        listed = self._body[start:].strip().lower()
        words = listed.replace("=", "\n").replace(";", "\n").split("\n", 3 * len(_USUAL_KEYS))
        count = len(words) // 3
        if words[::3] != _USUAL_KEYS[:count] or listed.count("=") != count or listed.count(";") != count:
            return None
        try:
            points = np.array([words[1::3], words[2::3]], dtype=float)
        except ValueError:
            return None
        widest_lon_deg, widest_lat_deg = np.abs(points).max(axis=1).tolist()
        if not (widest_lon_deg <= 180 and widest_lat_deg <= 90) or ";" in self._body[:start]:
            return None
        self._body = self._body[:start]
        return points

    def _any_points(self) -> Floats:
        keys = sorted((int(match[1]), key) for key in self._values if (match := _POINT_KEY.fullmatch(key)))
        if not keys:
            raise self.refusal("no point is listed; write them as p1=longitude;latitude.")
        for expected, (number, key) in enumerate(keys, min(keys[0][0], 1)):
            if number != expected:
                raise self.refusal(f"{key} stands where p{expected} is due; number the points without a gap.")
        return np.array([self._position(key) for _, key in keys]).T.copy()

    def _position(self, key: str) -> tuple[float, float]:
        text = self.text(key)
        lon, _, lat = text.partition(";" if ";" in text else ",")
        lon_deg, lat_deg = _number(lon), _number(lat.rstrip("; "))
        if not (abs(lon_deg) <= 360 and abs(lat_deg) <= 90):
            raise self.refusal(f'{key} is "{text[:40]}"; write longitude;latitude in degrees, as -76.5;39.1.')
        return (lon_deg if abs(lon_deg) <= 180 else (lon_deg + 180) % 360 - 180), lat_deg

    @cached_property
    def _values(self) -> dict[str, str]:
        values: dict[str, str] = {}
        for line in self._body.split("\n"):
            key, equals, value = line.partition("=")
            key, value = key.strip().lower(), value.strip().strip('"')
            if (not key and not equals) or key.startswith((";", "#", "//")):
                continue
            if not equals:
                raise self.refusal(
                    f'"{line.strip()[:40]}" is not of the form key=value; correct or remove it.'
                )
            if values.setdefault(key, value) != value:
                raise self.refusal(f'"{key[:40]}" is given twice, with different values; keep one.')
        return values


def sections_of(data: bytes) -> list[Section]:
    pieces = _HEADING.split("\n" + _decoded(data))
    sections: list[Section] = []
    line = pieces[0].count("\n") + 1
    for name, body in zip(pieces[1::2], pieces[2::2], strict=True):
        sections.append(Section(name.strip(), line, body, is_last=len(sections) + 1 == len(pieces) // 2))
        line += body.count("\n") + 1
    return sections


def _decoded(data: bytes) -> str:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        text = data.decode("utf-16", errors="replace")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def _number(text: str) -> float:
    """NaN for anything but a number. A decimal comma and the true minus sign are accepted."""
    try:
        return float(text.replace(",", ".").replace("−", "-").replace("_", "?"))
    except ValueError:
        return np.nan
