"""Careless members: each writes names and numbers its own way, and is often behind."""

import random
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal

from benchmarks.nights.books import GOODS, MEMBERS, Books, Invoice, Settlement, match_credits

_SKIPS = 0.1  # the chance, each night, of sending nothing, or all but its payables
_RESENDS = 0.12  # and of sending an old file, for each list
_OLDEST_RESENT = 14
_POSTS = 0.3  # the chance, each night, that a bookkeeper books a waiting plan
_MATCHES = 0.3  # and that it matches credits to invoices, if it ever does
_MISKEYS = 0.03  # the chance that a debtor keys too little for an invoice, for some nights
_CASH = "60.00"  # that each member offers
_SIDES = ("payables", "receivables")


def _name(member: str) -> str:
    return f"{member.title()} & Sons Ltd"


def _tax_id(member: str) -> str:
    return f"XX{700_100_200 + MEMBERS.index(member)}"


def _partner_number(writer: str, member: str) -> str:
    """Each member's numbers mean other firms than the next one's do."""
    return str(10_000 + (MEMBERS.index(writer) + MEMBERS.index(member)) % len(MEMBERS))


def _item_code(member: str, good: str) -> str:
    return str(70 + (MEMBERS.index(member) + GOODS.index(good)) % len(GOODS))


def invoice_number(invoice: Invoice) -> str:
    return invoice.number or f"{invoice.creditor[0]}V-2026/{invoice.serial:04}"


def _is_failure(invoice: Invoice) -> bool:
    return bool(invoice.plan and invoice.number)


def _money(cents: int) -> str:
    return str(Decimal(cents).scaleb(-2))


# From the writer and the member, the counterparty's cell and the name beside it.
_PARTY_STYLES: tuple[Callable[[str, str], str], ...] = (
    lambda _, member: f"{member.lower()},",
    lambda _, member: f"{_name(member)}.,",
    lambda _, member: _name(member).upper().replace("&", "AND").replace("LTD", "LIMITED") + ",",
    lambda _, member: f"{_tax_id(member)[2:5]} {_tax_id(member)[5:]},",
    lambda writer, member: f"{_partner_number(writer, member)},",
    lambda writer, member: f"9{_partner_number(writer, member)},{_name(member)}",
)
# How a debtor types its supplier's number.
_NUMBER_STYLES: tuple[Callable[[Invoice], str], ...] = (
    invoice_number,
    lambda invoice: invoice_number(invoice).replace("-", "").replace("/", "").lower(),
    lambda invoice: f"{invoice.creditor[0]}V 2026-{invoice.serial}",
    lambda invoice: str(invoice.serial),
    lambda _: "",
)


def register(ibans: Mapping[str, str], credit: Mapping[str, tuple[int, int]]) -> dict[str, str]:
    """The operator's own files."""
    limits = {each: ",".join(map(_money, credit.get(each, (0, 0)))) for each in MEMBERS}
    members = [f"{id_},{_name(id_)},{_tax_id(id_)},{ibans[id_]},{limits[id_]}" for id_ in MEMBERS]
    aliases = [f"{_partner_number(by, each)},{each},,{by}" for by in MEMBERS for each in MEMBERS]
    aliases += [f"{_item_code(by, good)},,{good},{by}" for by in MEMBERS for good in GOODS]
    return {
        "enterprises.csv": "\n".join(
            ["enterprise,name,tax_id,iban,credit_limit,credit_cap", *members]
        ),
        "aliases.csv": "\n".join(["alias,enterprise,good,used_by", *aliases]),
        "liquidity.csv": "\n".join(["enterprise,limit", *(f"{each},{_CASH}" for each in MEMBERS)]),
    }


