"""From a plan's tables to its cycles. A cycle passes cash once at most, and credit too."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection as Connection

from barter_core.cycles.elimination import all_cycles
from barter_core.cycles.peeling import Cycle, Peeler
from barter_core.plans.columns import meanings
from barter_core.plans.manifest import read_manifest
from barter_core.plans.querying import open_plan
from barter_core.plans.store import CYCLES_FILE
from barter_core.warehouse.catalog import query
from barter_core.warehouse.connection import copy_to_parquet


def write_cycles(folder: Path) -> None:
    with open_plan(folder, read_manifest(folder)) as connection:
        decompose(connection)
        rows = query("reports/cycles").text
        copy_to_parquet(connection, rows, folder / CYCLES_FILE, meanings("cycles"))


def decompose(connection: Connection, through: str | None = None) -> None:
    """Find the open plan's cycles, or only one enterprise's, for `reports/cycles` to read."""
    legs = connection.sql(query("reports/legs").text).to_arrow_table()
    tail, head, amount = (legs[column].to_numpy() for column in ("tail", "head", "amount_minor"))
    if through is None:
        cycles = all_cycles(tail, head, amount)
    else:
        arcs = np.flatnonzero(pc.equal(legs["giver"], through).fill_null(False).to_numpy())
        # For a reader, the largest comes first, while the short ways are still free.
        arcs = arcs[np.argsort(-amount[arcs], kind="stable")]
        cycles = Peeler(tail, head, amount).peel(arcs)
    connection.register("peeled", _steps(legs, cycles))


def _steps(legs: pa.Table, cycles: Iterable[Cycle]) -> pa.Table:
    """The two legs into and out of a pool make one step, from who gives to who gets."""
    leaves_pool = set(np.flatnonzero(legs["giver"].is_null().to_numpy()).tolist())
    amounts, lengths, arcs = [], [], []
    for amount, cycle in cycles:
        steps = [arc for arc in cycle if arc not in leaves_pool] if leaves_pool else cycle
        amounts.append(amount)
        lengths.append(len(steps))
        arcs += steps
    leg, length = np.array(arcs, np.int64), np.array(lengths, np.int64)
    cycle_no = np.repeat(np.arange(len(length)), length)
    first = (length.cumsum() - length)[cycle_no]
    step = np.arange(len(leg)) - first + 1
    next_leg = leg[first + step % length[cycle_no]]
    # Encoded, so that a text is not copied for each of the many steps that name it.
    texts = {
        column: legs[column].combine_chunks().dictionary_encode()
        for column in ("currency", "kind", "giver", "reference")
    }
    return pa.table(
        {column: values.take(leg) for column, values in texts.items()}
        | {
            "taker": texts["giver"].take(next_leg),
            "cycle": cycle_no + 1,
            "step": step.astype(np.int32),
            "amount_minor": np.array(amounts, np.int64)[cycle_no],
            "minor_unit": legs["minor_unit"].take(leg),
        }
    )
