-- One row per enterprise: whether it takes part. Whoever does has postings.
select
    enterprise,
    name,
    enterprise in (select journal.enterprise from journal) as takes_part
from enterprises
order by enterprise
