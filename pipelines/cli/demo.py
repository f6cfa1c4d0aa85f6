"""The demo: a small market, from its members' files to the bank file and the postings."""

import shutil
import uuid
from pathlib import Path

import click

from pipelines.cli import options
from pipelines.cli.accounts import announce_bank_file, announce_statement
from pipelines.cli.presenting import comparison_lines
from pipelines.cli.running import run_and_announce
from pipelines.terminal import say

_PACKAGE = Path(__file__).parents[1]


@click.command()
@click.option("--out", type=options.PATH, default="barter-demo", show_default=True)
def demo(out: Path) -> None:
    """Settle a small regional market that comes with the package."""
    from barter_core.plans.store import Store
    from barter_core.stages.comparison import compare

    Store(out).create()
    market = out / "input"
    if not market.exists():
        shutil.copytree(_PACKAGE / "demo_market", market, copy_function=shutil.copyfile)
    run_and_announce(market, out, None, {}, as_json=False)
    say("", *comparison_lines(compare(market)))
    if not (out / "paid").exists():
        _follow_the_money(out / "paid")
    say("", f"Next: barter ui {market} --out {out}")


def _follow_the_money(out: Path) -> None:
    """Approve the demo's night, and take it to the bank file.

    It has a folder of its own, so that the first plan is left for the user to approve.
    """
    import jinja2

    from barter_core.accounts.statements import record_statements
    from barter_core.accounts.status import status
    from barter_core.accounts.wording import money
    from barter_core.lifecycle.steps import approve
    from barter_core.plans.store import Store
    from barter_core.plans.work_folders import claim_work_folder
    from barter_core.reports.export import export_bank_file
    from barter_core.settings import load_settings
    from barter_core.stages.run import Request, Run
    from barter_core.stages.sequence import perform

    market, store = _PACKAGE / "demo_market", Store(out)
    settings = load_settings(market)
    operator, today = settings.operator.model_dump(), settings.operations.today()
    request = Request(market, today, store, {"operator": operator | {"collect_first": True}})
    with claim_work_folder(store, uuid.uuid4().hex) as work, Run(request, work) as run:
        perform(run, "publish")
    approve(store, run.state.plan_id)
    pay_ins = status(store).to_pay
    owed = (f"{each['enterprise']} {money(each['amount'], each['currency'])}" for each in pay_ins)
    say("", f"The same night, approved in {out}. To pay in first: {', '.join(owed)}")
    template = jinja2.Template(
        (_PACKAGE / "demo_statement.xml").read_text("utf-8"), autoescape=True
    )
    statement = out / "statement.xml"
    statement.write_text(
        template.render(day=today, iban=operator["iban"], pay_ins=pay_ins), "utf-8"
    )
    say(f"Statement: {statement}")
    announce_statement(record_statements(store, [statement]))
    announce_bank_file(export_bank_file(store, folder=out / store.exports.name))
    say(f"Postings: {out / store.postings.name}")
