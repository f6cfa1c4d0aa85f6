"""Measure Barter against its speed targets, and print Markdown tables.

With no NAME, every benchmark runs. Use a quiet machine: times are wall-clock. B is the whole time
of the baseline on market L. Exits with 1 if a target is missed or an optimum differs.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from statistics import median

import click

from benchmarks import measure

TURNS = 3


@dataclass(frozen=True)
class Row:
    market: str
    target: str
    measured: str
    met: bool


def solve_speedup(name: str, at_least: int) -> Iterator[Row]:
    taken = measure.in_turns(name, name, TURNS, 1)
    pairs = [(theirs.stages["solve"], measure.solver_alone(name)) for theirs, _ in taken]
    ratio, measured = _middle(pairs, "x")
    yield Row(name, f"solve {at_least}x as fast as the baseline", measured, ratio >= at_least)
    yield from same_optimum(name)


def same_optimum(name: str) -> Iterator[Row]:
    theirs, (ours, _) = measure.baseline(name), measure.barter(name)
    same = (ours.objective, ours.cash_used) == (theirs.objective, theirs.cash_used)
    measured = f"{ours.objective} with {ours.cash_used} cash"
    if not same:
        measured += f", against {theirs.objective} with {theirs.cash_used}"
    yield Row(name, "the baseline's optimum", measured, same)


def whole_run(
    name: str, baselines: float, gib: int, turns: int = TURNS, later: float | None = None
) -> Iterator[Row]:
    """`later` is the target of a second night."""
    nights = {"whole run": baselines} | (
        {"the next night, with that plan held,": later} if later else {}
    )
    taken, (_, verify) = measure.in_turns(name, "L", turns, len(nights)), measure.barter(name)
    for night, (what, most) in enumerate(nights.items(), 1):
        pairs = [(turn[night].whole.seconds, turn[0].whole.seconds) for turn in taken]
        ratio, measured = _middle(pairs, " B")
        peak = max(verify.peak_gib, *(turn[night].whole.peak_gib for turn in taken))
        target = f"{what} within {most} B and {gib} GiB"
        yield Row(name, target, f"{measured}, {peak:.1f} GiB", ratio <= most and peak <= gib)


def _middle(pairs: list[tuple[float, float]], unit: str) -> tuple[float, str]:
    """The median ratio of these seconds, and in words with its pair and the range."""
    ratios = sorted((seconds / against, seconds, against) for seconds, against in pairs)
    ratio, seconds, against = ratios[len(ratios) // 2]
    spread = f"; {ratios[0][0]:.2f} to {ratios[-1][0]:.2f}" if len(ratios) > 1 else ""
    return ratio, f"{ratio:.2f}{unit} ({seconds:.1f} s against {against:.1f} s{spread})"


def same_as_one_ledger(name: str) -> Iterator[Row]:
    ours, theirs = measure.barter(name)[0], measure.baseline(name.rpartition("-")[0])
    yield Row(
        name, "the baseline's optimum", str(ours.objective), ours.objective == theirs.objective
    )


def ingest_growth(name: str) -> Iterator[Row]:
    large = median(ours.stages["ingest"] for _, ours in measure.in_turns("L", "L", TURNS, 1))
    larger = measure.barter(name)[0].stages["ingest"]
    yield _ratio(name, "ingest within 12x that of L", larger, large, 12)


def start_up(name: str) -> Iterator[Row]:
    run, imports = measure.against_imports(name)
    yield _ratio(name, "whole run within 3x importing its libraries", run, imports, 3)


def _ratio(name: str, target: str, seconds: float, against: float, within: float) -> Row:
    measured = f"{seconds / against:.2f}x ({seconds:.2f} s against {against:.2f} s)"
    return Row(name, target, measured, seconds <= within * against)


def against_plain(name: str, within: float, turns: int = 1) -> Iterator[Row]:
    """The plain market is the one without the name's last option."""
    taken = measure.beside(name, name.rpartition("-")[0], turns)
    ratio, measured = _middle([(ours.seconds, plain.seconds) for ours, plain in taken], "x")
    peak = max(measure.barter(name)[1].peak_gib, *(ours.peak_gib for ours, _ in taken))
    target = f"whole run within {within}x the plain one"
    yield Row(name, target, f"{measured}, {peak:.1f} GiB", ratio <= within)


