"""GXT, the ITU's text format for gain contours and service areas (docs/itu-files.md)."""

from examiner.ingest.gxt.drawings import Drawing, Label, ServiceArea
from examiner.ingest.gxt.reader import parse_gxt
from examiner.ingest.gxt.writer import area_text, diagram_text

__all__ = ["Drawing", "Label", "ServiceArea", "area_text", "diagram_text", "parse_gxt"]
