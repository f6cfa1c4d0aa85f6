-- Every invoice that an approved plan holds is still in the ledger, or its plan is booked.
select
    format(
        'the ledger no longer has {} of the invoices that plan {} holds; '
        || 'if they were posted, record it with `barter booked`; '
        || 'if renumbered, they may settle twice',
        count(*),
        held_by
    ) as cause
from staged_holds
where
    kind = 'set_off' and not has_generated_id and not has_found_invoice
    and not is_booked_by_enterprise and not is_booked_by_counterparty
group by held_by
order by held_by
