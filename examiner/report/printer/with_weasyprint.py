"""Prints a page with WeasyPrint, which needs the Pango library."""

import contextlib
import logging
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import weasyprint
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from examiner.report.printer import fonts
from examiner.report.printer.job import (
    BAD_LOGO,
    BASE_ADDRESS,
    LOGO_ADDRESS,
    SVG,
    Asset,
    Job,
    Printed,
    asset_at,
    drawn_charts,
)
from examiner.report.printer.lettering import lifted


def print_pdf(job: Job) -> Printed:
    """A character that no font has is found by a first layout, and spelled out in a second.

    Left alone it would also make WeasyPrint give the font an encoding of its own, from which some programs
    can read none of the document's text.
    """

    def laid_out() -> bytes:
        drawn = {address: (SVG, fonts.spelled_out(svg, missing).encode()) for address, svg in charts.items()}
        fetcher = _Offline({**job.assets, **drawn}, warnings)
        page = weasyprint.HTML(
            string=fonts.spelled_out(html, missing), url_fetcher=fetcher, base_url=BASE_ADDRESS
        )
        document = page.render(font_config=_font_configuration())
        fits = job.most_pages is None or len(document.pages) <= job.most_pages
        return document.write_pdf(pdf_identifier=True) if fits else b""

    with _complaints() as (warnings, missing):
        html, charts = job.html, drawn_charts(job, warnings)
        for address, svg in charts.items():
            charts[address], lettering = lifted(svg)
            html = html.replace(f"<!--{address}-->", lettering)
        pdf = laid_out()
        if missing:
            pdf = laid_out()
    return Printed(pdf, tuple(dict.fromkeys([*warnings, *map(fonts.missing_font, missing)])))


@cache
def _font_configuration() -> Any:
    """The installed fonts and the shipped ones."""
    configuration = FontConfiguration()
    weasyprint.CSS(string=fonts.font_faces(), font_config=configuration, url_fetcher=_Offline({}, []))
    return configuration


class _Offline(URLFetcher):  # type: ignore[misc]
    def __init__(self, assets: Mapping[str, Asset], warnings: list[str]) -> None:
        super().__init__(allowed_protocols=["data"])
        self._assets, self._warnings = assets, warnings

    def fetch(self, url: str, headers: Any = None) -> Any:
        if url.startswith("data:"):
            return super().fetch(url)
        if not (asset := asset_at(url, self._assets, self._warnings)):
            raise ValueError(url)
        return URLFetcherResponse(url, asset[1], {"Content-Type": asset[0]})


@contextlib.contextmanager
def _complaints() -> Iterator[tuple[list[str], list[str]]]:
    """What WeasyPrint logs: warnings for the user, and the characters that no font has."""
    warnings: list[str] = []
    missing: list[str] = []

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            message = record.getMessage()
            if found := re.search(r"unsupported by fonts.*\(U\+([0-9A-F]+)\)", message, re.DOTALL):
                missing.append(chr(int(found[1], 16)))
            elif LOGO_ADDRESS in message:
                warnings.append(BAD_LOGO)

    logger, listener = logging.getLogger("weasyprint"), Listener(logging.WARNING)
    logger.addHandler(listener)
    try:
        yield warnings, missing
    finally:
        logger.removeHandler(listener)
