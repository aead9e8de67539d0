"""Prints a page with PlutoPrint, whose wheel holds all that it needs. pypdf adds the bookmarks."""

import base64
import io
import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from html import unescape
from typing import Any

import plutoprint
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit, IndirectObject

from examiner.errors import ExaminerError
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
from examiner.report.printer.pagination import AnchoredPage, Heading, Place, styles_of
from examiner.report.printer.whole_words import with_whole_words

_BLANK = (SVG, b'<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')
_SVG_TAG = re.compile(r"<svg\b[^>]*>")
_MOST_LAYOUTS = 100


def print_pdf(job: Job) -> Printed:
    """The page is laid out again until no heading is stranded and the page numbers that it cites are true.

    Charts take most of the time, so empty frames stand for them until the pages have settled.
    """
    warnings: list[str] = []
    assets, svgs = dict(job.assets), drawn_charts(job, warnings)
    if LOGO_ADDRESS in assets and not _is_picture(assets[LOGO_ADDRESS]):
        warnings.append(BAD_LOGO)
        assets[LOGO_ADDRESS] = _BLANK
    missing = _characters_without_font(job.html, *svgs.values())
    charts = {address: _chart(fonts.spelled_out(svg, missing)) for address, svg in svgs.items()}
    pictures = {address: _frame(svg) for address, svg in svgs.items()}
    page = AnchoredPage(with_whole_words(fonts.spelled_out(job.html, missing)))
    html = page.html({})
    for _ in range(_MOST_LAYOUTS):
        pdf = _laid_out(html, assets | pictures, warnings)
        if job.most_pages is not None and len(pdf.pages) > job.most_pages:
            return Printed()
        places = _places(pdf)
        has_moved = page.move_stranded(places)
        printed, html = html, page.html(places)
        if html == printed and pictures == charts:
            warnings += map(fonts.missing_font, missing)
            return Printed(_finished(pdf, html, page.headings, places), tuple(dict.fromkeys(warnings)))
        if not has_moved:
            pictures = charts
    raise ExaminerError("its page numbers change with every layout; give them a fixed width in the template")


class _Offline(plutoprint.ResourceFetcher):
    """PlutoPrint's own fetcher would read files and the network. It decodes data: addresses without one."""

    def __init__(self, assets: Mapping[str, Asset], warnings: list[str]) -> None:
        self._assets, self._warnings = assets, warnings

    def fetch_url(self, url: str) -> plutoprint.ResourceData:
        if url in fonts.files():
            return _font(url)
        # Of anything but a picture PlutoPrint complains on the terminal. A lost chart must show its `alt`.
        instead = ("", b"") if url.startswith("figure:") else _BLANK
        kind, content = asset_at(url, self._assets, self._warnings) or instead
        return plutoprint.ResourceData(content, kind, "")


@cache
def _font(address: str) -> plutoprint.ResourceData:
    """A copy in PlutoPrint's own memory: it frees fonts after Python has ended, which else crashes."""
    kind, content = fonts.files()[address]
    return plutoprint.default_resource_fetcher.fetch_url(
        f"data:{kind};base64,{base64.b64encode(content).decode()}"
    )


def _laid_out(html: str, assets: Mapping[str, Asset], warnings: list[str]) -> PdfReader:
    return _pdf_of(html, _font_rules(), _Offline(assets, warnings))


@cache
def _font_rules() -> str:
    """On a system with no font at all, text in any but the shipped ones would be left out."""
    has_fonts = _pdf_of("x", "", _Offline({}, [])).pages[0].extract_text()
    shipped = f'{{ font-family: "{fonts.FAMILY}" !important }}'
    return fonts.font_faces() + ("" if has_fonts else f"* {shipped} @page {shipped}")


def _pdf_of(html: str, css: str, fetcher: _Offline) -> PdfReader:
    book, stream = plutoprint.Book(), io.BytesIO()
    book.custom_resource_fetcher = fetcher
    book.load_html(html, user_style=css, base_url=BASE_ADDRESS)
    book.write_to_pdf_stream(stream)
    return PdfReader(stream)


def _chart(svg: str) -> Asset:
    """A picture does not see the fonts of the page that it is on."""
    return SVG, _SVG_TAG.sub(rf"\g<0><style>{fonts.font_faces()}</style>", svg, count=1).encode()


def _frame(svg: str) -> Asset:
    return SVG, f"{_SVG_TAG.findall(svg)[0]}</svg>".encode()


def _is_picture(asset: Asset) -> bool:
    book = plutoprint.Book()
    book.custom_resource_fetcher = _Offline({}, [])
    try:
        book.load_image(asset[1], asset[0], base_url=BASE_ADDRESS)
    except plutoprint.Error:
        return False
    return True


def _characters_without_font(html: str, *charts: str) -> list[str]:
    styles = styles_of(html)
    unusual = sorted(character for character in set().union(html, *charts) if character > "\xff")
    return [character for character in unusual if _boxes(character, styles) > _boxes("x", styles)]


@lru_cache(maxsize=4096)
def _boxes(character: str, styles: str) -> int:
    """PlutoPrint does not report a character that no font has, but its box reads back as U+FFFD."""
    return _laid_out(f"{styles}<p>{character}", {}, []).pages[0].extract_text().count("\ufffd")


def _places(pdf: PdfReader) -> dict[str, Place]:
    places = {}
    for anchor, target in pdf.named_destinations.items():
        index = pdf.get_destination_page_number(target)
        if index is not None:
            places[anchor] = Place(index + 1, 1 - float(target.top or 0) / pdf.pages[index].mediabox.height)
    return places


def _finished(pdf: PdfReader, html: str, headings: list[Heading], places: Mapping[str, Place]) -> bytes:
    """With bookmarks and its generator's name, and without the hour, so that a page always gives one file."""
    writer, stream = PdfWriter(clone_from=pdf), io.BytesIO()
    writer.pdf_header = pdf.pdf_header
    _give_text_as_typed(writer)
    above: dict[int, IndirectObject] = {}  # the open bookmarks, by level
    for level, anchor, title in headings:
        if place := places.get(anchor):
            above = {each: mark for each, mark in above.items() if each < level}
            top = (1 - place.down) * pdf.pages[place.page - 1].mediabox.height
            parent = above[max(above)] if above else None
            above[level] = writer.add_outline_item(
                title=title, page_number=place.page - 1, parent=parent, fit=Fit.xyz(0, top)
            )
    metadata = {key: str(value) for key, value in (pdf.metadata or {}).items() if key != "/CreationDate"}
    metadata["/Producer"] = f"PlutoPrint {plutoprint.__version__}"
    if generator := re.search(r'<meta name="generator" content="([^"]*)"', html):
        metadata["/Creator"] = unescape(generator[1])
    writer.metadata = metadata
    writer.write(stream)
    return stream.getvalue()


def _give_text_as_typed(writer: PdfWriter) -> None:
    """Joined letters would read back as their presentation forms, which a search for a name does not find."""

    def letters(form: re.Match[bytes]) -> bytes:
        typed = unicodedata.normalize("NFKC", chr(int(form[1], 16)))
        return f"> <{typed.encode('utf-16-be').hex()}>".encode()

    for page in writer.pages:
        resources: Any = page["/Resources"]
        for font in resources.get("/Font", {}).values():
            if "/ToUnicode" in font:
                codes = font["/ToUnicode"]
                codes.set_data(re.sub(rb"> <(f[b-e]\w\w)>", letters, codes.get_data()))
