"""The space services, the words that name them, and their allocations (rules/allocations.toml)."""

from typing import Literal, Self

from pydantic import model_validator

from examiner.rules.bands import BandRule
from examiner.rules.base import Rule, Section


class ServiceWords(Rule):
    services: dict[str, tuple[str, ...]]  # each service, with the other words for it
    no_service: tuple[str, ...]


class PlanServices(Rule):
    down: str
    up: str


class Allocation(BandRule):
    service: str
    direction: Literal["up", "down", "both"]
    category: Literal["primary", "secondary"] = "primary"
    restriction: str | None = None


class AllocationRules(Section):
    service_words: ServiceWords
    plan_services: PlanServices
    allocation: tuple[Allocation, ...]

    @model_validator(mode="after")
    def _names_known_services(self) -> Self:
        named = {self.plan_services.down, self.plan_services.up, *(each.service for each in self.allocation)}
        if unknown := named - self.service_words.services.keys():
            raise ValueError(f'"{min(unknown)}" is no service; add it to service_words.services')
        return self

    def allocated(self, direction: str, region: int, low_mhz: float, high_mhz: float) -> list[Allocation]:
        """The allocations that each hold all of a band, in this direction and Region."""
        return [
            each
            for each in self.allocation
            if each.direction in (direction, "both") and each.holds(low_mhz, high_mhz, region)
        ]