class Member:
    """Unless it `hides_payments`, it never resends its payables from before it last paid cash
    or got a credit note.
    """

    def __init__(self, name: str, books: Books, rng: random.Random, hides_payments: bool) -> None:
        self.name = name
        self.posted: list[Settlement] = []
        self._books, self._rng, self._hides_payments = books, rng, hides_payments
        self._party, self._number = rng.choice(_PARTY_STYLES), rng.choice(_NUMBER_STYLES)
        self._shows_paid = rng.random() < 0.5  # else only the open balance
        self._lists_failures = rng.random() < 0.5
        self._days_behind = rng.randint(0, 2)  # in noting cash that it receives
        self._matching_order = rng.choice((None, 1, -1))  # never, oldest first or newest first
        self._matched = Counter[Invoice]()
        self._miskeyed_until: dict[Invoice, int] = {}
        self._exported: dict[str, dict[int, str]] = {side: {} for side in _SIDES}
        self._stock_list = "good,supply,demand"

    def post(self, plans: Iterable[Settlement], at_once: bool) -> None:
        waiting = [each for each in plans if each not in self.posted]
        self.posted += [each for each in waiting if at_once or self._rng.random() < _POSTS]

    def send(self, night: int, carefully: bool) -> dict[str, str]:
        is_late = not carefully and self._rng.random() < _SKIPS
        if is_late and self._rng.random() < 2 / 3:
            return {}
        # It counts its stock afresh only once it has booked every delivery.
        if not any(
            each.moves[self.name, good]
            for each in self._books.settlements
            for good in GOODS
            if each not in self.posted
        ):
            self._stock_list = self._count_stock()
        files = {f"inventory/{self.name}.csv": self._stock_list}
        for side, exported in self._exported.items():
            old = [text for day, text in exported.items() if day >= self._oldest(side, night)]
            if old and not carefully and self._rng.random() < _RESENDS:
                text = self._rng.choice(old)
            else:
                text = exported[night] = self._export(side, night)
            if not (is_late and side == "payables"):
                files[f"ledger/{side}/{self.name}.csv"] = text
        return files

    def _oldest(self, side: str, night: int) -> int:
        owed = [each for each in self._books.documents if each.debtor == self.name]
        days = [day for each in owed for day, _ in each.payments]
        days += [each.issued for each in owed if each.amount < 0]
        is_careful = side == "payables" and not self._hides_payments
        return max([night - _OLDEST_RESENT, *(days if is_careful else ())])

    def _export(self, side: str, night: int) -> str:
        owes = side == "payables"
        amounts = {
            each: self._as_keyed(each, night) if owes else each.amount
            for each in self._books.documents
            if each.pair[not owes] == self.name
            and (not _is_failure(each) or (self._lists_failures and each.plan in self.posted))
        }
        noted_by = night if owes else night - self._days_behind
        if self._matching_order and self._rng.random() < _MATCHES:
            ordinary = [each for each in amounts if not each.plan][:: self._matching_order]
            figures = {each: amounts[each] - self._paid(each, noted_by) for each in ordinary}
            self._matched.subtract(match_credits(figures))
        lines = ["counterparty,counterparty_name,invoice_id,due_date,currency,amount,paid"]
        for invoice, amount in amounts.items():
            if (paid := self._paid(invoice, noted_by)) != amount:
                invoice.last_listed, other = night, invoice.pair[owes]
                party = self._party(self.name, other) if other in MEMBERS else f"{other},"
                retypes = owes and not invoice.number
                number = self._number(invoice) if retypes else invoice_number(invoice)
                shows_paid = self._shows_paid and amount * paid >= 0
                cells = party, number, str(invoice.due), self._books.currency(invoice)
                money = map(_money, (amount, paid) if shows_paid else (amount - paid, 0))
                lines.append(",".join([*cells, *money]))
        return "\n".join(lines)

    def _as_keyed(self, invoice: Invoice, night: int) -> int:
        """An error is found after some nights, or when the invoice is paid."""
        if invoice not in self._miskeyed_until:
            slips = invoice.amount > 0 and not invoice.plan and self._rng.random() < _MISKEYS
            self._miskeyed_until[invoice] = night + self._rng.randint(1, 8) if slips else 0
        is_wrong = night < self._miskeyed_until[invoice] and not invoice.payments
        return invoice.amount * 6 // 10 if is_wrong else invoice.amount

    def _paid(self, invoice: Invoice, noted_by: int) -> int:
        paid = sum(amount for day, amount in invoice.payments if day <= noted_by)
        paid += sum(each.setoffs[invoice] for each in self.posted) + self._matched[invoice]
        return paid + (invoice.prepaid if invoice.plan in self.posted else 0)

    def _count_stock(self) -> str:
        levels = {good: self._books.spare((self.name, good)) for good in GOODS}
        rows = [
            f"{_item_code(self.name, good)},{_money(max(level, 0))},{_money(max(-level, 0))}"
            for good, level in levels.items()
        ]
        return "\n".join(["good,supply,demand", *rows])
