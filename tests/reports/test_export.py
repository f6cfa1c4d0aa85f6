import csv
import html
import re
import shutil
from collections import Counter
from decimal import Decimal

import openpyxl
import polars as pl
import pytest

from barter_core.errors import Refused
from barter_core.lifecycle.steps import cancel
from barter_core.plans.store import Store
from barter_core.reports import file_names
from barter_core.reports.export import export


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def files_by_enterprise(done):
    return {
        row["enterprise"]: {kind: done.index.parent / row[kind] for kind in ("html", "xlsx", "csv")}
        for row in csv_rows(done.index)
    }


def html_tables(path):
    return [
        [
            [html.unescape(cell) for cell in re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", row)]
            for row in re.findall(r"<tr.*?</tr>", table, re.DOTALL)
        ]
        for table in re.findall(r"<table>.*?</table>", path.read_text("utf-8"), re.DOTALL)
    ]


def sheet(path):
    return openpyxl.load_workbook(path).active


def sheet_tables(path):
    tables = []
    for row in sheet(path).iter_rows(values_only=True):
        if re.search(r", settled in [A-Z]{3}$|^The other parties$", str(row[0])):
            tables.append([])
        elif tables and any(cell is not None for cell in row[1:]):
            tables[-1].append(["" if cell is None else str(cell) for cell in row])
    return tables


def amount(cell):
    return Decimal(cell.replace(",", "") or 0)


@pytest.fixture(scope="module")
def demo_files(demo):
    return files_by_enterprise(export(demo.store))


@pytest.fixture(scope="module")
def awkward_files(awkward):
    return files_by_enterprise(export(awkward.store))


@pytest.fixture
def own_store(demo, tmp_path):
    ignored = shutil.ignore_patterns("exports")
    return Store(shutil.copytree(demo.out, tmp_path / "out", ignore=ignored))


def test_all_who_take_part_get_files_beside_the_plans(demo, demo_files):
    assert set(demo_files) == set(demo.plan.table("journal")["enterprise"])
    folders = {path.parent for own in demo_files.values() for path in own.values()}
    assert folders == {demo.out / "exports" / demo.plan.id}


@pytest.mark.parametrize(("kind", "tables_of"), [("html", html_tables), ("xlsx", sheet_tables)])
def test_every_line_adds_up_to_its_total_and_the_totals_balance(
    demo_files, awkward_files, kind, tables_of
):
    for own in [*demo_files.values(), *awkward_files.values()]:
        listed = summarised = 0
        for header, *rows, total in tables_of(own[kind]):
            if total[0] != "Total":
                continue
            for n in (n for n, cell in enumerate(total) if n and cell):
                assert sum(amount(row[n]) for row in rows) == amount(total[n])
            if header[1] == "You give":
                assert total[1] == total[2]
                summarised += sum(amount(r[1]) + amount(r[2]) for r in rows if "Cash" not in r[0])
            else:
                listed += amount(total[header.index("Value" if "Value" in header else "Set off")])
        assert listed == summarised > 0


def test_a_notice_names_only_its_own_counterparties_and_invoices(demo, demo_files):
    journal, invoices = demo.plan.table("journal"), demo.plan.table("invoices")
    known = {*invoices["debtor"], *invoices["creditor"], *invoices["invoice_id"]}
    for enterprise, own in demo_files.items():
        rows = invoices.filter(
            (pl.col("debtor") == enterprise) | (pl.col("creditor") == enterprise)
        )
        partners = journal.filter(enterprise=enterprise)["counterparty"]
        named = known & set(re.findall(r"[\w-]+", own["html"].read_text("utf-8")))
        assert {enterprise, *partners} - {None} <= named
        assert named <= {*partners, *rows["debtor"], *rows["creditor"], *rows["invoice_id"]}


def test_the_journal_has_the_configured_accounts_and_balanced_entries(demo, demo_files):
    postings = [row for own in demo_files.values() for row in csv_rows(own["csv"])]
    balances = Counter()
    for row in postings:
        balances[row["entry_id"]] += Decimal(row["debit"]) - Decimal(row["credit"])
    assert len(postings) == len(demo.plan.table("journal"))
    assert set(balances.values()) == {0}
    assert {row["account"] for row in postings} == {"1000", "1200", "1490", "2100", "4000", "5000"}


def test_what_excel_would_change_is_written_as_text(awkward_files):
    values = [cell.value for row in sheet(awkward_files["A"]["xlsx"]) for cell in row]
    assert {"1234567890123456.78", "1900-01-01", 0.01, 700} <= set(values)


def test_hostile_names_stay_text(awkward, awkward_files):
    for name in awkward.hostile:
        own = awkward_files.get(name) or awkward_files[f"'{name}"]
        cells = [cell for row in sheet(own["xlsx"]) for cell in row]
        assert name in [cell.value for cell in cells]
        assert "f" not in {cell.data_type for cell in cells}
        assert not re.search("<(script|img|b|u|r)[ >]|\u202e", own["html"].read_text("utf-8"))
        assert not any(
            cell.startswith("=") for row in csv_rows(own["csv"]) for cell in row.values()
        )


def test_file_names_are_plain_and_differ_by_more_than_case(awkward_files):
    names = [own["html"].name for own in awkward_files.values()]
    assert all(re.fullmatch(r"\w[\w-]+\.html", name) for name in names)
    assert len({name.casefold() for name in names}) == len(names)


def test_file_names_stay_apart_when_their_short_digests_collide(monkeypatch):
    monkeypatch.setattr(file_names, "_SHORT_DIGEST", 1)
    stems = file_names.file_stems("2026-03-01-0", ["𠀀" * 300 + str(n) for n in range(50)])
    assert len(set(stems.values())) == 50
    assert max(len(stem.encode()) for stem in stems.values()) < 230


def test_every_file_says_when_its_plan_is_not_binding(demo, demo_files, own_store):
    cancel(own_store, demo.plan.id)
    cancelled = files_by_enterprise(export(own_store, demo.plan.id, ["mill"]))
    for state, own in (("proposed", demo_files["MILL"]), ("cancelled", cancelled["MILL"])):
        assert re.search(f"This plan is (only )?{state}", own["html"].read_text("utf-8"))
        assert state in sheet(own["xlsx"])["A2"].value
        assert {row["plan_state"] for row in csv_rows(own["csv"])} == {state}


def test_a_later_export_adds_to_the_index_and_may_be_for_one_who_gains_nothing(demo, tmp_path):
    export(demo.store, None, ["MILL"], tmp_path, ["csv"])
    done = export(demo.store, None, ["PRINTER"], tmp_path, ["html"])
    index = [
        (row["enterprise"], bool(row["html"]), bool(row["csv"])) for row in csv_rows(done.index)
    ]
    assert index == [("MILL", False, True), ("PRINTER", True, False)]
    assert "settles nothing for you" in done.files[0].read_text("utf-8")


def test_nothing_is_exported_into_a_plan(demo):
    with pytest.raises(Refused, match="never change"):
        export(demo.store, folder=demo.out / "exports" / ".." / "plans" / demo.plan.id)


def test_nothing_is_exported_from_a_changed_plan(demo, own_store):
    demo.plan.table("setoffs").head(1).write_parquet(
        own_store.folder(demo.plan.id) / "setoffs.parquet"
    )
    with pytest.raises(Refused, match="has changed"):
        export(own_store)


def test_the_command_names_its_files_and_warns_of_a_proposed_plan(barter, demo, tmp_path):
    choices = ["--enterprise", "mill", "--format", "xlsx", "--to", tmp_path]
    result = barter("export", "--out", demo.out, *choices)
    [workbook] = tmp_path.glob("mill-*")
    assert str(workbook) in result.stdout
    assert "is proposed" in result.stderr
