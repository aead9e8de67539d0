"""Random edits of every sample: a stored run equals one made afresh, and `changes` is their difference."""

import os
import pickle
import random
import shutil

import pandas as pd
import pytest

import examiner
from examiner import pipeline
from examiner.examinations.context import Context, Options
from examiner.examinations.registry import examinations
from examiner.examinations.workload import workload_of
from examiner.ingest.load import load_database
from examiner.rules.book import load_rulebook
from examiner.run.jobs import Job, perform
from examiner.run.settings import Settings
from tests.support import SAMPLES

EDITS = int(os.environ.get("EXAMINER_TEST_EDITS", "8"))
FOLDERS = sorted(
    path.parent.name for name in ("networks", "rnss_signals") for path in SAMPLES.glob(f"*/{name}.csv")
)
OWNERS = ("network", "system", "wanted_system", "wanted_network", "interfering_network")


class Editor:
    def __init__(self, folder, seed):
        self.folder, self.chance = folder, random.Random(seed)
        self.tables = {
            path.stem: pd.read_csv(path, dtype=str, keep_default_na=False)
            for path in sorted(folder.glob("*.csv"))
        }
        self.original = {name: table.copy() for name, table in self.tables.items()}
        self.options, self.rules = {}, None

    def steps(self, count):
        """Each kind of edit in turn, and after each the rows in another order."""
        kinds = [
            self.nudge,
            self.remove_filing,
            self.agree,
            self.restore,
            self.spoil,
            self.choose,
            self.remove_row,
            self.override,
        ]
        for number in range(count):
            if number % len(kinds) == 0:
                self.chance.shuffle(kinds)
            kinds[number % len(kinds)]()
            if self.chance.random() < 0.3:
                self.nudge()
            for name, table in self.tables.items():
                rows = table.sample(frac=1, random_state=self.chance.randrange(1000))
                rows.to_csv(self.folder / f"{name}.csv", index=False)
            yield kinds[number % len(kinds)].__name__

    def _names(self):
        columns = (table[name] for table in self.tables.values() for name in OWNERS[:2] if name in table)
        return sorted(set(pd.concat(columns)) - {""})

    def _number(self):
        """A table, and the row and column of a number in it."""
        while True:
            table = self.chance.choice([table for table in self.tables.values() if len(table)])
            row, column = self.chance.choice(table.index), self.chance.choice(table.columns)
            if not column.endswith("_id") and pd.notna(pd.to_numeric(table.at[row, column], errors="coerce")):
                return table, row, column

    def nudge(self):
        table, row, column = self._number()
        table.at[row, column] = f"{float(table.at[row, column]) + self.chance.choice([-1, 1, 2]):.10g}"

    def spoil(self):
        table, row, column = self._number()
        table.at[row, column] = self.chance.choice(["", "unknown"])

    def remove_row(self):
        table, row, _ = self._number()
        self.tables = {
            name: each.drop(index=row) if each is table else each for name, each in self.tables.items()
        }

    def remove_filing(self):
        if len(self._names()) < 3:
            return
        name, groups = self.chance.choice(self._names()), self.tables.get("groups")
        own = [] if groups is None else groups["group_id"][groups["network"] == name].tolist()
        for key, table in self.tables.items():
            links = [column for column in table if column in OWNERS or column.endswith("group_id")]
            self.tables[key] = table[~table[links].isin([name, *own]).any(axis=1)].copy()
        self.options.pop("only", None)

    def restore(self):
        self.tables |= {name: table.copy() for name, table in self.original.items()}

    def agree(self):
        names = self.tables["networks"]["network"].tolist() if "networks" in self.tables else []
        pairs = [
            (one, other) for one in names for other in names if one != other and self.chance.random() < 0.3
        ]
        agreed = pd.DataFrame(pairs, columns=["wanted_network", "interfering_network"])
        self.tables["agreements"] = agreed.assign(polarization_isolation_db=str(self.chance.randint(1, 20)))

    def choose(self):
        only = (self.chance.choice(self._names()),)
        self.options = self.chance.choice([{}, {"only": only}, {"within_deg": 6}, {"mask": "annex3"}])

    def override(self):
        self.rules = self.folder.with_name("rules.toml")
        text = f"[allowance]\ndigital_db = {self.chance.uniform(1, 3)}\n"
        self.rules.write_text(text, encoding="utf-8")


