-- One row per row of the inventory feed, with the goods feed's price, or else the row's own.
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

-- A rejected row counts too, or its good would pass for divisible.
in_lots as (
    select distinct good_no from staged_goods
    where lot_size is not null or contains(problem, 'lot_size')
),

items as (
    select * from readings
    where kind = 'good'
),

numbered as (
    select
        stock.* exclude (given, unit_price),
        stock.unit_price as own_price,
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

-- In the catalogue's units; null if that overflows. The quantity is rounded toward zero, and the
-- price up, so that three sacks at a third of their price are not worth a cent less.
converted as (
    select
        *,
        if(
            factor is null,
            own_quantity_e9,
            try(own_quantity_e9 * billionths(factor) // 1000000000)
        ) as quantity_e9,
        (billionths(own_price) * 1000000000 + billionths(factor) - 1)
        // nullif(billionths(factor), 0) as price_e9,
        if(
            factor is null,
            own_price,
            try((price_e9::decimal(28, 0) * 0.000000001)::decimal(24, 9))
        ) as listed_price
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
        coalesce(
            own.unit_price,
            case
                when not sole.names_currency and getvariable('default_currency') = 'XXX'
                    then sole.unit_price
                when converted.quantity_e9 is not null and not converted.names_currency
                    then sole.unit_price
            end
        ) as catalogue_price,
        coalesce(catalogue_price, converted.listed_price) as unit_price,
        converted.good_no in (select in_lots.good_no from in_lots) as moves_in_lots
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
            when moves_in_lots and coalesce(catalogue_price, 0) = 0
                then
                    good || ' has a lot_size, but the goods feed has no usable unit_price for it'
                    || if(names_currency, ' in ' || currency, '')
            when quantity_e9 is not null and unit_price is null
                then
                    'the goods feed has no unit_price for ' || good
                    || if(names_currency, ' in ' || currency, '')
        end
    ) as problem
from priced
