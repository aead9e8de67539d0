import re

from examiner.examinations.registry import examinations
from examiner.examinations.workload import PROBLEMS
from examiner.findings.conclusions import CONCLUSIONS, OBLIGATIONS
from examiner.findings.tally import TALLY
from examiner.store.changes import EFFECTS, changes_schema
from tests.support import ROOT


def test_every_column_of_every_table_is_described():
    page = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    schemas = [spec.schema for examination in examinations() for spec in examination.tables]
    columns = {
        name
        for schema in (*schemas, CONCLUSIONS, OBLIGATIONS, PROBLEMS, TALLY, changes_schema())
        for name in schema.names
    }
    assert columns - set(re.findall(r"\w+", page)) == set()
    assert all(f"`{effect}`" in page for effect in EFFECTS)
