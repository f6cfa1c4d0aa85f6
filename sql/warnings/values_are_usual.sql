-- No member's stock is worth ten times its usual, as it would be in a wrong unit.
with listed as (
    select
        known_enterprises.enterprise,
        currency,
        positions.good_no,
        if(positions.surplus_minor > 0, 'offers', 'wants') as verb,
        abs(positions.surplus_minor) * money.minor_unit as worth
    from positions
    inner join known_enterprises using (enterprise_no)
    inner join raw_currencies as money using (currency)
    where positions.sits_out is null and positions.surplus_minor <> 0
),

largest as (
    select
        enterprise,
        currency,
        max(worth, 3) as worths,
        arg_max(good_no, worth) as good_no,
        arg_max(verb, worth) as verb
    from listed
    group by enterprise, currency
    having count(*) > 2
),

totals as (
    select enterprise, currency, verb, sum(worth) as worth from listed
    group by enterprise, currency, verb
)

select
    format(
        '{} {} {} {} of {}, over ten times any other of its goods; check its unit and its price',
        largest.enterprise, largest.verb, plain_figure(largest.worths[1]), largest.currency,
        known_goods.good
    ) as cause
from largest
inner join known_goods using (good_no)
where largest.worths[1] >= 10 * largest.worths[2]
union all
select
    format(
        '{} {} goods worth {} {}, ten times or more the {} of the last plan; check their units',
        enterprise, verb, plain_figure(totals.worth), currency, plain_figure(earlier.worth)
    ) as cause
from totals
inner join raw_last_stock as earlier using (enterprise, currency, verb)
where totals.worth >= 10 * earlier.worth and earlier.worth > 0
order by cause
