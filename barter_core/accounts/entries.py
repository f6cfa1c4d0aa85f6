"""An entry is one change of one member's balance. Only another entry can correct it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, TypeVar

from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import connect, literal_path

OPERATOR = "(operator)"  # the id of its own accounts
CHARGES = ("fee", "cashed out")  # the causes of what is owed to the operator itself

PlanCause = Literal["pay-in", "payout", "fee", "credit"]
Closing = Literal["cashed out", "written off"]
Cause = Literal[PlanCause, Closing, "on trust", "received", "sent", "returned", "renamed"]
Origin = Literal["plan", "statement", "hand", "bank file", "register", "correction"]
Row = TypeVar("Row", "Entry", "BankLine")


@dataclass(frozen=True, slots=True)
class Entry:
    entry_id: str  # it follows from the cause
    enterprise: str
    currency: str
    amount: Decimal  # positive if it is in the member's favour
    cause: Cause
    origin: Origin
    date: dt.date  # on which the money is due, or moved
    plan_id: str | None = None
    reference: str | None = None
    iban: str | None = None  # the member's
    reverses: str | None = None
    account: Literal["cash", "credit", "income"] = "cash"  # the operator's cash is its income

    def reversal(self) -> "Entry":
        reversed_id = f"{self.entry_id}/reversal"
        return replace(self, entry_id=reversed_id, amount=-self.amount, reverses=self.entry_id)


@dataclass(frozen=True, slots=True)
class BankLine:
    """One movement on the operator's account, as a statement showed it."""

    line_id: str
    message: str  # camt.053 or camt.054
    date: dt.date
    currency: str
    amount: Decimal  # positive if money came in
    text: str  # who paid, and what they wrote
    reference: str | None = None  # the one of ours that it quotes
    uetr: str | None = None  # the payment's number between banks
    own_number: str | None = None  # the bank's, for this transaction
    entry_number: str | None = None  # and for the statement's entry, which may hold several
    entry_amount: Decimal = Decimal(0)
    confirms: str | None = None  # the entry or the batch that had counted it already
    doubt: str | None = None  # why it waits for the operator, though it may be a member's


def as_parquet(kind: type[Row], rows: Sequence[Row]) -> bytes:
    import pyarrow as pa  # slow to import, and most commands need none of it
    from pyarrow import parquet

    parquet.write_table(
        _as_table(kind, rows), buffer := pa.BufferOutputStream(), compression="zstd"
    )
    return bytes(buffer.getvalue())


def read_entries(file: Path) -> list[Entry]:
    from pyarrow import parquet

    with file.open("rb") as stream:
        return [Entry(**row) for row in parquet.ParquetFile(stream).read().to_pylist()]


def select(
    kind: type[Row],
    name: str,
    files: Mapping[str, Sequence[Path]],
    scratch: Path | None,
    **lists: Sequence[object],
) -> list[Row]:
    """Run a query of `sql/accounts` on the views `entries` and `bank_lines`.

    Each of the `lists` is a further table, with the one column `wanted`.
    """
    import pyarrow as pa

    asked = query(f"accounts/{name}")
    with connect(spill_in=scratch) as connection:
        for view, row_kind in (("entries", Entry), ("bank_lines", BankLine)):
            if view not in asked.reads:
                continue
            if paths := [literal_path(file) for file in files[view]]:
                connection.read_parquet(
                    paths, hive_partitioning=False, union_by_name=True
                ).create_view(view)
            else:
                connection.register(view, _as_table(row_kind, []))
        for table, values in lists.items():
            wanted = pa.array(values) if values else pa.array([], pa.utf8())
            connection.register(table, pa.table({"wanted": wanted}))
        rows = connection.sql(asked.text).to_arrow_table().to_pylist()
    return [kind(**row) for row in rows]


def _as_table(kind: type[Entry | BankLine], rows: Sequence[Entry | BankLine]) -> Any:
    import pyarrow as pa

    types: dict[Any, Any] = {Decimal: pa.decimal128(28, 8), dt.date: pa.date32()}
    columns = {
        each.name: pa.array([getattr(row, each.name) for row in rows], types.get(each.type, "utf8"))
        for each in fields(kind)
    }
    return pa.table(columns)
