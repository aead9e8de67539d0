"""Makes Examiner Sans from DejaVu Sans 2.37, whose licence is in LICENSE: `python make.py FOLDER_OF_DEJAVU`.

It keeps Latin, Greek, Cyrillic, Arabic and the signs of formulas, without hints. DejaVu's italics lack
Arabic, so each italic face takes from its upright one the glyphs that it lacks.
"""

import sys
from pathlib import Path

from fontTools import subset
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

CHARACTERS = "20-52F,600-6FF,750-77F,1E00-22FF,25A0-25FF,2713,FB00-FB06,FB50-FDFF,FE70-FEFF"
FACES = {  # the upright face, and the slanted one
    "Regular": ("DejaVuSans", None),
    "Bold": ("DejaVuSans-Bold", None),
    "Italic": ("DejaVuSans", "DejaVuSans-Oblique"),
    "Bold Italic": ("DejaVuSans-Bold", "DejaVuSans-BoldOblique"),
}


def slant(font: TTFont, oblique: TTFont) -> None:
    own, slanted = font.getGlyphSet(), oblique.getGlyphSet()
    outlines = {}
    for name in own:
        glyphs = slanted if name in slanted else own
        outlines[name] = DecomposingRecordingPen(glyphs)
        glyphs[name].draw(outlines[name])
    for name, outline in outlines.items():
        pen = TTGlyphPen(None)
        outline.replay(pen)
        font["glyf"][name] = pen.glyph()
        if name in slanted:
            font["hmtx"][name] = oblique["hmtx"][name]
    for table, field in (("post", "italicAngle"), ("head", "macStyle"), ("OS/2", "fsSelection")):
        setattr(font[table], field, getattr(oblique[table], field))


for face, (upright, oblique) in FACES.items():
    font = TTFont(Path(sys.argv[1], f"{upright}.ttf"), recalcTimestamp=False)
    options = subset.Options(hinting=False, notdef_outline=True, name_IDs=[0, 5, 13, 14])
    options.drop_tables += ["FFTM", "MATH"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=subset.parse_unicodes(CHARACTERS))
    subsetter.subset(font)
    if oblique:
        slant(font, TTFont(Path(sys.argv[1], f"{oblique}.ttf")))
    stem = f"ExaminerSans-{face.replace(' ', '')}"
    for number, name in {1: "Examiner Sans", 2: face, 3: stem, 4: f"Examiner Sans {face}", 6: stem}.items():
        font["name"].setName(name, number, 3, 1, 0x409)
    font.save(Path(__file__).with_name(f"{stem}.ttf"))
