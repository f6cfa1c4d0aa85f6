"""The published tables. The auditor generates its checks of shape from these declarations."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from barter_core.plans.manifest import Manifest

TEXT, DATE, FLAG, FLOAT = "VARCHAR", "DATE", "BOOLEAN", "DOUBLE"
INTEGER, BIGINT, DECIMAL = "INTEGER", "BIGINT", "DECIMAL"


@dataclass(frozen=True)
class TableShape:
    """Each also carries `plan_id`. Columns that are not `optional` are never null."""

    columns: dict[str, str]
    key: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    # In a plan of an earlier format a column reads as null, and a table without any as empty.
    first_formats: dict[str, int] = field(default_factory=dict)

    def added(self, more: "TableShape", in_format: int = 2) -> "TableShape":
        return replace(
            self,
            columns=self.columns | more.columns,
            key=self.key + more.key,
            optional=self.optional + more.optional,
            first_formats=self.first_formats | dict.fromkeys(more.columns, in_format),
        )


def _table(key: str = "", optional: str = "", **columns_by_type: str) -> TableShape:
    types = {"text": TEXT, "date": DATE, "flag": FLAG, "real": FLOAT}
    types |= {"integer": INTEGER, "bigint": BIGINT, "decimal": DECIMAL}
    columns = {
        column: types[kind] for kind, names in columns_by_type.items() for column in names.split()
    }
    return TableShape(columns, tuple(key.split()), tuple(optional.split()))


def _optional(**columns_by_type: str) -> TableShape:
    return _table(optional=" ".join(columns_by_type.values()), **columns_by_type)


_ENTERPRISE_DETAILS = "sits_out tax_id iban bic home_currency street postcode town country email"

PLAN_TABLES = {
    "setoffs": _table(
        text="invoice_id debtor creditor currency",
        decimal="open_amount set_off remainder priority",
        date="due_date",
        flag="has_generated_id is_credit_note",
        key="debtor creditor invoice_id",
        optional="due_date",
    ).added(_table(decimal="invoice_amount rate value", text="settlement_currency")),
    "deliveries": _table(
        text="seller buyer good currency unit",
        decimal="value quantity cost_share transport_cost",
        key="seller buyer good currency",
        optional="quantity unit",
    ).added(_table(decimal="unit_price tax", optional="unit_price"), 3),
    "prices": _table().added(
        _table(
            text="good currency source",
            decimal="unit_price price_with_tax",
            key="good currency",
            optional="unit_price price_with_tax",
        ),
        3,
    ),
    "listings": _table()
    .added(_table(text="enterprise good side feed currency"), 3)
    .added(
        _optional(
            decimal="quantity held_quantity limit_price min_quantity value",
            date="until",
            flag="is_within_limit",
            text="sits_out",
        ),
        3,
    ),
    "cash": _table(
        text="enterprise currency", decimal="paid_in paid_out", key="enterprise currency"
    ),
    "statements": _table(
        text="enterprise currency",
        decimal="payables_before payables_after receivables_before receivables_after "
        "goods_delivered goods_received cash_paid_in cash_paid_out",
        key="enterprise currency",
    ).added(
        _table(decimal="payables_sitting_out receivables_sitting_out credit_drawn credit_gained"), 3
    ),
    "journal": _table(
        text="enterprise entry_id account purpose counterparty reference currency",
        date="date",
        decimal="debit credit",
        optional="counterparty reference",
    )
    .added(_optional(text="original_currency unit", decimal="original_amount quantity"))
    .added(_optional(text="own_reference own_document_no own_counterparty"), 3),
    "own_words": _table().added(
        _table(
            text="enterprise counterparty invoice_id "
            "own_reference own_document_no own_counterparty",
            flag="is_debtor",
            key="enterprise counterparty is_debtor invoice_id",
            optional="own_reference own_document_no",
        ),
        3,
    ),
    "payments": _table().added(
        _table(
            text="enterprise direction currency home_currency iban bic reference",
            decimal="amount home_amount",
            date="date",
            key="enterprise currency",
            optional="iban bic",
        )
    ),
    "credit": _table().added(
        _table(
            text="enterprise currency",
            decimal="balance_before balance_after lowest highest",
            key="enterprise",
        ),
        3,
    ),
    "fees": _table().added(
        _table(
            text="enterprise currency home_currency reference",
            decimal="basis fee home_amount",
            key="enterprise currency",
        ),
        3,
    ),
    "rates": _table().added(
        _table(
            text="currency settlement_currency",
            decimal="rate",
            date="date",
            key="currency",
            optional="date",
        )
    ),
    "conversions": _table().added(
        _table(
            text="kind enterprise good currency settlement_currency",
            decimal="amount held unit_price value settlement_price",
            key="enterprise good currency",
            optional="good unit_price settlement_price",
        )
    ),
    "accounts": _table().added(_table(text="enterprise purpose account", key="enterprise purpose")),
    "rejects": _table(text="feed file reason given", integer="line", optional="given"),
    "mismatches": _table(
        text="invoice_id debtor creditor currency reason",
        decimal="by_debtor by_creditor by_other",
        key="debtor creditor invoice_id",
        optional="by_debtor by_creditor by_other",
    ),
    "invoices": _table(
        text="invoice_id debtor creditor currency sits_out",
        date="due_date",
        decimal="priority reported held credited open_amount min_setoff max_setoff",
        flag="is_credit_note",
        key="debtor creditor invoice_id",
        optional="due_date sits_out",
    )
    .added(_optional(text="settlement_currency", decimal="open_value min_value max_value"))
    .added(_table(flag="has_generated_id", decimal="invoice_amount"), 3),
    "holds": _table(
        text="held_by kind enterprise counterparty reference currency",
        decimal="amount",
        optional="counterparty reference",
    ),
    "enterprises": _table(
        text="enterprise name zone",
        real="latitude longitude",
        flag="is_excluded",
        key="enterprise",
        optional="name latitude longitude",
    )
    .added(_table(flag="is_registered", text=_ENTERPRISE_DETAILS, optional=_ENTERPRISE_DETAILS))
    .added(_optional(decimal="credit_limit credit_cap"), 3),
    "senders": _table().added(
        _table(text="enterprise list state", flag="is_file", key="enterprise list")
    ),
    "other_ids": _table().added(_table(text="invoice_id debtor creditor other_id")),
    "extracts": _table().added(_table(text="feed fingerprint")),
    "spellings": _table().added(_table(text="kind id spelling used_by", optional="used_by")),
    "barred_deliveries": _table().added(_table(text="seller buyer good", key="seller buyer good")),
    "goods": _table(text="good name unit", key="good", optional="name unit")
    .added(_optional(decimal="lot_size"))
    .added(_optional(decimal="tax_rate"), 3),
    "currencies": _table(
        text="currency",
        integer="decimals",
        decimal="minor_unit cash_budget",
        key="currency",
        optional="cash_budget",
    ).added(_optional(decimal="min_delivery")),
    "supply": _table(
        text="enterprise good currency",
        decimal="supply held unit_price",
        key="enterprise good currency",
        optional="unit_price",
    ).added(_optional(decimal="min_value"), 3),
    "demand": _table(
        text="enterprise good currency",
        decimal="demand held unit_price",
        key="enterprise good currency",
        optional="unit_price",
    ).added(_optional(decimal="min_value"), 3),
    "debt": _table(
        text="debtor creditor currency",
        decimal="priority open_amount min_setoff max_setoff netted",
        key="debtor creditor currency priority",
    ),
    "transport": _table(
        text="origin destination good",
        decimal="cost_share",
        real="transport_rate",
        key="origin destination good",
        optional="origin destination good cost_share transport_rate",
    ),
    "liquidity": _table(
        text="enterprise currency", decimal="cash_limit held", key="enterprise currency"
    ),
    "potentials": _table(
        text="currency node enterprise good",
        bigint="potential gain_step",
        key="currency node enterprise good",
        optional="enterprise good",
    ),
    "delivery_invoices": _table().added(
        _table(
            text="invoice_id debtor creditor currency paid_by failure_id",
            date="due_date",
            decimal="invoice_amount paid value",
            flag="is_exact",
            optional="due_date failure_id",
        ),
        3,
    ),
    "seen_booked": _table().added(
        _table(
            text="held_by kind enterprise counterparty reference",
            decimal="by_debtor by_creditor by_other",
            optional="counterparty",
        ),
        3,
    ),
    "disputes": _table().added(_table(text="debtor creditor invoice_id disputed_by"), 3),
    "ceilings": _table().added(
        _table(
            text="kind enterprise counterparty reference currency",
            decimal="amount value cost_share",
            key="kind enterprise counterparty reference currency",
            optional="counterparty reference value cost_share",
        )
    ),
}


def tables_of(manifest: Manifest) -> Mapping[str, TableShape]:
    """The tables and columns that the plan has in its folder."""
    return _tables(manifest.format_version, manifest.amends is not None)


@cache
def _tables(format_version: int, has_ceilings: bool) -> Mapping[str, TableShape]:
    tables = {}
    for name, table in PLAN_TABLES.items():
        later = {c for c, first in table.first_formats.items() if first > format_version}
        columns = {column: kind for column, kind in table.columns.items() if column not in later}
        if columns and (name != "ceilings" or has_ceilings):
            tables[name] = replace(table, columns=columns)
    return tables
