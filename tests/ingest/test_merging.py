"""Several sources as one Database."""

from examiner.ingest.load import load_database
from tests.builders import content, database, errors, filing, network, write_folder


def under_shared_ids(name, longitude_deg):
    ids = {table: {"group_id": "1"} for table in ("assignments", "emissions", "stations")}
    return network(
        name, longitude_deg, groups={"group_id": "1", "area": "home"}, points={"area": "home"}, **ids
    )


def test_a_later_network_replaces_the_earlier_one_with_all_its_rows_and_faults():
    old = network("B", 50, emissions={"power_dbw": "?"}, points={"lat_deg": 99})
    db = load_database([filing(network("A"), old), network("B", 13.0)])
    assert content(db) == content(database())
    assert [(problem.severity, problem.network) for problem in db.problems] == [("note", "B")]


def test_a_replacement_that_takes_away_all_groups_is_an_error():
    db = load_database([filing(), {"networks": network("B", 14)["networks"]}])
    assert [(problem.severity, problem.network) for problem in db.problems] == [
        ("note", "B"),
        ("error", "B"),
    ]


def test_equal_rows_count_once_within_a_group_only():
    sources = [under_shared_ids("A", 10), under_shared_ids("B", 10)]
    for tables in sources:
        tables["emissions"] *= 3
    assert load_database(sources).emissions[["group_index", "row"]].to_numpy().tolist() == [[0, 2], [1, 2]]


def test_ids_belong_to_their_source():
    db = load_database([under_shared_ids("B", 13), under_shared_ids("A", 10)])
    assert db.problems == ()
    assert db.groups["group_id"].tolist() == ["1", "1"]
    assert db.emissions[["group_index", "source"]].to_numpy().tolist() == [[0, "tables 2"], [1, "tables 1"]]
    assert db.points.set_index("area_index")["lon_deg"][db.groups["area_index"]].tolist() == [10, 13]


def test_a_row_does_not_reach_a_group_of_another_source():
    db = load_database([filing(), {"emissions": network()["emissions"]}])
    assert errors(db) == [("emissions", 2, "group_id")]


def test_a_source_that_does_not_list_a_network_adds_groups_to_it():
    added = network("C", groups={"network": "A"})
    del added["networks"], added["beams"]
    db = load_database([filing(), added])
    assert db.problems == ()
    assert db.groups["network"].tolist() == ["A", "A", "B"]


def test_a_later_agreement_replaces_only_its_own_pair(tmp_path):
    def agreed(wanted, interfering, ci_db):
        return {"wanted_network": wanted, "interfering_network": interfering, "ci_required_db": ci_db}

    write_folder(tmp_path, {"agreements": [agreed("A", "B", 12)]})
    first = filing() | {"agreements": [agreed("A", "B", 20), agreed("B", "A", 21)]}
    assert load_database([first, tmp_path / "agreements.csv"]).agreements["ci_required_db"].tolist() == [
        12,
        21,
    ]


def test_a_later_system_replaces_all_its_signals():
    def signal(system, name):
        return {"system": system, "signal": name, "frequency_mhz": 1575.42, "max_power_dbw": -155}

    first = {"rnss_signals": [signal("X", "1"), signal("X", "2"), signal("Y", "1")]}
    db = load_database([first, {"rnss_signals": [signal("X", "3")]}])
    assert db.rnss_signals[["system", "signal"]].to_numpy().tolist() == [["X", "3"], ["Y", "1"]]


def test_the_tables_of_a_folder_named_one_by_one_are_one_source(tmp_path):
    assert content(load_database(sorted(write_folder(tmp_path, filing()).iterdir()))) == content(database())
