import datetime as dt
import random
import shutil
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal

import pytest
from stdnum import iso11649

from barter_core import Refused, settle
from barter_core.lifecycle.steps import approve, approve_due
from barter_core.reports.explanation import explain
from barter_core.stages.comparison import compare
from tests.audit.test_verify import failed, forge
from tests.markets import House, ledger, night
from tests.programs import FIRMS, Market, best, frame, lines_of

RING = ledger("A,B,usd,108.51,USD", "B,C,eur,90.00,EUR", "C,A,jpy,16000,JPY", more=",currency")
RATES = "currency,rate,date\nUSD,1.0850,2026-02-27\nJPY,162.37,2026-02-27"
IN_EUROS = 'settlement_currency = "EUR"\n'
ECB_HISTORY = """
    Date,USD,JPY,CYP,
    2026-03-02,2,300,N/A,
    2026-02-27,1.0850,162.37,N/A,
    2007-12-31,1.4721,164.93,0.585274,
"""
ECB_DAILY = "Date, USD, JPY, \n27 February 2026, 1.0850, 162.37, "


@pytest.fixture(scope="module")
def converted(tmp_path_factory):
    house = House(tmp_path_factory.mktemp("converted"))
    house.plan = house.bind(
        settings=IN_EUROS + "alpha = 2\nown_accounts.a.payables = 1600",
        ledger=RING,
        rates=RATES,
        goods="good,unit_price,currency,lot_size\ncoal,3.10,USD,1\ncoal,450,JPY,1",
        inventory="enterprise,good,on_hand,target,currency\nA,coal,10,0,USD\nC,coal,0,6,JPY",
        liquidity="enterprise,limit,currency\nA,20,USD",
        enterprises="enterprise,currency\nA,USD\nB,JPY\nC,",
    )
    return house


@pytest.mark.slow
@pytest.mark.parametrize("rates", [RATES, ECB_DAILY, ECB_HISTORY])
def test_a_ring_of_dollars_euros_and_yen_closes(house, rates):
    plan = house.settle(settings=IN_EUROS, ledger=RING, rates=rates)

    assert plan.rows("setoffs", "currency set_off remainder rate value") == [
        "USD 97.65 10.86 1.085 90",
        "EUR 90 0 1 90",
        "JPY 14613 1387 162.37 90",
    ]
    assert plan.rows("rates", "currency date") == ["JPY 2026-02-27", "USD 2026-02-27"]
    assert (plan.totals.debt_open, plan.warnings) == (Decimal("288.55"), [])


@pytest.mark.slow
def test_rates_for_one_euro_are_restated_for_another_settlement_currency(house):
    plan = house.settle(settings='settlement_currency = "USD"', ledger=RING, rates=ECB_DAILY)
    assert plan.rows("rates", "currency rate") == ["EUR 0.921658986", "JPY 149.649769585"]


@pytest.mark.slow
def test_an_old_rate_a_missing_one_and_an_unused_feed_are_named(house):
    rates = "currency,rate,date\nUSD,1.1,2026-02-01\nJPY,160,2026-03-02"
    plan = house.settle(settings=IN_EUROS, ledger=RING, rates=rates)
    assert plan.warnings == [
        "JPY has no rate that is still quoted and from the 45 days up to 2026-03-01, so it is "
        "settled on its own",
        "the rate of USD is from 2026-02-01, 28 days before the night",
    ]

    apart = house.settle(ledger=RING, rates=RATES)
    assert list(apart.manifest.currencies) == ["EUR", "JPY", "USD"]
    assert apart.warnings == ["the rates feed is not used, since settlement_currency is not set"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "rates", "cause"),
    [
        ("", "Date, USD,\n27 February 2026, 1.o85,", 'line 2: the rate of USD, "1.o85"'),
        ("", "Date,USD,JPY,\n2026-02-27,1.085,", "line 2: has 1 rates for 2 currencies"),
        ("", "currency,rate\nUSD,0", "rows of the rates feed are rejected"),
        ("", "currency,rate\nUSD,1.1\nUSD,1.2", "rows of the rates feed are rejected"),
        ("", "currency,rate\nEUR,0.9", "rows of the rates feed are rejected"),
        ("liquidity_budget.USD = 5", RATES, "give liquidity_budget and min_delivery in EUR"),
        ("decimals.EUR = 8", "currency,rate\nJPY,0.000000001", "are worth too much in EUR"),
    ],
)
def test_rates_that_cannot_be_trusted_stop_the_night(house, settings, rates, cause):
    with pytest.raises(Refused, match=cause):
        house.settle(settings=IN_EUROS + settings, ledger=RING, rates=rates)


