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
    pdf: bytes = b""
    pages: int = 0
    warnings: tuple[str, ...] = ()
    error: str = ""


def print_pdf(job: Job) -> Printed:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints advice of its own
            import weasyprint
    except (OSError, ImportError):
        return Printed(error=NO_PANGO)
    try:
        with _collected_warnings() as warnings, _collector_paused():
            html, charts = _with_charts(job, warnings)
            fetcher = _fetcher({**job.assets, **charts}, warnings)
            document = weasyprint.HTML(string=html, url_fetcher=fetcher, base_url="asset:/").render(
                font_config=_fonts()
            )
            pages = len(document.pages)
            if job.most_pages is not None and pages > job.most_pages:
                return Printed(pages=pages)
            pdf = document.write_pdf(pdf_identifier=True)
        return Printed(pdf, pages, tuple(dict.fromkeys(warnings)))
    except Exception as error:  # one report must not stop the others
        return Printed(error=f"{type(error).__name__}: {error}")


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


def _with_charts(job: Job, warnings: list[str]) -> tuple[str, dict[str, tuple[str, bytes]]]:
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
            charts[address] = "image/svg+xml", svg.encode()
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
def _collected_warnings() -> Iterator[list[str]]:
    warnings: list[str] = []

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            message = record.getMessage()
            if found := re.search(r"unsupported by fonts.*\(U\+([0-9A-F]+)\)", message, re.DOTALL):
                warnings.append(missing_font(chr(int(found[1], 16))))
            elif "asset:/logo" in message:
                warnings.append("The logo could not be read; give a PNG, JPEG or SVG file.")

    logger, listener = logging.getLogger("weasyprint"), Listener(logging.WARNING)
    logger.addHandler(listener)
    try:
        yield warnings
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
        f"No installed font has the {script} characters of a name, which print as boxes; "
        f"install the font {font} (on Debian, {package})."
    )
