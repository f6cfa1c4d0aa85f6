"""What one enterprise is told: its own part of a plan, and nobody else's."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection as Connection

from barter_core.plans.events import State
from barter_core.reports import notice_tables
from barter_core.reports.amounts import Row, each_enterprise, grouped, read
from barter_core.reports.instructions import delivery_terms, instructions
from barter_core.reports.notice_tables import NoticeTable
from barter_core.reports.parties import Party
from barter_core.reports.published import PublishedPlan, Standing

_MEANINGS: dict[State, str] = {
    "proposed": "This plan is only proposed. It is not binding: do not book, deliver or pay yet.",
    "approved": "This plan is approved and binding.",
    "booked": "This plan is approved and binding, and has been booked.",
    "cancelled": "This plan is cancelled. Do not book, deliver or pay anything under it.",
}


@dataclass(frozen=True)
class Notice:
    member: Party
    operator: Party
    plan_id: str
    night: dt.date
    state: State
    issued_at: dt.datetime
    remarks: list[str]
    instructions: list[str]
    changes: list[NoticeTable]
    listings: dict[str, list[NoticeTable]]  # by currency
    counterparties: list[NoticeTable]

    @property
    def meaning(self) -> str:
        return _MEANINGS[self.state]


class Directory:
    """What the notices of one plan share."""

    def __init__(self, connection: Connection, changed: Sequence[Row]) -> None:
        """`changed` is the lines that differ from the plan that this one replaces."""
        self.members = {row["enterprise"]: row for row in read(connection, "members")}
        self._parties = {enterprise: Party.of(row) for enterprise, row in self.members.items()}
        self._changes: defaultdict[str, list[Row]] = defaultdict(list)
        for line in changed:
            for side in ("enterprise", "counterparty"):
                self._changes[line[side]].append(line)

    def notice(
        self,
        plan: Standing,
        enterprise: str,
        statements: Sequence[Row],
        payments: Sequence[Row],
        lines: Sequence[Row],
    ) -> Notice:
        manifest, parties, changes = plan.manifest, self._parties, self._changes.get(enterprise)
        operator = Party.of(vars(plan.settings.operator))
        return Notice(
            member=parties[enterprise],
            operator=operator,
            plan_id=manifest.plan_id,
            night=manifest.date,
            state=plan.state,
            issued_at=dt.datetime.now(dt.UTC),
            remarks=list(_remarks(plan, self.members[enterprise], statements, bool(changes))),
            instructions=instructions(
                plan, enterprise, operator, parties, statements, payments, lines
            ),
            changes=[notice_tables.changes(changes)] if changes else [],
            listings=notice_tables.by_market(statements, lines, parties, delivery_terms(plan)),
            counterparties=notice_tables.counterparties(lines, parties),
        )


def notices(plan: PublishedPlan, chosen: Sequence[str], changed: Sequence[Row]) -> Iterator[Notice]:
    connection, directory = plan.connection, Directory(plan.connection, changed)
    statements = grouped(read(connection, "own_statements", enterprises=chosen), "enterprise")
    payments = grouped(read(connection, "own_payments", enterprises=chosen), "enterprise")
    every_line = read(connection, "notice_lines", enterprises=chosen)
    for enterprise, lines in each_enterprise(chosen, every_line):
        yield directory.notice(
            plan, enterprise, statements[enterprise], payments[enterprise], lines
        )


def _remarks(
    plan: Standing, member: Row, statements: Sequence[Row], has_changes: bool
) -> Iterator[str]:
    if plan.replaced_by:
        yield f"It has been replaced by plan {plan.replaced_by}."
    if plan.replaces:
        change = (
            "The notice lists what changed for you."
            if has_changes
            else "None of your amounts changed."
        )
        yield f"It replaces plan {plan.replaces}. {change}"
    if any(each["credit_drawn"] or each["credit_gained"] for each in statements):
        yield "Mutual credit makes up the difference between what you give and what you get."
    elif member["takes_part"]:
        yield "You give exactly what you get."
    else:
        yield "It settles nothing for you. Your invoices stay as they are."
    for each in plan.manifest.objections:
        if member["enterprise"] in (each.enterprise, each.counterparty):
            yield f"There is an objection to {each}. It lasts until it is withdrawn."
    if member["sits_out"]:
        yield f"All your invoices and stock sit out, because {member['sits_out']}."