@pytest.mark.slow
def test_goods_and_cash_join_in_and_each_member_pays_in_its_own_currency(converted):
    plan = converted.plan

    assert plan.rows("deliveries", "currency quantity value") == ["EUR 6 17.16"]
    assert plan.rows("payments", "enterprise direction amount home_currency home_amount date") == [
        "A pays 10.01 USD 10.86 2026-03-03",
        "B is paid 10.01 JPY 1625 2026-03-03",
    ]
    assert all(map(iso11649.is_valid, plan.table("payments")["reference"]))
    postings = plan.rows("journal", "enterprise account debit original_amount quantity")
    assert {"A 1600 100.01 108.51 -", "B payables 90 - -", "C purchases 17.16 - 6"} < {*postings}
    assert "A cash 0 10.86 -" in postings
    assert "4,173" not in "".join(explain(converted.store, "B"))
    assert "11,827 of 16,000 JPY" in "".join(explain(converted.store, "C"))


def test_holds_stay_in_their_own_currency_when_the_rate_moves(converted, tmp_path):
    house = House(shutil.copytree(converted.input.parent, tmp_path / "copy"))
    (house.input / "rates.csv").write_text("currency,rate\nUSD,1\nJPY,200")

    later = house.run(night(1))

    assert later.rows("invoices", "invoice_id open_amount") == ["usd 0", "eur 0", "jpy 4173"]
    assert later.rows("conversions", "kind amount held") == [
        "cash 9.13 10.87",
        "demand 0 2700",
        "supply 12.4 18.6",
    ]


@pytest.mark.slow
def test_an_amendment_keeps_the_rates_and_the_references(converted, tmp_path):
    house = House(shutil.copytree(converted.input.parent, tmp_path / "copy"))

    new = house.amend(converted.plan, deliveries=["A/C/coal"])

    assert new.rows("setoffs", "set_off value") == ["89.89 82.85", "72.84 72.84", "11827 72.84"]
    assert new.rows("payments", "reference") == converted.plan.rows("payments", "reference")


@pytest.mark.slow
def test_what_converting_rounds_off_has_its_own_account(house):
    plan = house.settle(
        settings='settlement_currency = "JPY"',
        ledger=ledger("A,B,1,5.00,USD", "B,A,2,100,JPY", more=",currency"),
        rates="currency,rate\nUSD,0.00667",
    )

    assert plan.rows("setoffs", "set_off value") == ["0.66 100", "100 100"]
    postings = plan.table("journal").filter(purpose="rounding")["enterprise", "debit", "credit"]
    assert postings.rows() == [("A", 1, 0), ("B", 0, 1)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "check"),
    [
        ("update rates set rate = 1.1 where currency = 'USD'", "invoices_convert_exactly"),
        ("update rates set date = '2026-03-02'", "invoices_convert_exactly"),
        ("update invoices set max_value = max_value - 1", "invoices_convert_exactly"),
        (
            "update setoffs set set_off = 11828, remainder = 4172 where currency = 'JPY'",
            "invoices_convert_exactly",
        ),
        ("update conversions set amount = amount - 1", "stock_and_cash_convert_exactly"),
        ("delete from conversions where kind = 'cash'", "stock_and_cash_convert_exactly"),
        ("update payments set home_amount = home_amount + 1", "payments_match"),
        ("update payments set iban = 'DE89370400440532013000'", "payments_match"),
        ("delete from payments where enterprise = 'B'", "payments_match"),
        ("update journal set original_amount = 1 where reference = 'usd'", "journal_matches"),
        ("update journal set quantity = 7 where reference = 'coal'", "journal_matches"),
        ("delete from accounts", "journal_balances"),
    ],
)
def test_a_forged_conversion_fails(converted, tmp_path, change, check):
    folder = shutil.copytree(converted.plan.folder, tmp_path / "plan")
    forge(folder, change)
    assert check in failed(folder)


