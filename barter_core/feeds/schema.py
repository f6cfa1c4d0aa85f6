"""The raw tables: what reading a feed yields, whatever the file looked like."""

import polars as pl

QUANTITY = pl.Decimal(24, 9)

# Every raw table starts with these. A row with a `problem` is rejected; it keeps the identifiers
# that could be read, and the amounts too, so that its pair can sit out and the totals add up.
_ORIGIN: dict[str, pl.DataType] = {
    "file_no": pl.Int32(),
    "line": pl.Int32(),
    "given": pl.String(),
    "problem": pl.String(),
}

_LISTING: dict[str, pl.DataType] = {
    "enterprise": pl.String(),
    "good": pl.String(),
    "name": pl.String(),
    "unit": pl.String(),
    "currency": pl.String(),
    "names_currency": pl.Boolean(),
    "price_per": QUANTITY,
}
_TERMS: dict[str, pl.DataType] = {
    **_LISTING,
    "quantity": QUANTITY,
    "price": QUANTITY,
    "min_quantity": QUANTITY,
    "until": pl.Date(),
}

_COLUMNS: dict[str, dict[str, pl.DataType]] = {
    "ledger": {
        "debtor": pl.String(),
        "creditor": pl.String(),
        "invoice_id": pl.String(),
        "reported_by": pl.String(),
        "currency": pl.String(),
        "amount_minor": pl.Int64(),
        "paid_minor": pl.Int64(),
        "due_date": pl.Date(),
        "disputed": pl.Boolean(),
        "priority_e2": pl.Int64(),
        "min_setoff_minor": pl.Int64(),
        "max_setoff_minor": pl.Int64(),
        "debtor_name": pl.String(),
        "creditor_name": pl.String(),
        "document_no": pl.String(),
    },
    "inventory": {
        **_LISTING,
        "supply_minor": pl.Int64(),
        "demand_minor": pl.Int64(),
        "on_hand": QUANTITY,
        "reserved": QUANTITY,
        "target": QUANTITY,
        "on_order": QUANTITY,
        "unit_price": QUANTITY,
        "expires": pl.Date(),
        "owner": pl.String(),
    },
    "offers": _TERMS,
    "wants": _TERMS,
    "units": {"unit": pl.String(), "factor": QUANTITY, "good": pl.String(), "used_by": pl.String()},
    "goods": {
        "good": pl.String(),
        "name": pl.String(),
        "unit": pl.String(),
        "unit_price": QUANTITY,
        "currency": pl.String(),
        "names_currency": pl.Boolean(),
        "price_per": QUANTITY,
        "tax_rate_e6": pl.Int64(),
        "transport_rate": pl.Float64(),
        "lot_size": QUANTITY,
    },
    "enterprises": {
        "enterprise": pl.String(),
        "name": pl.String(),
        "zone": pl.String(),
        "latitude": pl.Float64(),
        "longitude": pl.Float64(),
        "tax_id": pl.String(),
        "iban": pl.String(),
        "bic": pl.String(),
        "currency": pl.String(),
        "names_currency": pl.Boolean(),
        "street": pl.String(),
        "postcode": pl.String(),
        "town": pl.String(),
        "country": pl.String(),
        "email": pl.String(),
        "credit_limit": QUANTITY,
        "credit_cap": QUANTITY,
    },
    "transport": {
        "origin": pl.String(),
        "destination": pl.String(),
        "good": pl.String(),
        "cost_share_e4": pl.Int64(),
    },
    "liquidity": {
        "enterprise": pl.String(),
        "currency": pl.String(),
        "limit_minor": pl.Int64(),
    },
    "aliases": {
        "alias": pl.String(),
        "enterprise": pl.String(),
        "good": pl.String(),
        "used_by": pl.String(),
        "factor": QUANTITY,
    },
    "rates": {
        "currency": pl.String(),
        "rate": QUANTITY,
        "date": pl.Date(),
        "base": pl.String(),  # what the rate is for one unit of; blank for the settlement currency
    },
    "totals": {
        "enterprise": pl.String(),
        "list": pl.String(),
        "total_minor": pl.Int64(),
        "currency": pl.String(),
        "names_currency": pl.Boolean(),
    },
}

RAW_SCHEMAS = {feed: pl.Schema(_ORIGIN | columns) for feed, columns in _COLUMNS.items()}
FEEDS = tuple(RAW_SCHEMAS)
