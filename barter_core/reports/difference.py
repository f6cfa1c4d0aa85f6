"""The lines that differ between two plans, and the members whom they concern."""

from dataclasses import dataclass
from pathlib import Path

from barter_core.plans.querying import attach_plan, define_lines
from barter_core.plans.scratch import scratch_near
from barter_core.plans.store import Store, intact_manifest
from barter_core.reports.amounts import Row, read
from barter_core.warehouse.connection import connect

_KINDS = {
    "set_off": "set-off of {reference}, which {enterprise} owes {counterparty}",
    "delivery": "delivery of {reference} from {enterprise} to {counterparty}",
    "paid_in": "cash that {enterprise} pays",
    "paid_out": "cash that {enterprise} is paid",
    "credit_drawn": "credit that {enterprise} draws",
    "credit_gained": "credit that {enterprise} gains",
    "fee": "fee of {enterprise}",
}


@dataclass(frozen=True)
class Difference:
    lines: list[Row]  # of changed_lines.sql

    @property
    def members(self) -> list[str]:
        parties = {line[side] for line in self.lines for side in ("enterprise", "counterparty")}
        return sorted(parties - {None})

    @property
    def grown(self) -> list[Row]:
        """The lines that ask for more than before."""
        return [line for line in self.lines if line["amount_after"] > line["amount_before"]]


def difference(store: Store, before: str, after: str) -> Difference:
    history = store.history()
    return difference_of(
        *(store.folder(store.find(history, id_).plan_id) for id_ in (before, after))
    )


def difference_of(before: Path, after: Path) -> Difference:
    """The difference of two plans, by their folders, which need not be published."""
    with connect(spill_in=scratch_near(before)) as connection:
        for prefix, folder in (("old_", before), ("new_", after)):
            attach_plan(connection, folder, intact_manifest(folder), prefix)
            define_lines(connection, prefix)
        connection.sql("from old_currencies union all by name from new_currencies").create_view(
            "currencies"
        )
        return Difference(list(read(connection, "changed_lines")))


def describe_line(line: Row) -> str:
    return _KINDS[line["kind"]].format_map(line)