def test_net_payments_settle_every_debt_for_the_least_cash(house):
    plan = house.settle(settings=IN_EUROS + "net_payments = true", ledger=RING, rates=RATES)

    assert plan.rows("setoffs", "remainder") == ["0", "0", "0"]
    assert plan.rows("payments", "enterprise direction amount") == [
        "A pays 1.47",
        "B is paid 10.01",
        "C pays 8.54",
    ]


@pytest.mark.slow
def test_with_net_payments_goods_take_the_place_of_cash(house):
    plan = house.settle(
        settings="net_payments = true",
        ledger=ledger("A,B,1,100"),
        inventory="enterprise,good,supply,demand\nA,coal,30,0\nB,coal,0,50\nB,salt,9,0\nC,salt,0,9",
    )
    assert (plan.totals.debt_cleared, plan.totals.cash_used) == (100, 70)


@pytest.mark.slow
def test_compare_shows_what_conversion_and_net_payments_would_add(house):
    house.receive(ledger=RING, rates=RATES)

    compared = compare(house.input, night(0))

    outcomes = {each.name: each.outcome for each in compared.converted["EUR"].scenarios}
    assert outcomes["each currency on its own"].debt_cleared == 0
    assert outcomes["multilateral set-off"].debt_cleared == 270
    assert outcomes["with net payments"].cash_used == Decimal("10.01")
    assert list(compared.currencies) == ["EUR", "JPY", "USD"]


@pytest.mark.slow
def test_automatic_approval_waits_for_objections(house):
    settings = "auto_approve = true\noperator.objection_hours = 6"
    plan = house.settle(settings=settings, ledger=ledger("A,B,1,5", "B,A,2,5"))
    deadline = plan.manifest.object_by

    def state_at(moment):
        list(approve_due(house.store, moment))
        return house.store.history().plans[plan.id].state

    assert round((deadline - plan.manifest.created_at).total_seconds() / 60) == 360
    assert state_at(deadline - dt.timedelta(seconds=1)) == "proposed"
    assert state_at(deadline + dt.timedelta(3)) == "proposed"
    assert state_at(deadline) == "approved"
    assert "already" in approve(house.store, plan.id)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("settlement", "net_payments", "bilateral_first"),
    [("EUR", False, False), ("JPY", False, True), ("BHD", True, False)],
)
def test_converted_markets_reach_the_linear_programs_optimum(
    settlement, net_payments, bilateral_first
):
    """Twelve markets share the rates, and no enterprise."""
    rng, decimals = random.Random(settlement), {"EUR": 2, "USD": 2, "JPY": 0, "BHD": 3}
    rates = {each: Decimal(rng.randint(3000, 30000)) / 10000 for each in decimals}
    rates[settlement] = Decimal(1)

    def value(amount, currency, rounding=ROUND_HALF_UP):
        exact = (amount / rates[currency]).scaleb(decimals[settlement])
        return int(exact.to_integral_value(rounding))

    rows, objective, cash = [], 0, 0
    for group in range(12):
        invoices = []
        for _ in range(rng.randint(3, 12)):
            currency, parties = rng.choice(list(decimals)), rng.sample(FIRMS, 2)
            amount = Decimal(rng.randint(1, 900)).scaleb(-decimals[currency])
            most = amount if rng.random() < 0.8 else Decimal(1).scaleb(-decimals[currency])
            least = most * (net_payments and rng.random() < 0.2)
            priority = Decimal(rng.choice(["1", "1", "2.5"]))
            rows.append(
                (*(f"{group}{p}" for p in parties), amount, currency, priority, least, most)
            )
            upper = value(most, currency)
            lower = upper if net_payments else min(upper, value(least, currency, ROUND_CEILING))
            invoices.append((*parties, value(amount, currency), priority, lower, upper))
        market = Market(invoices, [], dict.fromkeys(FIRMS * net_payments, 10**8), None)
        lines = [
            line._replace(upper=10**8) if line.kind == "out" else line
            for line in lines_of(market, {}, 1, 1)
        ]
        optimum, least_cash = best(market, lines, bilateral_first)
        objective, cash = objective + optimum, cash + least_cash

    plan = settle(
        frame("debtor creditor amount currency priority min_setoff max_setoff", rows),
        rates=frame("currency rate", rates.items()),
        settlement_currency=settlement,
        net_payments=net_payments,
        bilateral_first=bilateral_first,
    )

    totals, scale = plan.currencies[settlement], 10 ** decimals[settlement]
    assert (totals.objective * scale, totals.cash_used * scale) == (objective, cash)
    assert plan.setoffs["remainder"].min() == 0


