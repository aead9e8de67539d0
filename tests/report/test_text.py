import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from examiner.report.text import file_stems, printable


@pytest.mark.parametrize("name", ["SAT-1", "Alpha", "ARABSAT 5A-30.5E", "USASAT-70(B)", "عربسات", "中星-9"])
def test_an_ordinary_name_is_its_own_file_name(name):
    assert file_stems([name, "OTHER"])[name] == name


def test_of_names_that_differ_in_case_the_capitals_keep_their_file():
    stems = file_stems(["sat-1", "SAT-1", "Sat-1"])
    assert stems["SAT-1"] == "SAT-1"
    assert len({stem.lower() for stem in stems.values()}) == 3


HOSTILE = [
    "<b>A&B</b>",
    "../x",
    "..\\x",
    "CON",
    "con.txt",
    "COM¹",
    "=1+2",
    "a.",
    "a ",
    ".",
    "中" * 200,
    "a/b",
]


@given(st.lists(st.sampled_from(HOSTILE) | st.text(max_size=6) | st.text("aA/_.", max_size=3)))
def test_file_names_are_safe_distinct_and_independent_of_order(names):
    stems = file_stems(names)
    assert stems == file_stems(reversed(names))
    assert len({stem.casefold() for stem in stems.values()}) == len(set(names))
    for stem in stems.values():  # the limits that Windows documents for a file name
        assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|^[. ]|[. ]$', stem)
        assert stem.split(".")[0].upper() not in ("CON", "PRN", "AUX", "NUL", "COM1", "COM¹", "")
        assert len(stem.encode()) <= 100


def test_characters_that_reverse_or_hide_text_are_spelled_out():
    assert printable("A\u202eB\x1b[0m\n") == "A\\u202eB\\x1b[0m\\n"
