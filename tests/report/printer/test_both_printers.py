"""The two printers give the same report."""

import http.server
import io
import re
import threading
from collections import Counter

import pytest
from PIL import Image
from pypdf import PdfReader

from examiner.report import render
from examiner.report.printer.job import BAD_LOGO, SVG
from tests.report.filings import pages_of
from tests.report.printer.support import ENGINES, installed, printed, read, texts

each_printer = pytest.mark.parametrize("engine", ENGINES)


def bookmarks(reader, marks=None, depth=0):
    """The depth, title and page of each."""
    for mark in reader.outline if marks is None else marks:
        if isinstance(mark, list):
            yield from bookmarks(reader, mark, depth + 1)
        else:
            yield depth, mark.title, reader.get_destination_page_number(mark) + 1


@pytest.fixture(scope="module")
def reports(pair, tmp_path_factory):
    """One network's, by printer."""
    folder = tmp_path_factory.mktemp("printers")
    (folder / "summary.html").write_text("Not needed here", encoding="utf-8")
    for engine in map(installed, ENGINES):
        options = {"formats": ["pdf"], "networks": ["EARLY"], "templates": folder, "pdf_engine": engine}
        assert render(*pair, folder / engine, **options).warnings == []
    return {engine: folder / engine / "networks/EARLY.pdf" for engine in ENGINES}


def test_the_pages_hold_the_same_characters(reports):
    def characters(engine):  # the printers draw a page's parts in different orders
        return [Counter(page.replace(" ", "")) for page in pages_of(reports[engine])]

    assert characters("plutoprint") == characters("weasyprint")


def test_bookmarks_and_metadata_are_the_same(reports):
    weasy, pluto = (PdfReader(reports[engine]) for engine in ENGINES)
    assert list(bookmarks(pluto)) == list(bookmarks(weasy))
    assert pluto.metadata.title == weasy.metadata.title == "EARLY: interference examination"
    assert pluto.metadata.creator == weasy.metadata.creator
    assert "PlutoPrint" in pluto.metadata.producer and "WeasyPrint" in weasy.metadata.producer


@each_printer
def test_the_contents_and_their_links_lead_to_the_headings(reports, engine):
    reader, pages = PdfReader(reports[engine]), pages_of(reports[engine])
    sections = [(title, number) for depth, title, number in bookmarks(reader) if depth == 1]
    assert len(sections) >= 5
    for title, number in sections:
        assert title in pages[number - 1]
        assert re.search(rf"\b{number} ?{re.escape(title)}", pages[0])
    links = dict.fromkeys(link.get_object()["/Dest"] for link in reader.pages[0]["/Annots"])
    targets = [reader.get_destination_page_number(reader.named_destinations[name]) + 1 for name in links]
    assert targets == [number for _, number in sections]
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))


@each_printer
def test_the_running_head_is_the_name_as_text(engine):
    first, second = texts(engine, "<h1>&#34;} \\41 &lt;/style&gt; string(subject)</h1><main>Next</main>")
    assert (
        first.count('"} \\41 </style> string(subject)')
        == second.count('"} \\41 </style> string(subject)')
        == 1
    )


@each_printer
def test_no_heading_is_stranded_and_the_page_numbers_follow(engine):
    heights_mm = range(215, 255, 5)  # of a page's 258
    links = "".join(f'<a href="#s{height}">to {height}</a>' for height in heights_mm)
    sections = "".join(
        f'<main style="height: {height}mm"></main><h2 id="s{height}">Title {height}</h2><p>Lead</p>'
        f"<table><thead><tr><th>Head {height}<tbody><tr><td>Row {height}<tr><td>Last</table>"
        for height in heights_mm
    )
    contents, *pages = texts(engine, f"<nav><h4>Contents</h4>{links}</nav>{sections}")
    for height in heights_mm:
        (number,) = (number for number, page in enumerate(pages, 2) if f"Title {height}" in page)
        assert f"Row {height}" in pages[number - 2]
        assert re.search(rf"\b{number}\s*to {height}", contents)


@each_printer
def test_a_long_table_loses_no_row_and_repeats_its_head(engine):
    rows = "".join(f"<tr><td>row{number}" for number in range(100))
    pages = texts(engine, f"<table><thead><tr><th>Head<tbody>{rows}</table>")
    assert re.findall(r"row(\d+)", "".join(pages)) == list(map(str, range(100)))
    assert len(pages) > 1 and all("Head" in page for page in pages)


@each_printer
def test_only_a_word_longer_than_its_line_is_cut(engine):
    line = f"by <b>−16.43</b> decibels to نجمة margin {'W' * 40}"
    text = "\n".join(
        texts(engine, "".join(f'<p style="width: {mm}mm">{line}</p>' for mm in range(16, 56, 2)))
    )
    assert [text.count(word) for word in ("−16.43", "decibels", "نجمة", "margin", "W" * 20)] == [20] * 4 + [0]


@each_printer
def test_a_page_always_gives_one_file_and_too_many_pages_give_none(engine):
    body = "<h1>One</h1><main>Two</main>"
    assert printed(engine, body, most_pages=2).pdf == printed(engine, body).pdf
    assert "/CreationDate" not in read(engine, body).metadata
    assert printed(engine, body, most_pages=1).pdf == b""


@each_printer
def test_a_logo_is_shown_and_a_damaged_one_is_named(engine):
    Image.new("RGB", (40, 20), "navy").save(logo := io.BytesIO(), "PNG")
    body = '<img class="logo" src="asset:/logo" alt="">'
    good = printed(engine, body, {"asset:/logo": ("image/png", logo.getvalue())})
    assert [each.image.size for each in PdfReader(io.BytesIO(good.pdf)).pages[0].images] == [(40, 20)]
    assert good.warnings == ()
    assert printed(engine, body, {"asset:/logo": ("image/png", b"damaged")}).warnings == (BAD_LOGO,)


@each_printer
def test_nothing_is_fetched(engine, tmp_path):
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    Image.new("RGB", (4, 4)).save(tmp_path / "a.png")
    (tmp_path / "a.css").write_text('p::after { content: "fetched" }', encoding="utf-8")
    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        body = pictures = ""
        for number, at in enumerate((f"http://127.0.0.1:{server.server_port}", tmp_path.as_uri())):
            pictures += f'<image href="{at}/a.png" width="9" height="9"/>'
            body += (
                f'<link rel="stylesheet" href="{at}/a.css"><style>@import "{at}/a.css"; '
                f'@font-face {{ font-family: f{number}; src: url("{at}/a.ttf") }}</style>'
                f'<img src="{at}/a.png">'
                f"<p style=\"font-family: f{number}; background: url('{at}/a.png')\">Text</p>"
            )
        svg = f"<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'>{pictures}</svg>".replace(
            '"', "'"
        )
        body += f'<img src="asset:/logo"><img src="data:{SVG},{svg}">{svg}'
        result = printed(engine, body, {"asset:/logo": (SVG, svg.encode())})
        server.shutdown()
    (page,) = PdfReader(io.BytesIO(result.pdf)).pages
    assert (requests, list(page.images), "fetched" in page.extract_text()) == ([], [], False)
    assert len(result.warnings) == 6 and all("fetch nothing" in warning for warning in result.warnings)
