"""What every rule file is made of."""

import hashlib
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


class Strict(BaseModel):
    """Refuses unknown keys, so that a mistyped one cannot pass unnoticed."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _is_no_flag_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and "bool" not in str(cls.model_fields[info.field_name or ""].annotation):
            raise ValueError("give a value, not true or false")
        return value


class Rule(Strict):
    """Values with their source. `verified` says whether they were checked against the ITU's own text."""

    source: str
    verified: bool

    def cited(self) -> str:
        return self.source if self.verified else f"{self.source} (unverified)"


class Section(Strict):
    """One rule file."""

    # Arrays of tables that an override adds to, where a later entry wins. Any other array is replaced whole.
    layered: ClassVar[frozenset[str]] = frozenset()

    def digest(self) -> str:
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()
