"""The stages that are folders of SQL: staging, the model, and the allocation of flows."""

from collections import defaultdict
from concurrent.futures import Future
from functools import partial

from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Refused
from barter_core.findings import Finding
from barter_core.plans.manifest import SittingOut
from barter_core.quantities.scales import to_decimal
from barter_core.settings import Exclude
from barter_core.stages.ingest import RAW_TABLES
from barter_core.stages.run import Run
from barter_core.warehouse.catalog import Query, queries, query
from barter_core.warehouse.connection import run_check

EXCLUSIONS_CHECK = ("exclusions_match", "Every enterprise and invoice to leave out exists.")
NOTHING_LOST_CHECK = "nothing_is_lost"
_AFTER_STAGING = ("model", "solve", "allocation", "plan", "manifest", "comparison")


def stage(run: Run) -> None:
    """Each refusal runs as soon as its tables exist, and all that follows it waits for it."""
    built = set(RAW_TABLES)
    refusals, warnings = list(queries("refusals")), list(queries("warnings"))
    gates: list[Future[None]] = []
    findings: list[Future[Finding]] = []
    warn = partial(run_check, most=run.request.most_examples)
    with run.pool() as pool:
        for table in queries("staging"):
            pool.create(table, after=gates)
            built.add(table.name)
            for check in _take_ready(warnings, built):
                findings.append(pool.submit(partial(warn, check=check), check.reads, gates))
            for check in _take_ready(refusals, built):
                gates = [pool.submit(partial(_refuse, check=check), check.reads, gates)]
        for check in (*refusals, *warnings):
            raise ValueError(f"{check.name} reads {min(check.reads - built)}, which is not staged")
        run.note(*(finding.result() for finding in findings))
        for gate in gates:
            gate.result()
    run.note(run_check(run.warehouse, query(f"checks/{NOTHING_LOST_CHECK}")))
    run.note(_check_exclusions(run.warehouse, run.request.without))


def model(run: Run) -> None:
    """Build the model's tables.

    It first drops the staging tables that no later query reads, which are most of the memory.
    """
    needed = {name for folder in _AFTER_STAGING for each in queries(folder) for name in each.reads}
    for name in {"raw_ledger", *(table.name for table in queries("staging"))} - needed:
        run.warehouse.execute(f"drop table if exists {name}")
    build_folder(run, "model")


def build_folder(run: Run, folder: str) -> None:
    with run.pool() as pool:
        for table in queries(folder):
            pool.create(table)


def _take_ready(checks: list[Query], built: set[str]) -> list[Query]:
    ready = [each for each in checks if each.reads <= built]
    checks[:] = [each for each in checks if each not in ready]
    return ready


def _refuse(connection: Connection, check: Query) -> None:
    if not (finding := run_check(connection, check)).passed:
        raise Refused(*finding.lines())


def row_outcomes(connection: Connection) -> dict[str, dict[str, int]]:
    outcomes: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for feed, outcome, rows in connection.execute(
        query("manifest/rows_by_outcome").text
    ).fetchall():
        outcomes[feed][outcome] = rows
    return dict(outcomes)


def sitting_out(connection: Connection) -> tuple[SittingOut, ...]:
    rows = connection.execute(query("manifest/sitting_out_totals").text).fetchall()
    return tuple(
        SittingOut(
            currency=currency,
            reason=reason,
            invoices=invoices,
            debt=to_decimal(debt, decimals),
            stock=to_decimal(stock, decimals),
        )
        for currency, reason, invoices, debt, stock, decimals in rows
    )


def _check_exclusions(connection: Connection, for_this_run: Exclude) -> Finding:
    """A standing exclusion may outlive its invoice. One given for this run alone is a typo."""
    unmatched = connection.execute(query("checks/unmatched_exclusions").text).fetchall()
    causes = {given: f"the input has no {kind} {given} to leave out" for kind, given in unmatched}
    asked = for_this_run.enterprises + for_this_run.invoices
    if typos := [causes[given] for given in asked if given in causes]:
        raise Refused(*typos)
    idle = connection.execute(query("checks/idle_objections").text).fetchall()
    return Finding.of(*EXCLUSIONS_CHECK, [*causes.values(), *(cause for (cause,) in idle)])
