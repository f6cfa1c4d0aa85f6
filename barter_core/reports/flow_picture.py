"""The geometry of the flow picture: givers on the left, takers on the right, ribbons between."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import fmean

from barter_core.reports.amounts import Row, grouped

_HEIGHT_OF_ALL_RIBBONS = 300
_WIDEST_RIBBON = 44
_HEIGHT_OF_A_LABEL = 17
_GAP = 7


@dataclass(frozen=True)
class Bar:
    name: str | None  # None for the cash pool
    amount: Decimal
    top: float
    height: float


@dataclass(frozen=True)
class Ribbon:
    flow: Row
    left: float  # the middle of each end
    right: float
    width: float


@dataclass(frozen=True)
class FlowPicture:
    givers: list[Bar]
    takers: list[Bar]
    ribbons: list[Ribbon]
    height: float


def lay_out(flows: Sequence[Row]) -> FlowPicture:
    """The flows come largest first, and there is at least one."""
    sizes = [float(flow["amount"]) for flow in flows]
    scale = min(_HEIGHT_OF_ALL_RIBBONS / sum(sizes), _WIDEST_RIBBON / max(sizes))
    numbered = [flow | {"number": n} for n, flow in enumerate(flows)]
    by_giver, by_taker = grouped(numbered, "giver"), grouped(numbered, "taker")
    givers = sorted(by_giver, key=lambda giver: -sum(flow["amount"] for flow in by_giver[giver]))
    # Each taker sits level with its givers, and ribbons keep that order, so that few cross.
    takers = sorted(
        by_taker, key=lambda taker: fmean(givers.index(flow["giver"]) for flow in by_taker[taker])
    )
    numbered.sort(key=lambda flow: (givers.index(flow["giver"]), takers.index(flow["taker"])))
    sides = [
        [[flow for flow in numbered if flow[end] == party] for party in parties]
        for end, parties in (("giver", givers), ("taker", takers))
    ]
    height = max(sum(_room(own, scale) + _GAP for own in side) for side in sides)
    left, starts = _stack(sides[0], "giver_name", scale, height)
    right, ends = _stack(sides[1], "taker_name", scale, height)
    ribbons = [Ribbon(flow, starts[n], ends[n], sizes[n] * scale) for n, flow in enumerate(flows)]
    return FlowPicture(left, right, ribbons, height)


def _room(flows: Sequence[Row], scale: float) -> float:
    return max(float(sum(flow["amount"] for flow in flows)) * scale, _HEIGHT_OF_A_LABEL)


def _stack(
    side: Sequence[Sequence[Row]], name: str, scale: float, height: float
) -> tuple[list[Bar], dict[int, float]]:
    """Spread one side's parties over the height, and find where each flow meets its party."""
    gap = (height - sum(_room(own, scale) for own in side)) / len(side)
    parties, middles, top = [], {}, gap / 2
    for own in side:
        amount = sum((flow["amount"] for flow in own), Decimal(0))
        edge = top + (_room(own, scale) - float(amount) * scale) / 2
        parties.append(Bar(own[0][name], amount, edge, float(amount) * scale))
        for flow in own:
            middles[flow["number"]] = edge + float(flow["amount"]) * scale / 2
            edge += float(flow["amount"]) * scale
        top += _room(own, scale) + gap
    return parties, middles
