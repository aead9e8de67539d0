"""The SNS form of a database gives the findings of its native form."""

import pandas as pd
import pytest

import examiner
from tests.ingest.sns.exports import sns_form, write_access
from tests.support import reference

KEYS = {
    "ci": ["wanted_network", "wanted_group", "interfering_network"],
    "epm": ["network", "group_id", "direction", "frequency_mhz", "emission", "point"],
}


def tables_in(folder):
    return {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}


@pytest.mark.parametrize(("case", "table"), [("gso", "ci"), ("plan", "epm")])
def test_the_reference_cases(tmp_path, case, table):
    folder = reference(f"cases/{case}")
    native = tables_in(folder)
    path = write_access(tmp_path / "case.mdb", sns_form(native))
    names = {f"{name} ({101 + n})": name for n, name in enumerate(native["networks"]["network"])}
    groups = {str(1001 + n): name for n, name in enumerate(native["groups"]["group_id"])}
    keys = KEYS[table]
    found, expected = (
        examiner.examine(source)[table]
        .astype(dict.fromkeys(keys, "str"))
        .replace(names | groups)
        .set_index(keys)
        .sort_index()
        for source in (path, folder)
    )
    assert len(expected) > 50 and found.index.equals(expected.index)
    assert found["finding"].tolist() == expected["finding"].tolist()
    assert found["margin_db"].tolist() == pytest.approx(expected["margin_db"].tolist(), abs=1e-6, nan_ok=True)
