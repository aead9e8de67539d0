"""The register as it stands. Each expected value can be read off the notices of its test."""

import copy
import itertools
import random

import pandas as pd
import pytest

import examiner
from tests.builders import network, write_folder
from tests.ingest.gxt import texts
from tests.ingest.sns.circulars import group, groups_by_network, notice, read, suppression, twin, written
from tests.ingest.sns.filing import content, messages
from tests.support import cli

OAK, ASH = notice(11, "OAK", group(1), group(2)), notice(12, "ASH", group(3), lon_deg=11)
WHOLE = {"OAK (11)": [1, 2]}
ONE = {"OAK (11)": [2]}
CHANGED, ENDED = group(7, tgt_grp_id=1, act_code="M"), group(7, tgt_grp_id=1, act_code="S")
LATER_NOTICES = {
    "suppression": (suppression(31, "OAK", 11), {}),
    "its own suppression": (suppression(11, "OAK", ""), {}),
    "pending suppression": (suppression(31, "OAK", 11, st_cur=20), WHOLE),
    "withdrawn suppression": (suppression(31, "OAK", 11, f_int_ext="W"), WHOLE),
    "suppression of another name": (suppression(31, "ELM", 11), WHOLE),
    "partial suppression": (suppression(31, "OAK", 11, ENDED, f_partial_sup="Y"), ONE),
    "its own partial suppression": (suppression(11, "OAK", "", group(1), f_partial_sup="Y"), ONE),
    "partial suppression of nothing": (suppression(31, "OAK", 11, f_partial_sup="Y"), WHOLE),
    "suppressed group": (notice(11, "OAK", group(1, act_code="S"), group(2)), ONE),
    "withdrawal": (notice(11, "OAK", f_int_ext="Z"), {}),
    "return": (notice(11, "OAK", group(1), wic_part=3), {}),
    "return of one group": (notice(11, "OAK", group(1), group(2, wic_part=2), wic_part=3), ONE),
    "new name": (notice(11, "OAK-B", group(2)), {"OAK-B (11)": [2]}),
    "record with no groups": (notice(11, "OAK"), WHOLE),
    "Plan's own id": (notice(11, "ELM", group(1), ntf_rsn="P"), WHOLE | {"ELM (11)": [1]}),
    "pending twin": (twin(31, "OAK", 11, CHANGED, st_cur=20), WHOLE | {"OAK (31)": [7]}),
    "withdrawn twin": (twin(31, "OAK", 11, CHANGED, act_code="W"), WHOLE),
    "returned twin": (twin(31, "OAK", 11, CHANGED, wic_part=3), WHOLE),
    "finished twin": (twin(31, "OAK", 11, CHANGED), ONE | {"OAK (31)": [7]}),
    "twin that suppresses a group": (twin(31, "OAK", 11, ENDED), ONE),
    "twin with no target": (twin(31, "OAK", 99, CHANGED), WHOLE | {"OAK (31)": [7]}),
}


@pytest.fixture(scope="module")
def register(tmp_path_factory):
    return written(tmp_path_factory.mktemp("register"), OAK, ASH, wic_no=3000)


@pytest.mark.parametrize("kind", LATER_NOTICES)
def test_a_later_notice_given_before_the_register(tmp_path, register, kind):
    later, expected = LATER_NOTICES[kind]
    other = notice(13, "YEW", group(9), lon_deg=40)
    found = read(written(tmp_path, later, other, wic_no=3001), register)
    assert groups_by_network(found) == expected | {"ASH (12)": [3], "YEW (13)": [9]}
    assert not found.gaps and not messages(found, "error")
    assert bool(messages(found, "warning")) == (kind == "suppression of another name")
    if not WHOLE.items() <= expected.items():
        assert found.out_of_scope and any(each.network == "OAK (11)" for each in found.problems)


def test_a_twin_beside_its_target_is_one_network(tmp_path):
    found = read(written(tmp_path, OAK, twin(31, "OAK", 11, CHANGED)))
    assert groups_by_network(found) == WHOLE and sum(found.out_of_scope.values()) == 1
    assert "OAK (31) is left out" in messages(found)[0]


def test_a_user_s_file_replaces_by_order_and_unsubmitted_ones_never_collide(tmp_path, register):
    mine = written(tmp_path / "mine", notice(11, "OAK", group(5)), notice(1, "ELM", group(6)))
    other = written(tmp_path / "other", notice(1, "YEW", group(6)), suppression(31, "ELM", 1))
    ended = written(tmp_path / "ended", suppression(31, "OAK", 11), wic_no=3001)
    rest = {"ASH (12)": [3], "ELM (1)": [6]}
    found = read(register, ended, mine, other)
    assert groups_by_network(found) == rest | {"OAK (11)": [5], "YEW (1)": [6]}
    assert groups_by_network(read(mine, register)) == rest | WHOLE
    assert groups_by_network(read(mine, register, ended)) == rest


