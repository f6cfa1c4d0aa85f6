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

numbered as (
    select
        stock.* exclude (given),
        enterprise_ids.id_no as enterprise_no,
        good_ids.id_no as good_no,
        case
            when coalesce(stock.on_hand, stock.reserved, stock.target) is not null
                then
                    billionths(coalesce(stock.on_hand, 0))
                    - billionths(coalesce(stock.reserved, 0))
                    - billionths(coalesce(stock.target, 0))
        end as quantity_e9
    from raw_inventory as stock
    left join identifiers as enterprise_ids
        on enterprise_ids.kind = 'enterprise' and stock.enterprise = enterprise_ids.spelling
    left join identifiers as good_ids on good_ids.kind = 'good' and stock.good = good_ids.spelling
),

priced as (
    select
        numbered.* replace (
            case
                when numbered.quantity_e9 is not null and not numbered.names_currency
                    then
                        coalesce(
                            own.currency,
                            if(sole.names_currency, sole.currency, null),
                            numbered.currency
                        )
                else numbered.currency
            end as currency
        ),
        case
            when own.unit_price is not null then own.unit_price
            when not sole.names_currency and getvariable('default_currency') = 'XXX'
                then sole.unit_price
            when numbered.quantity_e9 is not null and not numbered.names_currency
                then sole.unit_price
        end as unit_price
    from numbered
    left join prices as own on numbered.good_no = own.good_no and numbered.currency = own.currency
    left join prices as sole on numbered.good_no = sole.good_no and sole.is_only_price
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
            when quantity_e9 is not null and unit_price is null
                then
                    'the goods feed has no unit_price for ' || good
                    || if(names_currency, ' in ' || currency, '')
        end
    ) as problem
from priced
