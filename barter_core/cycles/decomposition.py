"""From a plan's tables to its cycles. A cycle passes the cash pool once at most."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection as Connection

from barter_core.cycles.peeling import Circulation, Cycle
from barter_core.plans.manifest import read_manifest
from barter_core.plans.reading import open_plan
from barter_core.plans.store import CYCLES_FILE
from barter_core.warehouse.catalog import query


def write_cycles(folder: Path) -> None:
    with open_plan(folder, read_manifest(folder)) as connection:
        peel(connection)
        cycles = connection.sql(query("reports/cycles").text)
        cycles.write_parquet(str((folder / CYCLES_FILE).absolute()))


def peel(connection: Connection, through: str | None = None) -> None:
    """Find the open plan's cycles, or only one enterprise's, for `reports/cycles` to read."""
    legs = connection.sql(query("reports/legs").text).to_arrow_table()
    tail, head, amount = (legs[column].to_numpy() for column in ("tail", "head", "amount_minor"))
    if through is None:
        # Taking the smallest first halves the time, and gives the shortest cycles.
        arcs = np.argsort(amount, kind="stable")
    else:
        arcs = np.flatnonzero(pc.equal(legs["giver"], through).fill_null(False).to_numpy())
        # For a reader, the largest comes first, while the short ways are still free.
        arcs = arcs[np.argsort(-amount[arcs], kind="stable")]
    connection.register("peeled", _steps(legs, Circulation(tail, head, amount).peel(arcs)))


def _steps(legs: pa.Table, cycles: Iterable[Cycle]) -> pa.Table:
    amounts, lengths, arcs = [], [], []
    for amount, cycle in cycles:
        amounts.append(amount)
        lengths.append(len(cycle))
        arcs += cycle
    cycle_of_step = np.repeat(np.arange(len(lengths)), lengths)
    return (
        legs.select(["currency", "kind", "giver", "taker", "reference"])
        .take(pa.array(arcs, pa.int64()))
        .append_column("cycle", pa.array(cycle_of_step + 1))
        .append_column("place", pa.array(np.arange(len(arcs))))
        .append_column("amount_minor", pa.array(np.array(amounts, np.int64)[cycle_of_step]))
    )
