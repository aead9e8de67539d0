import json

import pandas as pd
import pytest

from tests.builders import filing, network, write_folder
from tests.ingest.gxt import texts
from tests.support import cli


def contour_file(level_db):
    rings = [(-3, texts.square(2, 13, 20)), (level_db, texts.square(6, 13, 20))]
    return texts.main(sat_name="B", long_nom=13) + texts.contours(rings, [(0, 13, 20)], beam_id="KU")


def area_file(half_deg):
    return texts.main(sat_name="B", long_nom=13) + texts.area([texts.square(half_deg, 13, 20)], beam_id="KU")


@pytest.mark.parametrize("name, text", [("beam.gxt", contour_file(-10)), ("area.gxt", area_file(4))])
def test_an_edited_diagram_recomputes_its_own_pairs(tmp_path, name, text):
    drawn = network("B", 13.0, beams={"contours": "beam.gxt"}, groups={"area": "area.gxt"})
    source = write_folder(tmp_path / "in", filing(network("A"), drawn, network("C", 16.0)))
    (source / "beam.gxt").write_text(contour_file(-20))
    (source / "area.gxt").write_text(area_file(1))

    def run(out):
        assert cli("run", source, "--out", tmp_path / out, "--format", "csv").status == 0
        return pd.read_csv(tmp_path / out / "ci.csv"), json.loads((tmp_path / out / "run.json").read_text())

    before, _ = run("nightly")
    (source / name).write_text(text)
    after, record = run("nightly")
    assert (record["pairs_computed"], record["pairs_reused"]) == (4, 2)
    assert after.equals(run("fresh")[0]) and not after.margin_db.equals(before.margin_db)
