"""Dates, organisations, services and agreements. Each expected value can be read off its notices."""

import pandas as pd
import pytest

from examiner.register.parties import group_days, party_names
from tests.builders import filing, network, warnings
from tests.ingest.sns.circulars import group, notice, read, written
from tests.ingest.sns.filing import content, messages
from tests.support import cli

NONE = "1900-01-01"


def days(column):
    return column.dt.strftime("%Y-%m-%d").fillna("").tolist()


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("N", ["2011-01-01", "1995-06-07", "1960-01-01", "1960-01-01", "2020-02-02"]),
        ("C", ["2011-01-01", "2020-02-02", "2016-03-04", "2020-02-02", "2020-02-02"]),
    ],
)
def test_the_date_of_each_group_and_the_earliest_for_the_network(tmp_path, kind, expected):
    groups = (
        group(1, d_prot_eff="2011-01-01", d_rcv="2016-03-04"),
        group(2, d_prot_eff=NONE, d_first_ntf="1995-06-07"),
        group(3, d_prot_eff=NONE, d_rcv="2016-03-04"),
        group(4, d_prot_eff="01/01/00 00:00:00", d_first_ntf=NONE),
        group(5, d_prot_eff=""),
    )
    found = read(written(tmp_path, notice(11, "OAK", *groups, ntf_rsn=kind)))
    assert days(pd.Series(pd.to_datetime(group_days(found), unit="D"))) == expected
    assert days(found.networks["received"]) == [min(expected)]
    assert not warnings(found) and len(messages(found, "note")) == (2 if kind == "N" else 0)


def test_a_group_s_odd_or_missing_date_is_not_lent_to_the_others(tmp_path):
    odd = notice(11, "ASH", group(1, d_prot_eff="1951-01-01"), group(2), group(3, d_prot_eff="soon"))
    undated = notice(12, "OAK", group(4, d_prot_eff=""), group(5), d_rcv="")
    found = read(written(tmp_path, odd, undated))
    assert pd.notna(group_days(found)).tolist() == [False, True, False, False, True]
    assert sorted((each.severity, each.column) for each in found.problems) == [
        ("error", "d_prot_eff"),
        ("warning", "d_prot_eff"),
    ]


def test_publication_status_organisation_and_service(tmp_path):
    sections = [(11, "CR/C"), (12, "CR/C"), (12, "CR/D"), (13, "CR/C"), (13, "CR/E")]
    kinds = [{"ntwk_org": "ORG"}, {}, {}, {"ntf_rsn": "N", "ntf_occurs": "A"}]
    kinds += [{"ntf_rsn": "B", "plan_id": "00DN", "ntf_occurs": code} for code in "VP"]
    found = read(
        written(
            tmp_path,
            *(
                notice(n, f"S{n}", group(n), adm="XXA", d_wic="2026-06-23", **own)
                for n, own in enumerate(kinds, 11)
            ),
            pub_ssn=[{"ntc_id": ntc_id, "ssn_ref": series} for ntc_id, series in sections],
            gpub=[
                {"grp_id": 13, "pub_ref": series, "d_wic": day}
                for series, day in (("CR/C", "2021-01-05"), ("CR/C", "2024-09-03"), ("CR/E", "2026-06-23"))
            ],
            srv_cls=[{"grp_id": 11, "stn_cls": code} for code in ("ER", "EC", "ec")],
        )
    )
    assert days(found.networks["published"]) == ["2026-06-23", "", "2024-09-03", "", "2026-06-23", ""]
    assert found.networks["status"].tolist() == ["", "", "", "", "pending", ""]
    assert party_names(found.networks).tolist()[:2] == ["XXA/ORG", "XXA"]
    assert found.groups["service"].tolist()[:2] == ["EC ER", ""]


def agreed(folder):
    def rows(key, text):
        columns = (key, "adm", "ntwk_org", "coord_prov", "agree_st", "coord_st")
        return [dict(zip(columns, line.strip().split(","), strict=False)) for line in text.split()]

    by_group = """
        1,ALL,,9.7,O 2,ALL,,RR1060,R,O
        1,ONE,,9.7,O 2,ONE,,9.7,R 1,ONE,ORG,9.7,T
        1,TWO,ORG,9.7,O 1,TWO,ORG,9.21/C,R
        1,BOT,,9.7,O 1,BOT,,9.7,R
        1,REC,,9.7,O 1,REC,,11.41/9.7,O 2,REC,,X/9.7,O
        1,NGS,,9.7A,O 1,NGS,,9.12A,O 77,ALL,,9.7,O
        2,BUT,,9.7,R
    """
    return written(
        folder,
        notice(11, "OAK", group(1), group(2)),
        provn=rows("grp_id", by_group),
        tr_provn=rows("ntc_id", "11,NTC,,9.7,O 11,BUT,,9.7,O 11,NOT,,9.7,A 99,NTC,,9.7,O"),
        coord_agree_ntw=[row | {"sat_name": "ASH"} for row in rows("ntc_id", "11,SAT,,9.7 11,FAR,,9.12A")],
    )


def consents(db):
    return sorted(
        db.consents[["administration", "organisation", "group_id", "satellite"]].to_numpy().tolist()
    )


def test_only_an_uncontradicted_agreement_between_geostationary_networks_is_a_consent(tmp_path):
    found = read(agreed(tmp_path))
    assert found.problems == () and set(found.consents["network"]) == {"OAK (11)"}
    assert consents(found) == [
        ["ALL", "", "", ""],
        ["BUT", "", "1", ""],
        ["NTC", "", "", ""],
        ["ONE", "", "1", ""],
        ["SAT", "", "", "ASH"],
        ["TWO", "ORG", "1", ""],
    ]


def test_a_broken_line_may_hide_a_refusal_so_nothing_counts_as_agreed(tmp_path):
    with (agreed(tmp_path) / "provn.csv").open("a") as file:
        file.write("1,ALL,,9,7,R,,more,cells\n")
    found = read(tmp_path)
    assert consents(found) == [] and "no agreement of its database counts" in warnings(found)[0].message


def test_converting_keeps_consents_with_their_renamed_groups(tmp_path):
    first = written(tmp_path / "first", notice(12, "ASH", group(1), group(9, d_prot_eff=NONE), ntf_rsn="N"))
    assert cli("convert", first, agreed(tmp_path / "second"), "--out", tmp_path / "native").status == 0
    found = read(tmp_path / "native")
    renamed = set(found.groups["group_id"][found.groups["network"] == "OAK (11)"]) - {"1", "2"}
    assert set(found.consents["group_id"]) == {"", *renamed} != {""} and found.problems == ()
    assert content(found)[0] == content(read(first))[0]


def test_a_consent_that_names_nothing_is_a_warning_and_no_gap():
    rows = [{"network": "A", "group_id": "A-2"}, {"network": "a"}, {"network": "FAR AWAY"}]
    found = read({"consents": [row | {"administration": "XXB"} for row in rows]}, filing())
    assert [each.column for each in warnings(found)] == ["group_id", "network", "network"] and not found.gaps


def test_parties_of_one_satellite_and_a_placeholder_for_an_organisation():
    def filed(name, **cells):
        return network(name, networks={"administration": "F", "satellite": "SAT"} | cells)

    found = read(filing(filed("A"), filed("B", organisation="ORG"), filed("C", organisation="n/a")))
    assert [(each.network, each.column) for each in warnings(found)] == [
        ("A", "satellite"),
        ("B", "satellite"),
        ("C", "organisation"),
    ]
    assert party_names(found.networks).tolist() == ["F", "F/ORG", ""]
