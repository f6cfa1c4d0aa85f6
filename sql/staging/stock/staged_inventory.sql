-- One row per row of the inventory feed, with its good's price.
-- Where the row or the price names no currency and the good has one price, that price applies.
with prices as (
    select
        good_no,
        currency,
        names_currency,
        unit_price,
        count(*) over (partition by good_no) = 1 as is_only_price
    from staged_goods
    where problem is null and not is_copy and unit_price is not null
),

items as (
    select * from readings
    where kind = 'good'
),

numbered as (
    select
        stock.* exclude (given),
        keepers.id_no as enterprise_no,
        coalesce(own.id_no, shared.id_no) as good_no,
        if(own.id_no is null, shared.factor, own.factor) as factor,
        case
            when coalesce(stock.on_hand, stock.reserved, stock.target) is not null
                then
                    billionths(coalesce(stock.on_hand, 0))
                    - billionths(coalesce(stock.reserved, 0))
                    - billionths(coalesce(stock.target, 0))
        end as own_quantity_e9
    from raw_inventory as stock
    left join readings as keepers
        on keepers.kind = 'enterprise' and keepers.is_shared and stock.enterprise = keepers.spelling
    left join items as shared on shared.is_shared and stock.good = shared.spelling
    left join items as own on stock.enterprise = own.written_by and stock.good = own.spelling
),

-- In the catalogue's units, rounded toward zero. Null if that overflows.
converted as (
    select
        *,
        if(
            factor is null,
            own_quantity_e9,
            try(own_quantity_e9 * billionths(factor) // 1000000000)
        ) as quantity_e9
    from numbered
),

priced as (
    select
        converted.* replace (
            case
                when converted.quantity_e9 is not null and not converted.names_currency
                    then
                        coalesce(
                            own.currency,
                            if(sole.names_currency, sole.currency, null),
                            converted.currency
                        )
                else converted.currency
            end as currency
        ),
        case
            when own.unit_price is not null then own.unit_price
            when not sole.names_currency and getvariable('default_currency') = 'XXX'
                then sole.unit_price
            when converted.quantity_e9 is not null and not converted.names_currency
                then sole.unit_price
        end as unit_price
    from converted
    left join prices as own on converted.good_no = own.good_no and converted.currency = own.currency
    left join prices as sole on converted.good_no = sole.good_no and sole.is_only_price
)

select
    file_no,
    line,
    enterprise_no,
    good_no,
    currency,
    quantity_e9,
    unit_price,
    coalesce(supply_minor, 0) - coalesce(demand_minor, 0) as stated_minor,
    coalesce(
        problem,
        case
            when own_quantity_e9 is not null and quantity_e9 is null
                then 'the quantity of ' || good || ' is too large once its factor is applied'
            when quantity_e9 is not null and unit_price is null
                then
                    'the goods feed has no unit_price for ' || good
                    || if(names_currency, ' in ' || currency, '')
        end
    ) as problem
from priced
