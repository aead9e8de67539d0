"""Which shape each beam has: contours, an ellipse or none. Quick, and without compiled code."""

from dataclasses import dataclass

import numpy as np

from examiner.findings.notes import Effect, Notes, joined
from examiner.network.antennas import beam_patterns
from examiner.radio.antennas.satellite import FLAT
from examiner.radio.arrays import Bools, Floats, Ints
from examiner.radio.view import is_in_view
from examiner.register.database import Database, Diagram
from examiner.rules.book import Rulebook


@dataclass(frozen=True)
class Shapes:
    """An entry for each row of `db.beams`."""

    sat_lon_deg: Floats
    beamlet_deg: Floats
    drawn: Bools  # it takes its gain from its contours
    kind: Ints  # FLAT unless it is an ellipse
    usable: Bools  # its gain can be worked out
    refused: dict[int, tuple[str, str]]  # the column and the reason, for the faults that are found here
    assumptions: Notes  # with their effects on the beam as the wanted one

    @property
    def has_footprint(self) -> Bools:
        return np.asarray(self.drawn | (self.kind != FLAT))


def beam_shapes(db: Database, rules: Rulebook) -> Shapes:
    beams, patterns = db.beams, beam_patterns(db, rules)
    sat_lon_deg = db.networks["longitude_deg"].to_numpy()[beams["network_index"].to_numpy()]
    steerable = beams["steerable"].to_numpy()
    drawings = {key for key, diagram in db.diagrams.items() if diagram.contours}
    drawn = beams["contours"].isin(drawings).to_numpy() & ~steerable
    given = beams[["aim_lon_deg", "aim_lat_deg", "major_deg", "minor_deg"]].notna().to_numpy()
    oval = ~drawn & ~steerable & (patterns.kind >= 0) & (patterns.kind != FLAT) & given[:, 2:].any(axis=1)
    shapeless = ~drawn & ~oval & (patterns.kind != FLAT)
    sound = (beams["fault"] == "").to_numpy() & np.isfinite(sat_lon_deg)
    refused = _refused_ellipses(db, oval & sound, sat_lon_deg)
    refused |= {beam: ("pattern", message) for beam, message in patterns.unknown.items()}
    elongated = (beams["major_deg"] != beams["minor_deg"]).to_numpy() & given[:, 3]
    unturned = oval & elongated & beams["orientation_deg"].isna().to_numpy()
    keys = beams["contours"].to_numpy()
    for beam in np.flatnonzero(drawn & sound).tolist():
        if not _is_seen(db.diagrams[keys[beam]], sat_lon_deg[beam]):
            refused[beam] = (
                "contours",
                "no contour can be seen from this satellite; give the beam's own file.",
            )
    assumptions = joined(
        patterns.assumptions.where(~shapeless),
        Notes.on(shapeless & ~steerable, "no beam shape: peak gain everywhere", Effect.OPTIMISTIC),
        Notes.on(shapeless & steerable, "steerable beam: peak gain everywhere", Effect.OPTIMISTIC),
        Notes.on(oval & ~given[:, 3], "no minor axis: a circular beam", Effect.OPTIMISTIC),
        Notes.on(unturned, "no orientation: the major axis runs east", Effect.DOUBTFUL),
    )
    usable = sound.copy()
    usable[list(refused)] = False
    kind = np.where(oval & usable, patterns.kind, FLAT)
    return Shapes(sat_lon_deg, patterns.beamlet_deg, drawn & usable, kind, usable, refused, assumptions)


def _refused_ellipses(db: Database, oval: Bools, sat_lon_deg: Floats) -> dict[int, tuple[str, str]]:
    beams = db.beams
    seen = is_in_view(beams["aim_lon_deg"].to_numpy() - sat_lon_deg, beams["aim_lat_deg"].to_numpy())
    hidden = "the aim point is beyond the satellite's horizon; check both longitudes and their signs."
    refused = dict.fromkeys(np.flatnonzero(oval & ~seen).tolist(), ("aim_lon_deg", hidden))
    for column in ("major_deg", "aim_lat_deg", "aim_lon_deg"):
        missing = "an elliptical beam needs this value; fill it in, or leave both axes empty."
        rows = np.flatnonzero(oval & beams[column].isna().to_numpy())
        refused |= dict.fromkeys(rows.tolist(), (column, missing))
    return refused


def _is_seen(diagram: Diagram, sat_lon_deg: float) -> bool:
    return any(is_in_view(line.lon_deg - sat_lon_deg, line.lat_deg).any() for line in diagram.contours)
