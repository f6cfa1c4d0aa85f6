"""Writes a known set of debts as an accounting system might, in a random mix of styles."""

import csv
import html
import io
import random
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby

import xlsxwriter

HEADERS = {
    "receivables": ("Customer", "Kunde", "Client", "Покупатель", "Asiakas"),
    "payables": ("Supplier", "Lieferant", "Fournisseur", "Поставщик", "Toimittaja"),
    "number": ("Invoice No", "Rechnungsnummer", "N° facture", "Номер счета", "Laskunro"),
    "date": ("Invoice Date", "Datum", "Date de facture", "Дата", "Pvm"),
    "due": ("Due Date", "Fällig am", "Échéance", "Срок оплаты", "Eräpäivä"),
    "amount": ("Amount", "Betrag", "Montant", "Сумма", "Määrä"),
    "gross": ("Total", "Brutto", "Total TTC", "Сумма с НДС", "Yhteensä"),
    "tax": ("VAT", "MwSt", "TVA", "НДС", "Alv"),
    "open": ("Balance", "Offener Betrag", "Reste à payer", "Остаток долга", "Avoinna"),
    "paid": ("Amount Paid", "Bezahlt", "Déjà réglé", "Оплачено", "Maksettu"),
    "running": ("Balance", "Saldo", "Solde", "Сальдо", "Kertymä"),
    "status": ("Status", "Zahlungsstatus", "Statut", "Статус", "Tila"),
    "settled": ("Date Paid", "Bezahlt am", "Payé le", "Дата закрытия", "Maksupäivä"),
    "flag": ("Paid", "Bezahlt", "Payé", "Оплачен", "Kuitattu"),
    "type": ("Type", "Belegart", "Type de pièce", "Вид документа", "Laji"),
    "mark": ("D/C", "S/H", "Sens", "Дт/Кт", "Puoli"),
    "debit": ("Debit", "Soll", "Débit", "Дебет", "Veloitus"),
    "credit": ("Credit", "Haben", "Crédit", "Кредит", "Hyvitys"),
    "currency": ("Currency", "Währung", "Devise", "Валюта", "Valuutta"),
    "foreign": ("Foreign Amount", "Betrag FW", "Montant devise", "Сумма в валюте", "Ulkom"),
    "line": ("Description", "Beschreibung", "Libellé", "Содержание", "Selite"),
    "line_amount": ("Line Amount", "Zeilenwert", "Ligne", "Строка", "Rivi"),
    "centre": ("Cost Centre", "Kostenstelle", "Centre de coût", "Подразделение", "Kpaikka"),
    "remark": ("Notes", "Bemerkung", "Commentaire", "Комментарий", "Huom"),
    "age0": ("Current", "Nicht fällig", "Non échu", "Не просрочено", "Erääntymätön"),
    "age1": ("1-30 days", "1-30 Tage", "1-30 jours", "1-30 дней", "1-30 pv"),
    "age2": ("Over 30", "über 30 Tage", "> 30 jours", "свыше 30 дней", "> 30 pv"),
}
WORDS = {
    "open": ("Overdue", "Offen", "Impayée", "Не оплачен"),
    "paid": ("Paid", "Bezahlt", "Payée", "Оплачен"),
    "void": ("Draft", "Storniert", "Annulée", "Отменен"),
    "invoice": ("Invoice", "Rechnung", "Facture", "Реализация"),
    "credit": ("Credit Note", "Gutschrift", "Avoir", "Возврат"),
    "debit_mark": ("Dr", "S", "D", "Дт"),
    "credit_mark": ("Cr", "H", "C", "Кт"),
    "total": ("Total", "Summe", "Total", "Итого"),
}
PARTIES = ("Alder & Sons", "Birch, Ltd", "Cedar Mills", "Total Energies", "Elm 24", "Fir Works")
UNKNOWN = 4
SUMMED = ("amount", "gross", "tax", "open", "paid", "debit", "credit", "age0", "age1", "age2")


@dataclass
class Item:
    party: str
    number: str
    due: date
    total: Decimal  # negative for a credit note
    open: Decimal
    currency: str = "EUR"
    is_void: bool = False


