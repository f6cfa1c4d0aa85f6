"""What a member has objected to, in the ids of the plan that it objected in."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

CREDIT_MARK = " (credit)"


# An amendment only shrinks the old plan's lines, or is the optimum that is nearest to them.
Way = Literal["shrink", "optimal"]


class Grounds(BaseModel):
    """Who objected and why, in their own words."""

    model_config = ConfigDict(frozen=True)

    by: str | None = None
    why: str | None = None

    @classmethod
    def of(cls, by: str | None, why: str | None) -> "Grounds | None":
        return cls(by=by or None, why=why or None) if by or why else None


class Objection(BaseModel):
    model_config = ConfigDict(frozen=True)

    kind: Literal["enterprise", "invoice", "delivery"]
    enterprise: str  # the member, the debtor or the seller
    counterparty: str | None = None
    reference: str | None = None  # the invoice or the good
    other_ids: tuple[str, ...] = ()  # under which a source lists the invoice
    figures: str | None = None  # by which an invoice without a number is known

    @property
    def is_credit_note(self) -> bool:
        """A plan turns one round, since its excess is a debt the other way."""
        return self.kind == "invoice" and str(self.reference).endswith(CREDIT_MARK)

    def __str__(self) -> str:
        if self.is_credit_note:
            return (
                f"credit note {self.reference} on what {self.counterparty} owes {self.enterprise}"
            )
        if self.kind == "invoice":
            return f"invoice {self.reference} that {self.enterprise} owes {self.counterparty}"
        if self.kind == "delivery":
            return f"the delivery of {self.reference} from {self.enterprise} to {self.counterparty}"
        return f"the enterprise {self.enterprise}"
