-- One row per currency and reason for sitting out: the open debt, and the stock offered or wanted.
-- A credit note that only reduces invoices is no debt.
with benched (currency, reason, invoices, debt_minor, stock_minor) as (
    select currency, sits_out, 1, open_minor, 0 from staged_invoices
    where sits_out is not null and not is_credit_note and open_minor > 0
    union all
    select currency, sits_out, 0, 0, abs(surplus_minor) from positions
    where sits_out is not null and surplus_minor <> 0
)

select
    currency,
    benched.reason,
    sum(benched.invoices)::bigint as invoices,
    sum(benched.debt_minor)::bigint as debt_minor,
    sum(benched.stock_minor)::bigint as stock_minor,
    money.decimals
from benched
inner join traded_currencies as money using (currency)
group by currency, benched.reason, money.decimals
order by currency asc, debt_minor desc, benched.reason asc
