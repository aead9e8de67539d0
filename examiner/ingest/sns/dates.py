"""Dates of protection, which belong to groups, and the date on which a request was published."""

import contextlib
import re
from dataclasses import replace

import pandas as pd

from examiner.ingest.cells.spelling import read_date
from examiner.ingest.raw import RawSource
from examiner.ingest.schema import FIRST_DAY
from examiner.ingest.sns.layout import LAYOUTS
from examiner.ingest.sns.tables import SnsTable, Tables
from examiner.ingest.sns.texts import first_filled, is_in, looked_up, mapped
from examiner.rules.sns import Publications

NO_DATE = "1900-01-01"
# 1900-01-01 in its spellings, and day 0 of Access, 1899-12-30.
_NO_DATE = re.compile(r"1900\W?01\W?01|1899\W?12\W?30|0?1\W(0?1|Jan)\W1900|01/01/00 |12/30/99 ")
_EXPORTED_DATE = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4}|\d\d)( \d\d?:\d\d.*)?")


def with_plain_dates(tables: Tables, source: RawSource) -> dict[str, SnsTable]:
    """The dates of an export in ISO form, where they show among them whether the day comes first."""
    places = [(name, column) for name in tables for column in LAYOUTS[name].columns if column[:2] == "d_"]
    found = {
        match: f"{tables[name].file}, {column}"
        for name, column in places
        for text in tables[name][column].unique()
        if not _NO_DATE.match(text) and (match := _EXPORTED_DATE.fullmatch(text))
    }
    day_first, month_first = (any(int(match[part]) > 12 for match in found) for part in (1, 2))
    # Unless told otherwise, mdb-export writes 03/04/98 00:00:00 for 4 March 1998.
    short = [match for match in found if len(match[3]) == 2 and match[4]]
    month_first |= bool(short) and not day_first
    if short and day_first != month_first:
        source.warn(
            f'{found[short[0]]}: dates such as "{short[0][0]}" are read as '
            f"{'day/month' if day_first else 'month/day'}/year, from {FIRST_DAY.year} on; "
            "export with mdb-export -T %Y-%m-%d to leave no doubt.",
            "notice",
        )

    def plain(text: str) -> str:
        if text == "0" or _NO_DATE.match(text):
            return "" if text == "0" else NO_DATE
        match = _EXPORTED_DATE.fullmatch(text)
        if not match or day_first == month_first or (len(match[3]) == 2 and not short):
            return text
        day, month = (match[1], match[2]) if day_first else (match[2], match[1])
        century = "" if len(match[3]) == 4 else "19" if int(match[3]) >= FIRST_DAY.year % 100 else "20"
        return f"{century}{match[3]}-{month:0>2}-{day:0>2}"

    made = dict(tables)
    for name, column in places:
        frame = made[name].frame.assign(**{column: mapped(made[name][column], plain)})
        made[name] = replace(made[name], frame=frame)
    return made


def filed(table: SnsTable, column: str) -> pd.Series:
    """Empty where the date stands for none."""
    return table[column].replace(NO_DATE, "")


def iso_days(texts: pd.Series) -> pd.Series:
    """In a form that can be compared, or "" for what is no date."""

    def day(text: str) -> str:
        with contextlib.suppress(ValueError):
            return read_date(text)
        return ""

    return mapped(texts, day)


def protection_dates(tables: Tables, names: pd.Series, rules: Publications, source: RawSource) -> pd.Series:
    """For each row of `grp`, whose networks have these `names`."""
    grp, notice = tables["grp"], tables["notice"]
    reason = looked_up(grp["ntc_id"], notice["ntc_id"], notice.codes("ntf_rsn"))
    is_notified = reason.isin(rules.notifications)
    own = first_filled(filed(grp, "d_prot_eff"), filed(grp, "d_first_ntf").where(is_notified, ""))
    is_oldest = is_notified & (own == "") & (grp["d_prot_eff"] == NO_DATE)
    received = first_filled(
        filed(grp, "d_rcv"), looked_up(grp["ntc_id"], notice["ntc_id"], filed(notice, "d_rcv"))
    )
    notes = {
        f"{NO_DATE}, taken as earlier than all others and shown as {FIRST_DAY}": is_oldest,
        "empty, so the notification's date of receipt stands in, which may be years too late": (
            is_notified & (own == "") & ~is_oldest & (received != "")
        ),
    }
    for text, rows in notes.items():
        for network, count in names[rows].value_counts().items():
            source.note(
                f"{grp.file}, d_prot_eff: in {count:,} of its groups it is {text}.", "grp", str(network)
            )
    return first_filled(own, received.mask(is_oldest, FIRST_DAY.isoformat()))


def network_dates(tables: Tables, of_groups: pd.Series) -> pd.Series:
    """For each row of `notice`, the earliest date of its groups; or its own, if one of theirs is unsound."""
    notice, owner, days = tables["notice"], tables["grp"]["ntc_id"], iso_days(of_groups)
    order = days.sort_values(kind="stable").index
    earliest = looked_up(notice["ntc_id"], owner[order], of_groups)
    return earliest.where(iso_days(earliest) >= FIRST_DAY.isoformat(), filed(notice, "d_rcv"))


def publication_dates(tables: Tables, is_pending: pd.Series, rules: Publications) -> pd.Series:
    """For each row of `notice`, the date of the last circular that opened a period for comments on it.

    A notice carries the date of its latest publication, which may only have given the outcome of a request.
    """
    notice, sections, history, grp = (tables[name] for name in ("notice", "pub_ssn", "gpub", "grp"))
    ids, series = notice["ntc_id"], sections.codes("ssn_ref")
    opens = is_in(ids, sections["ntc_id"][series.isin(rules.requests)]) | ~is_in(ids, sections["ntc_id"])
    opens &= ~is_in(ids, sections["ntc_id"][series.isin(rules.outcomes)])
    is_request = notice.codes("ntf_rsn").isin(rules.coordination)
    latest = filed(notice, "d_wic").where((is_request & opens) | is_pending, "")

    history = history.where(history.codes("pub_ref").isin(rules.requests))
    days = iso_days(history["d_wic"]).sort_values(ascending=False)
    owner = looked_up(history["grp_id"], grp["grp_id"], grp["ntc_id"])[days.index]
    return first_filled(latest, looked_up(ids, owner, days).where(is_request, ""))
