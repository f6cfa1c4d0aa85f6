-- One row per row of the inventory, the offers or the wants, in its good's unit. Its price is the
-- goods feed's, or else its own. Where the row or the price names no currency and the good has one
-- price, that price applies. A good is quoted if anybody's offers or wants name it.
-- Key: file_no, line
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

quoted as (
    select distinct good_no from numbered_rows
    where feed <> 'inventory'
),

-- Stock counts if it names no owner, or the member by any text that it goes by.
owners as (
    select distinct stock.enterprise_no, stock.owner
    from numbered_rows as stock
    inner join identifiers as ids on ids.kind = 'enterprise' and stock.enterprise_no = ids.id_no
    inner join known_spellings as known
        on
            known.kind = 'enterprise'
            and ids.id = known.id
            and name_key(stock.owner) = name_key(known.spelling)
    where stock.owner is not null
),

measured as (
    select
        stock.*,
        case
            -- An alias for a sack cannot also be for the kilograms that the row names.
            when
                units.is_measured
                and units.got * 1000000000 <> billionths(stock.factor) * units.given
                then null
            when stock.factor is not null then 1000000000
            when stock.unit is not null then units.given
            when not known_goods.has_mixed_units then 1
        end as given,
        coalesce(billionths(stock.factor), units.got, 1) as got,
        stock.owner is not null and owners.owner is null as is_anothers,
        coalesce(stock.expires < getvariable('night'), false) as has_expired,
        billionths(coalesce(stock.target, 0))
        + if(is_anothers, 0, billionths(coalesce(stock.reserved, 0))) as needed_e9,
        case
            when stock.feed = 'offers' then billionths(stock.quantity)
            when stock.feed = 'wants' then -billionths(stock.quantity)
            when coalesce(stock.on_hand, stock.reserved, stock.target) is null then null
            when is_anothers or has_expired then -needed_e9
            else billionths(coalesce(stock.on_hand, 0)) - needed_e9
        end as own_quantity_e9
    from numbered_rows as stock
    left join known_goods using (good_no)
    left join unit_factors as units
        on
            stock.enterprise_no = units.enterprise_no
            and stock.good_no = units.good_no
            and stock.unit = units.unit
    left join owners on stock.enterprise_no = owners.enterprise_no and stock.owner = owners.owner
),

-- The quantity is rounded toward zero, and the price up, so that three sacks at a third of their
-- price are not worth a cent less.
converted as (
    select
        *,
        rescaled(own_quantity_e9, given, got) as quantity_e9,
        case
            when given = got and price_per is null then unit_price
            else from_billionths(try(divided_up(
                billionths(unit_price) * (given // gcd(given, got)) * 1000000000,
                (got // gcd(given, got)) * billionths(coalesce(price_per, 1))
            )))
        end as own_price,
        -- A limit is in the default currency, where there is one.
        own_quantity_e9 is not null and not names_currency and (
            feed = 'inventory' or unit_price is null or getvariable('default_currency') = 'XXX'
        ) as takes_any_currency
    from measured
),

priced as (
    select
        converted.* replace (
            case
                when converted.takes_any_currency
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
                when converted.takes_any_currency then sole.unit_price
            end
        ) as catalogue_price,
        converted.good_no in (select in_lots.good_no from in_lots) as moves_in_lots,
        converted.good_no in (select quoted.good_no from quoted) as is_quoted
    from converted
    left join prices as own on converted.good_no = own.good_no and converted.currency = own.currency
    left join prices as sole on converted.good_no = sole.good_no and sole.is_only_price
)

select
    feed,
    file_no,
    line,
    enterprise_no,
    good_no,
    currency,
    is_quoted,
    quantity_e9,
    catalogue_price,
    own_price,
    until,
    is_anothers,
    has_expired,
    unit,
    factor is not null as has_alias_factor,
    sign(own_quantity_e9) as own_side,
    own_quantity_e9 is not null and given is null as lacks_factor,
    needed_e9 > 0 as has_level,
    rescaled(billionths(on_order), given, got) as on_order_e9,
    rescaled(billionths(min_quantity), given, got) as min_quantity_e9,
    coalesce(supply_minor, 0) - coalesce(demand_minor, 0) as stated_minor,
    (is_anothers or has_expired) and supply_minor > 0 as is_void,
    coalesce(
        problem,
        case
            when lacks_factor then null
            when own_quantity_e9 is not null and from_billionths(quantity_e9) is null
                then 'the quantity of ' || good || ' is too large once its factor is applied'
            when feed <> 'inventory' and unit_price is not null and own_price is null
                then 'the price of ' || good || ' is too large once its factor is applied'
            when is_quoted then null
            when moves_in_lots and coalesce(catalogue_price, 0) = 0
                then
                    good || ' has a lot_size, but the goods feed has no usable unit_price for it'
                    || if(names_currency, ' in ' || currency, '')
            when quantity_e9 is not null and coalesce(catalogue_price, own_price) is null
                then
                    'the goods feed has no unit_price for ' || good
                    || if(names_currency, ' in ' || currency, '')
        end
    ) as problem
from priced
