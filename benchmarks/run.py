"""Measure Barter against its speed targets, and print Markdown tables.

With no NAME, every benchmark runs. Use a quiet machine: times are wall-clock. B is the whole time
of the baseline on market L. Exits with 1 if a target is missed or an optimum differs.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import click

from benchmarks import measure


@dataclass(frozen=True)
class Row:
    market: str
    target: str
    measured: str
    met: bool


def solve_speedup(name: str, at_least: int) -> Iterator[Row]:
    theirs, (ours, _) = measure.baseline(name), measure.barter(name)
    ratio = theirs.stages["solve"] / ours.stages["solve"]
    measured = f"{ratio:.1f}x ({ours.stages['solve']:.1f} s against {theirs.stages['solve']:.1f} s)"
    yield Row(name, f"solve {at_least}x as fast as the baseline", measured, ratio >= at_least)
    yield from same_optimum(name)


def same_optimum(name: str) -> Iterator[Row]:
    theirs, (ours, _) = measure.baseline(name), measure.barter(name)
    same = (ours.objective, ours.cash_used) == (theirs.objective, theirs.cash_used)
    measured = f"{ours.objective} with {ours.cash_used} cash"
    if not same:
        measured += f", against {theirs.objective} with {theirs.cash_used}"
    yield Row(name, "the baseline's optimum", measured, same)


def whole_run(name: str, baselines: int, gib: int) -> Iterator[Row]:
    b, (ours, verify) = measure.baseline("L").whole.seconds, measure.barter(name)
    seconds, peak = ours.whole.seconds, max(ours.whole.peak_gib, verify.peak_gib)
    measured = f"{seconds / b:.2f} B ({seconds:.1f} s, B = {b:.1f} s), {peak:.1f} GiB"
    met = seconds <= baselines * b and peak <= gib
    yield Row(name, f"whole run within {baselines} B and {gib} GiB", measured, met)


def extras(name: str) -> Iterator[Row]:
    plain, extra = (
        measure.barter(n)[0].whole.seconds for n in (name.removesuffix("-extras"), name)
    )
    measured = f"{extra / plain:.2f}x ({extra:.1f} s against {plain:.1f} s)"
    yield Row(name, "whole run within 3x the plain one", measured, extra <= 3 * plain)


def awkward(name: str) -> Iterator[Row]:
    target = "solve within 2x the baseline, plus 1 s"
    ours = measure.barter(name)[0].stages["solve"]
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
    measured = f"{many / one:.1f}x ({many:.1f} s against {one:.1f} s)"
    yield Row(name, f"`barter check` within {within}x that of M", measured, many <= within * one)


def past_plans(name: str) -> Iterator[Row]:
    night, year = measure.night_after("night"), measure.night_after("year")
    measured = f"{year / night:.2f}x ({year:.1f} s against {night:.1f} s)"
    yield Row(name, "a run after 365 plans within 1.2x one after 1", measured, year <= 1.2 * night)


Target = Callable[[str], Iterator[Row]]

CHECKS: dict[str, list[Target]] = {
    "many-files": [partial(many_files, within=5)],
    "many-exports": [partial(many_files, within=10)],
}
TARGETS: dict[str, list[Target]] = {
    "M": [same_optimum],
    "M-lanes": [partial(solve_speedup, at_least=5)],
    "M-distance": [partial(solve_speedup, at_least=2)],
    "M-extras": [extras, same_optimum],
    "M-lanes-extras": [extras, same_optimum],
    "M-distance-extras": [extras, same_optimum],
    "L": [partial(solve_speedup, at_least=3), partial(whole_run, baselines=1, gib=4)],
    "L-lanes": [partial(whole_run, baselines=4, gib=6)],
    "L-distance": [partial(whole_run, baselines=20, gib=6)],
    "L-extras": [extras],
    "L-lanes-extras": [extras],
    "L-distance-extras": [extras],
    "XL": [partial(whole_run, baselines=20, gib=16)],
    "ring": [awkward],
    "chains": [awkward],
    "hub": [awkward],
    "priorities": [awkward],
    "per-pair": [awkward],
    **CHECKS,
    measure.PAST_PLANS: [past_plans],
}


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
def run(names: tuple[str, ...]) -> None:
    chosen, all_met = names or tuple(TARGETS), True
    print_header("market", "target", "measured", "met")
    for name in chosen:
        for target in TARGETS[name]:
            for row in target(name):
                print_row(row.market, row.target, row.measured, "yes" if row.met else "**no**")
                all_met &= row.met
    if settled := [name for name in chosen if name not in (*CHECKS, measure.PAST_PLANS)]:
        print_stages(settled)
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    run()