def share_of_bound(name: str, at_least: str) -> Iterator[Row]:
    ours, _ = measure.barter(name)
    assert ours.bound
    percent = 100 * ours.objective / ours.bound
    yield Row(name, f"{at_least}% of the bound", f"{percent:.3f}%", percent >= Decimal(at_least))


def amending(name: str) -> Iterator[Row]:
    seconds, members = zip(*measure.amendments(name, count=9), strict=True)
    measured = f"{median(members)} members, from {min(members)} to {max(members)}"
    yield Row(name, "an objection changes at most 40 members", measured, median(members) <= 40)
    amend, run = median(seconds), measure.barter(name)[0].whole.seconds
    measured = f"{amend / run:.2f}x ({amend:.1f} s against {run:.1f} s)"
    yield Row(name, "amending quicker than a run", measured, amend < run)


def awkward(name: str) -> Iterator[Row]:
    target = "solve within 2x the baseline, plus 1 s"
    ours = measure.solver_alone(name)
    try:
        theirs = measure.baseline(name).stages["solve"]
    except TimeoutError:
        patience = measure.BASELINE_PATIENCE_SECONDS
        measured = f"{ours:.1f} s; the baseline was stopped after {patience} s"
        yield Row(name, target, measured, ours <= patience)
    else:
        yield Row(name, target, f"{ours:.1f} s against {theirs:.1f} s", ours <= 2 * theirs + 1)
        yield from same_optimum(name)


def many_files(name: str, within: int) -> Iterator[Row]:
    one, many = measure.check("M").seconds, measure.check(name).seconds
    yield _ratio(name, f"`barter check` within {within}x that of M", many, one, within)


def past_plans(name: str) -> Iterator[Row]:
    run = "run", measure.market(name) / "input", "--date", measure.DATE
    year, night = measure.after_year_and_night(*run)
    yield _ratio(name, "a run after 365 plans within 1.2x one after 1", year, night, 1.2)
    year, night = measure.after_year_and_night("sql", "select sum(set_off) from setoffs")
    yield _ratio(name, "`barter sql` on the latest plan within 1.5x", year, night, 1.5)
    year, night = measure.after_year_and_night("status")
    yield _ratio(name, "`barter status` after 365 plans within 1.2x", year, night, 1.2)


def after_approval(name: str) -> Iterator[Row]:
    against, approve, record = zip(*measure.after_approval(name, 20_000, TURNS), strict=True)
    for what, seconds in (("approving", approve), ("a statement of 20,000 payments", record)):
        ratio, measured = _middle(list(zip(seconds, against, strict=True)), " B")
        yield Row(name, f"{what} within 0.5 B", measured, ratio <= 0.5)


def members_pages(_: str) -> Iterator[Row]:
    found = measure.members("pages", "L")
    slowest, upload = found["notices median"], found["upload median"]
    measured = (
        f"{slowest:.2f} s, at worst {found['notices worst']:.2f}; the largest member alone "
        f"{found['notices largest']:.2f} s; indexing the plan {found['notices indexing']:.0f} s"
    )
    yield Row("L", "the slowest of 20 notices at once within 0.5 s", measured, slowest <= 0.5)
    yield Row(
        "L", "the total of 10,000 uploaded invoices within 3 s", f"{upload:.2f} s", upload <= 3
    )


def from_postgresql(_: str) -> Iterator[Row]:
    taken = measure.by_query("L", TURNS)
    ratio, measured = _middle([(query - file, against) for against, file, query in taken], " B")
    yield Row("L", "from PostgreSQL within 1.5 B more than from a file", measured, ratio <= 1.5)


def mailing(_: str) -> Iterator[Row]:
    found = measure.members("mail", "M")
    measured = f"{found['mail seconds']:.0f} s for {found['mail notices']:,}"
    yield Row("M", "mailing all notices within 180 s", measured, found["mail seconds"] <= 180)


Target = Callable[[str], Iterator[Row]]

