"""Small pieces of wording that messages share."""


def spelled_out(text: str) -> str:
    """With each control character as its escape, so that a name in a filing cannot steer a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def number_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
