-- One row per enterprise: what the replaced plan has it pay and be paid in one currency.
with agreed as (
    select
        agreed_cash.enterprise,
        in_minor(agreed_cash.paid_in, money.decimals) as paid_in,
        in_minor(agreed_cash.paid_out, money.decimals) as paid_out
    from agreed_cash
    inner join traded_currencies as money using (currency)
    where currency = $currency
)

select coalesce(agreed.paid_in, 0) as paid_in, coalesce(agreed.paid_out, 0) as paid_out
from known_enterprises
left join agreed using (enterprise)
order by known_enterprises.enterprise_no
