"""Emission designators (Radio Regulations, Appendix 1): a necessary bandwidth, then the class of emission."""

import re
from functools import lru_cache
from typing import NamedTuple

_HZ_EXPONENT = {"H": 0, "K": 3, "M": 6, "G": 9}
_LONGEST = 20  # characters that are worth a closer diagnosis
_BANDWIDTH = re.compile(r"([0-9]*)([HKMG])([0-9]*)")
_SYMBOLS = (("modulation", "NAHRJBCFGDPKLMQVWX"), ("signal", "0123789X"), ("information", "NABCDEFWX"))


class Designator(NamedTuple):
    bandwidth_mhz: float
    modulation: str
    signal: str
    information: str


@lru_cache(maxsize=65536)
def parse_designator(text: str) -> Designator:
    """Read one such as `36M0G7W--`. A ValueError gives the value and the remedy."""
    code = text.strip().upper().rstrip("-")
    if len(code) > _LONGEST or not (text.strip().isascii() and text.strip().isprintable()):
        shown = ascii(text[:_LONGEST])[1:-1] + ("..." if len(text) > _LONGEST else "")
        raise ValueError(f'"{shown}" is no designator; write up to nine letters and digits, as in 36M0G7W.')
    text = text.strip()[: 2 * _LONGEST]
    match = _BANDWIDTH.match(code)
    if match is None or not (match[1] or match[3]):
        raise ValueError(f'"{text}" does not start with a bandwidth; 36 MHz, class G7W, is written 36M0G7W.')
    value = float(f"0{match[1]}.{match[3]}")
    bandwidth_hz = float(f"0{match[1]}.{match[3]}e{_HZ_EXPONENT[match[2]]}")
    symbols = code[match.end() :]
    if bandwidth_hz == 0:
        raise ValueError(f'"{text}" has a bandwidth of zero; give the necessary bandwidth, as in 36M0G7W.')
    if not 1e-3 <= bandwidth_hz < 999.5e9:
        raise ValueError(f'"{text}" has a bandwidth that cannot be written; it runs from H001 to 999G.')
    if match.end() != 4:
        raise ValueError(
            f'"{text}" has a {match.end()}-character bandwidth; '
            f"{value:g} {_unit(match[2])} is written {_spelling(bandwidth_hz)}{symbols}."
        )
    if not re.fullmatch(r"[A-Z0-9]{3}[A-Z-]{0,2}", symbols):
        raise ValueError(
            f'"{text}" needs three to five class symbols after its bandwidth, as in {code[:4]}G7W.'
        )
    for symbol, (meaning, allowed) in zip(symbols, _SYMBOLS, strict=False):
        if symbol not in allowed:
            raise ValueError(f'"{text}" has "{symbol}" as its {meaning} symbol; use one of {allowed}.')
    return Designator(bandwidth_hz / 1e6, symbols[0], symbols[1], symbols[2])


def _unit(letter: str) -> str:
    return {"H": "Hz", "K": "kHz", "M": "MHz", "G": "GHz"}[letter]


def _spelling(bandwidth_hz: float) -> str:
    """Three digits, with the unit's letter as the decimal point."""
    rounded_hz = float(f"{bandwidth_hz:.3g}")
    letter = next((letter for letter in "GMK" if rounded_hz >= 10 ** _HZ_EXPONENT[letter]), "H")
    return f"{rounded_hz / 10 ** _HZ_EXPONENT[letter]:.3f}".lstrip("0").replace(".", letter)[:4]
