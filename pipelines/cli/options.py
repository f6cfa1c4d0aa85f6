"""The arguments that several commands share."""

import datetime as dt
import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import click


class CommandsInOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order of use, not of the alphabet


class Date(click.ParamType):  # type: ignore[type-arg]
    name = "YYYY-MM-DD"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> dt.date:
        try:
            date = dt.date.fromisoformat(value)
        except ValueError:
            self.fail(f"{value} is not a date such as 2026-12-20", param, ctx)
        if not 1970 <= date.year < 2200:
            self.fail(f"{value} is not between 1970 and 2199", param, ctx)
        return date


class Amount(click.ParamType):  # type: ignore[type-arg]
    name = "AMOUNT"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> Decimal:
        if not re.fullmatch(r"[0-9]{1,30}(\.[0-9]{1,30})?", value):
            self.fail(f"{value} is not an amount such as 2500.00", param, ctx)
        return Decimal(value)


PATH = click.Path(path_type=Path)

input_folder = click.argument("input_folder", metavar="INPUT", type=PATH)
out_folder = click.option(
    "--out", required=True, type=PATH, help="The folder that holds the plans."
)
input_night = click.option(
    "--date", "night", type=Date(), help="The night to read.  [default: the latest]"
)
plan_choice = click.option("--plan", "plan_id", help="A plan's id.  [default: the latest night's]")
dry_run = click.option(
    "--dry-run", "is_dry", is_flag=True, help="Show what would change, and record nothing."
)


def leaving_out(thing: str, things: str, metavar: str, one: str) -> Callable[[Any], Any]:
    def as_list(_: click.Context, __: click.Parameter, ids: tuple[str, ...]) -> list[str]:
        if not all(each.strip() for each in ids):
            raise click.UsageError("an id to leave out cannot be blank")
        return list(ids)

    return click.option(
        f"--without-{thing}",
        f"without_{things}",
        metavar=metavar,
        multiple=True,
        callback=as_list,
        help=f"Leave {one} out. May be repeated.",
    )


without_enterprises = leaving_out("enterprise", "enterprises", "ID", "an enterprise")
without_invoices = leaving_out("invoice", "invoices", "[DEBTOR/CREDITOR/]ID", "an invoice")
