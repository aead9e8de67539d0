"""Turns a finished page into a PDF. It fetches nothing, and sees neither the database nor the results."""

import contextlib
import gc
import io
import logging
import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from examiner.errors import ExaminerError
from examiner.report.dossier import Figure
from examiner.report.lettering import lifted

NO_PANGO = (
    "No PDF was written, because WeasyPrint could not load the Pango library. Install it with "
    "`sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0` (Debian, Ubuntu), "
    "`brew install pango` (macOS), or `pacman -S mingw-w64-x86_64-pango` in MSYS2, with "
    "WEASYPRINT_DLL_DIRECTORIES set to its mingw64\\bin folder (Windows). `--format` without pdf skips them."
)
_CJK = ("Chinese, Japanese or Korean", "Noto Sans CJK", "fonts-noto-cjk")


class Job(NamedTuple):
    html: str
    figures: Mapping[str, Figure]  # by address
    assets: Mapping[str, tuple[str, bytes]]  # media type and content, by address
    most_pages: int | None  # a longer document is not printed


class Printed(NamedTuple):
    pdf: bytes = b""  # empty if it has too many pages
    warnings: tuple[str, ...] = ()


def print_pdf(job: Job) -> Printed:
    """A character that no font has is spelled out as its code.

    Left alone it would print as a box, like any other such character, and WeasyPrint would give the font an
    encoding of its own, from which some programs can read none of the document's text.
    """
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints advice of its own
            import weasyprint
    except (OSError, ImportError):
        raise ExaminerError(NO_PANGO) from None

    def laid_out(codes: dict[int, str]) -> bytes:
        drawn = {address: ("image/svg+xml", svg.translate(codes).encode()) for address, svg in charts.items()}
        fetcher = _fetcher({**job.assets, **drawn}, warnings)
        page = weasyprint.HTML(string=html.translate(codes), url_fetcher=fetcher, base_url="asset:/")
        document = page.render(font_config=_fonts())
        fits = job.most_pages is None or len(document.pages) <= job.most_pages
        return document.write_pdf(pdf_identifier=True) if fits else b""

    with _complaints() as (warnings, missing), _collector_paused():
        html, charts = _with_charts(job, warnings)
        pdf = laid_out({})
        if missing:
            pdf = laid_out({code: f"[U+{code:04X}]" for code in missing})
    return Printed(pdf, tuple(dict.fromkeys([*warnings, *(missing_font(chr(code)) for code in missing)])))


@cache
def _fonts() -> Any:
    from weasyprint.text.fonts import FontConfiguration

    return FontConfiguration()


def _fetcher(assets: Mapping[str, tuple[str, bytes]], warnings: list[str]) -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class Offline(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith("data:"):
                return super().fetch(url)
            if url not in assets:
                if not url.startswith("figure:"):
                    warnings.append(f'"{url}" was left out: reports fetch nothing; use a data: address.')
                raise ValueError(url)
            kind, content = assets[url]
            return URLFetcherResponse(url, content, {"Content-Type": kind})

    return Offline(allowed_protocols=["data"])


def _with_charts(job: Job, warnings: list[str]) -> tuple[str, dict[str, str]]:
    """The page with the lettering of its charts, and the charts."""
    html, charts = job.html, {}
    for address, figure in job.figures.items():
        from examiner.report import plots

        try:
            svg, lettering = lifted(plots.svg(figure).decode())
        except Exception as error:  # the page says so in the chart's place
            warnings.append(f"A chart could not be drawn ({type(error).__name__}: {error}).")
        else:
            html = html.replace(f"<!--{address}-->", lettering)
            charts[address] = svg
    return html, charts


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A layout makes many objects and frees few, so looking for garbage meanwhile is wasted."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextlib.contextmanager
def _complaints() -> Iterator[tuple[list[str], list[int]]]:
    """What WeasyPrint logs: warnings for the user, and the code points that no font has."""
    warnings: list[str] = []
    missing: list[int] = []

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            message = record.getMessage()
            if found := re.search(r"unsupported by fonts.*\(U\+([0-9A-F]+)\)", message, re.DOTALL):
                missing.append(int(found[1], 16))
            elif "asset:/logo" in message:
                warnings.append("The logo could not be read; give a PNG, JPEG or SVG file.")

    logger, listener = logging.getLogger("weasyprint"), Listener(logging.WARNING)
    logger.addHandler(listener)
    try:
        yield warnings, missing
    finally:
        logger.removeHandler(listener)


def missing_font(character: str) -> str:
    word = re.split(r"[ -]", unicodedata.name(character, ""))[0].title()
    if word in ("Cjk", "Hiragana", "Katakana", "Hangul", "Ideographic", "Fullwidth", "Bopomofo"):
        script, font, package = _CJK
    elif unicodedata.category(character)[0] in "LM":
        family = "" if word in ("Latin", "Greek", "Cyrillic") else f" {word}"
        script, font, package = word, f"Noto Sans{family}", "fonts-noto-core"
    else:
        script, font, package = f"U+{ord(character):04X}", "Noto Sans Symbols", "fonts-noto-core"
    return (
        f"No installed font has the {script} characters of a name, so each prints as its code, [U+…]; "
        f"install the font {font} (on Debian, {package})."
    )
