-- One row per posting that earlier files added, with its sides exchanged. It keeps its date, so
-- that the books are right as of any day.
select
    * exclude (sequence) replace (
        entry_id || '-reversal' as entry_id, credit as debit, debit as credit, entry_id as reverses
    )
from earlier
where reverses is null
