"""Moves text in a joined script out of a chart and onto the page above it.

WeasyPrint draws the text of an SVG letter by letter, from left to right, which garbles Arabic and the scripts
of India. The page's own text is shaped properly.
"""

import re

_JOINED = re.compile("[\u0590-\u109f\u1780-\u18af\ufb1d-\ufdff\ufe70-\ufefc]")
_TEXT = re.compile(r"<text ([^>]*)>([^<]*)</text>")
_PLACE = re.compile(r'(?:x="|translate\()([-.\d]+)(?:" y="| )([-.\d]+)')
_SHIFTS = {"start": "0", "middle": "-50%", "end": "-100%"}


def lifted(svg: str) -> tuple[str, str]:
    """The chart without such text, and that text as HTML, placed from the chart's top left corner."""
    spans = []

    def lift(found: re.Match[str]) -> str:
        attributes, text = found.groups()  # the text is escaped already
        place = _PLACE.search(attributes)
        if not place or not _JOINED.search(text):
            return found[0]
        style = dict(re.findall(r"([\w-]+): ([^;\"]+)", attributes))
        turn = re.search(r"rotate\(([-.\d]+)", attributes)
        size, shift = (
            style.get("font-size", "7px").replace("px", "pt"),
            _SHIFTS[style.get("text-anchor", "start")],
        )
        spans.append(
            f'<span class="lettering" style="left: {place[1]}pt; top: {place[2]}pt; font-size: {size}; '
            f"color: {style.get('fill', 'inherit')}; "
            f'transform: rotate({turn[1] if turn else 0}deg) translate({shift}, -0.9em)">{text}</span>'
        )
        return ""

    return _TEXT.sub(lift, svg), "".join(spans)
