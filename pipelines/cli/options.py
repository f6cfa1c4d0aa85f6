"""The arguments that several commands share."""

import datetime as dt
import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial, wraps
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


PLAN_FORMS = "`latest`, a night's date, or any unique part of an id"
PATH = click.Path(path_type=Path)

input_folder = click.argument("input_folder", metavar="INPUT", type=PATH)
out_option = partial(click.option, "--out", type=PATH, envvar="BARTER_OUT", show_envvar=True)
out_folder = out_option(required=True, help="The folder that holds the plans.")
input_night = click.option(
    "--date", "night", type=Date(), help="The night to read.  [default: the latest]"
)
dry_run = click.option(
    "--dry-run", "is_dry", is_flag=True, help="Show what would change, and record nothing."
)


def plan_choice(default: str | None) -> Callable[[Any], Any]:
    """Gives the command a `plan_id`, from an argument or from `--plan`.

    Without a `default` to tell of, the command changes the plan, and one must be named.
    """

    def decorate(command: Callable[..., None]) -> Any:
        @wraps(command)
        def with_its_id(argument: str | None, option: str | None, **others: Any) -> None:
            from barter_core.plans.plan_names import plan_named
            from barter_core.plans.store import Store

            names = {argument, option} - {None}
            if len(names) > 1 or not (names or default):
                raise click.UsageError(f"name one plan: {PLAN_FORMS}")
            ids = [plan_named(Store(others["out"]), str(each), not default) for each in names]
            command(plan_id=next(iter(ids), None), **others)

        told = f"The same as PLAN: {PLAN_FORMS}." + (f"  [default: {default}]" if default else "")
        metavar = "[PLAN]" if default else "PLAN"
        as_option = click.option("--plan", "option", metavar="PLAN", help=told)(with_its_id)
        return click.argument("argument", metavar=metavar, required=False)(as_option)

    return decorate


plan_to_change = plan_choice(None)
plan_to_read = plan_choice("latest")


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
