"""rules/sns.toml: how the codes of the ITU's databases are read."""

from typing import Literal

from examiner.rules.base import Rule, Section


class OutOfScope(Rule):
    ntc_type: dict[str, str]
    act_code: dict[str, str]
    ntf_rsn: dict[str, str]


class Status(Rule):
    suppressing: tuple[str, ...]
    replacing: tuple[str, ...]
    f_int_ext: dict[str, str]
    returned_parts: tuple[str, ...]
    finished: tuple[str, ...]
    repeated: tuple[str, ...]
    plan_reasons: tuple[str, ...]
    proposed: tuple[str, ...]
    proposed_provisions: tuple[str, ...]


class Publications(Rule):
    notifications: tuple[str, ...]
    coordination: tuple[str, ...]
    requests: tuple[str, ...]
    outcomes: tuple[str, ...]


class Agreements(Rule):
    obtained: tuple[str, ...]
    provisions: tuple[str, ...]


class Plans(Rule):
    plan_ids: dict[str, Literal["R13", "R2", ""]]
    reasons: tuple[str, ...]
    provisions: tuple[str, ...]
    other_reasons: tuple[str, ...]
    other_provisions: tuple[str, ...]
    bands_mhz: dict[Literal["R13", "R2"], tuple[tuple[float, float], ...]]


class Patterns(Rule):
    ids: dict[str, tuple[int, ...]]


class SnsRules(Section):
    sns_out_of_scope: OutOfScope
    sns_status: Status
    sns_publications: Publications
    sns_agreements: Agreements
    sns_plans: Plans
    sns_patterns: Patterns
