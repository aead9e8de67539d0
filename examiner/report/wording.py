"""How numbers and names are spelled on the page."""

import math
import re
from collections.abc import Sequence

from examiner.phrasing import named
from examiner.report.text import printable

EMPTY = "–"
LONGEST_TEXT = 700
RIGHT_TO_LEFT = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff\u200f"
# Words, with the whole numbers that belong to a name.
_RIGHT_TO_LEFT_RUN = re.compile(
    f"[{RIGHT_TO_LEFT}]+(?:[ \u200c\u200d]+[{RIGHT_TO_LEFT}]+|[ -]?[0-9]+(?![0-9]|[.,][0-9]| dB))*"
)


def number(value: float | None, digits: int = 2) -> str:
    if value is None or math.isnan(value):
        return EMPTY
    return f"{value:z.{digits}f}".replace("inf", "∞").replace("-", "−")


def signed(value: float | None, digits: int = 2) -> str:
    """A margin. One that is just under zero keeps its minus sign, since that decides the finding."""
    if value is None or math.isnan(value):
        return EMPTY
    return ("−" if value < 0 else "+") + number(abs(value), digits)


def count(value: float, noun: str = "", plural: str = "") -> str:
    """ "1,204", or with a noun "1 network" and "2 networks"."""
    word = noun if value == 1 or not noun else plural or f"{noun}s"
    return f"{int(value):,} {word}".rstrip()


def longitude(value_deg: float | None) -> str:
    return _bearing(value_deg, "E", "W")


def latitude(value_deg: float | None) -> str:
    return _bearing(value_deg, "N", "S")


def _bearing(value_deg: float | None, positive: str, negative: str) -> str:
    if value_deg is None or math.isnan(value_deg):
        return EMPTY
    return f"{round(abs(value_deg), 2):g}°\u00a0{negative if value_deg < 0 else positive}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """ "A, B and C", or "A, B and 7 more"."""
    return named(names, most)


def label(text: str, longest: int = 22) -> str:
    """A user's name, short enough for a chart."""
    half = longest // 2
    return shown(text if len(text) <= longest else f"{text[: half - 1]}…{text[-half:]}")


def shown(text: str) -> str:
    """Any text as it goes on the page.

    A left-to-right mark closes each run of Arabic or Hebrew. Without it, a number that follows is drawn into
    the run, and its sign lands behind it.
    """
    if len(text) > LONGEST_TEXT:
        text = f"{text[:LONGEST_TEXT]}… ({len(text) - LONGEST_TEXT:,} more characters)"
    return _RIGHT_TO_LEFT_RUN.sub("\\g<0>\u200e", printable(text))
