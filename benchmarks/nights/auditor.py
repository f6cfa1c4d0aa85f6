"""Holds the balances and postings against the bank and the plans. It imports none of Barter."""

from collections import Counter
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from benchmarks.nights.bank import Bank

Account = tuple[str, str]  # a member, and the purpose of one of its accounts

OPERATOR = "(operator)"


def cents(amount: Any) -> int:
    return int(amount * 100)


class Auditor:
    def __init__(self, out: Path, bank: Bank, collects_first: bool) -> None:
        self.faults: list[str] = []
        self.failures: Counter[tuple[str, str]] = Counter()  # by seller and buyer
        self.limits: dict[str, tuple[int, int]] = {}  # each credit limit and cap, as last sent
        self.credit: Counter[str] = Counter()  # as last checked
        self._closed: Counter[Account] = Counter()  # by what the credit was closed against
        self._out, self._bank, self._collects_first = out, bank, collects_first
        self._views, self._script = duckdb.connect(config={"threads": 1}), ""
        self._binding: list[str] = []
        self._tables: dict[tuple[str, str], list[dict[str, Any]]] = {}
        # An accounting system, which books each file once and never looks back.
        self._files: dict[str, bytes] = {}
        self._entry_ids: set[str] = set()
        self._books: Counter[Account] = Counter()

    def rows(self, plan_id: str, table: str) -> list[dict[str, Any]]:
        if (plan_id, table) not in self._tables:
            file = self._out / "plans" / plan_id / f"{table}.parquet"
            self._tables[plan_id, table] = pl.read_parquet(file.read_bytes()).to_dicts()
        return self._tables[plan_id, table]

    def true_balances(self) -> Counter[str]:
        """What the binding plans give each member, with what it has paid in and been paid."""
        balances = Counter(self._bank.paid_in)
        for row in self._of_binding_plans("cash"):
            balances[row["enterprise"]] += cents(row["paid_out"] - row["paid_in"])
        for row in self._of_binding_plans("fees"):
            balances.update({row["enterprise"]: -cents(row["fee"]), OPERATOR: cents(row["fee"])})
        for (member, against), amount in self._closed.items():
            balances.update({member: amount, OPERATOR: -amount} if against == "cash" else {})
        return balances

    def note_closing(self, member: str, amount: int, is_cashed: bool) -> None:
        self._closed[member, "cash" if is_cashed else "written_off"] += amount
        self.check_credit()

    def check_credit(self, undone: str | None = None) -> None:
        """One step has been taken. A balance may return to where an `undone` plan found it."""
        self._binding = [folder.name for folder in (self._out / "approved").iterdir()]
        before, self.credit = self.credit, self._true_credit()
        rows = self._ask("enterprise, credit from balances")
        self._compare("credit", shown := Counter({m: cents(c) for m, c in rows}), self.credit)
        if shown.total():
            self.faults.append(f"credit adds up to {shown.total()} cents")
        earlier = self.rows(undone, "credit") if undone else []
        found = {row["enterprise"]: cents(row["balance_before"]) for row in earlier}
        for member in self.credit.keys() - {OPERATOR}:
            limit, cap = self.limits.get(member, (0, 0))
            allowed = -limit, cap, before[member], found.get(member, 0)
            if not min(allowed) <= self.credit[member] <= max(allowed):
                self.faults.append(f"{member} passes a limit, with {self.credit[member]} cents")

    def check_payouts(self, paid: Counter[str]) -> None:
        """The bank has just made them. Only a pay-in on trust may leave a payee in debt."""
        # After a kill, the folder of approved plans may be behind.
        binding = self._ask("plan_id from plans where state in ('approved', 'booked')")
        self._binding = [plan_id for (plan_id,) in binding]
        balances, trusted = self.true_balances(), Counter[str]()
        for row in () if self._collects_first else self._of_binding_plans("cash"):
            trusted[row["enterprise"]] += cents(row["paid_in"])
        self.faults += [
            f"{member} is paid {-balances[member]} cents too much"
            for member in paid
            if balances[member] + trusted[member] < 0
        ]
        if self._collects_first and self._bank.balance < 0:
            self.faults.append(f"the bank account is overdrawn by {-self._bank.balance} cents")

    def check_balances(self) -> None:
        """All statements have been recorded."""
        self._binding = [folder.name for folder in (self._out / "approved").iterdir()]
        shown = Counter({m: cents(cash) for m, cash in self._ask("enterprise, cash from balances")})
        shown[OPERATOR] += sum(cents(own) for (own,) in self._ask("balance from income"))
        trust = "enterprise, sum(amount) from entries where cause = 'on trust' group by all"
        for member, amount in () if self._collects_first else self._ask(trust):
            shown[member] -= cents(amount)
            if amount < 0:
                self.faults.append(f"{member} is trusted for {amount}")
        self._compare("balance", shown, self.true_balances())

    def check_books(self) -> None:
        files = {file.name: file.read_bytes() for file in (self._out / "postings").iterdir()}
        if not self._files.items() <= files.items():
            self.faults.append("a file of postings has changed or gone")
        for name in sorted(files.keys() - self._files.keys()):
            rows = pl.read_parquet(files[name]).to_dicts()
            if twice := self._entry_ids & (ids := {row["entry_id"] for row in rows}):
                self.faults.append(f"entry {min(twice)} is posted twice")
            self._entry_ids |= ids
            self._books.update(_by_account(rows))
        self._files = files
        true = _by_account(self._of_binding_plans("journal"))
        for (seller, buyer), value in self.failures.items():
            true.update({(seller, "sales"): value, (seller, "payables"): -value})
            true.update({(buyer, "purchases"): -value, (buyer, "receivables"): value})
        for (member, against), amount in self._closed.items():
            true.update({(member, "credit"): -amount, (member, against): amount})
        self._compare("account", self._books, true)

    def check_nothing_is_left(self) -> None:
        """Everyone has paid, and been paid. What is left at the bank is the operator's."""
        left = self.true_balances()
        self._compare("last balance", left, Counter({OPERATOR: max(left[OPERATOR], 0)}))
        if self._ask("entry_id from entries group by all having count(*) > 1"):
            self.faults.append("two entries have one id")

    def _true_credit(self) -> Counter[str]:
        """All that each has given, less all that it has got."""
        credit = Counter[str]()
        for table, giver, taker, column in (
            ("setoffs", "creditor", "debtor", "value"),
            ("deliveries", "seller", "buyer", "value"),
        ):
            for row in self._of_binding_plans(table):
                credit.update({row[giver]: cents(row[column]), row[taker]: -cents(row[column])})
        for row in self._of_binding_plans("cash"):
            credit[row["enterprise"]] += cents(row["paid_in"] - row["paid_out"])
        for (member, _), amount in self._closed.items():
            credit.update({member: -amount, OPERATOR: amount})
        return credit

    def _compare(self, what: str, shown: Counter[Any], true: Counter[Any]) -> None:
        self.faults += [
            f"the {what} of {key} is {shown[key]} cents, and should be {true[key]}"
            for key in sorted(shown.keys() | true.keys())
            if shown[key] != true[key]
        ]

    def _of_binding_plans(self, table: str) -> list[dict[str, Any]]:
        return [row for plan_id in self._binding for row in self.rows(plan_id, table)]

    def _ask(self, selection: str) -> list[tuple[Any, ...]]:
        """As an analyst would, through the views."""
        if (script := (self._out / "views.sql").read_text(encoding="utf-8")) != self._script:
            self._views.execute("set variable barter_out = ?", [str(self._out)])
            self._views.execute(f"set enable_progress_bar = false; {script}")
            self._script = script
        return self._views.execute(f"select {selection}").fetchall()


def _by_account(postings: list[dict[str, Any]]) -> Counter[Account]:
    balances: Counter[Account] = Counter()
    for row in postings:
        balances[row["enterprise"], row["purpose"]] += cents(row["debit"] - row["credit"])
    return balances
