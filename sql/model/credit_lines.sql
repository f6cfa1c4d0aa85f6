-- One row per member that can use mutual credit: its balance, and the range in which that may end.
-- One that is beyond a limit may only move back. There are none unless somebody holds or takes any.
-- Key: enterprise_no
with lines as (
    select
        getvariable('credit_currency') as currency,
        enterprise_no,
        held_credit.balance_minor,
        least(
            held_credit.balance_minor,
            -in_minor(coalesce(members.credit_limit, 0), getvariable('credit_decimals'))
        ) as lowest_minor,
        greatest(
            held_credit.balance_minor,
            in_minor(coalesce(members.credit_cap, 0), getvariable('credit_decimals'))
        ) as highest_minor
    from held_credit
    inner join known_enterprises as members using (enterprise_no)
    where members.sits_out is null and held_credit.doubted_id is null
)

select * from lines
where
    lowest_minor < highest_minor
    and currency in (select traded_currencies.market from traded_currencies)
qualify bool_or(highest_minor > 0 or balance_minor <> 0) over ()
