-- One row per enterprise, good and currency: its stock level, how much of that binding plans have
-- already promised, and why it sits out if it does.
with promised as (
    select enterprise_no, good_no, currency, sum(amount_minor) as promised_minor
    from held_stock
    group by enterprise_no, good_no, currency
)

select
    levels.* exclude (is_counted, e18_per_minor),
    least(coalesce(promised.promised_minor, 0), abs(levels.surplus_minor))::bigint as held_minor,
    known_enterprises.sits_out
from stock_levels as levels
inner join known_enterprises using (enterprise_no)
left join promised
    on
        levels.enterprise_no = promised.enterprise_no
        and levels.good_no = promised.good_no
        and levels.currency = promised.currency
