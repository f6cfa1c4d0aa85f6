"""The stages that are folders of SQL: staging, the model, and the allocation of flows."""

from collections import defaultdict

from duckdb import DuckDBPyConnection as Connection

from barter_core.errors import Refused
from barter_core.findings import Finding
from barter_core.plans.manifest import SittingOut
from barter_core.stages.ingest import RAW_TABLES
from barter_core.stages.run import Run, TableFacts
from barter_core.units import to_decimal
from barter_core.warehouse.catalog import queries, query
from barter_core.warehouse.connection import create_table, run_check

EXCLUSIONS_CHECK = ("exclusions_match", "Every enterprise and invoice to leave out exists.")
NOTHING_LOST_CHECK = "nothing_is_lost"


def stage(run: Run) -> list[TableFacts]:
    """Each refusal and warning runs as soon as the tables that it reads exist."""
    tables, built = [], set(RAW_TABLES)
    refusals, warnings = list(queries("refusals")), list(queries("warnings"))
    with run.warehouse() as connection:
        for table in queries("staging"):
            create_table(connection, table)
            tables.append(TableFacts.of(table.name, connection.table(table.name)))
            built.add(table.name)
            for check in [each for each in warnings if each.reads <= built]:
                warnings.remove(check)
                run.note(run_check(connection, check, run.request.most_examples))
            for check in [each for each in refusals if each.reads <= built]:
                refusals.remove(check)
                if not (finding := run_check(connection, check)).passed:
                    raise Refused(*finding.lines())
        run.note(run_check(connection, query(f"queries/{NOTHING_LOST_CHECK}")))
        _check_exclusions(run, connection)
    return tables


def model(run: Run) -> list[TableFacts]:
    with run.warehouse() as connection:
        return build_folder(connection, "model")


def build_folder(connection: Connection, folder: str) -> list[TableFacts]:
    for table in queries(folder):
        create_table(connection, table)
    return [TableFacts.of(table.name, connection.table(table.name)) for table in queries(folder)]


def row_outcomes(connection: Connection) -> dict[str, dict[str, int]]:
    outcomes: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for feed, outcome, rows, _ in connection.table("row_outcomes").order("all").fetchall():
        outcomes[feed][outcome] = rows
    return dict(outcomes)


def sitting_out(connection: Connection) -> tuple[SittingOut, ...]:
    rows = connection.execute(query("queries/sitting_out_totals").text).fetchall()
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


def _check_exclusions(run: Run, connection: Connection) -> None:
    """A standing exclusion may outlive its invoice. One given for this run alone is a typo."""
    unmatched = connection.execute(query("queries/unmatched_exclusions").text).fetchall()
    causes = {given: f"the input has no {kind} {given} to leave out" for kind, given in unmatched}
    asked = run.request.without.enterprises + run.request.without.invoices
    if typos := [causes[given] for given in asked if given in causes]:
        raise Refused(*typos)
    idle = connection.execute(query("queries/idle_objections").text).fetchall()
    run.note(Finding.of(*EXCLUSIONS_CHECK, [*causes.values(), *(cause for (cause,) in idle)]))
