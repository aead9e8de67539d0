"""Small pieces of wording that messages share."""

from collections.abc import Sequence


def spelled_out(text: str) -> str:
    """With each control character as its escape, so that a name in a filing cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def named(names: Sequence[str], most: int = 5) -> str:
    """As "A, B and C", or the first few and how many more."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def number_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
