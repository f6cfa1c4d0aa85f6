-- Every invoice that an approved plan holds is still in the ledger, or its plan is booked.
select
    format(
        'the ledger no longer has {} of the invoices that plan {} holds, such as {}; '
        || 'if they were posted, record it with `barter booked`; '
        || 'if renumbered, they may settle twice',
        count(*),
        held_by,
        min(concat_ws('/', enterprise, counterparty, reference))
    ) as cause
from staged_holds
where has_lost_invoice and left(held_by, 10)::date <= getvariable('night')
group by held_by
order by held_by
