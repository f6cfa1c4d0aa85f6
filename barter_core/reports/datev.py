"""One member's journal as a DATEV posting batch: the format EXTF 700, category 21, version 13."""

import datetime as dt
import re
import tomllib
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cache
from pathlib import Path

from anyascii import anyascii

from barter_core.errors import Refused
from barter_core.reports.amounts import Row
from barter_core.reports.published import Standing
from barter_core.settings import DatevClient

_ENCODING = "cp1252"
_NOT_IN_A_NUMBER = re.compile(r"[^A-Za-z0-9$&%*+\-/]")
_NUMBER_LENGTH, _TEXT_LENGTH = 36, 60
_LEAST_DIGITS, _MOST_DIGITS = 4, 8
_MOST_AMOUNT = 10**10
_PERSONAL = ("payables", "receivables")


def posting_batch(
    plan: Standing, client: DatevClient, journal: Sequence[Row], warn: Callable[[str], None]
) -> bytes:
    """Each line is booked against the clearing account. A cancelled plan's batch is empty."""
    lines = (
        []
        if plan.state == "cancelled"
        else [r for r in journal if r["purpose"] != "clearing" and r["debit"] + r["credit"]]
    )
    clearing = next((row["account"] for row in journal if row["purpose"] == "clearing"), "")
    digits = client.account_digits or min(max(len(clearing), _LEAST_DIGITS), _MOST_DIGITS)
    bookings = []
    for line in lines:
        own = _amounts(line) | {
            "Konto": _account(line, digits),
            "Gegenkonto (ohne BU-Schlüssel)": _ledger_account("clearing", clearing, digits),
            "Belegdatum": f"{line['date']:%d%m}",
            "Belegfeld 1": _quoted(_invoice_number(line, warn), _NUMBER_LENGTH),
            "Buchungstext": _quoted(_description(line), _TEXT_LENGTH),
            "Festschreibung": "0",  # a blank would lock it
        }
        bookings.append([own.get(name, "") for name in _columns()])
    rows = [_header(plan, client, digits), _columns(), *bookings]
    return "".join(";".join(row) + "\r\n" for row in rows).encode(_ENCODING)


def _header(plan: Standing, client: DatevClient, digits: int) -> list[str]:
    night, now = plan.manifest.date, dt.datetime.now(dt.UTC)
    year_starts = dt.date(night.year - (night.month < client.first_month), client.first_month, 1)
    fields = {
        **dict(enumerate(('"EXTF"', "700", "21", '"Buchungsstapel"', "13"), 1)),
        6: f"{now:%Y%m%d%H%M%S}000",
        11: str(client.consultant),
        12: str(client.client),
        13: f"{year_starts:%Y%m%d}",
        14: str(digits),
        15: f"{night:%Y%m%d}",
        16: f"{night:%Y%m%d}",
        17: f'"Barter {plan.manifest.plan_id[-12:]} {plan.state}"',
        19: "1",  # financial accounting
        20: "0",  # for any purpose
        21: "0",  # not locked, so that it can be deleted if the plan is amended
        22: '"EUR"',
    }
    texts = dict.fromkeys((8, 9, 10, 18, 24, 27, 30, 31), '""')
    return [(texts | fields).get(position, "") for position in range(1, 32)]


def _amounts(line: Row) -> dict[str, str]:
    """An invoice in another currency is closed in that currency."""
    if line["currency"] != "EUR":
        raise Refused(f"its journal is in {line['currency']}, and a batch is in euros")
    euros, foreign = line["debit"] + line["credit"], line["original_amount"]
    side = {"Soll/Haben-Kennzeichen": '"S"' if line["debit"] else '"H"'}
    if not (foreign and euros and line["purpose"] in _PERSONAL):
        return side | {"Umsatz (ohne Soll/Haben-Kz)": _figure(euros), "WKZ Umsatz": '"EUR"'}
    return side | {
        "Umsatz (ohne Soll/Haben-Kz)": _figure(foreign),
        "WKZ Umsatz": _quoted(line["original_currency"], 3),
        "Kurs": f"{foreign / euros:.6f}".replace(".", ","),
        "Basis-Umsatz": _figure(euros),
        "WKZ Basis-Umsatz": '"EUR"',
    }


def _figure(amount: Decimal) -> str:
    if amount != round(amount, 2) or amount >= _MOST_AMOUNT:
        raise Refused(f"{amount:,f} does not fit a batch, which takes ten digits and two decimals")
    return f"{amount:.2f}".replace(".", ",")


def _account(line: Row, digits: int) -> str:
    if line["purpose"] not in _PERSONAL:
        return _ledger_account(line["purpose"], line["account"], digits)
    if not re.fullmatch(rf"[1-9][0-9]{{{digits}}}", number := line["own_counterparty"] or ""):
        raise Refused(
            f"its {line['purpose']} give {line['counterparty']} no personal account of "
            f"{digits + 1} digits, and only that can close an invoice"
        )
    return number


def _ledger_account(purpose: str, account: str, digits: int) -> str:
    if not re.fullmatch(rf"[0-9]{{1,{digits}}}", account):
        raise Refused(
            f"its account for {purpose} is {account}; set one of up to {digits} digits under "
            "[own_accounts], and run the night again"
        )
    return account


def _invoice_number(line: Row, warn: Callable[[str], None]) -> str:
    number = _NOT_IN_A_NUMBER.sub("", own := line["own_reference"] or "")[:_NUMBER_LENGTH]
    if number != own:
        warn(f"DATEV takes invoice {own} only as {number or 'blank'}, so match it by hand")
    return number


def _description(line: Row) -> str:
    about = line["counterparty"], line["own_reference"] or line["reference"]
    return " ".join(filter(None, ["Verrechnung", *about]))


def _quoted(text: str, length: int) -> str:
    """Windows-1252 lacks most alphabets, so those are spelt in Latin letters."""
    letters = (c if c.encode(_ENCODING, "ignore") else anyascii(c) for c in text)
    plain = " ".join(re.sub(r"[\x00-\x1f\x7f;]", " ", "".join(letters)).split())[:length]
    return '"' + plain.replace('"', '""') + '"'


@cache
def _columns() -> list[str]:
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return list(listed["columns"])
