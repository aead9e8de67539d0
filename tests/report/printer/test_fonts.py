import os
import shutil
import subprocess
import sys

import pytest
from fontTools.ttLib import TTFont
from pypdf import PdfReader

from examiner.report.printer.fonts import missing_font
from examiner.report.wording import shown
from examiner.resources import TEMPLATES_DIR
from tests.report.filings import ARABIC, filings, written
from tests.report.printer.support import ENGINES, installed, printed, read, texts
from tests.support import ROOT

each_printer = pytest.mark.parametrize("engine", ENGINES)


def fonts_of(resources):
    """The names of those on a page and in its pictures."""
    for font in resources.get("/Font", {}).values():
        yield font.get_object()["/BaseFont"].partition("+")[2].replace("-", "")
    for picture in resources.get("/XObject", {}).values():
        yield from fonts_of(picture.get_object().get("/Resources", {}))


@pytest.mark.parametrize("face", ["Regular", "Bold", "Italic", "BoldItalic"])
def test_each_face_has_the_four_scripts(face):
    letters = [("À", "ž"), ("α", "ω"), ("Ѐ", "џ"), ("\u0621", "\u063a"), ("\u0641", "\u0652")]
    wanted = {code for first, last in letters for code in range(ord(first), ord(last) + 1)}
    with TTFont(TEMPLATES_DIR / "fonts" / f"ExaminerSans-{face}.ttf") as font:
        assert wanted | set(map(ord, "Δ−∞≤≥▲▼…²₀پچژگی")) <= font.getBestCmap().keys()


def test_a_run_needs_no_system_font(tmp_path):
    """In a process of its own, since fontconfig reads its settings once."""
    (tmp_path / "fonts.conf").write_text(f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>", "utf-8")
    (tmp_path / "custom.css").write_text("h2 { font-family: Absent }", "utf-8")
    script = """
import sys
from pathlib import Path
from examiner.pipeline import Settings, run
source = Path(sys.argv[1])
for engine in sys.argv[2:]:
    settings = Settings(("pdf",), jobs=1, reports=("none",), templates=source.parent, pdf_engine=engine)
    assert run([source], source.with_name(engine), settings).warnings == []
"""
    source = written(tmp_path, filings(["Ямал-Ω", "نجمة-7"]))
    command = [sys.executable, "-c", script, source, *map(installed, ENGINES)]
    environment = os.environ | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True)
    assert done.returncode == 0 and b"No fonts" not in done.stderr, done.stderr
    for engine in ENGINES:
        pages = PdfReader(tmp_path / engine / "summary.pdf").pages
        assert all(name in pages[0].extract_text() for name in ("Ямал-Ω", "نجمة"))
        assert pages[0].extract_text().count("Conclusions") == 2  # in the contents, and as a heading
        assert {name[:12] for page in pages for name in fonts_of(page["/Resources"])} == {"ExaminerSans"}


@each_printer
@pytest.mark.parametrize("family", ["inherit", '"Noto Sans", "Segoe UI", "DejaVu Sans", sans-serif'])
def test_arabic_in_italics_is_the_name_as_typed(engine, family):
    style = f"<style>p {{ font-family: {family}; font-style: italic }}</style>"
    (page,) = read(engine, f"{style}<p>محطة</p><p>and more</p>").pages
    assert "محطة" in page.extract_text()
    assert set(fonts_of(page["/Resources"])) <= {"ExaminerSansItalic", "ExaminerSans", "ExaminerSansRegular"}


@each_printer
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_numbers_stand_on_their_own_side_of_an_arabic_name(engine, tmp_path):
    def words(text):
        """Each with its characters from left to right."""
        (tmp_path / "a.pdf").write_bytes(printed(engine, f"<p>from {text}</p>").pdf)
        return subprocess.check_output(["pdftotext", "-bbox", tmp_path / "a.pdf", "-"]).decode()

    assert ">−3.25<" in words(shown(f"{ARABIC} −3.25 dB"))
    assert ">−3.25<" not in words(f"{ARABIC} −3.25 dB")
    assert f">7-{'نجمة'[::-1]}<" in words(shown("نجمة-7 and"))  # read from the right, the number comes last


@each_printer
def test_a_character_that_no_font_has_is_spelled_out_and_named(engine):
    body = "<p>SAT-\U0010fffd and the rest</p>"  # private use
    assert "SAT-[U+10FFFD] and the rest" in texts(engine, body)[0]
    (warning,) = printed(engine, body).warnings
    assert "No installed font has the U+10FFFD" in warning


def test_the_warning_names_a_font_for_the_script():
    assert "Noto Sans CJK" in missing_font("星")
    assert "Noto Sans Arabic" in missing_font("ے")


@each_printer
def test_an_installed_font_serves_another_script(engine):
    if not shutil.which("fc-list") or not subprocess.check_output(["fc-list", ":lang=hy"]):
        pytest.skip("no installed font has Armenian")
    assert "Արարատ" in texts(engine, "<p>Արարատ</p>")[0]


def test_a_process_that_printed_many_pages_ends_cleanly():
    """PlutoPrint keeps its last 256 fonts, and at exit frees one for each system font that it used."""
    script = """
from tests.report.printer.support import printed
printed("plutoprint", "".join(f'<p style="font: {size}pt serif">x' for size in range(5, 45)))
for _ in range(30):
    printed("plutoprint", "".join(f'<p style="font-size: {size}pt">x' for size in range(5, 10)))
"""
    installed("plutoprint")
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
