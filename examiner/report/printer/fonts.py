"""The shipped fonts, and what is done with a character that no font has."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from examiner.resources import TEMPLATES_DIR

FAMILY = "Examiner Sans"
_FACES = {  # weight and style
    "Regular": ("normal", "normal"),
    "Bold": ("bold", "normal"),
    "Italic": ("normal", "italic"),
    "BoldItalic": ("bold", "italic"),
}
_CJK = ("Chinese, Japanese or Korean", "Noto Sans CJK", "fonts-noto-cjk")


@cache
def files() -> dict[str, tuple[str, bytes]]:
    """Media type and content, by address."""
    folder = TEMPLATES_DIR / "fonts"
    return {
        f"font:{face}": ("font/ttf", (folder / f"ExaminerSans-{face}.ttf").read_bytes()) for face in _FACES
    }


def font_faces() -> str:
    """The CSS that declares the shipped fonts."""
    return "".join(
        f'@font-face {{ font-family: "{FAMILY}"; font-weight: {weight}; font-style: {style}; '
        f'src: url("font:{face}") }}'
        for face, (weight, style) in _FACES.items()
    )


def in_shipped_fonts(html: str) -> str:
    """A copy of the first release's report.css asks for system fonts, whose italics may lack Arabic."""
    return html.replace('"Noto Sans", "Segoe UI", "DejaVu Sans"', f'"{FAMILY}"')


def spelled_out(text: str, missing: Iterable[str]) -> str:
    """Left alone, every character that no font has would print as the same box."""
    for character in missing:
        text = text.replace(character, f"[U+{ord(character):04X}]")
    return text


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
