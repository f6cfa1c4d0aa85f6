-- One row per member whose credit the open plan moves.
select enterprise, currency, balance_before, balance_after
from credit
where balance_after <> balance_before
order by enterprise
