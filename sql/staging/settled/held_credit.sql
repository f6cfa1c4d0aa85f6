-- One row per enterprise: the credit balance that binding plans have left it with. A balance under
-- an id that it only may have had is in doubt.
-- Key: enterprise_no
with placed as (
    select
        named.enterprise_no,
        named.former_id,
        in_minor(raw_credit.balance, getvariable('credit_decimals')) as balance_minor,
        count(*) over (partition by named.former_id) > 1 or not named.is_by_id as is_in_doubt
    from raw_credit
    inner join named_enterprises as named on raw_credit.enterprise = named.former_id
    where raw_credit.currency = getvariable('credit_currency')
)

select
    enterprise_no,
    coalesce(sum(placed.balance_minor), 0)::bigint as balance_minor,
    min(placed.former_id) filter (where placed.is_in_doubt) as doubted_id
from known_enterprises
left join placed using (enterprise_no)
group by enterprise_no
