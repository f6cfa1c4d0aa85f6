"""The published tables. The auditor generates its checks of shape from these declarations."""

from dataclasses import dataclass, replace

from barter_core.plans.manifest import Manifest

TEXT, DATE, FLAG, FLOAT = "VARCHAR", "DATE", "BOOLEAN", "DOUBLE"
INTEGER, BIGINT, DECIMAL = "INTEGER", "BIGINT", "DECIMAL"


@dataclass(frozen=True)
class Table:
    """Each also carries `plan_id`. Columns that are not `optional` are never null."""

    columns: dict[str, str]
    key: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    # In a plan of format 1 these read as null, and a table with no others reads as empty.
    added_in_format_2: tuple[str, ...] = ()
    first_format: int = 1  # an earlier plan lacks the whole table

    def added(self, more: "Table") -> "Table":
        return replace(
            self,
            columns=self.columns | more.columns,
            key=self.key + more.key,
            optional=self.optional + more.optional,
            added_in_format_2=tuple(more.columns),
        )


def _table(key: str = "", optional: str = "", **columns_by_type: str) -> Table:
    types = {"text": TEXT, "date": DATE, "flag": FLAG, "real": FLOAT}
    types |= {"integer": INTEGER, "bigint": BIGINT, "decimal": DECIMAL}
    columns = {
        column: types[kind] for kind, names in columns_by_type.items() for column in names.split()
    }
    return Table(columns, tuple(key.split()), tuple(optional.split()))


def _optional(**columns_by_type: str) -> Table:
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
    ),
    "cash": _table(
        text="enterprise currency", decimal="paid_in paid_out", key="enterprise currency"
    ),
    "statements": _table(
        text="enterprise currency",
        decimal="payables_before payables_after receivables_before receivables_after "
        "goods_delivered goods_received cash_paid_in cash_paid_out",
        key="enterprise currency",
    ),
    "journal": _table(
        text="enterprise entry_id account purpose counterparty reference currency",
        date="date",
        decimal="debit credit",
        optional="counterparty reference",
    ).added(_optional(text="original_currency unit", decimal="original_amount quantity")),
    "payments": _table().added(
        _table(
            text="enterprise direction currency home_currency iban bic reference",
            decimal="amount home_amount",
            date="date",
            key="enterprise currency",
            optional="iban bic",
        )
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
    ).added(_optional(text="settlement_currency", decimal="open_value min_value max_value")),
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
    ).added(_table(flag="is_registered", text=_ENTERPRISE_DETAILS, optional=_ENTERPRISE_DETAILS)),
    "senders": _table().added(
        _table(text="enterprise list state", flag="is_file", key="enterprise list")
    ),
    "other_ids": _table().added(_table(text="invoice_id debtor creditor other_id")),
    "extracts": _table().added(_table(text="feed fingerprint")),
    "spellings": _table().added(_table(text="kind id spelling used_by", optional="used_by")),
    "barred_deliveries": _table().added(_table(text="seller buyer good", key="seller buyer good")),
    "goods": _table(text="good name unit", key="good", optional="name unit").added(
        _optional(decimal="lot_size")
    ),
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
    ),
    "demand": _table(
        text="enterprise good currency",
        decimal="demand held unit_price",
        key="enterprise good currency",
        optional="unit_price",
    ),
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
    "delivery_invoices": replace(
        _table(
            text="invoice_id debtor creditor currency paid_by failure_id",
            date="due_date",
            decimal="invoice_amount paid value",
            flag="is_exact",
            optional="due_date failure_id",
        ),
        first_format=3,
    ),
    "seen_booked": replace(
        _table(
            text="held_by kind enterprise counterparty reference",
            decimal="by_debtor by_creditor by_other",
            optional="counterparty",
        ),
        first_format=3,
    ),
    "disputes": replace(_table(text="debtor creditor invoice_id disputed_by"), first_format=3),
    "ceilings": _table().added(
        _table(
            text="kind enterprise counterparty reference currency",
            decimal="amount value cost_share",
            key="kind enterprise counterparty reference currency",
            optional="counterparty reference value cost_share",
        )
    ),
}


def tables_of(manifest: Manifest) -> dict[str, Table]:
    """The tables and columns that the plan has in its folder."""
    known = {n: t for n, t in PLAN_TABLES.items() if t.first_format <= manifest.format_version}
    if manifest.format_version >= 2:
        return {n: t for n, t in known.items() if n != "ceilings" or manifest.amends}
    earlier = {
        name: replace(
            table,
            columns={c: t for c, t in table.columns.items() if c not in table.added_in_format_2},
        )
        for name, table in known.items()
    }
    return {name: table for name, table in earlier.items() if table.columns}
