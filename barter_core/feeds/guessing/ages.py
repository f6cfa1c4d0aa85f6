"""An ageing report spreads what is open over columns, of which some may be unknown."""

from barter_core.feeds.guessing.arithmetic import are_equal
from barter_core.feeds.guessing.sample import Figures, Sample
from barter_core.feeds.headers.lexicon import Rank
from barter_core.feeds.questions import Choice


def open_by_ages(sample: Sample, total: Figures | None) -> Figures | None:
    known, file = sorted(sample.positions("aged")), sample.file
    if not known:
        return None
    others = sample.unknown_figures()
    # Such as all that is overdue, which sums the older ages.
    older = [sample.figures(*known[start:]) for start in range(len(known) - 1) if others]
    sums = [p for p in others if any(are_equal(sample.figures(p), each) for each in older)]
    for whole in [total] if total else map(sample.figures, reversed(others)):
        rest = [position for position in others if position not in whole.positions]
        for more in ([], rest, *([position] for position in rest)):
            # An unknown sum of the known ages alone may be what is overdue, without the current.
            is_all = total or not _beside(known, [p for p in rest if p not in more + sums])
            if is_all and are_equal(ages := sample.figures(*known, *more), whole):
                sample.explain(*(() if total else whole.positions))
                for position in more:
                    sample.assign(position, "aged")
                file.say(f"the ages add up to {whole.title}")
                return ages
    beside = _beside(known, [position for position in others if position not in sums])
    # A total that is not called an invoice's is the sum of the ages, so one of them is missing.
    is_sum_missing = total and sample.rank(total.positions[0]) is Rank.LOOSE
    if (beside or is_sum_missing) and sample.rank(known[0]) is not Rank.SET:
        file.ask(
            "amount",
            "it is unclear which columns say what is open",
            "ages",
            Choice(
                "columns.aged", [sample.names[p] for p in sorted(known + beside)], "they add up"
            ),
            *(
                file.placing("open", p, "it does alone")
                for p in (total.positions[:1] if total else beside)
            ),
            *([file.ignoring(*beside)] if beside else []),
        )
    return sample.figures(*known)


def _beside(known: list[int], others: list[int]) -> list[int]:
    return [position for position in others if known[0] - 1 <= position <= known[-1] + 1]