class Export:
    def __init__(self, seed):
        rng = self._rng = random.Random(seed)
        self.side = rng.choice(["receivables", "payables"])
        self._language = rng.randrange(UNKNOWN)
        self._unknown_share = rng.choice([0, 0, 0.15, 0.5])
        self.has_known_headers = not self._unknown_share
        self.paid = rng.choice(
            ["none", "open", "paid", "both", "status", "settled", "flag", "aged", "running"]
        )
        signs = ["plain", "type", "mark", "columns", "suffix"]
        self.sign = rng.choice(signs + ["reversed"] * (self.side == "payables"))
        self.extra = rng.choice(
            ["none", "none", "tax", "foreign", "parts", "copies", "instalments"]
        )
        self.groups = rng.choice(["none", "none", "total", "headings", "in column", "subtotals"])
        if self.sign == "columns" and self.extra in ("tax", "foreign"):
            self.extra = "none"
        if self.paid in ("aged", "running", "paid", "both", "open") and self.extra == "foreign":
            self.paid = "status"
        if self.paid == "running" and self.extra == "copies":
            self.extra = "none"
        self._is_whole = rng.random() < 0.3
        self._has_void = self.paid == "status"
        items = [
            item for party in rng.sample(PARTIES, rng.randint(2, 4)) for item in self._of(party)
        ]
        self.debts = Counter()
        for item in items:
            self.debts[item.party, item.currency] += 0 if item.is_void else int(item.open * 100)
        self.debts = {key: minor for key, minor in self.debts.items() if minor}
        self.suffix, self.content = self._save(self._grid(items))

    def __repr__(self):
        return f"{self.side} {self.paid} {self.sign} {self.extra} {self.groups}"

    def _money(self, most):
        minor = self._rng.randrange(5_000, most)
        return Decimal(minor // 500 * 500 if self._is_whole else minor) / 100

    def _of(self, party):
        rng = self._rng
        for index in range(rng.randint(1, 4)):
            is_credit = index > 1 and rng.random() < 0.6
            total = -self._money(20_000) if is_credit else 300 + self._money(900_000)
            if self.extra == "tax":
                total = (total * Decimal("1.2")).quantize(Decimal("0.01"))
            shares = {
                "none": [1],
                "running": [1],
                "status": [0, 1],
                "settled": [0, 1],
                "flag": [0, 1],
            }
            share = rng.choice([*shares.get(self.paid, [0, 1, Decimal("0.4")]), 1])
            yield Item(
                party,
                f"{party[0]}-{rng.randrange(100, 200)}{index}",
                date(2026, 10, 13) + timedelta(rng.choice([0, 5, 14, 33, 41, 64])),
                total,
                (total * share).quantize(Decimal("0.01")),
                rng.choice(["EUR", "USD"]) if self.extra == "foreign" else "EUR",
                self._has_void and rng.random() < 0.2,
            )

    def _rows_of(self, item):
        """One for each line or instalment."""
        if self.extra not in ("parts", "copies", "instalments") or self._rng.random() < 0.3:
            return [self._row(item, "Castings", item.total)]
        share = Decimal(self._rng.choice(["0.5", "0.3"]))
        first = (item.total * share).quantize(Decimal("0.01"))
        if self.extra == "copies":
            return [self._row(item, "Bolts", first), self._row(item, "Nuts", item.total - first)]
        last_open = min(item.open, item.total - first, key=abs)
        later = item.due + timedelta(31 * (self.extra == "instalments"))
        parts = (
            replace(item, total=first, open=item.open - last_open),
            replace(item, total=item.total - first, open=last_open, due=later),
        )
        return [
            self._row(part, text, None) for part, text in zip(parts, ("Bolts", "Nuts"), strict=True)
        ]

    def _row(self, item, line, line_amount):
        rng, is_credit = self._rng, item.total < 0
        row = {self.side: item.party, "number": item.number}
        row |= {"date": item.due - timedelta(30), "due": item.due, "amount": item.total}
        row |= {
            "centre": rng.choice([4100, 4200, 7310]),
            "remark": rng.choice(["", "call Jo", "ok?"]),
        }
        if self.extra in ("parts", "copies"):
            row["line"] = line
        if self.extra == "copies":
            row["line_amount"] = line_amount
        if self.extra == "tax":
            net = (item.total / Decimal("1.2")).quantize(Decimal("0.01"))
            row |= {"amount": net, "tax": item.total - net, "gross": item.total}
        if self.extra == "foreign":
            rate = Decimal("0.9") if item.currency == "USD" else 1
            home = (item.total * rate).quantize(Decimal("0.01"))
            row |= {"amount": home, "foreign": item.total, "currency": item.currency}
        ages = dict.fromkeys(("age0", "age1", "age2"), Decimal(0))
        status = "void" if item.is_void else "open" if item.open else "paid"
        row |= {
            "open": {"open": item.open},
            "paid": {"paid": item.total - item.open},
            "both": {"paid": item.total - item.open, "open": item.open},
            "status": {"status": self._word(status)},
            "settled": {"settled": "" if item.open else item.due + timedelta(3)},
            "flag": {"flag": int(not item.open)},
            "aged": ages | {f"age{item.due.day % 3}": item.open},
        }.get(self.paid, {})
        row["signed"] = item.total
        row["is_debit"] = is_credit == (self.side == "payables")
        if self.sign == "type":
            row["type"] = self._word("credit" if is_credit else "invoice")
        if self.sign == "mark":
            row["mark"] = self._word("debit_mark" if row["is_debit"] else "credit_mark")
        return row

    def _word(self, meaning):
        return WORDS[meaning][self._language]

    def _with_signs(self, row):
        figures = {key: value for key, value in row.items() if isinstance(value, Decimal)}
        running = figures.pop("running", None)
        if self.sign == "reversed":
            return (
                row
                | {key: -value for key, value in figures.items()}
                | {"running": running and -running}
            )
        if self.sign == "plain":
            return row
        row = row | {key: abs(value) for key, value in figures.items()}
        if self.sign == "columns":
            row["debit" if row["is_debit"] else "credit"] = row.pop("amount")
        if self.sign == "suffix":
            mark = " Dr" if row["is_debit"] else " Cr"
            row |= {key: (abs(v), mark) for key, v in figures.items() if v and key != "paid"}
        return row

    def _sum(self, rows):
        """As the report would add them up, which is with their signs."""
        sums = {key: sum(row.get(key, 0) for row in rows) for key in SUMMED if key in rows[0]}
        is_debit = (sums["amount"] < 0) == (self.side == "payables")
        return sums | {"is_debit": is_debit}

    def _grid(self, items):
        rng, rows, every = self._rng, [], []
        for party, group in groupby(items, lambda item: item.party):
            own = [row for item in group for row in self._rows_of(item)]
            every += own
            for count, row in enumerate(own if self.paid == "running" else (), 1):
                row["running"] = sum(each["signed"] for each in own[:count])
            if self.groups in ("headings", "in column"):
                first = self.side if self.groups == "in column" else "date"
                own = [
                    {first: party},
                    *({key: v for key, v in row.items() if key != self.side} for row in own),
                    self._sum(own) | {first: f"{self._word('total')} {party}"},
                ]
            elif self.groups == "subtotals":
                own.append(self._sum(own) | {self.side: party})
            rows += own
        if self.groups != "none":
            rows.append(self._sum(every) | {"number": self._word("total")})
        rows = [self._with_signs(row) if "amount" in row else row for row in rows]
        optional = {key for key in ("centre", "remark") if rng.random() < 0.5}
        keys = [key for key in HEADERS if any(row.get(key) is not None for row in rows)]
        keys = [key for key in keys if key not in optional]
        if self.sign == "columns":
            keys += [key for key in ("debit", "credit") if key not in keys]
        if self.groups != "headings" and self.paid != "aged":
            rng.shuffle(keys)
        header = [
            HEADERS[key][UNKNOWN if rng.random() < self._unknown_share else self._language]
            for key in keys
        ]
        return [header, *([row.get(key) for key in keys] for row in rows)]

    def _save(self, grid):
        container = self._rng.choice(["csv", "csv", "semicolons", "xlsx", "html"])
        if container == "xlsx":
            return ".xlsx", _as_workbook(grid)
        mark = "," if container == "semicolons" else "."
        texts = [[self._text(cell, mark) for cell in row] for row in grid]
        if container == "html":
            cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in texts)
            return ".xls", "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"
        stream = io.StringIO()
        csv.writer(stream, delimiter=";" if mark == "," else ",").writerows(texts)
        return ".csv", stream.getvalue()

    def _text(self, cell, mark):
        if isinstance(cell, tuple):
            return self._text(cell[0], mark) + cell[1]
        if isinstance(cell, Decimal):
            text = f"{cell + 0:.2f}"
            return (text.removesuffix(".00") if self._is_whole else text).replace(".", mark)
        if isinstance(cell, date):
            return f"{cell:%d.%m.%Y}" if mark == "," else cell.isoformat()
        return "" if cell is None else str(cell)


def _as_workbook(grid):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(
        stream, {"default_date_format": "yyyy-mm-dd", "in_memory": True}
    ) as book:
        sheet = book.add_worksheet()
        marks = {mark: book.add_format({"num_format": f'0.00"{mark}"'}) for mark in (" Dr", " Cr")}
        for row, cells in enumerate(grid):
            for column, cell in enumerate(cells):
                if isinstance(cell, tuple):
                    sheet.write(row, column, cell[0], marks[cell[1]])
                else:
                    sheet.write(row, column, cell)
    return stream.getvalue()
