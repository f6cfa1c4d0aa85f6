"""Each feed's columns, and the other roles that a file's column can play in reading them."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from barter_core.input_paths import LISTS_OF_GOODS


class Kind(Enum):
    IDENTIFIER = auto()
    LABEL = auto()
    CURRENCY = auto()
    DATE = auto()
    FLAG = auto()
    MONEY = auto()
    PRICE = auto()
    QUANTITY = auto()
    CREDIT = auto()  # money in the currency of credit, and not in the row's
    WEIGHT = auto()
    SHARE = auto()
    TAX = auto()
    RATE = auto()
    DEGREES = auto()


PRICED = frozenset({Kind.MONEY, Kind.PRICE})  # may carry a currency sign
FRACTIONS = frozenset({Kind.SHARE, Kind.TAX, Kind.RATE})  # may carry a percent sign
SMALL = FRACTIONS | {Kind.DEGREES}  # never in the thousands, so any mark is a decimal mark
NUMERIC = PRICED | SMALL | {Kind.QUANTITY, Kind.CREDIT, Kind.WEIGHT}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    required: bool = False
    signed: bool = False
    is_hint: bool = False  # only used where another feed is silent, so a bad cell is just blank


_CURRENCY = Column("currency", Kind.CURRENCY)
_ENTERPRISE = Column("enterprise", Kind.IDENTIFIER, required=True)
_GOOD = Column("good", Kind.IDENTIFIER, required=True)
_NAME, _UNIT = Column("name", Kind.LABEL), Column("unit", Kind.LABEL)
_PRICE_PER = Column("price_per", Kind.QUANTITY)
_TERMS = (
    _ENTERPRISE,
    _GOOD,
    Column("quantity", Kind.QUANTITY, required=True),
    _UNIT,
    Column("price", Kind.PRICE),
    _PRICE_PER,
    _CURRENCY,
    Column("min_quantity", Kind.QUANTITY),
    Column("until", Kind.DATE),
    _NAME,
)

COLUMNS: dict[str, tuple[Column, ...]] = {
    "ledger": (
        Column("debtor", Kind.IDENTIFIER, required=True),
        Column("creditor", Kind.IDENTIFIER, required=True),
        Column("amount", Kind.MONEY, required=True, signed=True),
        Column("invoice_id", Kind.IDENTIFIER),
        _CURRENCY,
        Column("due_date", Kind.DATE),
        Column("paid", Kind.MONEY, signed=True),
        Column("disputed", Kind.FLAG),
        Column("reported_by", Kind.IDENTIFIER),
        Column("priority", Kind.WEIGHT),
        Column("min_setoff", Kind.MONEY),
        Column("max_setoff", Kind.MONEY),
        Column("debtor_name", Kind.LABEL),
        Column("creditor_name", Kind.LABEL),
    ),
    "inventory": (
        _ENTERPRISE,
        _GOOD,
        _CURRENCY,
        Column("supply", Kind.MONEY),
        Column("demand", Kind.MONEY),
        Column("on_hand", Kind.QUANTITY, signed=True),
        Column("reserved", Kind.QUANTITY),
        Column("target", Kind.QUANTITY),
        Column("on_order", Kind.QUANTITY),
        _UNIT,
        Column("unit_price", Kind.PRICE, is_hint=True),
        _PRICE_PER,
        Column("expires", Kind.DATE),
        Column("owner", Kind.LABEL),
        _NAME,
    ),
    "offers": _TERMS,
    "wants": _TERMS,
    "units": (
        Column("unit", Kind.IDENTIFIER, required=True),
        Column("factor", Kind.QUANTITY, required=True),
        replace(_GOOD, required=False),
        Column("used_by", Kind.IDENTIFIER),
    ),
    "goods": (
        _GOOD,
        _NAME,
        _UNIT,
        Column("unit_price", Kind.PRICE),
        _PRICE_PER,
        Column("tax_rate", Kind.TAX),
        _CURRENCY,
        Column("transport_rate", Kind.RATE),
        Column("lot_size", Kind.QUANTITY),
    ),
    "enterprises": (
        _ENTERPRISE,
        _NAME,
        Column("zone", Kind.IDENTIFIER),
        Column("latitude", Kind.DEGREES, signed=True),
        Column("longitude", Kind.DEGREES, signed=True),
        Column("tax_id", Kind.LABEL),
        Column("iban", Kind.LABEL),
        Column("bic", Kind.LABEL),
        _CURRENCY,
        Column("street", Kind.LABEL),
        Column("postcode", Kind.LABEL),
        Column("town", Kind.LABEL),
        Column("country", Kind.LABEL),
        Column("email", Kind.LABEL),
        Column("credit_limit", Kind.CREDIT),
        Column("credit_cap", Kind.CREDIT),
    ),
    "transport": (
        Column("origin", Kind.IDENTIFIER, required=True),
        Column("destination", Kind.IDENTIFIER, required=True),
        Column("cost_share", Kind.SHARE, required=True),
        replace(_GOOD, required=False),
    ),
    "liquidity": (_ENTERPRISE, Column("limit", Kind.MONEY, required=True), _CURRENCY),
    "aliases": (
        Column("alias", Kind.IDENTIFIER, required=True),
        replace(_ENTERPRISE, required=False),
        replace(_GOOD, required=False),
        Column("used_by", Kind.IDENTIFIER),
        Column("factor", Kind.QUANTITY),
    ),
    "rates": (
        replace(_CURRENCY, required=True),
        Column("rate", Kind.QUANTITY, required=True),
        Column("date", Kind.DATE),
        Column("base", Kind.LABEL),
    ),
    "totals": (
        _ENTERPRISE,
        Column("list", Kind.IDENTIFIER, required=True),
        Column("total", Kind.MONEY, required=True, signed=True),
        _CURRENCY,
    ),
}

OF_GOODS = (*LISTS_OF_GOODS, "goods")
WEIGHED = ("ledger", *OF_GOODS)  # in these, an unknown column is not taken to be harmless

INVENTORY_VALUES = ("supply", "demand")
INVENTORY_QUANTITIES = ("on_hand", "reserved", "target")

# Any of these can give what is owed by itself.
OWED = (
    *("amount", "total", "open", "debit", "credit", "open_debit", "open_credit", "aged"),
    *("home_amount", "home_open", "foreign_amount", "foreign_open"),
)
LEDGER_FIGURES = (
    *OWED,
    *("paid", "credited", "advance", "net", "tax", "opening", "running_balance", "line_amount"),
    "withheld",
)
LEDGER_FLAGS = ("paid_flag", "open_flag", "void_flag")
ASIDE = ("remark", "own_document_no")  # these roles say nothing of what is owed
STOCK_FIGURES = (*INVENTORY_QUANTITIES, "available", "on_order", "incoming", "surplus", "shortage")
_OF_A_LISTING = dict.fromkeys(("status", "price_unit", "remark"), Kind.LABEL)

_HELPERS: dict[str, dict[str, Kind]] = {
    "ledger": {
        **dict.fromkeys(LEDGER_FIGURES, Kind.MONEY),
        **dict.fromkeys(("counterparty", "counterparty_no"), Kind.IDENTIFIER),
        **dict.fromkeys(("debtor_no", "creditor_no"), Kind.IDENTIFIER),
        **dict.fromkeys(("supplier_invoice_id", "document_no", "reference"), Kind.IDENTIFIER),
        **dict.fromkeys(("voucher", "own_document_no"), Kind.IDENTIFIER),
        **dict.fromkeys(("counterparty_name", "status", "type", "debit_credit"), Kind.LABEL),
        **dict.fromkeys(("settled", "blocked", "line", "remark"), Kind.LABEL),
        **dict.fromkeys(LEDGER_FLAGS, Kind.FLAG),
        "home_currency": Kind.CURRENCY,
        "date": Kind.DATE,
    },
    "inventory": {
        **dict.fromkeys(STOCK_FIGURES, Kind.QUANTITY),
        **dict.fromkeys(("lot", "site", "request", "as_of"), Kind.LABEL),
        **_OF_A_LISTING,
    },
    "offers": {**_OF_A_LISTING, "total": Kind.PRICE},
    "wants": {**_OF_A_LISTING, "total": Kind.PRICE, "on_order": Kind.QUANTITY},
    "goods": dict.fromkeys(("price_unit", "remark"), Kind.LABEL),
}
# For each feed, every name under which a layout may place a column.
ROLES = {
    feed: {column.name: column.kind for column in columns} | _HELPERS.get(feed, {})
    for feed, columns in COLUMNS.items()
}
