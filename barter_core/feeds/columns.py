"""Each feed's columns: what they hold, and the headers they go by."""

from dataclasses import dataclass, replace
from enum import Enum, auto


class Kind(Enum):
    IDENTIFIER = auto()
    LABEL = auto()
    CURRENCY = auto()
    DATE = auto()
    FLAG = auto()
    MONEY = auto()
    PRICE = auto()
    QUANTITY = auto()
    WEIGHT = auto()
    SHARE = auto()
    RATE = auto()
    DEGREES = auto()


PRICED = frozenset({Kind.MONEY, Kind.PRICE})  # may carry a currency sign
FRACTIONS = frozenset({Kind.SHARE, Kind.RATE})  # may carry a percent sign
SMALL = FRACTIONS | {Kind.DEGREES}  # never in the thousands, so any mark is a decimal mark
NUMERIC = PRICED | SMALL | {Kind.QUANTITY, Kind.WEIGHT}


@dataclass(frozen=True)
class Column:
    """`aliases` mean this column for sure; `loose_aliases` do when no surer header is there."""

    name: str
    kind: Kind
    aliases: str = ""
    loose_aliases: str = ""
    required: bool = False
    signed: bool = False


# These stand in for `amount`, but already have `paid` taken off.
OPEN_AMOUNT_ALIASES = (
    "open amount, amount due, balance, balance due, open balance, outstanding, outstanding amount, "
    "amount outstanding, remaining amount, остаток, остаток долга, сумма долга, долг, "
    "задолженность, сумма задолженности, сальдо"
)

_CURRENCY = Column(
    "currency", Kind.CURRENCY, "ccy, curr, валюта", "currency code, cur, код валюты, вал"
)
_ENTERPRISE = Column(
    "enterprise",
    Kind.IDENTIFIER,
    "enterprise id, предприятие, код предприятия",
    "company, company id, firm, organisation, organization, participant, member, "
    "организация, компания, участник",
    required=True,
)
_GOOD = Column(
    "good",
    Kind.IDENTIFIER,
    "good id, товар, код товара",
    "goods, product, product id, product code, item, item code, item no, sku, article, material, "
    "commodity, resource, номенклатура, артикул, продукция, продукт, материал, ресурс",
    required=True,
)

COUNTERPARTY = Column(
    "counterparty",
    Kind.IDENTIFIER,
    "counterparty id, counterparty no, контрагент",
    "partner, partner no, business partner, партнер",
)
COUNTERPARTY_NAME = Column("counterparty_name", Kind.LABEL, "", "partner name")

