"""Where a report cannot be written, the last one is kept, under a name that says it is not this run's."""

from collections.abc import Iterable

from examiner.phrasing import named
from examiner.run.publish import Publisher
from examiner.store import sealed_files

FOLDER = "outdated"


def stage_outdated(publisher: Publisher, failed: Iterable[str]) -> list[str]:
    """Returns the names of those that there are. A run that writes the report withdraws them."""
    ledger, staged = publisher.ledger(), []
    for name in failed:
        kept = f"{FOLDER}/{name.replace('/', '-')}"
        found = [each for each in (name, kept) if each in ledger and (publisher.out / each).is_file()]
        if found and (kept in ledger or not (publisher.out / kept).exists()):
            sealed_files.link_or_copy(publisher.out / found[0], publisher.staged(kept))
            staged.append(kept)
    return staged


def what_stands(failed: Iterable[str], outdated: list[str]) -> str:
    kept = f" The folder {FOLDER} has the earlier version of {len(outdated):,}." if outdated else ""
    return (
        f"the results lack {named(list(failed), 3)}.{kept} The tables and all other reports are up to date; "
        "the next run writes what is missing."
    )
