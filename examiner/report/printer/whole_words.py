"""Keeps PlutoPrint from cutting a word or a number at the end of a line.

Under `overflow-wrap: break-word` it cuts the first word after each change of style or direction, where that
word should move to the next line. So in such text only a long word is left free to break.
"""

import re

from examiner.report.wording import RIGHT_TO_LEFT

_TAG_AND_TEXT = re.compile(r"(?P<tag><(style|title|svg)\b.*?</\2>|<[^>]*>)(?P<text>[^<]*)", re.DOTALL)
_INLINE_TAG = re.compile(r"</?(a|b|code|em|i|small|span|strong|sub|sup|u)\b")
_RIGHT_TO_LEFT = re.compile(f"[{RIGHT_TO_LEFT}]")
_SHORT_WORDS = re.compile(r"(?:\s*(?<!\S)\S{1,20}(?!\S))+")


def with_whole_words(html: str) -> str:
    def kept_whole(found: re.Match[str]) -> str:
        tag, text = found["tag"], found["text"]
        if _INLINE_TAG.match(tag) or _RIGHT_TO_LEFT.search(text):
            text = _SHORT_WORDS.sub(r'<span style="overflow-wrap: normal">\g<0></span>', text)
        return tag + text

    return _TAG_AND_TEXT.sub(kept_whole, html)
