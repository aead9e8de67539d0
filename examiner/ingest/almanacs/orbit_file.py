"""Knows an orbit file by its content, and reads it.

All satellites of a file are brought to its latest epoch, which becomes the start of a simulation, and their
nodes are given as longitudes at that instant.
"""

import math
import re
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

from examiner.errors import ExaminerError
from examiner.ingest import limits
from examiner.ingest.almanacs.records import Satellite
from examiner.ingest.almanacs.tle_omm import OMM_SIGN, SGP4_START, read_omm, read_tle
from examiner.ingest.almanacs.yuma_sem import WEEK_S, read_sem, read_yuma
from examiner.ingest.cells.spelling import quoted
from examiner.ingest.delimited.encoding import as_utf8

_HEAD_BYTES, _MOST_BYTES = 8192, 2**28
_WEEKS_KEPT = 1024  # an almanac's week number then starts again
_SIGNS = {
    "YUMA": r"(?im)^\W*Time of Applicability",
    "SEM": r"\A\s*\d+[ \t]+\S.*\n\s*\d+[ \t]+\d+\s*\n\s*\d+\s*\n\s*\d+\s*\n\s*\d+\s*\n",
    "TLE": r"(?m)^\s*1 [\w ]{5}[A-Z ] .{40,}\n\s*2 [\w ]{5} ",
    "OMM": OMM_SIGN,
}


@dataclass
class Almanac:
    path: Path
    kind: str
    satellites: list[Satellite] = field(default_factory=list)
    start: str = ""


def kind_of(path: Path) -> str | None:
    """YUMA, SEM, TLE or OMM; None for any other file."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
    except OSError:
        return None
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1").replace("\r", "\n")
    text = re.sub("\n+", "\n", text)
    kind = next((kind for kind, sign in _SIGNS.items() if re.search(sign, text)), None)
    is_table = head.startswith((b"PAR1", b"PK", b"SQLite")) or path.suffix.lower() == ".md"
    return None if is_table else kind


def read_almanac(path: Path, kind: str) -> Almanac:
    """A record that cannot be read is kept, with its `error`."""
    limits.check_bytes(str(path), path.stat().st_size, _MOST_BYTES, "holds")
    data = path.read_bytes()
    unicode = as_utf8(data, path)
    text = data.decode("cp1252", "replace") if unicode is None else unicode.decode()
    lines = [(row, line.strip()) for row, line in enumerate(text.splitlines(), 1) if line.strip(" \t\x1a")]
    records = list({"YUMA": read_yuma, "SEM": read_sem, "TLE": read_tle, "OMM": read_omm}[kind](lines))
    if not records:
        raise ExaminerError(f"{path} looks like {kind}, but holds no satellite; fetch the file again.")
    is_almanac = kind in ("YUMA", "SEM")
    read = [each for each in records if each.elements_at]
    if is_almanac and read:
        cycle_s, first_s = _WEEKS_KEPT * WEEK_S, read[0].epoch_s
        for each in read:
            each.epoch_s -= round((each.epoch_s - first_s) / cycle_s) * cycle_s
    latest = {each.identity: each for each in sorted(read, key=lambda each: each.epoch_s)}
    start_s = max((each.epoch_s for each in read), default=0.0)
    for each in latest.values():
        _bring_forward(each, start_s)
    kept = [each for each in records if not each.elements_at or latest[each.identity] is each]
    if is_almanac:
        return Almanac(path, kind, kept, f"second {start_s % WEEK_S:.0f} of week {start_s // WEEK_S:.0f}")
    return Almanac(path, kind, kept, f"{SGP4_START + timedelta(seconds=start_s):%Y-%m-%d %H:%M} UTC")


def _bring_forward(satellite: Satellite, start_s: float) -> None:
    assert satellite.elements_at
    days = (start_s - satellite.epoch_s) / 86400
    try:
        a, e, *angles = satellite.elements_at(start_s - satellite.epoch_s)
        inclination_deg, *others_deg = map(math.degrees, angles)
        satellite.elements = (a, e, inclination_deg, *(each % 360 for each in others_deg))
    except (ValueError, ArithmeticError) as error:
        satellite.error = (
            f"the elements of {quoted(satellite.name)} give no orbit ({error}); correct or delete them."
        )
    if days > 30:
        satellite.warning = (
            f"{quoted(satellite.name)} is {days:.0f} days older than the file's latest; renew it."
        )
