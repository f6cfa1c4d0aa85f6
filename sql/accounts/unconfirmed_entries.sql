-- One row per movement of money that has been counted, and that no statement has shown yet: all
-- that were recorded by hand, and the transfers with the wanted references or payees.
select entries.*
from entries
anti join bank_lines on entries.entry_id = bank_lines.confirms
where
    entries.cause <> 'on trust'
    and entries.reverses is null
    and (
        entries.origin = 'hand'
        or (
            entries.origin = 'bank file'
            and (
                entries.reference in (select references_wanted.wanted from references_wanted)
                or entries.enterprise in (select payees.wanted from payees)
            )
        )
    )
order by entries.date, entries.entry_id
