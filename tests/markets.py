"""Tiny markets for tests, written as the text of their files."""

import datetime as dt
import shutil
import textwrap
import uuid
from decimal import Decimal

import polars as pl
import pytest

from barter_core.lifecycle.steps import approve, record_booking
from barter_core.plans.store import Store
from barter_core.plans.work_folders import claim_work_folder
from barter_core.stages.amendment import Without, amend
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform

NIGHT = dt.date(2026, 3, 1)

RING = """
    invoice_id,debtor,creditor,amount,currency
    1,A,B,100.00,EUR
    2,B,C,70.00,EUR
    3,C,A,85.50,EUR
"""


def own(*rows, more=""):
    """A member's own receivables or payables."""
    return "\n".join([f"counterparty,invoice_id,amount{more}", *rows])


def ledger(*rows, more=""):
    return "\n".join([f"debtor,creditor,invoice_id,amount{more}", *rows])


def night(number):
    return NIGHT + dt.timedelta(number)


class Plan:
    def __init__(self, store, plan_id):
        self.id = plan_id
        self.folder = store.folder(plan_id)
        self.manifest = store.manifest(plan_id)

    @property
    def totals(self):
        [totals] = self.manifest.currencies.values()
        return totals

    @property
    def warnings(self):
        return [line for finding in self.manifest.warnings for line in finding.examples]

    @property
    def debts(self):
        return self.rows("debt", "debtor creditor open_amount")

    @property
    def sitting_out(self):
        """The reason, by invoice."""
        return dict(self.table("invoices")["invoice_id", "sits_out"].drop_nulls().rows())

    def table(self, name):
        return pl.read_parquet((self.folder / f"{name}.parquet").read_bytes())

    def rows(self, name, columns):
        """Each row as one line of text, with no trailing zeros."""
        return [" ".join(map(plain, row)) for row in self.table(name)[columns.split()].rows()]


def plain(value):
    if isinstance(value, Decimal):
        return f"{value:f}".rstrip("0").rstrip(".") if "." in f"{value:f}" else f"{value:f}"
    return "-" if value is None else str(value)


class House:
    """A clearing house: an input folder, and an output folder."""

    def __init__(self, root):
        self.input = root / "input"
        self.out = root / "out"
        self.store = Store(self.out)

    def receive(self, settings=None, **feeds):
        """Replace the input. A feed's name may be a path, with __ for a slash."""
        shutil.rmtree(self.input, ignore_errors=True)
        self.input.mkdir(parents=True)
        files = {f"{name.replace('__', '/')}.csv": text for name, text in feeds.items()}
        for name, text in (files | ({"settings.toml": settings} if settings else {})).items():
            (self.input / name).parent.mkdir(parents=True, exist_ok=True)
            (self.input / name).write_text(textwrap.dedent(text).strip() + "\n", encoding="utf-8")
        return self

    def run(self, date=NIGHT, source=None, **request):
        """The source may be frames by feed, in place of the input folder."""
        source = source and {feed: frame.clone() for feed, frame in source.items()}
        with claim_work_folder(self.store, uuid.uuid4().hex) as folder:
            run = Run(Request(source or self.input, date, self.store, **request), folder)
            perform(run, "publish")
            run.discard()
        return Plan(self.store, run.state.plan_id)

    def amend(self, plan, way="shrink", **without):
        return Plan(self.store, amend(self.store, plan.id, Without(**without), way=way))

    def settle(self, date=NIGHT, **feeds):
        return self.receive(**feeds).run(date)

    def bind(self, date=NIGHT, is_booked=False, **feeds):
        """Settle and approve. A booking is recorded for the next night, true or not."""
        plan = self.settle(date, **feeds)
        approve(self.store, plan.id)
        if is_booked:
            record_booking(self.store, plan.id, date + dt.timedelta(1))
        return plan


def slow(*values):
    """A case of a test that `make test` leaves to `make test-slow`."""
    return pytest.param(*values, marks=pytest.mark.slow)
