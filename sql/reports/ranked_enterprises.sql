-- One row per currency and enterprise, for those that settle most, and for those with most at
-- stake that settle nothing.
with figures as (
    select
        currency,
        enterprise,
        payables_before,
        payables_after,
        receivables_before,
        payables_before - payables_after + goods_received + cash_paid_out
        + coalesce(credit_gained, 0) as settled
    from statements
),

ranked as (
    select
        *,
        settled > 0 as takes_part,
        row_number() over (
            partition by currency, settled > 0
            order by settled desc, payables_before + receivables_before desc, enterprise asc
        ) as place
    from figures
)

select ranked.*, enterprises.name
from ranked
inner join enterprises using (enterprise)
where ranked.place <= getvariable('most')
order by ranked.place
