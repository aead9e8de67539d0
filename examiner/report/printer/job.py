"""What either printer is given and gives back, and all that it may load."""

from collections.abc import Mapping
from typing import NamedTuple

from examiner.report.dossier import Figure
from examiner.report.printer import fonts

Asset = tuple[str, bytes]  # media type and content
SVG = "image/svg+xml"
BASE_ADDRESS, LOGO_ADDRESS = "asset:/", "asset:/logo"
BAD_LOGO = "The logo could not be read; give a PNG, JPEG or SVG file."


class Job(NamedTuple):
    html: str
    figures: Mapping[str, Figure]  # by address
    assets: Mapping[str, Asset]  # by address
    most_pages: int | None  # a longer document is not printed
    engine: str = "weasyprint"


class Printed(NamedTuple):
    pdf: bytes = b""  # empty if it has too many pages
    warnings: tuple[str, ...] = ()


def drawn_charts(job: Job, warnings: list[str]) -> dict[str, str]:
    """SVG, by address."""
    charts = {}
    for address, figure in job.figures.items():
        try:
            charts[address] = figure.svg()
        except Exception as error:  # the page says so in the chart's place
            warnings.append(f"A chart could not be drawn ({type(error).__name__}: {error}).")
    return charts


def asset_at(address: str, assets: Mapping[str, Asset], warnings: list[str]) -> Asset | None:
    """One of these assets or a shipped font. Any other address is refused."""
    asset = assets.get(address) or fonts.files().get(address)
    if asset is None and not address.startswith("figure:"):
        warnings.append(f'"{address}" was left out: reports fetch nothing; use a data: address.')
    return asset
