-- Stock and cash limits convert rounded down, and goods in lots keep their quantity. Together
-- they are the supply, demand and limits that were solved.
with converted as (
    select
        conversions.*,
        billionths(conversions.unit_price) as own_e9,
        billionths(conversions.settlement_price) as price_e9,
        (own_e9 * 1000000000 + billionths(exchanges.rate) - 1) // billionths(exchanges.rate)
            as plain_e9,
        goods.lot_size is not null as is_in_lots,
        whole(conversions.amount, exchanges.own_scale) as amount_minor,
        whole(conversions.value, exchanges.settled_scale) as value_minor,
        if(
            is_in_lots,
            amount_minor * price_e9 * exchanges.settled_scale // (own_e9 * exchanges.own_scale),
            amount_minor * exchanges.settled // exchanges.own
        ) as true_minor
    from conversions
    left join exchanges using (currency, settlement_currency)
    left join goods using (good)
),

judged as (
    select
        *,
        case
            when currency = settlement_currency
                then value = amount and coalesce(price_e9, -1) = coalesce(own_e9, -1)
            when not is_in_lots
                then value_minor = true_minor and coalesce(price_e9, -1) = coalesce(plain_e9, -1)
            -- The price is one stated in the settlement currency, or the dearest converted one.
            else value_minor = true_minor and coalesce(
                price_e9 = max(own_e9) filter (where currency = settlement_currency and own_e9 > 0)
                    over same_good,
                abs(price_e9 - max(plain_e9) over same_good) <= 1 + price_e9 // 50
            )
        end as is_true
    from converted
    window same_good as (partition by good)
),

signed (enterprise, good, currency, amount) as (
    select enterprise, good, settlement_currency, if(kind = 'demand', -value, value)
    from conversions
    union all
    select enterprise, good, currency, -supply from supply
    union all
    select enterprise, good, currency, demand from demand
    union all
    select enterprise, null, currency, -cash_limit from liquidity
    where not getvariable('net_payments')
)

select
    format(
        'the {} of {} in {} is converted wrongly',
        concat_ws(' of ', kind, good), enterprise, currency
    ) as fault
from judged
where is_true is not true
union all
select
    format(
        'the {} of {} in {} is not what its conversions add up to',
        coalesce(signed.good, 'cash limit'), enterprise, signed.currency
    ) as fault
from signed
inner join enterprises using (enterprise)
where
    signed.currency in (select unnest([rates.currency, rates.settlement_currency]) from rates)
    and enterprises.sits_out is null
    and not (signed.good is null and getvariable('is_amendment'))
group by enterprise, signed.good, signed.currency
having sum(signed.amount) <> 0