def history(seed, circulars):
    """The notices of a register and of each circular, and last those that are then in force."""
    chance, ids = random.Random(seed), itertools.count(100)

    def groups(count, **columns):
        day = f"{chance.randint(2006, 2022)}-05-06"
        return [group(next(ids), chance.randint(5, 20), d_prot_eff=day, **columns) for _ in range(count)]

    names = ("OAK", "ASH", "YEW", "FIR", "BOX", "ELM")
    filed = {n: notice(n, name, *groups(4), lon_deg=n) for n, name in enumerate(names, 11)}
    in_force, pending = dict(filed), {}
    editions = [copy.deepcopy([*filed.values()])]
    for _ in range(circulars):
        published = []
        for ntc_id, whole in filed.items():
            name, own, place = whole["name"], whole["groups"], {"lon_deg": whole["lon_deg"]}
            event = chance.choice(["suppress", "withdraw", "reduce", "modify", "propose", "propose", "none"])
            if ntc_id not in in_force:
                in_force[ntc_id] = whole
                published.append(whole)
            elif event == "suppress":
                published.append(suppression(next(ids), name, ntc_id))
                del in_force[ntc_id]
                in_force.pop(pending.pop(ntc_id, 0), None)
            elif event == "withdraw":  # its pending change, if it has one
                published.append(notice(gone := pending.pop(ntc_id, ntc_id), name, f_int_ext="W"))
                del in_force[gone]
            elif event == "reduce":
                named = groups(1, tgt_grp_id=own.pop()["grp_id"])
                published.append(suppression(next(ids), name, ntc_id, *named, f_partial_sup="Y"))
            elif event == "modify":
                own[0]["power_dbw"] += 1
                change = groups(1, tgt_grp_id=own[0]["grp_id"])
                in_force.pop(number := pending.pop(ntc_id, next(ids)), None)
                published += [whole, twin(number, name, ntc_id, *change, **place)]
            elif event == "propose" and ntc_id not in pending:
                pending[ntc_id] = number = next(ids)
                in_force[number] = twin(number, name, ntc_id, *groups(1), st_cur=20, **place)
                published.append(in_force[number])
        editions.append(copy.deepcopy([*published, notice(number := next(ids), "NEW", *groups(1))]))
        in_force[number] = editions[-1][-1]
    return editions, list(in_force.values())


@pytest.mark.parametrize(("seed", "circulars", "step"), [(1, 2, 1), (4, 3, 7)])
def test_every_order_gives_the_register_as_it_then_stands(tmp_path, seed, circulars, step):
    editions, in_force = history(seed, circulars)
    sources = [written(tmp_path / str(n), *each, wic_no=3000 + n) for n, each in enumerate(editions)]
    expected = content(read(written(tmp_path / "now", *in_force)))
    for order in list(itertools.permutations(sources))[::-step]:
        found = read(*order)
        assert content(found) == expected and not found.gaps and not messages(found, "warning")
    found, expected = examiner.examine(*order), examiner.examine(tmp_path / "now")
    assert len(expected["ci"]) > 10
    for table in ("ci", "coordination", "conclusions"):
        pd.testing.assert_frame_equal(found[table], expected[table])


@pytest.mark.parametrize("native", [False, True])
def test_a_suppression_clears_what_it_removes_and_leaves_its_agreements_harmless(tmp_path, register, native):
    agreed = [{"wanted_network": "OAK (11)", "interfering_network": "ASH (12)", "ci_required_db": 40}]
    beside = write_folder(tmp_path / "beside", {"agreements": agreed})
    ended = tmp_path / "ended"
    if native:
        write_folder(ended, {"networks": [{"network": "OAK (11)", "status": "Suppressed"}]})
    else:
        written(ended, suppression(31, "OAK", 11), wic_no=3001)
    (ended / "oak.gxt").write_text(texts.main(ntc_id=11, sat_name="OAK") + texts.area([texts.square(5)]))
    options = "--out", tmp_path / "out", "--format", "csv", "--jobs", 1
    assert cli("run", register, beside, *options).status == 0
    assert cli("run", register, ended, beside, *options).status == 0
    changes, problems, conclusions = (
        pd.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("changes", "problems", "conclusions")
    )
    assert "cleared" in set(changes["effect"]) <= {"cleared", "removed"}
    assert set(problems["severity"]) == {"note"} and "suppressed by" in " ".join(problems["message"])
    assert set(conclusions["network"]) == {"ASH (12)"}


def test_a_native_status_goes_by_order_and_a_circular_suppresses_a_converted_network(tmp_path):
    in_force, ended = network("OAK (11)"), network("OAK (11)", networks={"status": "suppressed"})
    assert len(read(ended, in_force).networks) == 1
    for last in (ended, written(tmp_path, suppression(31, "OAK", 11))):
        found = read(in_force, network("B", 12), last)
        assert found.networks["network"].tolist() == ["B"] and found.out_of_scope["suppressed"] == 1
        assert len(found.emissions) == 1 and {each.severity for each in found.problems} == {"note"}
