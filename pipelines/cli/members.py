"""The commands that reach the members: their links, and their notices by mail."""

import sys
from contextlib import ExitStack
from pathlib import Path

import click

from pipelines.cli import options
from pipelines.exit_codes import REFUSED
from pipelines.terminal import complain, say, tell, warn

_MOST_NAMED = 20


@click.command()
@options.input_folder
@click.argument("members", metavar="MEMBER...", nargs=-1)
@options.out_folder
@click.option("--all", "for_all", is_flag=True, help="Every member that has no link yet.")
@click.option("--mail", "by_mail", is_flag=True, help="Mail each link, and do not print it.")
@click.option("--revoke", "is_revoking", is_flag=True, help="Stop the link, and make no new one.")
def invite(
    input_folder: Path,
    members: tuple[str, ...],
    out: Path,
    for_all: bool,
    by_mail: bool,
    is_revoking: bool,
) -> None:
    """Print the link to a member's own pages. An earlier one stops working."""
    if bool(members) == for_all or (is_revoking and (for_all or by_mail)):
        raise click.UsageError("name the members, or give --all; --revoke takes only names")
    from barter_core.feeds.register import find_member, read_register
    from barter_core.mail.smtp import Mailer, Undeliverable
    from barter_core.plans.store import Store
    from barter_core.portal import links
    from barter_core.settings import load_settings

    settings, store = load_settings(input_folder), Store(out)
    register = read_register(input_folder, settings)
    if is_revoking:  # it may have left the register
        for given in members:
            known = (
                given
                if links.has_link(store, given)
                else find_member(register, given, settings).enterprise
            )
            links.revoke(store, known)
            say(f"The link of {known} no longer works.")
        return
    chosen = [find_member(register, given, settings) for given in members]
    chosen = chosen or [m for m in register.values() if not links.has_link(store, m.enterprise)]
    refused = []
    with ExitStack() as stack:
        mailer = stack.enter_context(Mailer(settings)) if by_mail else None
        for member in dict.fromkeys(chosen):
            try:
                link = links.invite(store, settings, member, mailer)
            except Undeliverable as refusal:
                refused.append(f"{member.enterprise} has no new link: {refusal}")
                continue
            news = f"mailed to {member.email}" if by_mail else link
            say(news if len(members) == 1 and not by_mail else f"{member.enterprise}: {news}")
    if refused:
        complain("\n".join(refused))
        sys.exit(REFUSED)


@click.command()
@options.input_folder
@options.out_folder
@options.plan_choice("all")
def send(input_folder: Path, out: Path, plan_id: str | None) -> None:
    """Mail each notice that its member does not have yet, with its journal."""
    from barter_core.mail.sending import send_all, send_notices
    from barter_core.plans.store import Store

    store, is_complete = Store(out), True
    one = [send_notices(input_folder, store, plan_id, tell)] if plan_id else None
    for done in one or send_all(input_folder, store, tell):
        refused = [f"{member} was not told: {why}" for member, why in done.refused.items()]
        more = ["the view `mail` has the others"] if refused[_MOST_NAMED:] else []
        warn([*refused[:_MOST_NAMED], *more, *done.remarks[:_MOST_NAMED]])
        say(str(done))
        is_complete &= done.is_complete
    if not is_complete:
        complain("the mail server has put some off; send again later")
        sys.exit(REFUSED)


COMMANDS = [invite, send]
