"""How a notice names an enterprise or the operator."""

from dataclasses import dataclass, fields
from typing import Self

from barter_core.reports.amounts import Row


@dataclass(frozen=True)
class Party:
    enterprise: str | None  # the operator has no id
    name: str | None
    tax_id: str | None
    street: str | None
    postcode: str | None
    town: str | None
    country: str | None
    email: str | None

    @classmethod
    def of(cls, row: Row) -> Self:
        return cls(*(row.get(field.name) for field in fields(cls)))

    @property
    def label(self) -> str:
        if self.name and self.enterprise:
            return f"{self.name} ({self.enterprise})"
        return self.name or self.enterprise or "the operator"

    @property
    def address(self) -> str:
        place = " ".join(filter(None, (self.postcode, self.town)))
        return ", ".join(filter(None, (self.street, place, self.country)))

    @property
    def details(self) -> list[str]:
        tax_id = self.tax_id and f"Tax id {self.tax_id}"
        return [line for line in (self.address, tax_id, self.email) if line]

    @property
    def place(self) -> str:
        return ", ".join(filter(None, (self.label, self.address)))
