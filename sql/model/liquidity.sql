-- One row per enterprise and currency: the most cash that it will still pay in.
with promised as (
    select enterprise_no, currency, sum(amount_minor) as promised_minor
    from held_cash
    group by enterprise_no, currency
)

select
    offered.currency,
    offered.enterprise_no,
    greatest(offered.limit_minor - coalesce(promised.promised_minor, 0), 0)::bigint as limit_minor,
    least(offered.limit_minor, coalesce(promised.promised_minor, 0))::bigint as held_minor
from staged_liquidity as offered
inner join known_enterprises using (enterprise_no)
semi join traded_currencies using (currency)
left join promised using (enterprise_no, currency)
where offered.problem is null and not offered.is_copy and known_enterprises.sits_out is null
