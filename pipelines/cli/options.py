"""The arguments that several commands share."""

import datetime as dt
from pathlib import Path

import click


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


PATH = click.Path(path_type=Path)

input_folder = click.argument("input_folder", metavar="INPUT", type=PATH)
out_folder = click.option(
    "--out", required=True, type=PATH, help="The folder that holds the plans."
)
input_night = click.option(
    "--date", "night", type=Date(), help="The night to read.  [default: the latest]"
)
plan_choice = click.option("--plan", "plan_id", help="A plan's id.  [default: the latest plan]")
