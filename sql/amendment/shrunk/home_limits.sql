-- One row per payer whose payment was converted. It pays no more at the bank than in the old plan.
select
    known_enterprises.enterprise_no,
    old_payments.home_currency,
    in_minor(old_payments.home_amount, money.decimals) as limit_minor
from old_payments
inner join known_enterprises using (enterprise)
inner join raw_currencies as money on old_payments.home_currency = money.currency
where old_payments.direction = 'pays' and old_payments.home_currency <> old_payments.currency
