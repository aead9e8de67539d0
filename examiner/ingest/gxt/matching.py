"""Which beam a drawing belongs to."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from examiner.ingest.gxt.drawings import Drawing, Kind, Label
from examiner.ingest.gxt.library import LooseFile
from examiner.ingest.validation.table import Tables

UNSUBMITTED_IDS = ("", "0", "1")  # every file has one of these until the Bureau gives it a number
SAME_POSITION_DEG = 0.5
_WITH_ID = re.compile(r"(.*?) ?\((\d+)\)")


class Beam(NamedTuple):
    row: int
    source: int
    network: str
    ntc_id: str
    names: frozenset[str]  # of its network, folded
    sat_lon_deg: float
    name: str
    direction: str
    gain_dbi: float
    has_ellipse: bool
    has_twin: bool  # its network has a beam of this name in the other direction too

    def fits(self, label: Label) -> bool:
        """What the label leaves out fits any beam. Some programs write emi_rcp=E on every diagram."""
        by_default = label.direction == "down" and not self.has_twin
        return folded(label.beam) in ("", folded(self.name)) and (
            label.direction in ("", self.direction) or by_default
        )

    def is_far_from(self, label: Label) -> bool:
        return abs((label.sat_lon_deg - self.sat_lon_deg + 180) % 360 - 180) > SAME_POSITION_DEG


class Claim(NamedTuple):
    """A drawing's claim on a beam. The highest rank wins."""

    rank: tuple[int, ...]
    drawing: Drawing
    ambiguity: str = ""  # why it cannot be used, although it is readable


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


def _name_and_id(network: str) -> tuple[str, str]:
    return (match[1], match[2]) if (match := _WITH_ID.fullmatch(network)) else (network, "")


def beams_of(tables: Tables) -> dict[int, Beam]:
    """By position in the table."""
    beams, networks, rows = tables["beams"], tables["networks"], tables["beams"].kept()
    owners = beams.links["network_index"][rows]
    network, satellite = (networks.texts(column, owners) for column in ("network", "satellite"))
    name, direction = (beams.texts(column, rows) for column in ("beam", "direction"))
    lon_deg, source = networks.numbers("longitude_deg")[owners].tolist(), beams.source_number[rows].tolist()
    gain_dbi, has_ellipse = beams.numbers("gain_dbi")[rows].tolist(), np.isfinite(beams.numbers("major_deg"))
    count, found = Counter(zip(network, map(folded, name), strict=True)), {}
    for k, row in enumerate(rows.tolist()):
        stem, ntc_id = _name_and_id(network[k])
        names = frozenset(folded(each) for each in (network[k], stem, satellite[k]) if each)
        own = name[k], direction[k], gain_dbi[k], has_ellipse[row], count[network[k], folded(name[k])] > 1
        found[row] = Beam(row, source[k], network[k], ntc_id, names, lon_deg[k], *own)
    return found


class Matcher:
    def __init__(self, beams: Sequence[Beam], removed: Sequence[str] = ()) -> None:
        self._removed = {(folded(name), ntc_id) for name, ntc_id in map(_name_and_id, removed)}
        self._removed_names = {name for name, _ in self._removed} - {""}
        self._by_id: dict[str, list[Beam]] = defaultdict(list)
        self._by_name: dict[str, list[Beam]] = defaultdict(list)
        for beam in beams:
            if beam.ntc_id:
                self._by_id[beam.ntc_id].append(beam)
            for name in beam.names:
                self._by_name[name].append(beam)

    def is_removed(self, label: Label) -> bool:
        """Whether the drawing is of a network that is not in force, and so must go to no other."""
        name, ntc_id = folded(label.sat_name), label.ntc_id.lstrip("0")
        if (
            ntc_id not in UNSUBMITTED_IDS
            and ntc_id not in self._by_id
            and {(name, ntc_id), ("", ntc_id)} & self._removed
        ):
            return True
        return name in self._removed_names and not self._of_network(label)[1]

    def claims(self, drawing: Drawing, file: LooseFile) -> list[tuple[Beam, Claim]]:
        """None, one, or an ambiguous claim on each of the beams that fit equally well."""
        label = drawing.label
        exactness, beams = self._of_network(label)
        beams = [beam for beam in beams if beam.fits(label) and (label.beam or drawing.fault)]
        if len(beams) > 1:
            beams = [beam for beam in beams if beam.direction == label.direction] or beams
            beams = [beam for beam in beams if not beam.is_far_from(label)] or beams
            beams = [beam for beam in beams if beam.source in file.homes] or beams
        ambiguity = _ambiguity(drawing, beams) if len(beams) > 1 else ""
        claims = []
        for beam in beams:
            same_way = label.direction in ("", beam.direction)
            rank = bool(label.beam), same_way, exactness, file.named, beam.source in file.homes
            claims.append((beam, Claim(rank, drawing, ambiguity)))
        return claims

    def _of_network(self, label: Label) -> tuple[int, list[Beam]]:
        """The beams of the networks that fit best, and 1 if the fit is by ntc_id."""
        name, ntc_id = folded(label.sat_name), label.ntc_id.lstrip("0")
        numbered = self._by_id.get(ntc_id, [])
        if ntc_id in UNSUBMITTED_IDS and name:
            numbered = [beam for beam in numbered if name in beam.names]
        return (1, numbered) if numbered else (0, self._by_name.get(name, []))


def _ambiguity(drawing: Drawing, beams: Sequence[Beam]) -> str:
    listed = " and ".join(f"{beam.network} {beam.name} {beam.direction}" for beam in beams[:4])
    return (
        f"{drawing.place}: it fits {len(beams)} beams ({listed}); "
        "give it the ntc_id, sat_name and emi_rcp of one, or put it beside that one's database."
    )


def named_for(beam: Beam, by_kind: Mapping[Kind, Sequence[Drawing]]) -> Iterator[Drawing]:
    """Of the drawings in a file that a cell names, those for this beam. A lone one always is."""
    for kind, drawings in by_kind.items():
        if len(drawings) == 1 and (kind != "cross-polar" or len(by_kind.get("co-polar", ())) < 2):
            yield drawings[0]
            continue
        fitting = [each for each in drawings if beam.fits(each.label)]
        fitting = [each for each in fitting if each.label.direction in ("", beam.direction)] or fitting
        numbered = [each for each in fitting if each.label.ntc_id == beam.ntc_id not in UNSUBMITTED_IDS]
        yield from (
            numbered or [each for each in fitting if folded(each.label.sat_name) in beam.names] or fitting
        )
