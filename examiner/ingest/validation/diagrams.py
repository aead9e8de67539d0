"""Beams' diagrams, keyed by their content so that a digest sees an edit and not a file's name."""

import hashlib
from collections.abc import Sequence

import numpy as np

from examiner.ingest.cells.columns import Column
from examiner.ingest.raw import RawSource
from examiner.ingest.validation.table import Table
from examiner.register.database import Diagram


def link_diagrams(beams: Table, raws: Sequence[RawSource]) -> dict[str, Diagram]:
    """The diagrams in use. Each beam's `contours` becomes a key of the result, or "" with a fault."""
    rows = np.flatnonzero(~beams.columns["contours"].empty() & ~beams.skipped)
    names = zip(beams.source_number[rows].tolist(), beams.texts("contours", rows), strict=True)
    drawn = [raws[source].diagrams.get(name) for source, name in names]
    distinct = {id(diagram): diagram for diagram in drawn if diagram is not None}
    keys = {identity: f"diagram-{_digest(diagram)}" for identity, diagram in distinct.items()}
    lost = rows[np.array([diagram is None for diagram in drawn], bool)]
    message = "{} gives no diagram; name a .gxt file, relative to the source."
    beams.flag("error", lost[~beams.faulty("contours")[lost]], "contours", message)
    if len(rows):
        texts = Column.of_texts([keys.get(id(diagram), "") for diagram in drawn])
        beams.columns["contours"] = beams.columns["contours"].with_texts(rows, texts)
    return {keys[identity]: diagram for identity, diagram in distinct.items()}


def _digest(diagram: Diagram) -> str:
    digest = hashlib.blake2b(digest_size=10)
    for numbers in ([diagram.sat_lon_deg, len(diagram.boresights)], diagram.boresights):
        digest.update(np.asarray(numbers, "<f8").tobytes())
    for contour in diagram.contours:
        heading = [contour.level_db, contour.closed, len(contour.lon_deg)]
        digest.update(np.concatenate([heading, contour.lon_deg, contour.lat_deg]).astype("<f8").tobytes())
    digest.update(diagram.doubt.encode())
    if diagram.cross_polar is not None:
        digest.update(_digest(diagram.cross_polar).encode())
    return digest.hexdigest()
