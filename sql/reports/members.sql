-- One row per enterprise: what the register says of it, and whether it takes part.
select
    * exclude (plan_id, credit_limit, credit_cap),
    enterprise in (select journal.enterprise from journal) as takes_part
from enterprises
order by enterprise
