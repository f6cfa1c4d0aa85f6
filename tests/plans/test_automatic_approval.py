"""What stops a night, or its automatic approval, because it is out of line with earlier ones."""

import pytest

from barter_core import Refused
from barter_core.plans.waiting import Waiting
from tests.markets import ledger, night

AUTOMATIC = "auto_approve = true\nnet_payments = true"
IN_EUROS = 'settlement_currency = "EUR"\n'
FOREIGN = ledger("A,B,1,16237,JPY", "B,A,2,100,USD", more=",currency")


@pytest.mark.slow
def test_an_old_night_and_far_more_cash_than_usual_are_left_for_the_operator(house):
    def verdict(number, amount):
        plan = house.settle(
            night(number), settings=AUTOMATIC, ledger=ledger(f"A,B,{number},{amount}")
        )
        state = (history := house.store.history()).plans[plan.id]
        return state.is_binding or Waiting(house.store, history).why_not_automatic(state)

    assert [verdict(2, 100), verdict(3, 900)] == [True, True]
    assert verdict(1, 5).startswith("there are newer extracts, of 2026-03-04")
    assert verdict(4, 9000) == "it moves 9,000 XXX in cash, and no recent plan moved more than 900"


@pytest.mark.slow
def test_a_rate_that_jumps_stops_the_run_until_it_is_confirmed(house):
    def settle(number, yen, dollar, more=""):
        rates = f"currency,rate\nJPY,{yen}\nUSD,{dollar}\nGBP,{number + 1}"
        return house.settle(night(number), settings=IN_EUROS + more, ledger=FOREIGN, rates=rates)

    settle(0, "162.37", "1.085")
    with pytest.raises(Refused) as refused:
        settle(1, "1623.7", "0.9217")
    yen, dollar = map(str, refused.value.problems)
    assert 'from 162.37 to 1623.7 for one EUR; if that is right, put JPY = "1623.7"' in yen
    assert "looks upside down" in dollar
    settle(1, "1623.7", "1.2", '[confirmed_rates]\nJPY = "1623.70"')
    assert settle(2, "1700", "1.2").rows("rates", "rate") == ["1700", "1.2"]


def test_the_feed_gives_the_last_rate_if_no_plan_does(house):
    rates = "currency,rate,date\nJPY,162.37,2026-02-27\nJPY,0.006159,2026-02-28"
    with pytest.raises(Refused, match="upside down"):
        house.settle(settings=IN_EUROS, ledger=FOREIGN, rates=rates)


@pytest.mark.slow
def test_a_rate_that_is_no_longer_quoted_or_too_old_is_no_rate(house):
    rates = "Date,USD,JPY,\n2026-03-03,1.09,N/A,\n2026-03-02,1.08,N/A,\n2026-02-27,1.07,162,"
    house.receive(settings=IN_EUROS, ledger=FOREIGN, rates=rates)
    assert house.run().rows("rates", "currency rate") == ["JPY 162", "USD 1.07"]
    assert house.run(night(2)).rows("rates", "currency rate") == ["USD 1.09"]
    late = house.run(night(48))
    assert late.table("rates").is_empty()
    assert sum("has no rate that is still quoted" in line for line in late.warnings) == 2
