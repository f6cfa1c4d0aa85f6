-- One row per entry that gave a payment one of the wanted references.
select entries.*
from entries
semi join references_wanted on entries.reference = references_wanted.wanted
where
    (entries.origin in ('plan', 'bank file') and entries.cause <> 'on trust')
    or entries.cause = 'cashed out'
