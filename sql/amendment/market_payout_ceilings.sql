-- One row per enterprise: what the old plan pays out to it in one currency.
with payouts as (
    select old_cash.enterprise, in_minor(old_cash.paid_out, money.decimals) as paid_out
    from old_cash
    inner join traded_currencies as money using (currency)
    where currency = $currency
)

select coalesce(payouts.paid_out, 0) as paid_out
from known_enterprises
left join payouts using (enterprise)
order by known_enterprises.enterprise_no
