-- One row per step of an elementary cycle: who gives what to whom. A set-off is given by the
-- creditor. The two legs into and out of the cash pool make one step, from payer to payee.
with paid_out as (
    select cycle, taker as payee from peeled
    where giver is null
)

select
    getvariable('plan_id') as plan_id,
    peeled.currency,
    peeled.cycle,
    (row_number() over (partition by peeled.cycle order by peeled.place))::integer as step,
    peeled.kind,
    peeled.giver,
    coalesce(peeled.taker, paid_out.payee) as taker,
    peeled.reference,
    peeled.amount_minor * currencies.minor_unit as amount
from peeled
inner join currencies using (currency)
left join paid_out using (cycle)
where peeled.giver is not null
order by peeled.place
