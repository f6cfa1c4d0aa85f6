"""What a member has objected to, in the ids of the plan that it objected in."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Objection(BaseModel):
    model_config = ConfigDict(frozen=True)

    kind: Literal["enterprise", "invoice", "delivery"]
    enterprise: str  # the member, the debtor or the seller
    counterparty: str | None = None
    reference: str | None = None  # the invoice or the good
    other_ids: tuple[str, ...] = ()  # under which a source lists the invoice
    figures: str | None = None  # by which an invoice without a number is known

    def __str__(self) -> str:
        if self.kind == "invoice":
            return f"invoice {self.reference} that {self.enterprise} owes {self.counterparty}"
        if self.kind == "delivery":
            return f"the delivery of {self.reference} from {self.enterprise} to {self.counterparty}"
        return f"the enterprise {self.enterprise}"
