"""The `barter` command. Each subcommand imports what it needs when it runs, so help is instant."""

import atexit
import gc
import os
import sys
from typing import Any

import click

from barter_core.errors import Infeasible, Refused, Unsound
from pipelines.cli import (
    accounts,
    demo,
    inspecting,
    lifecycle,
    members,
    objecting,
    presenting,
    running,
)
from pipelines.exit_codes import INTERRUPTED, QUERY_INTERRUPTED, exit_code
from pipelines.terminal import complain

_TASKS = {
    "Set up": "demo init check compare",
    "Run each night": "run ui",
    "Decide on a plan": "plans approve cancel booked release",
    "Answer objections": "objections amend diff dismiss withdraw",
    "Tell the members": "export send invite",
    "Follow the money": "status record",
    "Look into a plan": "explain verify sql leverage",
}


class _Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        widest = max(map(len, self.commands))
        for task, names in _TASKS.items():
            with formatter.section(task):
                room = formatter.width - widest - 6
                formatter.write_dl(
                    [
                        (name.ljust(widest), self.commands[name].get_short_help_str(room))
                        for name in names.split()
                    ]
                )

    def main(self, *arguments: Any, **options: Any) -> Any:
        # Ids are in file names, arguments and output, and a cron job's locale may be ASCII.
        if sys.getfilesystemencoding() != "utf-8" and "utf8" not in sys._xoptions:
            command = [sys.executable, "-X", "utf8", *sys.orig_argv[1:]]
            os.execve(sys.executable, command, os.environ | {"PYTHONUTF8": "1"})
        return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (Refused, Infeasible, Unsound, OSError) as error:
            complain(str(error))
            sys.exit(exit_code(error))
        except (KeyboardInterrupt, RuntimeError) as error:
            if isinstance(error, RuntimeError) and QUERY_INTERRUPTED not in str(error):
                raise
            complain("Interrupted.")
            sys.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    commands=[
        demo.demo,
        *running.COMMANDS,
        *lifecycle.COMMANDS,
        *objecting.COMMANDS,
        *presenting.COMMANDS,
        *members.COMMANDS,
        *accounts.COMMANDS,
        *inspecting.COMMANDS,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit codes: 0 done, 1 internal error or failed verification, 2 wrong usage, "
    "3 input or request refused, 4 no plan can meet the required set-offs.",
)
@click.version_option(package_name="barter")
def main() -> None:
    """Settle debts and goods between enterprises, with a proof that no plan settles more."""
    # Dagster makes so many lasting objects that collecting them, now or at exit, slows a run.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
