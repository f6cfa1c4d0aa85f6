-- One row per listing: what an enterprise's stock leaves spare or lacking of a good, or one of its
-- offers or wants. A quoted good stays a quantity, in its market's currency, until it is priced.
-- Any other has its `amount_minor`, with tax, since its price is known.
-- Key: none
with placed as (
    select
        stock.* replace (
            if(is_counted and stock.is_quoted, coalesce(rates.market, currency), currency)
                as currency
        ),
        billionths(stock.own_price) as own_e9,
        if(
            rates.rate is null,
            own_e9,
            try(divided_up(own_e9 * 1000000000, billionths(rates.rate)))
        ) as limit_e9,
        power_of_ten(18 - money.decimals) as e18_per_minor,
        if(stock.is_quoted, null, try(with_tax(
            billionths(coalesce(stock.catalogue_price, stock.own_price)),
            goods.tax_rate_e6,
            billionths(goods.lot_size),
            e18_per_minor
        ))) as price_e9,
        rates.rate is not null and stock.is_quoted and not is_counted as is_foreign_value,
        if(stock.is_void, 0, stock.stated_minor)::hugeint
        * (1000000 + coalesce(goods.tax_rate_e6, 0)) // 1000000 as taxed_minor
    from (select *, own_side is not null as is_counted from staged_inventory) as stock
    inner join raw_currencies as money using (currency)
    inner join known_goods as goods using (good_no)
    left join exchange_rates as rates using (currency)
    where stock.problem is null
),

summed as (
    select
        feed,
        enterprise_no,
        good_no,
        currency,
        is_quoted,
        is_quoted and is_counted as is_unvalued,
        if(feed = 'inventory', null, limit_e9) as own_limit_e9,
        min_quantity_e9,
        until,
        count(*) as row_count,
        sum(stated_minor)::bigint as stated_minor,
        sum(taxed_minor) as taxed_minor,
        sum(quantity_e9) as spare_e9,
        -- What is on order lowers a shortage, and never makes a surplus.
        least(coalesce(sum(on_order_e9), 0), greatest(-spare_e9, 0)) as ordered_e9,
        (sum(quantity_e9 * price_e9) + ordered_e9 * max(price_e9)) // any_value(e18_per_minor)
            as counted_minor,
        max(price_e9) as price_e9,
        if(spare_e9 > 0, max(limit_e9), min(limit_e9)) as limit_e9,
        bool_or(catalogue_price is not null) as is_catalogued,
        bool_or(lacks_factor) as lacks_factor,
        bool_or(is_foreign_value) as is_foreign_value,
        bool_or(is_counted and not is_quoted and price_e9 is null) as lacks_price,
        spare_e9 < 0 and feed = 'inventory' and not bool_or(has_level) as is_below_zero,
        sign(sum(own_side)) as own_side
    from placed
    group by
        feed, enterprise_no, good_no, currency, is_quoted, is_unvalued, own_limit_e9,
        min_quantity_e9, until
),

sided as (
    select
        *,
        if(lacks_factor or taxed_minor <> 0, null, spare_e9 + ordered_e9) as net_e9,
        case
            when not (is_unvalued or lacks_factor)
                then
                    taxed_minor
                    + if(
                        spare_e9 + ordered_e9 = 0 and ordered_e9 > 0, 0, coalesce(counted_minor, 0)
                    )
        end as net_minor,
        coalesce(nullif(sign(net_minor), 0), sign(net_e9), if(lacks_factor, own_side, 0))::integer
            as side
    from summed
),

terms as (
    select enterprise_no, if(list = 'offers', 1, -1) as side from known_senders
    where list in ('offers', 'wants')
    union
    select enterprise_no, if(feed = 'offers', 1, -1) as side from numbered_rows
    where feed <> 'inventory'
)

select
    sided.feed,
    sided.enterprise_no,
    sided.good_no,
    sided.currency,
    sided.side,
    sided.row_count,
    sided.stated_minor,
    sided.is_quoted,
    sided.is_catalogued,
    sided.min_quantity_e9,
    sided.until,
    sided.limit_e9,
    sided.price_e9,
    sided.spare_e9 is not null as is_counted,
    abs(sided.net_e9) as quantity_e9,
    abs(sided.net_minor)::bigint as amount_minor,
    sided.feed = 'inventory' and terms.side is not null as is_overruled,
    coalesce(
        known_enterprises.sits_out,
        case
            when is_overruled then 'its member sends ' || if(sided.side > 0, 'offers', 'wants')
            when sided.lacks_factor then 'its unit cannot be converted'
            when described.differs then 'its code may stand for another good'
            when known_goods.is_rejected and (
                sided.is_quoted or is_counted or known_goods.may_be_taxed
            ) then 'its good''s row in the catalogue is rejected'
            when sided.lacks_price then 'its good has no price'
            when sided.is_below_zero then 'its stock is below zero'
            when sided.until < getvariable('night') then 'its last day has passed'
            when sided.is_foreign_value then 'it is a value in another currency than its price'
        end
    ) as sits_out
from sided
inner join known_enterprises on sided.enterprise_no = known_enterprises.enterprise_no
inner join known_goods on sided.good_no = known_goods.good_no
left join terms on sided.enterprise_no = terms.enterprise_no and sided.side = terms.side
left join described_goods as described
    on sided.enterprise_no = described.enterprise_no and sided.good_no = described.good_no
