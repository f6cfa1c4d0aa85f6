"""Running a stage as a Dagster step: its failures, retries and metadata."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import dagster as dg
import duckdb

from barter_core.errors import PASSING_ERRORS, Infeasible, Refused, Unsound
from barter_core.findings import Finding
from barter_core.stages.run import Run
from pipelines.exit_codes import exit_code

RETRIES = 3
RETRY_SECONDS = 5


@contextmanager
def step_failures(run: Run | None = None) -> Iterator[None]:
    """Retry passing I/O errors, and give every expected failure its plain message and exit code."""
    try:
        yield
    except (Refused, Infeasible, Unsound, OSError, duckdb.OperationalError) as error:
        if any(os.strerror(code) in str(error) for code in PASSING_ERRORS if _is_io(error)):
            raise dg.RetryRequested(RETRIES, RETRY_SECONDS) from error
        findings = run.state.findings.values() if run else ()
        warnings = [line for finding in findings for line in finding.lines(10)]
        if run:
            # Going on needs new input or more room, so this work is of no use to a re-execution.
            run.discard()
        raise dg.Failure(
            str(error),
            metadata={"exit_code": exit_code(error), "warnings": "\n".join(warnings)},
            allow_retries=False,
        ) from None
    except (KeyboardInterrupt, dg.DagsterExecutionInterruptedError):
        if run:
            run.discard()  # whoever stops a run does not want to wait for it to be saved
        raise


def _is_io(error: Exception) -> bool:
    return isinstance(error, OSError | duckdb.OperationalError)


def materialization(
    key: dg.AssetKey,
    connection: duckdb.DuckDBPyConnection,
    source: str,
    meanings: Mapping[str, str],
) -> dg.MaterializeResult[None]:
    described = connection.execute(f"select * from {source} limit 0").description
    columns = [dg.TableColumn(name, str(kind), meanings.get(name)) for name, kind, *_ in described]
    [(rows,)] = connection.execute(f"select count(*) from {source}").fetchall()
    metadata = {"dagster/row_count": rows, "dagster/column_schema": dg.TableSchema(columns)}
    return dg.MaterializeResult(asset_key=key, metadata=metadata)


def check_result(key: dg.AssetKey, finding: Finding, is_blocking: bool) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=finding.passed,
        asset_key=key,
        check_name=finding.name,
        severity=dg.AssetCheckSeverity.ERROR if is_blocking else dg.AssetCheckSeverity.WARN,
        metadata={"faults": finding.count}
        | ({} if finding.passed else {"examples": dg.MetadataValue.json(finding.lines())}),
    )
