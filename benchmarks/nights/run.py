"""Run careless clearing houses, each from its own seed, and hold them against the true books.

Exits with 1 if anything is settled, paid or booked wrongly, or if less than 90% of a tidy
world's debt is cleared.
"""

import multiprocessing
import sys
import tempfile
import traceback
from collections import Counter
from functools import partial
from pathlib import Path

import click

from benchmarks.nights.house import House, Outcome

_LEAST_SHARE = 0.9


def _live(seed: int, nights: int, **habits: bool) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="barter-nights-") as root:
        try:
            return House(Path(root), seed, **habits).live(nights)
        except Exception:  # the other houses' hour of work is still worth having
            return Outcome(faults=[traceback.format_exc()])


@click.command(help=__doc__)
@click.option("--seeds", default=50, show_default=True)
@click.option("--first-seed", default=1, show_default=True)
@click.option("--nights", default=40, show_default=True, help="For each seed.")
@click.option("--processes", default=2, show_default=True)
@click.option(
    "--hide-payments",
    "hides_payments",
    is_flag=True,
    help="Let a debtor resend a file from before it paid, so that no file may show the payment.",
)
@click.option(
    "--move-rates",
    "moves_rates",
    is_flag=True,
    help="Invoice in four currencies, at new rates each night.",
)
@click.option(
    "--credit",
    "gives_credit",
    is_flag=True,
    help="Give mutual credit and charge fees. The tidy world has neither.",
)
@click.option(
    "--skip-proofs",
    "skips_proofs",
    is_flag=True,
    help="Publish with no proof or report, which saves a fifth of the time.",
)
def main(seeds: int, first_seed: int, nights: int, processes: int, **habits: bool) -> None:
    chosen, outcomes = range(first_seed, first_seed + seeds), []
    live = partial(_live, nights=nights, **habits)
    with multiprocessing.get_context("spawn").Pool(processes) as pool:
        for seed, outcome in zip(chosen, pool.imap(live, chosen), strict=True):
            outcomes.append(outcome)
            line = f"seed {seed}: {outcome.cleared / (outcome.cleared_tidily or 1):.1%} cleared"
            click.echo("\n  ".join([line, *outcome.faults]))
    faults = sum(len(each.faults) for each in outcomes)
    tidy = sum(each.cleared_tidily for each in outcomes)
    share = sum(each.cleared for each in outcomes) / tidy
    click.echo(f"{seeds * nights:,} nights: {faults} faults, {share:.1%} of a tidy world cleared")
    click.echo(f"{sum(each.left_over for each in outcomes) / tidy:.2%} more could still be cleared")
    events = sum((each.events for each in outcomes), Counter[str]())
    click.echo(", ".join(f"{name}: {count:,}" for name, count in sorted(events.items())))
    sys.exit(bool(faults) or share < _LEAST_SHARE)


if __name__ == "__main__":
    main()
