-- One row per enterprise and market with a fee. Like a payment, it moves in the home currency.
-- Key: enterprise_no, currency
with bases as (
    select enterprise_no, currency, sum(-given_minor) as basis_minor
    from movements
    where
        purpose in ('payables', 'purchases')
        and getvariable('fee_rate_e9') + getvariable('fee_minimum_e9') > 0
    group by enterprise_no, currency
),

charged as (
    select
        bases.*,
        power_of_ten(9 - money.decimals) as e9_per_minor,
        greatest(
            value_half_up(bases.basis_minor, 1000000000, getvariable('fee_rate_e9')::hugeint),
            value_half_up(getvariable('fee_minimum_e9')::hugeint, e9_per_minor, 1)
        ) as fee_minor
    from bases
    inner join traded_currencies as money using (currency)
)

select
    enterprise_no,
    charged.currency,
    charged.basis_minor::bigint as basis_minor,
    charged.fee_minor,
    coalesce(homes.currency, charged.currency) as home_currency,
    coalesce(value_half_up(charged.fee_minor, homes.market_minor, homes.own_minor), fee_minor)
        as home_minor,
    payment_reference(5000000 + row_number() over (order by enterprise_no, charged.currency))
        as reference
from charged
inner join known_enterprises as members using (enterprise_no)
left join exchange_rates as homes
    on members.home_currency = homes.currency and charged.currency = homes.market
where
    least(charged.basis_minor, charged.fee_minor) > 0
    and charged.basis_minor * charged.e9_per_minor >= getvariable('fee_free_below_e9')
