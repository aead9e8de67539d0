"""Imports run downward, those within functions too."""

import ast

from tests.support import ROOT

# From the lowest. Parts of one layer do not import each other.
LAYERS = (
    "errors version resources phrasing cores",
    "radio",
    "rules",
    "atlas",
    "register",
    "findings",
    "ingest",
    "export propagation network",
    "examinations",
    "store",
    "study",
    "report",
    "run",
    "pipeline api",
    "commands",
    "cli",
    "__init__ __main__",
)
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer.split()}


def imported_parts(source, package):
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            origin = [*base, *filter(None, (node.module or "").split("."))]
            names = [[*origin, alias.name] for alias in node.names]
        for name in names:
            if name[0] == "examiner":
                yield name[1] if name[1:] and name[1] in HEIGHT else "__init__"


def test_every_form_of_import_is_seen():
    source = (
        "import examiner.run.jobs, os\nfrom examiner import cli, examine\ndef f(): from ..report import a"
    )
    assert list(imported_parts(source, ("examiner", "store"))) == ["run", "cli", "__init__", "report"]


def test_imports_run_downward():
    upward = []
    for path in sorted((ROOT / "examiner").rglob("*.py")):
        module = path.relative_to(ROOT).with_suffix("").parts
        for part in imported_parts(path.read_text(encoding="utf-8"), module[:-1]):
            if part != module[1] and HEIGHT[part] >= HEIGHT[module[1]]:
                upward.append(f"{'.'.join(module)} imports {part}")
    assert upward == []
