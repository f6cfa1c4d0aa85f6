-- Every good that is counted in pieces has a lot_size, and every lot is worth a whole amount.
with traded as (
    select
        good_no,
        positions.currency,
        max(positions.unit_price) as unit_price,
        power_of_ten(18 - money.decimals) as e18_per_minor
    from positions
    inner join raw_currencies as money using (currency)
    semi join known_goods
        on positions.good_no = known_goods.good_no and (unit is not null or lot_size is not null)
    where positions.sits_out is null
    group by good_no, positions.currency, money.decimals
    having min(positions.surplus_minor) < 0 and max(positions.surplus_minor) > 0
),

described as (
    select
        known_goods.*,
        traded.currency,
        traded.e18_per_minor // gcd(
            try(lot_worth_e18(
                billionths(traded.unit_price),
                billionths(known_goods.lot_size),
                traded.e18_per_minor
            )),
            traded.e18_per_minor
        ) as lots_per_step
    from known_goods
    inner join traded using (good_no)
)

select
    format(
        '{} is counted in {} and has no lot_size, so a plan may deliver a fraction of one',
        good,
        unit
    ) as cause
from described
where lot_size is null and counted_unit(unit) <> ''
union
select
    format(
        'a lot of {} is not worth a whole amount of {}, so it moves {} lots at a time; '
        || 'round its unit_price, or choose another lot_size',
        good,
        currency,
        lots_per_step
    ) as cause
from described
where lots_per_step > 1
order by cause