@pytest.mark.slow
def test_the_price_of_a_bystander_changes_nobodys_and_is_named(house):
    plan = house.settle(
        settings=IN_EUROS,
        ledger=ledger("A,B,1,2000,USD", more=",currency"),
        rates="currency,Exchange rate,from\nUSD,2.17,GBP\nEUR,2,GBP",
        inventory="enterprise,good,on_hand,target,unit_price,currency\n"
        "A,steel,10,0,108.50,USD\nB,steel,0,10,108.50,USD\nZ,steel,0,1,5,EUR",
    )

    assert plan.rows("deliveries", "quantity value") == ["10 1000"]
    assert plan.warnings[0].startswith("steel is priced at 5 EUR and at 108.5 USD")


@pytest.mark.slow
def test_a_moving_rate_frees_no_budget(house):
    market = {
        "settings": IN_EUROS + "liquidity_budget.EUR = 100",
        "ledger": ledger("A,B,1,900,EUR", more=",currency"),
        "liquidity": "enterprise,limit,currency\nA,1000,USD",
    }
    assert house.bind(**market, rates=RATES).totals.cash_used == 100
    assert house.settle(night(1), **market, rates="currency,rate\nUSD,1.3").totals.cash_used == 0


@pytest.mark.slow
def test_a_net_payment_is_held_against_a_later_limit_in_the_home_currency(house):
    market = {"rates": RATES, "enterprises": "enterprise,currency\nA,\nB,JPY"}
    rows = "B,A,1,100,EUR", "B,A,2,100,EUR"
    settings = IN_EUROS + "net_payments = true"
    house.bind(settings=settings, ledger=ledger(rows[0], more=",currency"), **market)

    later = house.settle(
        night(1),
        settings=IN_EUROS,
        ledger=ledger(*rows, more=",currency"),
        liquidity="enterprise,limit,currency\nB,16237,JPY",
        **market,
    )

    assert later.totals.cash_used == 0


@pytest.mark.slow
def test_very_large_amounts_convert_are_amended_and_are_held(house):
    rows = [
        f"{pair},{n},98765432109876.54,{c}"
        for n, (pair, c) in enumerate([("A,B", "USD"), ("B,A", "EUR")] * 2)
    ]
    old = house.bind(
        settings=IN_EUROS,
        ledger=ledger(*rows, more=",currency"),
        rates=RATES,
        liquidity="enterprise,limit,currency\nB,9876543210987.65,USD",
    )

    new = house.amend(old, invoices=["0"])

    assert new.rows("setoffs", "set_off")[0] == "98765432109876.54"
    assert house.run(night(1)).totals.debt_held == new.totals.debt_cleared
