"""What if? The same market under each way of settling, from pairwise netting to credit."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np

from barter_core.arrays import Integers
from barter_core.errors import Infeasible, NoPlanFound, Refused
from barter_core.network.clearing import clear
from barter_core.network.loading import CurrencyMarket, load_markets
from barter_core.network.market import NO_CREDIT, NOTHING, Credit, Liquidity, Listings, Market
from barter_core.progress import Progress, silent
from barter_core.quantities.scales import MAX_AMOUNT_MINOR, to_decimal, to_scaled
from barter_core.settings import Exclude, load_settings
from barter_core.solver.arcs import exact_sum, sum_by
from barter_core.stages.preflight import trial_run
from barter_core.stages.sequence import perform
from barter_core.warehouse.catalog import query

_NO_GOODS = Listings(NOTHING, NOTHING, NOTHING)
_NO_CASH = Liquidity(NOTHING, NOTHING, None)
# The default budgets are about these fractions of the most cash that is of any use.
_BUDGET_DIVISORS = (10, 2)
_CREDIT_PERCENTS = tuple(map(Decimal, (2, 5, 10)))
_WITHOUT_CASH = ("multilateral set-off", "with barter")
_RATES_CHECK = "rates_are_usable"  # it would say that rates are not used in the trial without them


@dataclass(frozen=True)
class Outcome:
    debt_cleared: Decimal
    cleared_share: Decimal  # to 3 decimals
    goods_exchanged: Decimal
    settled: Decimal  # debt and goods together: barter may trade the one for the other
    cash_used: Decimal
    settled_per_cash: Decimal | None
    enterprises: int | None
    credit_used: Decimal | None = None


@dataclass(frozen=True)
class Scenario:
    name: str
    outcome: Outcome | None  # none if it cannot meet the required set-offs
    budget: Decimal | None = None


@dataclass(frozen=True)
class CurrencyComparison:
    debt_open: Decimal
    enterprises: int
    scenarios: list[Scenario]
    assumptions: list[str]


@dataclass(frozen=True)
class Comparison:
    night: dt.date
    currencies: dict[str, CurrencyComparison]  # each on its own
    converted: dict[str, CurrencyComparison]  # those with rates together, by settlement currency


def compare(
    folder: Path,
    night: dt.date | None = None,
    budgets: Sequence[Decimal] = (),
    progress: Progress = silent,
    warn: Callable[[list[str]], None] = lambda _: None,
    without: Exclude | None = None,
    credit_percents: Sequence[Decimal] = (),
) -> Comparison:
    """The levels apply to each currency in turn. No plan is held, and none is published."""
    if max(credit_percents, default=0) > 100:
        raise Refused("a credit limit is tried as a percentage of up to 100")
    levels = budgets, sorted(set(credit_percents or _CREDIT_PERCENTS))
    apart = _load(folder, night, without, None, warn)
    tables = {each.currency: apart.compare(each, *levels, progress) for each in apart.markets}
    converted = {}
    if apart.settlement_currency:
        together = _load(folder, night, without, apart.settlement_currency, lambda _: None)
        for each in together.markets:
            if each.currency == apart.settlement_currency and together.rates:
                table = converted[each.currency] = together.compare(each, *levels, progress)
                table.scenarios.insert(0, _each_on_its_own(tables, together.rates, each, table))
    return Comparison(apart.night, tables, converted)


@dataclass(frozen=True)
class _Model:
    night: dt.date
    markets: list[CurrencyMarket]
    debt_open: dict[str, int]
    rates: dict[str, Decimal]
    settlement_currency: str | None  # the one that is set, or else the one that the rates imply
    credit_currency: str
    bilateral_first: bool

    def compare(
        self,
        market: CurrencyMarket,
        budgets: Sequence[Decimal],
        percents: Sequence[Decimal],
        progress: Progress,
    ) -> CurrencyComparison:
        debt_open = self.debt_open.get(market.currency, 0)
        trials = _Trials(market, debt_open, progress)
        budgets_minor = _in_minor_units(budgets, market)
        scenarios = [*trials.without_cash(), *trials.with_cash(budgets_minor), *trials.netted()]
        listed = market.market.credit if market.currency == self.credit_currency else NO_CREDIT
        scenarios += trials.with_credit(percents, listed)
        if self.bilateral_first:
            trials.assumptions.append("Pairs are netted first throughout, as the settings ask.")
        return CurrencyComparison(
            to_decimal(debt_open, market.decimals),
            market.market.enterprises,
            scenarios,
            trials.assumptions,
        )


def _load(
    folder: Path,
    night: dt.date | None,
    without: Exclude | None,
    converted_to: str | None,
    warn: Callable[[list[str]], None],
) -> _Model:
    with trial_run(
        folder, night, without=without, settlement_currency=converted_to, net_payments=False
    ) as run:
        try:
            perform(run, "model")
        finally:
            findings = (each for each in run.state.findings.values() if each.name != _RATES_CHECK)
            warn([line for finding in findings for line in finding.lines(5)])
        connection = run.warehouse
        [(implied,)] = connection.execute(query("comparison/rates_base").text).fetchall()
        settings = load_settings(folder)
        return _Model(
            run.request.night,
            load_markets(connection, run.state.settings),
            dict(connection.execute(query("comparison/open_debt").text).fetchall()),
            dict(connection.table("exchange_rates").project("currency, rate").fetchall()),
            settings.settlement_currency or implied,
            settings.credit_currency,
            run.state.settings.bilateral_first,
        )


def _each_on_its_own(
    tables: Mapping[str, CurrencyComparison],
    rates: Mapping[str, Decimal],
    market: CurrencyMarket,
    together: CurrencyComparison,
) -> Scenario:
    """What the currencies settle apart without cash, converted and added up."""
    name, unit = "each currency on its own", to_decimal(1, market.decimals)
    parts = [
        ([s for s in tables[currency].scenarios if s.name in _WITHOUT_CASH][-1].outcome, rate)
        for currency, rate in ({**rates} | {market.currency: Decimal(1)}).items()
        if currency in tables
    ]
    outcomes = [(outcome, rate) for outcome, rate in parts if outcome]
    if len(outcomes) < len(parts):
        return Scenario(name, None)
    debt, goods = (
        sum((getattr(each, figure) / rate for each, rate in outcomes), unit * 0).quantize(unit)
        for figure in ("debt_cleared", "goods_exchanged")
    )
    share = round(debt / (together.debt_open or 1), 3)
    return Scenario(name, Outcome(debt, share, goods, debt + goods, unit * 0, None, None))


def _in_minor_units(budgets: Sequence[Decimal], market: CurrencyMarket) -> list[int]:
    try:
        scaled = [to_scaled(budget, market.decimals) for budget in budgets]
    except ValueError as error:
        raise Refused(f"not a budget in {market.currency}: {error}") from None
    if max(scaled, default=0) > MAX_AMOUNT_MINOR:
        raise Refused(f"a budget of {max(budgets):f} is past the largest amount")
    return scaled


class _Trials:
    """Variations on one currency's market. Each adds a means to the one before."""

    def __init__(self, market: CurrencyMarket, debt_open: int, progress: Progress) -> None:
        self._debt_open = debt_open
        self.assumptions: list[str] = []
        self._market, self._decimals = replace(market.market, credit=NO_CREDIT), market.decimals
        self._currency, self._progress = market.currency, progress

    def without_cash(self) -> Iterator[Scenario]:
        market = replace(self._market, liquidity=_NO_CASH)
        yield Scenario("pairwise netting", self._net_pairs())
        debts_alone = replace(
            market, supply=_NO_GOODS, demand=_NO_GOODS, transport=None, lots=None, barred=None
        )
        yield self._solve("multilateral set-off", debts_alone)
        if len(market.supply.amount) or len(market.demand.amount):
            yield self._solve("with barter", market)
        else:
            self.assumptions.append("No goods are listed, so barter would add nothing.")

    def with_cash(self, budgets: Sequence[int]) -> Iterator[Scenario]:
        offers = self._market.liquidity
        if len(offers.enterprise):
            self.assumptions.append("Cash comes from the liquidity feed, within each one's limit.")
        else:
            offers = _net_debtors(self._market, offers.budget)
            if not len(offers.enterprise):
                self.assumptions.append("Nobody offers cash or is a net debtor, so none is tried.")
                return
            self.assumptions.append(
                "Nobody offers cash, so assume that any net debtor pays in, up to its net debt."
            )

        def under(name: str, budget: int | None) -> Scenario:
            return self._solve(
                name, replace(self._market, liquidity=replace(offers, budget=budget))
            )

        unlimited = None if budgets else under("with all cash", None)
        if unlimited:
            useful = unlimited.outcome.cash_used if unlimited.outcome else Decimal(0)
            levels = [to_scaled(useful, self._decimals) // each for each in _BUDGET_DIVISORS]
            budgets = [_rounded_down(level) for level in levels if level]
            budgets += [] if offers.budget is None else [offers.budget]
        for budget in sorted(set(budgets)):
            yield under(f"with cash up to {to_decimal(budget, self._decimals):,f}", budget)
        if unlimited:
            yield unlimited

    def netted(self) -> Iterator[Scenario]:
        """As with `net_payments`: all debts are settled, and the net debtors pay."""
        market = self._market
        if len(market.debts.upper):
            debts, payers = (
                replace(market.debts, lower=market.debts.upper),
                _net_debtors(market, None),
            )
            yield self._solve("with net payments", replace(market, debts=debts, liquidity=payers))

    def with_credit(self, percents: Sequence[Decimal], listed: Credit) -> Iterator[Scenario]:
        """The first night of each, from balances of zero and without cash."""
        market = replace(self._market, liquidity=_NO_CASH, cost_per_gain=4)
        debts, count = market.debts, market.enterprises
        listed_goods = exact_sum(market.supply.amount) + exact_sum(market.demand.amount)
        if 2 * exact_sum(debts.upper) >= listed_goods:
            what = "its debts and claims"
            sides = [(debts.debtor, debts.upper), (debts.creditor, debts.upper)]
        else:
            what = "the goods that it offers and wants"
            sides = [(each.enterprise, each.amount) for each in (market.supply, market.demand)]
        size = np.add(*(sum_by(*side, count) for side in sides)).astype(object)
        self.assumptions.append(
            f"Credit starts from zero, without cash. At {percents[0]:f}%, each member may draw or "
            f"hold that share of {what}."
        )
        for percent in percents:
            share = Fraction(percent) / 100
            most = (size * share.numerator // share.denominator).astype(np.int64)
            users = np.flatnonzero(most)
            credit = Credit(users, 0 * users, -most[users], most[users])
            yield self._solve(f"with credit of {percent:f}%", replace(market, credit=credit))
        if len(listed.enterprise):
            yield self._solve("with the register's credit", replace(market, credit=listed))

    def _net_pairs(self) -> Outcome | None:
        """Each pair sets off the smaller of its two debts, which needs no solver."""
        debts, count = self._market.debts, self._market.enterprises
        first, second = np.sort([debts.debtor, debts.creditor], axis=0)
        pairs, pair = np.unique(first * count + second, return_inverse=True)
        place = (debts.debtor == first).astype(np.intp), pair
        required, allowed = np.zeros((2, 2, len(pairs)), np.int64)
        np.add.at(required, place, debts.lower)
        np.add.at(allowed, place, debts.upper)
        netted = allowed.min(axis=0)
        if (required > netted).any():
            return None
        return self._outcome(2 * netted, NOTHING, NOTHING, *np.divmod(pairs[netted > 0], count))

    def _solve(self, name: str, market: Market) -> Scenario:
        self._progress(f"{self._currency}: trying {name}")
        budget = market.liquidity.budget
        shown_budget = None if budget is None else to_decimal(budget, self._decimals)
        try:
            plan = clear(market)
        except (Infeasible, NoPlanFound):
            return Scenario(name, None, shown_budget)
        givers = (
            market.debts.creditor[plan.set_off > 0],
            market.supply.enterprise[plan.deliveries.supply_row],
            np.flatnonzero(plan.paid_in),
            np.flatnonzero(plan.credit_gained),
        )
        outcome = self._outcome(plan.set_off, plan.deliveries.value, plan.paid_in, *givers)
        if len(market.credit.enterprise):
            moved = int(plan.credit_gained.clip(0).sum())
            outcome = replace(outcome, credit_used=to_decimal(moved, self._decimals))
        return Scenario(name, outcome, shown_budget)

    def _outcome(self, debt: Integers, goods: Integers, cash: Integers, *who: Integers) -> Outcome:
        cleared, exchanged, paid = int(debt.sum()), int(goods.sum()), int(cash.sum())
        return Outcome(
            debt_cleared=to_decimal(cleared, self._decimals),
            cleared_share=round(Decimal(cleared) / (self._debt_open or 1), 3),
            goods_exchanged=to_decimal(exchanged, self._decimals),
            settled=to_decimal(cleared + exchanged, self._decimals),
            cash_used=to_decimal(paid, self._decimals),
            settled_per_cash=round(Decimal(cleared + exchanged) / paid, 2) if paid else None,
            enterprises=len(np.unique(np.concatenate(who))),
        )


def _net_debtors(market: Market, budget: int | None) -> Liquidity:
    debts, count = market.debts, market.enterprises
    net_debt = sum_by(debts.debtor, debts.upper, count) - sum_by(debts.creditor, debts.upper, count)
    payers = np.flatnonzero(net_debt > 0)
    return Liquidity(payers, net_debt[payers], budget)


def _rounded_down(amount: int) -> int:
    """The amount, rounded down to two significant digits."""
    digits = str(amount)
    return int(digits[:2].ljust(len(digits), "0"))
