"""The templates and the logo, and the page that they make of a dossier."""

import base64
import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import astuple, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
from markupsafe import Markup

from examiner.errors import ExaminerError
from examiner.report import wording
from examiner.report.dossier import Figure, finding_style, parts_of
from examiner.resources import TEMPLATES_DIR
from examiner.store.engine import report_identity
from examiner.version import __version__

_LOGO_TYPES = {".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".svg": "image/svg+xml"}
_TEMPLATE_SUFFIXES = (".html", ".css", ".js")
_FILTERS = ("number", "signed", "count", "longitude", "latitude", "listed")
_HEADING = re.compile(r"<h([23])>(.*?)</h\1>", re.DOTALL)


class Identity(NamedTuple):
    """The run that rendered a report. It is left blank when the content is digested."""

    run_id: str = ""
    started: str = ""
    version: str = __version__


class Entry(NamedTuple):
    """A line of the contents."""

    level: int
    anchor: str
    title: Markup


class Page(NamedTuple):
    html: str
    figures: dict[str, Figure]  # by address, which is a digest of the figure


class Style:
    """A user's template replaces the shipped one of the same name, and can extend "shipped/NAME"."""

    def __init__(
        self, templates: Path | None = None, logo: Path | None = None, pdf_engine: str = "weasyprint"
    ) -> None:
        self.pdf_engine, self._made_from = pdf_engine, (templates, logo, pdf_engine)
        folders = [TEMPLATES_DIR] if templates is None else [templates, TEMPLATES_DIR]
        shipped = jinja2.PrefixLoader({"shipped": jinja2.FileSystemLoader(TEMPLATES_DIR)})
        self._jinja = jinja2.Environment(
            loader=jinja2.ChoiceLoader([jinja2.FileSystemLoader(folders, encoding="utf-8-sig"), shipped]),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            finalize=_finalized,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        self._jinja.filters |= {name: getattr(wording, name) for name in _FILTERS}
        self._jinja.filters |= {"finding_style": finding_style, "outline": _outline, "address": _address}
        self.assets = {} if logo is None else {"asset:/logo": _logo(logo)}
        if templates is not None:
            self._check(templates)
        sources = [path for folder in folders for path in _templates_in(folder)]
        self.digest = content_digest(
            report_identity(), pdf_engine, self.assets, [path.read_bytes() for path in sources]
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker makes its own, once."""
        return _style_of_worker, self._made_from

    def content_of(self, template: str, dossier: Any) -> str:
        """A digest of all that a page shows, but the run."""
        return content_digest(self.page(template, dossier, Identity()).html, self.digest)

    def page(self, template: str, dossier: Any, identity: Identity) -> Page:
        logo = self._logo_address(inline=template == "index.html")
        html = self._jinja.get_template(template).render(report=dossier, run=identity, logo=logo)
        return Page(html, {_address(part): part for part in parts_of(dossier) if isinstance(part, Figure)})

    def _logo_address(self, *, inline: bool) -> Markup:
        for address, (kind, content) in self.assets.items():
            return Markup(f"data:{kind};base64,{base64.b64encode(content).decode()}" if inline else address)
        return Markup()

    def _check(self, folder: Path) -> None:
        known = [path.name for path in _templates_in(TEMPLATES_DIR)]
        own = [path.name for path in _templates_in(folder)]
        if not set(own) & set(known):
            raise ExaminerError(
                f"--templates {folder}: no template is there; name a folder with one of {', '.join(known)}. "
                f"The shipped ones are in {TEMPLATES_DIR}."
            )
        for name in own:
            try:
                self._jinja.get_template(name)
            except jinja2.TemplateSyntaxError as error:
                raise ExaminerError(
                    f"{folder / name}, line {error.lineno}: {error.message}; correct the template there."
                ) from error
            except UnicodeDecodeError as error:
                raise ExaminerError(f"{folder / name}: this is not UTF-8; save it as UTF-8.") from error


@cache
def _style_of_worker(*made_from: Any) -> Style:
    return Style(*made_from)


def content_digest(*parts: Any) -> str:
    """A digest of plain data, arrays and figures, the same in every process."""
    digest = hashlib.blake2b(digest_size=12)
    for piece in _pieces(parts):
        digest.update(b"%d:" % len(piece) + piece)
    return digest.hexdigest()


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, bytes):
        yield value
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield repr(value.shape).encode() + value.tobytes()
    elif is_dataclass(value) and not isinstance(value, type):
        yield from _pieces(astuple(value))
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif hasattr(value, "__len__") and not isinstance(value, str):
        yield b"%d items" % len(value)
        for item in value:
            yield from _pieces(item)
    else:
        yield (value.__qualname__ if callable(value) else repr(value)).encode(errors="backslashreplace")


def _address(figure: Figure) -> str:
    return f"figure:{content_digest(figure)}"


def _templates_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*") if path.suffix in _TEMPLATE_SUFFIXES and path.is_file())


def _logo(path: Path) -> tuple[str, bytes]:
    if path.suffix.lower() not in _LOGO_TYPES or not path.is_file():
        raise ExaminerError(f"--logo {path}: this is no PNG, JPEG or SVG file; name one.")
    return _LOGO_TYPES[path.suffix.lower()], path.read_bytes()


def _finalized(value: Any) -> Any:
    return wording.shown(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _outline(body: Markup) -> tuple[Markup, list[Entry]]:
    """The body with an anchor on each heading, and the headings."""
    entries: list[Entry] = []

    def anchored(found: re.Match[str]) -> str:
        entries.append(Entry(int(found[1]), f"part-{len(entries) + 1}", Markup(found[2])))
        return f'<h{found[1]} id="{entries[-1].anchor}">{found[2]}</h{found[1]}>'

    return Markup(_HEADING.sub(anchored, str(body))), entries
