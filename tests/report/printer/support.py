"""Each printer that is installed, and small pages for it."""

import io

import pytest
from pypdf import PdfReader

from examiner.errors import ExaminerError
from examiner.report.printer import Job, chosen_engine, print_pdf
from examiner.resources import TEMPLATES_DIR

ENGINES = ("weasyprint", "plutoprint")
STYLE = f"<style>{(TEMPLATES_DIR / 'report.css').read_text(encoding='utf-8')}</style>"


def installed(engine):
    try:
        return chosen_engine(engine)
    except ExaminerError as error:
        pytest.skip(str(error))


def printed(engine, body, assets=None, most_pages=None):
    return print_pdf(Job(STYLE + body, {}, assets or {}, most_pages, installed(engine)))


def read(engine, body):
    return PdfReader(io.BytesIO(printed(engine, body).pdf))


def texts(engine, body):
    """Of each page."""
    return [page.extract_text() for page in read(engine, body).pages]