extras = partial(against_plain, within=3)
WITHOUT_STAGES: dict[str, list[Target]] = {
    "three-invoices": [start_up],
    measure.PAST_PLANS: [past_plans],
    "L-net": [after_approval],
    "members-pages": [members_pages],
    "mail": [mailing],
    "postgresql": [from_postgresql],
    "many-files": [partial(many_files, within=5)],
    "many-exports": [partial(many_files, within=10)],
}
TARGETS: dict[str, list[Target]] = {
    "L-real": [partial(whole_run, baselines=20, gib=6, turns=1, later=6), same_as_one_ledger],
    "L-sent": [partial(whole_run, baselines=2.2, gib=4, later=2.5), same_as_one_ledger],
    "M": [same_optimum, amending],
    "M-lanes": [partial(solve_speedup, at_least=5)],
    "M-distance": [partial(solve_speedup, at_least=2)],
    "M-extras": [extras, same_optimum],
    "M-lanes-extras": [extras, same_optimum],
    "M-distance-extras": [extras, same_optimum],
    "L": [partial(solve_speedup, at_least=3), partial(whole_run, baselines=1.25, gib=4)],
    "L-lanes": [partial(whole_run, baselines=3, gib=6)],
    "L-distance": [partial(whole_run, baselines=8, gib=6, turns=1)],
    "L-distance-capped": [partial(whole_run, baselines=3.5, gib=6, turns=1)],
    "L-offers": [partial(against_plain, within=1.25)],
    "L-extras": [extras],
    "L-lanes-extras": [extras],
    "L-distance-extras": [extras],
    **{f"{size}-lots": [partial(share_of_bound, at_least="99.9")] for size in "SM"},
    "L-lots": [partial(share_of_bound, at_least="99.9"), partial(against_plain, within=3)],
    **{
        f"{size}-{kind}-lots": [partial(share_of_bound, at_least=percent)]
        for kind, percent in (("lanes", "99.5"), ("distance", "99.5"), ("goods", "97"))
        for size in "SM"
    },
    **{f"{size}-goods-lots-credit": [partial(share_of_bound, at_least="99.5")] for size in "SM"},
    "L-credit": [partial(against_plain, within=1.25, turns=TURNS)],
    "L-converted": [partial(against_plain, within=1.2)],
    "L-oldest": [partial(against_plain, within=2)],
    "L-members": [partial(against_plain, within=2)],
    "XL": [partial(whole_run, baselines=20, gib=16, turns=1), ingest_growth],
    "ring": [awkward],
    "chains": [awkward],
    "hub": [awkward],
    "priorities": [awkward],
    "per-pair": [awkward],
    **WITHOUT_STAGES,
}


QUICK = ("three-invoices", "M", "M-lanes", "L", "L-credit", "M-lots", "M-goods-lots-credit")


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_stages(names: list[str]) -> None:
    runs = {name: measure.barter(name) for name in names}
    stages = list(dict.fromkeys(stage for run, _ in runs.values() for stage in run.stages))
    print("\nSeconds by stage. The process includes start-up; verify is `barter verify`.\n")
    print_header("market", *stages, "process", "peak GiB", "verify", "verify GiB")
    for name, (run, verify) in runs.items():
        figures = [run.stages.get(stage, 0) for stage in stages]
        figures += [run.whole.seconds, run.whole.peak_gib, verify.seconds, verify.peak_gib]
        print_row(name, *(f"{figure:.1f}" for figure in figures))


@click.command(help=__doc__, epilog=f"Names: {', '.join(TARGETS)}")
@click.argument("names", nargs=-1, type=click.Choice(list(TARGETS)), metavar="[NAME]...")
@click.option("--quick", "is_quick", is_flag=True, help=f"Run only {', '.join(QUICK)}.")
def run(names: tuple[str, ...], is_quick: bool) -> None:
    chosen, all_met = names or (QUICK if is_quick else tuple(TARGETS)), True
    print_header("market", "target", "measured", "met")
    for name in chosen:
        for target in TARGETS[name]:
            for row in target(name):
                print_row(row.market, row.target, row.measured, "yes" if row.met else "**no**")
                all_met &= row.met
    if settled := [name for name in chosen if name not in WITHOUT_STAGES]:
        print_stages(settled)
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    run()
