-- One row per enterprise: what the old plan pays out to it in one currency.
select coalesce(in_minor(old_cash.paid_out, money.decimals), 0) as paid_out
from known_enterprises
left join old_cash
    on known_enterprises.enterprise = old_cash.enterprise and old_cash.currency = $currency
left join traded_currencies as money using (currency)
order by known_enterprises.enterprise_no
