"""The SNS form of a database gives the findings of its native form."""

import zipfile

import pandas as pd
import pytest

import examiner
from tests.ingest.gxt import texts
from tests.ingest.sns.exports import sns_form, write_access
from tests.ingest.sns.filing import FILING, frames
from tests.support import SAMPLES, cli, reference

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


def test_a_circular_a_filing_and_their_diagrams_from_the_command_line(tmp_path):
    """ALPHA's diagram puts BÊTA's one site on its -20 dB contour, which must raise the C/I there by 20 dB."""
    stations = FILING["e_as_stn"].replace("T,41.0,120,605,,", "S,41.0,120,605,30,0")
    tables = frames(e_as_stn=stations, notice=FILING["notice"] + "\n21,F,S,N,A,")

    def filing(path, ntc_ids, grp_ids):
        own = {
            name: frame[frame["ntc_id"].isin(ntc_ids) if "ntc_id" in frame else frame["grp_id"].isin(grp_ids)]
            for name, frame in tables.items()
        }
        return write_access(path, own)

    with zipfile.ZipFile(circular := tmp_path / "ific.zip", "w") as archive:
        archive.write(filing(tmp_path / "ific.mdb", [12, 21], [3]), "ific.mdb")
    mine = filing(tmp_path / "my network.mdb", [11], [1, 2])
    (beams := tmp_path / "beams").mkdir()
    lines = [(-3, texts.square(5)), (-20, [(30, 0), (10, 20), (-10, 0), (10, -20), (30, 0)])]
    (beams / "c.GXT").write_text(texts.main(ntc_id=11, sat_name="ALPHA") + texts.contours(lines))

    def ci_db(*sources):
        outcome = cli("run", *sources, "--out", tmp_path / "out", "--format", "csv", "--jobs", 1)
        assert outcome.status == 0 and "earth stations" in outcome.out + outcome.err
        return pd.read_csv(tmp_path / "out" / "ci.csv", index_col="wanted_network")["ci_db"]["BÊTA (12)"]

    shaped_db = ci_db(circular, mine, beams)
    assert shaped_db - ci_db(circular, mine) == pytest.approx(20, abs=0.01)
    assert cli("convert", circular, mine, beams, "--out", tmp_path / "native").status == 0
    assert ci_db(tmp_path / "native") == shaped_db


def test_the_sample_circular_is_as_its_readme_says_and_converts_to_the_same_findings(tmp_path):
    found = examiner.examine(sample := SAMPLES / "circular")
    assert dict(found["conclusions"][["network", "finding"]].to_numpy()) == {
        "LINDEN-1 (123500801)": "favourable",
        "MAPLE-2 (121520802)": "favourable",
        "NUTMEG-3 (126520803)": "unfavourable",
        "POPLAR-5 (124500805)": "favourable",
        "POPLAR-5 (326500805)": "favourable",
    }
    assert set(found["problems"]["severity"]) == {"note"}
    triggers = found["coordination"]
    assert set(triggers.wanted_network[triggers.direction == "link"]) == {"LINDEN-1 (123500801)"}
    differ = triggers[triggers.bureau_required.notna() & (triggers.bureau_required != triggers.required)]
    assert set(differ.interfering_network) == {"POPLAR-5 (124500805)"}
    assert cli("convert", sample, "--out", tmp_path / "native.xlsx").status == 0
    converted = examiner.examine(tmp_path / "native.xlsx")
    for table in ("ci", "coordination", "conclusions"):
        pd.testing.assert_frame_equal(converted[table], found[table])
