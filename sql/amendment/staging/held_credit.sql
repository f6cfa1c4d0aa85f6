-- One row per enterprise that could use credit in the old plan, and its balance before that.
select
    known_enterprises.enterprise_no,
    in_minor(old_credit.balance_before, getvariable('credit_decimals')) as balance_minor,
    null::varchar as doubted_id
from old_credit
inner join known_enterprises using (enterprise)
