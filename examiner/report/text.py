"""Keeps users' text as text: in file names and on the page."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_ORDINARY = re.compile(r"\w([\w .+()-]*[\w+()-])?")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?")
_LONGEST_STEM_BYTES = 80


def printable(text: str) -> str:
    """The text with control characters, and those that reverse what follows them, spelled out."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A file name for each name, safe on every system and distinct even where case is ignored.

    An ordinary name is kept. Any other is simplified and gets a tag that depends on it alone. Of names that
    differ only in case, the one in capitals is kept.
    """
    distinct = sorted(set(names))
    alike = Counter(_folded(name) for name in distinct)
    capitals = Counter(_folded(name) for name in distinct if name.isupper())

    def is_kept(name: str) -> bool:
        folded = _folded(name)
        return _is_ordinary(name) and (alike[folded] == 1 or (name.isupper() and capitals[folded] == 1))

    return {name: name if is_kept(name) else _tagged(name) for name in distinct}


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).upper().casefold()


def _is_ordinary(name: str) -> bool:
    return (
        _ORDINARY.fullmatch(name) is not None
        and _DEVICE.fullmatch(_folded(name)) is None
        and ".." not in name
        and unicodedata.is_normalized("NFC", name)
        and len(name.encode()) <= _LONGEST_STEM_BYTES
    )


def _tagged(name: str) -> str:
    simple = re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", name)).strip("_-")
    short = simple.encode()[: _LONGEST_STEM_BYTES - 20].decode(errors="ignore")
    return f"{short or 'network'}~{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:10]}"