def _differences(spec, old, new):
    """The number of new, gone and changed rows, by a join."""
    empty = spec.schema.empty_table().to_pandas()
    sides = [found.get(spec.name, empty) for found in (old, new)]
    if all(side.empty for side in sides):
        return {}
    keys = list(spec.keys)
    sides = [side.assign(repeat=side.groupby(keys, dropna=False).cumcount()) for side in sides]
    both = sides[0].merge(sides[1], "outer", on=[*keys, "repeat"], indicator=True)
    differs = both["finding_x"] != both["finding_y"]
    if spec.margin:
        before, after = both[f"{spec.margin}_x"], both[f"{spec.margin}_y"]
        differs |= ((before - after).abs() > 0.001) | (before.isna() != after.isna())
    kinds = (
        both["_merge"][differs].astype(str).map({"left_only": "gone", "right_only": "new", "both": "changed"})
    )
    return kinds.value_counts().to_dict()


@pytest.mark.parametrize("sample", FOLDERS)
def test_a_run_after_any_edit_equals_a_fresh_one(sample, tmp_path):
    edits = EDITS // 4 if sample == "rnss-l1" else EDITS  # it simulates whole constellations
    source, out = shutil.copytree(SAMPLES / sample, tmp_path / "in"), tmp_path / "out"
    editor, settings = Editor(source, sample), Settings(formats=("parquet",))
    last = examiner.examine(source)
    pipeline.run([source], out, settings)
    changed, was_narrowed = 0, False
    for edit in editor.steps(edits):
        try:
            fresh = examiner.examine(source, rules=editor.rules, **editor.options)
        except examiner.ExaminerError:  # nothing is left to examine
            continue
        pipeline.run([source], out, settings, Options(**editor.options), editor.rules)
        stored = {path.stem: pd.read_parquet(path) for path in out.glob("*.parquet")}
        changes = stored.pop("changes")
        assert stored.keys() == fresh.keys()
        for name, table in stored.items():
            pd.testing.assert_frame_equal(table, fresh[name], check_exact=True, obj=f"{name} after {edit}")
        for spec in (spec for examination in examinations() for spec in examination.tables):
            listed = changes["change"][changes["examination"] == spec.name].value_counts().to_dict()
            # After a narrowed run, earlier ones count too: see tests/store/test_selection.py.
            assert was_narrowed or listed == _differences(spec, last, fresh), (spec.name, edit)
        assert "unknown" not in set(changes["cause"]), edit
        last, changed = fresh, changed + len(changes)
        was_narrowed = bool(editor.options.keys() & {"only", "within_deg"})
    assert changed


@pytest.mark.parametrize("sample", ["rnss-example", "heo", "gso", "plan-r13"])
def test_narrowed_runs_between_two_full_ones_leave_no_change_and_no_work(sample, tmp_path):
    def run(**options):
        return pipeline.run([SAMPLES / sample], tmp_path, Settings(("parquet",)), Options(**options)).results

    run(only=(run().conclusions["network"].iloc[-1],), within_deg=6)
    again = run()
    assert (len(again.changes), again.run["pairs_computed"]) == (0, 0)


@pytest.mark.parametrize("sample", FOLDERS)
def test_a_block_gives_the_same_rows_after_a_journey_to_a_worker(sample):
    rules = load_rulebook()
    context = Context(load_database([SAMPLES / sample], rules), rules)
    parts = 0
    for examination, blocks in workload_of(context).items:
        call = Job(examination, blocks[0], "", None), examination.prepare(context, blocks[:1])
        contents = perform(*call).contents
        assert perform(*pickle.loads(pickle.dumps(call))).contents == contents
        parts += len(contents)
    assert parts