COLUMNS: dict[str, tuple[Column, ...]] = {
    "ledger": (
        Column(
            "debtor",
            Kind.IDENTIFIER,
            "debtor id, должник, дебитор",
            "customer, customer id, customer no, client, buyer, payer, "
            "покупатель, плательщик, заказчик, клиент",
            required=True,
        ),
        Column(
            "creditor",
            Kind.IDENTIFIER,
            "creditor id, кредитор",
            "supplier, supplier id, supplier no, vendor, vendor id, vendor no, "
            "seller, payee, поставщик, получатель, продавец",
            required=True,
        ),
        Column(
            "amount",
            Kind.MONEY,
            "sum, invoice amount, сумма, сумма счета, сумма документа",
            f"total, total amount, invoice total, gross amount, value, {OPEN_AMOUNT_ALIASES}",
            required=True,
            signed=True,
        ),
        Column(
            "invoice_id",
            Kind.IDENTIFIER,
            "invoice no, invoice number, invoice nr, invoice num, inv no, номер счета, "
            "счет №, номер счета-фактуры",
            "invoice, document, document no, document number, doc no, reference, ref, "
            "счет, счет-фактура, документ, номер документа, номер, накладная",
        ),
        _CURRENCY,
        Column(
            "due_date",
            Kind.DATE,
            "date due, payment due date, срок оплаты, срок платежа, срок погашения, дата погашения",
            "due, due on, payment due, maturity, maturity date, срок, оплатить до, дата оплаты",
        ),
        Column(
            "paid",
            Kind.MONEY,
            "amount paid, paid amount, paid to date, оплачено, сумма оплаты, погашено",
            "payments, оплата",
            signed=True,
        ),
        Column(
            "disputed",
            Kind.FLAG,
            "dispute, in dispute, is disputed, спорный, спорная, спор, оспорено, оспаривается",
        ),
        Column("reported_by", Kind.IDENTIFIER, "reporter, кто сообщил, заявитель"),
        Column("priority", Kind.WEIGHT, "приоритет"),
        Column("min_setoff", Kind.MONEY, "minimum setoff, мин зачет, минимальный зачет"),
        Column("max_setoff", Kind.MONEY, "maximum setoff, макс зачет, максимальный зачет"),
        Column("debtor_name", Kind.LABEL, "", "customer name"),
        Column("creditor_name", Kind.LABEL, "", "supplier name, vendor name"),
    ),
    "inventory": (
        _ENTERPRISE,
        _GOOD,
        _CURRENCY,
        Column("supply", Kind.MONEY, "предложение", "surplus, offer, излишек, избыток"),
        Column("demand", Kind.MONEY, "спрос, потребность", "need, shortage, дефицит"),
        Column(
            "on_hand",
            Kind.QUANTITY,
            "quantity on hand, qty on hand, in stock, в наличии, на складе, остаток",
            "stock, quantity, qty, количество, кол-во, конечный остаток, наличие",
            signed=True,
        ),
        Column(
            "reserved",
            Kind.QUANTITY,
            "reserved quantity, qty reserved, резерв, в резерве, зарезервировано",
            "allocated, committed",
        ),
        Column(
            "target",
            Kind.QUANTITY,
            "target stock, target quantity, target level, целевой запас, целевой остаток",
            "норматив, норма запаса, норма",
        ),
    ),
    "goods": (
        _GOOD,
        Column("name", Kind.LABEL, "наименование, название", "description, product name"),
        Column("unit", Kind.LABEL, "uom, unit of measure, единица, единица измерения, ед изм"),
        Column("unit_price", Kind.PRICE, "price per unit, цена за единицу", "price, цена"),
        _CURRENCY,
        Column(
            "transport_rate", Kind.RATE, "freight rate, транспортный тариф", "rate per km, тариф"
        ),
    ),
    "enterprises": (
        _ENTERPRISE,
        Column("name", Kind.LABEL, "наименование, название", "company name, legal name"),
        Column("zone", Kind.IDENTIFIER, "зона", "region, регион"),
        Column("latitude", Kind.DEGREES, "lat, широта", signed=True),
        Column("longitude", Kind.DEGREES, "lon, lng, long, долгота", signed=True),
        Column("tax_id", Kind.LABEL, "tax number, tax no, vat id, vat number, vat no, инн", "vat"),
        Column("iban", Kind.LABEL),
        Column("bic", Kind.LABEL, "swift"),
        _CURRENCY,
        Column("street", Kind.LABEL, "улица", "address, адрес"),
        Column("postcode", Kind.LABEL, "postal code, zip, zip code, индекс"),
        Column("town", Kind.LABEL, "city, город"),
        Column("country", Kind.LABEL, "страна"),
        Column("email", Kind.LABEL, "email address"),
    ),
    "transport": (
        Column(
            "origin",
            Kind.IDENTIFIER,
            "origin zone, from zone, откуда, пункт отправления",
            "from, source, отправитель",
            required=True,
        ),
        Column(
            "destination",
            Kind.IDENTIFIER,
            "destination zone, to zone, куда, пункт назначения",
            "to, получатель",
            required=True,
        ),
        Column("cost_share", Kind.SHARE, "доля затрат", "share, доля", required=True),
        replace(_GOOD, required=False),
    ),
    "liquidity": (
        _ENTERPRISE,
        Column("limit", Kind.MONEY, "cash limit, лимит", "amount, сумма", required=True),
        _CURRENCY,
    ),
    "aliases": (
        Column("alias", Kind.IDENTIFIER, required=True),
        replace(_ENTERPRISE, required=False),
        replace(_GOOD, required=False),
        Column("used_by", Kind.IDENTIFIER),
        Column("factor", Kind.QUANTITY),
    ),
}

INVENTORY_VALUES = ("supply", "demand")
INVENTORY_QUANTITIES = ("on_hand", "reserved", "target")
