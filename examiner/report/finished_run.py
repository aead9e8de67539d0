"""A finished run, arranged for the reports."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from examiner.examinations.base import Examination
from examiner.examinations.context import Context
from examiner.examinations.registry import examinations
from examiner.findings.conclusions import Conclusion
from examiner.findings.judge import FAVOURABLE, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE
from examiner.findings.obligations import EXAMINED, EXEMPT
from examiner.findings.tables import ResultTable
from examiner.register.database import without_rows
from examiner.register.digests import digest_of
from examiner.register.parties import party_names
from examiner.report.block_rows import BlockRows
from examiner.report.dossier import Column, Row, Study, Table, table, worst_first
from examiner.report.palette import CLEARED
from examiner.report.text import file_stems
from examiner.report.wording import longitude, number
from examiner.rules.base import Rule
from examiner.store.cache import Record
from examiner.store.engine import report_identity
from examiner.store.results import Results
from examiner.study.lookup import DECIDING, specs

COUNTS = ("unfavourable", "not_examined", "inconclusive", "favourable")
WORST_MARGIN = Column("worst_margin_db", "Worst margin (dB)", "margin")
DECIDING_MARGIN = WORST_MARGIN._replace(key=DECIDING)
FINDING = Column("finding", "Finding", "finding")
_SEVERITIES = {"error": 0, "warning": 1, "note": 2}


@dataclass(frozen=True)
class FinishedRun:
    context: Context
    results: Results
    warnings: list[str] = field(default_factory=list)
    _rules_used: dict[tuple[str, str], list[Rule]] = field(default_factory=dict)

    @cached_property
    def block_rows(self) -> BlockRows:
        return BlockRows(self.results)

    @cached_property
    def examinations(self) -> dict[str, Examination]:
        """Those that concluded something."""
        concluded = {*self.results.conclusions["examination"]}
        return {each.name: each for each in examinations() if each.name in concluded}

    @cached_property
    def specs(self) -> dict[str, ResultTable]:
        return specs()

    @cached_property
    def decisive(self) -> list[str]:
        """The tables in which "unfavourable" is an adverse finding."""
        return [name for name, spec in self.specs.items() if spec.decisive]

    @cached_property
    def concluded(self) -> pd.DataFrame:
        """The conclusions, the worst first, with each network's position and administration."""
        rows = self.results.conclusions.sort_values(["network", "examination"])
        rows = rows.assign(reason=rows["reason"].map(without_rows))
        return worst_first(rows.join(self.networks[["longitude_deg", "administration"]], on="network"))

    @cached_property
    def conclusions(self) -> dict[str, list[Conclusion]]:
        """By network or system; the worst first."""
        found = defaultdict(list)
        for row in self.concluded[list(Conclusion._fields)].itertuples(index=False):
            found[row[0]].append(Conclusion(*row))
        return dict(sorted(found.items()))

    @cached_property
    def obligations(self) -> pd.DataFrame:
        """Those that were not met come first."""
        rows = self.results.obligations.assign(ground=self.results.obligations["ground"].map(without_rows))
        return rows.sort_values("outcome", key=lambda each: each.isin([EXAMINED, EXEMPT]), kind="stable")

    @cached_property
    def digests(self) -> dict[str, str]:
        """For each network or system, a digest of all that a report may show of it, but the rules used."""
        shared = digest_of(self.scope, self.context.rules.digests(), self.results.run["engine"])
        own = defaultdict(list, {str(name): [digest] for name, digest in self.networks["digest"].items()})
        for rows in (self.concluded, self.obligations, self.problems):
            for name, row in zip(rows["network"], rows.to_numpy().tolist(), strict=True):
                own[name].append(repr(row))
        return {name: digest_of(shared, name, self.results.digest(name), each) for name, each in own.items()}

    def digest_of_report(self, name: str) -> str:
        """Where pairs stand alone, the rules used depend also on filings that it has no finding with."""
        by_pair = {each.examination for each in self.conclusions[name]} & {*self.results.separable}
        used = {id(rule) for examination in by_pair for rule in self.rules_used(examination, name)}
        return digest_of(self.digests[name], [id(rule) in used for rule, _ in self._unverified])

    def study(
        self, examination: str, pair: tuple[str, str], work: "partial[Any]", shown: Callable[[Any], Any]
    ) -> Study:
        """Its key covers its arguments, and all that the pair's findings and obligations rest on."""
        records = [self._records.get((examination, name)) for name in pair]
        bases = [
            record and (record.digest, record.pairs.get(other))
            for record, other in zip(records, pair[::-1], strict=True)
        ]
        flaws = [self._flaws.get(name) for name in pair]
        key = digest_of(self._study_basis, work.func.__name__, work.args, pair, bases, flaws)
        return Study(key, pair, work, shown)

    @cached_property
    def _study_basis(self) -> str:
        """The rules of the Plans say who is exempt from C/I, which no block's digest covers."""
        return digest_of(report_identity(), self.context.rules.digests()["plans"])

    @cached_property
    def _records(self) -> dict[tuple[str, str], Record]:
        return {(key, each.wanted): each for key, records in self.results.records.items() for each in records}

    @cached_property
    def _flaws(self) -> dict[str, str]:
        """By network, a digest of its errors and of the rows that it may have lost."""
        db, flaws = self.context.db, defaultdict(set)
        for problem in db.problems:
            if problem.severity == "error":
                flaws[problem.network].add(f"{problem.table} {without_rows(problem.message)}")
        for gap in db.gaps:
            text = f"{gap.table} {gap.certain} {without_rows(gap.message)}"
            for name in gap.owners:
                flaws[name].add(text)
        return {name: digest_of(sorted(texts)) for name, texts in flaws.items()}

    def finding_of(self, name: str) -> str:
        return self.conclusions[name][0].finding

    @cached_property
    def files(self) -> dict[str, str]:
        """Where the report of each network or system belongs."""
        stems = file_stems([*self.conclusions, *self.networks.index])
        return {name: f"networks/{stems[name]}.pdf" for name in self.conclusions}

    @cached_property
    def networks(self) -> pd.DataFrame:
        return self.context.db.networks.drop_duplicates("network").set_index("network")

    @cached_property
    def filed(self) -> dict[str, dict[str, Any]]:
        """By network, its `longitude_deg` and its `administration`, with the organisation."""
        networks = self.networks[["longitude_deg"]].assign(administration=party_names(self.networks))
        return dict(zip(networks.index, networks.to_dict("records"), strict=True))

    @cached_property
    def west_to_east(self) -> list[str]:
        """The networks by longitude, and then the systems that have none."""
        networks = self.networks["longitude_deg"].sort_values(kind="stable").index
        return [*networks, *(name for name in self.conclusions if name not in networks)]

    def rules_used(self, examination: str, name: str) -> list[Rule]:
        if (examination, name) not in self._rules_used:
            self._rules_used[examination, name] = self.examinations[examination].rules_used(
                self.context, name
            )
        return self._rules_used[examination, name]

    def facts_of(self, name: str) -> dict[str, str]:
        if name not in self.networks.index:
            return {}
        row: Any = self.networks.loc[name]
        tolerance = "" if np.isnan(row["tolerance_deg"]) else f" ± {row['tolerance_deg']:g}°"
        facts = {
            "Orbital position": longitude(row["longitude_deg"]) + tolerance,
            "Administration": row["administration"] or "not given",
            "Organisation": row["organisation"],
            "Received": "not given" if pd.isna(row["received"]) else f"{row['received']:%Y-%m-%d}",
            "Satellite": row["satellite"],
            "Plan": {"R13": "Regions 1 and 3", "R2": "Region 2"}.get(row["plan"], ""),
        }
        return {label: value for label, value in facts.items() if value}

    def tally_of(self, name: str) -> pd.DataFrame:
        """The counts with this name on either side."""
        none = np.array([], dtype=int)
        return self.results.tally.take(np.union1d(*(side.get(name, none) for side in self._tally_rows)))

    def count_of(self, name: str) -> int:
        """The findings with this name on either side."""
        return int(sum(self._totals[side.get(name, [])].sum() for side in self._tally_rows))

    @cached_property
    def _totals(self) -> Any:
        return self.results.tally[list(COUNTS)].to_numpy().sum(axis=1)

    @cached_property
    def _tally_rows(self) -> list[Any]:
        return [self.results.tally.groupby(side, observed=True).indices for side in ("wanted", "interfering")]

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The counts between two networks or systems, without the sums over all interferers."""
        tally = self.results.tally
        is_sum = tally["interfering"].isin([name for name in ("", "ALL") if name not in self.networks.index])
        return tally[~is_sum]

    @cached_property
    def problems(self) -> pd.DataFrame:
        """The problems by content, errors first, each with the number of `rows` that have it."""
        found = self.results.problems[["severity", "network", "message"]].astype(str)
        found = found.assign(message=[without_rows(message) for message in found["message"]])
        counted = found.groupby(["severity", "network", "message"]).size().reset_index(name="rows")
        return counted.sort_values("severity", key=lambda column: column.map(_SEVERITIES), kind="stable")

    @cached_property
    def scope(self) -> list[str]:
        """The options that limit or shape the findings, in words."""
        options = self.context.options
        keep_below_db = self.results.run.get("options", {}).get("keep_below_db")
        notes = []
        if options.only:
            notes.append(f"Only pairs with {', '.join(sorted(options.only))} on either side were examined.")
        if options.within_deg is not None:
            notes.append(f"Only pairs at most {options.within_deg:g}° apart were examined.")
        if keep_below_db is not None:
            notes.append(
                f"Rows with a margin of {number(keep_below_db, 1)} dB or more are counted, not listed."
            )
        if self.context.path_model.description:
            notes.append(self.context.path_model.description)
        if options.mask == "annex3":
            notes.append("Frequency offsets in the Plans follow Annex 3 of Recommendation ITU-R BO.1293.")
        return notes

    def unverified(self, rules: Iterable[Rule]) -> Table:
        used = set(map(id, rules))
        rows = [row for rule, row in self._unverified if id(rule) in used]
        columns = Column("rule", "Rule"), Column("values", "Values"), Column("source", "Source")
        return table(rows, "", *columns, limit=80)

    @cached_property
    def _unverified(self) -> list[tuple[Rule, dict[str, str]]]:
        book = self.context.rules
        return [
            (rule, {"rule": name, "values": _in_brief(entry.values), "source": entry.source})
            for (name, rule), entry in zip(book.named_rules(), book.entries(), strict=True)
            if not entry.verified
        ]


def totals(tally: pd.DataFrame | Mapping[str, Any], keys: list[str]) -> pd.DataFrame:
    """The counts summed by these keys, with their `total` and the worst `finding` that is left standing.

    The worst margin is the one that decides. Only beside the finding "cleared" is it one that was set aside.
    """
    codes, values = zip(*(pd.factorize(tally[key], sort=True) for key in keys), strict=True)
    shape = [max(len(each), 1) for each in values]
    cells, cell = np.unique(np.ravel_multi_index(codes, shape), return_inverse=True)
    named = {
        key: each.take(at) for key, each, at in zip(keys, values, np.unravel_index(cells, shape), strict=True)
    }
    sums = {
        key: np.bincount(cell, np.asarray(tally[key]), len(cells)).astype(np.int64)
        for key in (*COUNTS, "cleared", "cleared_unfavourable")
    }
    least = {key: np.full(len(cells), np.nan) for key in ("worst_margin_db", DECIDING)}
    for key, least_db in least.items():
        np.fmin.at(least_db, cell, np.asarray(tally[key], float))
    standing = {
        UNFAVOURABLE: sums["unfavourable"] - sums["cleared_unfavourable"],
        NOT_EXAMINED: sums["not_examined"],
        INCONCLUSIVE: sums["inconclusive"] - sums["cleared"] + sums["cleared_unfavourable"],
        CLEARED: sums["cleared"],
    }
    findings = np.select([each > 0 for each in standing.values()], list(standing), FAVOURABLE)
    least["worst_margin_db"] = np.where(findings == CLEARED, least["worst_margin_db"], least[DECIDING])
    return pd.DataFrame(
        named | sums | least | {"finding": findings, "total": sum(sums[key] for key in COUNTS)}
    )


def count_columns(counts: pd.DataFrame | list[Row]) -> list[Column]:
    """A column for each finding that occurs."""
    occurring = (
        key
        for key in COUNTS
        if any((row[key] for row in counts) if isinstance(counts, list) else counts[key])
    )
    return [Column(key, key.replace("_", " ").capitalize(), "count") for key in occurring]


def problems_table(problems: pd.DataFrame, *, with_network: bool, limit: int) -> Table:
    columns = [Column("network", "Network")] if with_network else []
    columns += [Column("message", "Problem"), Column("rows", "Rows", "count")]
    return table(problems, "problems", Column("severity", "Severity"), *columns, limit=limit)


def obligations_table(rows: pd.DataFrame, *last: Column) -> Table:
    columns = (
        Column("outcome", "Outcome"),
        Column("ground", "Ground"),
        Column("obligations", "Obligations", "count"),
    )
    return table(rows, "obligations", *columns, *last)


def _in_brief(values: dict[str, str]) -> str:
    text = "; ".join(f"{key} = {value}" for key, value in values.items()).replace('"', "")
    return text if len(text) <= 220 else f"{text[:220]}…"
