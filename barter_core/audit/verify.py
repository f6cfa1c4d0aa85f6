"""Prove a plan from its folder alone, for `barter verify` and the blocking asset checks alike."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from barter_core.audit import cycles, distances, shape, summary
from barter_core.findings import Finding
from barter_core.plans.manifest import DamagedManifest, Manifest, read_manifest
from barter_core.plans.querying import open_plan, plan_variables
from barter_core.plans.tables import tables_of
from barter_core.warehouse.catalog import queries, query
from barter_core.warehouse.connection import run_check
from barter_core.warehouse.pool import QueryPool, side_by_side

_FILES = ("files_are_unchanged", "Every file has the hash that the manifest records.")
_SHAPE = ("tables_are_well_formed", "Every table has its columns, no gaps and no row twice.")
_PYTHON_CHECKS: dict[str, tuple[str, Callable[[Connection, Manifest], list[str]]]] = {
    "deliveries_cost_their_distance": (
        "By distance, every delivery is charged its rate times its distance.",
        distances.wrongly_charged,
    ),
    "no_other_pair_could_gain": (
        "By distance, no possible delivery gains at the stored potentials.",
        distances.gainful_pairs,
    ),
    "summary_matches": (
        "The manifest's totals, objective and bound match the tables.",
        summary.faults,
    ),
    "cycles_add_up": (
        "The cycles, if the plan has them, are closed and elementary, and add up to it exactly.",
        cycles.faults,
    ),
}


def claims() -> dict[str, str]:
    """What each check proves, by name."""
    return (
        dict([_FILES, _SHAPE])
        | {check.name: check.description for check in queries("audit/checks")}
        | {name: claim for name, (claim, _) in _PYTHON_CHECKS.items()}
    )


def verify(folder: Path) -> list[Finding]:
    """Run every check on the plan in this folder.

    If every finding passed, the plan is feasible, and no plan passes its stated bound. It stops
    early only where the tables are too damaged for the other checks to mean anything.
    """
    try:
        manifest = read_manifest(folder)
    except DamagedManifest as damage:
        return [Finding.of(*_FILES, damage.problems)]
    findings = [Finding.of(*_FILES, _changed_files(folder, manifest))]
    try:
        with open_plan(folder, manifest) as connection:
            connection.execute(query("audit/macros").text)
            with side_by_side(connection, plan_variables(manifest)) as pool:
                findings.append(Finding.of(*_SHAPE, shape.faults(pool, manifest)))
                if findings[-1].passed:
                    findings.extend(_check_content(pool, manifest))
    except (duckdb.OutOfMemoryException, duckdb.IOException, duckdb.InterruptException):
        raise  # the machine's fault, not the plan's
    except (
        duckdb.Error,
        KeyError,
        TypeError,
        AttributeError,
        ValueError,
        ArithmeticError,
    ) as error:
        findings[1:2] = [Finding.of(*_SHAPE, [f"the plan cannot be read: {error}"])]
    return findings


def _check_content(pool: QueryPool, manifest: Manifest) -> Iterator[Finding]:
    steps = [pool.create(step) for step in queries("audit/steps")]
    in_sql = [
        pool.submit(partial(run_check, check=check), check.reads)
        for check in queries("audit/checks")
    ]
    in_python = [
        pool.submit(partial(_run_in_python, name=name, manifest=manifest), after=steps)
        for name in _PYTHON_CHECKS
    ]
    return (check.result() for check in (*in_sql, *in_python))


def _run_in_python(connection: Connection, name: str, manifest: Manifest) -> Finding:
    claim, find_faults = _PYTHON_CHECKS[name]
    return Finding.of(name, claim, find_faults(connection, manifest))


def _changed_files(folder: Path, manifest: Manifest) -> list[str]:
    names = {f"{table}.parquet" for table in tables_of(manifest)} | manifest.files.keys()
    return [
        f"{name} is missing, or is not the file that was published"
        for name in manifest.changed_files(folder, names)
    ]
