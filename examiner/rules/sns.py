"""rules/sns.toml: how the codes of the ITU's databases are read."""

from typing import Literal

from examiner.rules.base import Rule, Section


class OutOfScope(Rule):
    ntc_type: dict[str, str]
    act_code: dict[str, str]
    ntf_rsn: dict[str, str]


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
    sns_plans: Plans
    sns_patterns: Patterns
