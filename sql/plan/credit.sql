-- One row per enterprise that can use mutual credit: its balance before and after the plan.
with moved as (
    select enterprise_no, given_minor from movements
    where purpose = 'credit'
)

select
    known_enterprises.enterprise,
    currency,
    lines.balance_minor * money.minor_unit as balance_before,
    (lines.balance_minor - coalesce(moved.given_minor, 0)) * money.minor_unit as balance_after,
    lines.lowest_minor * money.minor_unit as lowest,
    lines.highest_minor * money.minor_unit as highest
from credit_lines as lines
left join moved using (enterprise_no)
inner join known_enterprises using (enterprise_no)
inner join traded_currencies as money using (currency)
order by enterprise_no
