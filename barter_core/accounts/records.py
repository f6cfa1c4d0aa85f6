"""What the accounts keep in the history. A record is one step, with its entries attached."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel

from barter_core.accounts.entries import BankLine
from barter_core.plans.events import Failure
from barter_core.plans.manifest import Amount

Kind = Literal[
    "upgrade",
    "posting",
    "statement",
    "by hand",
    "owner",
    "bank file",
    "iban",
    "ids",
    "mistake",
    "recovery",
]


class PostingSource(BaseModel):
    """What makes postings: a binding plan, or the failure of one of its deliveries."""

    plan_id: str
    failure: Failure | None = None
    date: dt.date  # of its cash, or of the failure
    turn: int = 1  # it may have been posted and reversed before
    has_postings: bool = True
    is_on_trust: bool = False
    operator_iban: str | None = None

    @property
    def key(self) -> str:
        return self.failure.invoice_id if self.failure else self.plan_id

    @property
    def suffix(self) -> str:
        """What keeps its entries' ids apart from those of an earlier turn."""
        return "" if self.turn == 1 else f"-turn{self.turn}"


class Rate(BaseModel):
    settlement_currency: str
    units: Amount  # for one of the settlement currency


class PaymentBatch(BaseModel):
    """A bank may show it as one debit."""

    batch_id: str
    currency: str
    total: Amount


class BankFile(BaseModel):
    name: str
    plan_id: str | None = None  # if it pays only this plan
    batches: list[PaymentBatch] = []
    is_presumed: bool = False  # an earlier release may have written it, and left no trace


class Confirmation(BaseModel):
    """The operator's choice among a member's accounts. It lapses if the register changes again."""

    enterprise: str
    iban: str
    among: list[str]
    registered: str | None


class Posting(BaseModel):
    """A line for a member's books that no plan's journal has."""

    enterprise: str
    entry_id: str
    date: dt.date
    account: str
    purpose: str
    currency: str
    debit: Amount
    credit: Amount


class Record(BaseModel):
    kind: Kind
    reverses: list[str] = []  # the keys of sources
    posts: PostingSource | None = None
    postings: list[Posting] = []
    rates: dict[str, Rate] = {}
    bank_file: BankFile | None = None
    set_aside: dict[str, dict[str, Amount]] | None = None  # by currency, for payees that wait
    confirmation: Confirmation | None = None
    successors: dict[str, str] = {}  # what former ids have become
    unmatched: list[BankLine] = []
    matched: list[BankLine] = []  # that were unmatched
    divided: str | None = None  # the unmatched line that has become two
    undoes: int | None = None  # the number of a record
