"""Single cells as people type them, and the designator parser under fuzzing."""

import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from examiner.ingest.cells.spelling import read_date, read_number, read_polarization
from examiner.ingest.schema import TABLES
from examiner.rules.designator import parse_designator

FIELDS = {field.name: field for spec in TABLES.values() for field in spec.fields}
SEEDED = settings(derandomize=True, max_examples=400, deadline=None, database=None)


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        ("longitude_deg", "19.2E", 19.2),
        ("longitude_deg", "30W", -30),
        ("longitude_deg", "30,5° w", -30.5),
        ("longitude_deg", "W 30", -30),
        ("longitude_deg", "1.92E1", 19.2),
        ("longitude_deg", "19,125", 19.125),
        ("lat_deg", "33.9 S", -33.9),
        ("power_dbw", "−3.5", -3.5),
        ("power_dbw", "– 3.5", -3.5),
        ("power_dbw", "\u200f-٣٫٥", -3.5),
        ("power_dbw", "۱۲.۵", 12.5),
        ("power_dbw", "+１２", 12),
        ("power_dbw", "12.5 dBW", 12.5),
        ("frequency_mhz", "1,17E+04", 11700),
        ("frequency_mhz", "11727,480", 11727.48),
        ("frequency_mhz", "11,727.48", 11727.48),
        ("frequency_mhz", "11.727,48", 11727.48),
        ("frequency_mhz", "11\u00a0727,48", 11727.48),
        ("frequency_mhz", "11'727", 11727),
        ("frequency_mhz", "١١٬٧٢٧٫٤٨", 11727.48),
        ("frequency_mhz", "٣٦٫١٢٥", 36.125),
        ("bandwidth_mhz", "0,036", 0.036),
    ],
)
def test_numbers(column, text, value):
    assert read_number(text, FIELDS[column]) == value


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("longitude_deg", "-30W"),
        ("longitude_deg", "30N"),
        ("lat_deg", "30E"),
        ("power_dbw", "19.2E"),
        ("power_dbw", "12 dBm"),
        ("power_dbw", "10²"),
        ("power_dbw", "1 2"),
        ("frequency_mhz", "11.7 GHz"),
    ],
)
def test_what_is_not_a_number(column, text):
    with pytest.raises(ValueError, match="is not a number"):
        read_number(text, FIELDS[column])


def test_one_mark_before_three_digits_is_settled_by_the_file_or_refused():
    field = FIELDS["frequency_mhz"]
    assert read_number("11,700", field, ",") == read_number("11.700", field) == 11.7
    for text, mark in [("11,700", ""), ("11.700", ",")]:
        with pytest.raises(ValueError, match=r"ambiguous.*decimals or thousands"):
            read_number(text, field, mark)


@pytest.mark.parametrize(
    "text",
    [
        *("2006-02-15", "2006/2/15", "20060215", "15.02.2006", "2/15/2006", "15 Feb 2006", "15-FEB-2006"),
        *("February 15th, 2006", "2006-02-15T00:00:00Z", "2/15/2006 12:00:00 AM", "٢٠٠٦-٠٢-١٥"),
        "38763",  # days from 1899-12-30: 106 years with 26 leap days, then 2 + 31 + 14 days
    ],
)
def test_dates(text):
    assert read_date(text) == "2006-02-15"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2020", "ambiguous: the day or the month may come first; write 2020-03-04 or 2020-04-03"),
        ("15/02/06", "two digits"),
        ("2020-02-30", "not a date"),
        ("2020-13-01", "not a date"),
        ("2020", "not a date"),
    ],
)
def test_dates_that_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_date(text)


@SEEDED
@given(st.text() | st.text("0123456789٣²-−+.,/: 'eEwWtT°Feb", max_size=24))
def test_any_text_gives_a_value_or_a_message(text):
    readers = read_date, read_polarization, lambda text: read_number(text, FIELDS["longitude_deg"])
    for read in readers:
        try:
            value = read(text)
        except ValueError as error:
            assert re.fullmatch(r'".*" .+; .+\.', str(error))
        else:
            assert isinstance(value, str) or math.isfinite(value)


@SEEDED
@given(st.text() | st.from_regex(r"[0-9]{0,14}[HKMGk][0-9]{0,14}[A-Z0-9ſß\n -]{0,7}", fullmatch=True))
def test_any_designator_gives_a_result_or_a_message(text):
    try:
        designator = parse_designator(text)
    except ValueError as error:
        assert re.fullmatch(r'".*" .+\.', str(error))
        assert len(str(error)) < 1000
        if (advice := re.search(r"[0-9] [kMG]?Hz is written (.{4})", str(error))) is not None:
            assert parse_designator(f"{advice[1]}G7W").bandwidth_mhz > 0
    else:
        assert re.fullmatch(r"[0-9HKMG]{4}[A-Z][0-9X][A-Z][A-Z-]*", text.strip().upper())
        assert text.strip().isascii()
        assert 1e-9 <= designator.bandwidth_mhz <= 999_000


@SEEDED
@given(st.integers(100, 999), st.integers(1, 3), st.sampled_from("HKMG"))
def test_a_bandwidth_is_three_digits_with_its_unit_as_the_point(digits, point, letter):  # RR Appendix 1, §1
    text = f"{str(digits)[:point]}{letter}{str(digits)[point:]}G7W"
    expected_hz = digits * 10.0 ** (point - 3) * 1000 ** "HKMG".index(letter)
    assert parse_designator(text).bandwidth_mhz == pytest.approx(expected_hz / 1e6, rel=1e-12)


@pytest.mark.parametrize(
    "text", ["36M0ſ7W", "36M0G7Wß", "3" * 10**6, "9999GG7W", "H0001G7W", "36M0G7W\nX"], ids=range(6)
)
def test_odd_designators_get_a_short_message_on_one_line(text):
    with pytest.raises(ValueError, match=r'^".{0,90}" [^\n]+\.$'):
        parse_designator(text)
