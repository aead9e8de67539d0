"""The rules for the sites of earth stations (rules/sites.toml)."""

from pydantic import Field

from examiner.rules.base import Rule, Section


class Footprint(Rule):
    level_db: float = Field(lt=0)


class SiteRules(Section):
    footprint: Footprint
