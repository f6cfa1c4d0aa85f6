-- One row per enterprise and currency with a cash limit. That is now what the old plan has it pay.
select
    currency,
    known_enterprises.enterprise_no,
    in_minor(coalesce(old_cash.paid_in, 0), money.decimals) as limit_minor,
    in_minor(offered.held, money.decimals) as held_minor
from old_liquidity as offered
left join old_cash using (enterprise, currency)
inner join known_enterprises using (enterprise)
inner join raw_currencies as money using (currency)
where known_enterprises.sits_out is null
