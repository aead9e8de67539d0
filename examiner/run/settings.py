"""The options of a run that bear on what is stored and written, and not on the findings."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from examiner.cores import local_cores

REPORT_FORMATS = ("pdf", "html")


@dataclass(frozen=True)
class Settings:
    formats: tuple[str, ...] | None = None  # None: Parquet, the reports, and CSV for tables of modest size
    full: bool = False
    jobs: int = field(default_factory=local_cores)
    scheduler: str | None = None
    keep_below_db: float | None = None
    history: int = 7
    reports: tuple[str, ...] = ("all",)
    templates: Path | None = None
    logo: Path | None = None
    pdf_engine: str | None = None  # None: the one that loads
    bom: bool = False

    @property
    def report_formats(self) -> tuple[str, ...]:
        return tuple(name for name in REPORT_FORMATS if self.formats is None or name in self.formats)

    def with_pdf_engine(self) -> "Settings":
        """With the printer that the run will use, or None if it makes no PDF."""
        if "pdf" not in self.report_formats:
            return replace(self, pdf_engine=None)
        from examiner.report.printer import chosen_engine

        return replace(self, pdf_engine=chosen_engine(self.pdf_engine))
