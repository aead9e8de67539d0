"""What PlutoPrint lacks of paged CSS: the running head, page numbers of links, and `break-after: avoid`.

Each is written into the page itself, from where an earlier layout put its blocks.
"""

import re
from collections.abc import Mapping
from html import unescape
from typing import NamedTuple

_STYLE = re.compile(r"<style\b.*?</style>", re.DOTALL)
_BLOCK = re.compile(r"<(h[1-4]|p|table|td|li|figure)(\s[^>]*)?>")
_ID = re.compile(r"\sid=[\"']([^\"']+)")
_LINK = re.compile(r"(?<=<a)\s[^>]*?(?<=\s)href=[\"']#([^\"']+)[\"']")
_PAGE_OF_LINK = re.compile(r"target-counter\(\s*attr\(href(?: url)?\),\s*page\s*\)")
_BOOKMARKED = ("h1", "h2", "h3")
_LONGEST_HEAD = 100  # characters
_TOP_OF_PAGE = 0.25  # what starts above this would gain little from a page of its own


class Place(NamedTuple):
    page: int  # from 1
    down: float  # as a share of the page's height


class Heading(NamedTuple):
    level: int
    anchor: str
    title: str


class AnchoredPage:
    """A page with an anchor on each heading, and on each block that must share its page with another."""

    def __init__(self, html: str) -> None:
        self.headings: list[Heading] = []
        # A heading or a table's head, then what follows as far as the first block that may end a page.
        self._runs: list[list[str]] = []
        self._open_run: list[str] = []
        self._last_tag = self._last_heading = ""
        self._breaks: list[str] = []  # the anchors that start a page
        anchored = _BLOCK.sub(self._anchored, html)
        subject = next((heading.title for heading in self.headings if heading.level == 1), "")
        self._html = _STYLE.sub(lambda found: _restyled(found[0], subject), anchored)
        # The PDF gives the place of an anchor only if something links to it.
        self._links = "".join(f'<a hidden href="#{anchor}"></a>' for run in self._runs for anchor in run)

    def html(self, places: Mapping[str, Place]) -> str:
        """With the page of its target on each link."""

        def numbered(link: re.Match[str]) -> str:
            return f'{link[0]} data-page="{places[link[1]].page}"' if link[1] in places else link[0]

        rules = "".join(f"[id={_css_string(anchor)}] {{ break-before: page }}" for anchor in self._breaks)
        return f"{_LINK.sub(numbered, self._html)}{self._links}<style>{rules}</style>"

    def move_stranded(self, places: Mapping[str, Place]) -> bool:
        """Starts a page with the first heading that is apart from what it heads. That shifts all the rest."""
        for run in self._runs:
            placed = [anchor for anchor in run if anchor in places]
            for anchor in placed:
                is_apart = places[anchor].page < places[placed[-1]].page
                if is_apart and places[anchor].down > _TOP_OF_PAGE and not set(run) & set(self._breaks):
                    self._breaks.append(anchor)
                    return True
        return False

    def _anchored(self, block: re.Match[str]) -> str:
        tag, attributes = block[1], block[2] or ""
        is_lead = tag == "p" and self._last_tag in ("h2", "h3") and 'class="none"' not in attributes
        keeps_with_next = is_lead or tag in ("h2", "h3", "h4", "table")
        if tag.startswith("h"):
            if tag <= self._last_heading:  # it is no part of the section before
                self._open_run = []
            self._last_heading = tag
        self._last_tag = tag
        if not (keeps_with_next or self._open_run or tag in _BOOKMARKED):
            return block[0]
        own = _ID.search(attributes)
        anchor = own[1] if own else f"at-{block.start()}"
        if not self._open_run:
            self._runs.append(self._open_run)
        self._open_run.append(anchor)
        if not keeps_with_next:
            self._open_run = []
        if tag in _BOOKMARKED:
            content = block.string[block.end() : block.string.find(f"</{tag}>", block.end())]
            title = " ".join(unescape(re.sub(r"<[^>]*>", "", content)).split())
            self.headings.append(Heading(int(tag[1]), anchor, title))
        return block[0] if own else f'<{tag} id="{anchor}"{attributes}>'


def styles_of(html: str) -> str:
    return "".join(_STYLE.findall(html))


def _restyled(css: str, subject: str) -> str:
    css = _PAGE_OF_LINK.sub("attr(data-page)", css)
    css = css.replace("max-lines: 1", "white-space: nowrap; overflow: hidden")
    head = subject if len(subject) <= _LONGEST_HEAD else f"{subject[:_LONGEST_HEAD]}…"
    return css.replace("string(subject)", _css_string(head))


def _css_string(text: str) -> str:
    """Every character is escaped, so a name stays text."""
    return '"' + "".join(f"\\{ord(character):x} " for character in text) + '"'
