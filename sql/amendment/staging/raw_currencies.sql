-- One row per currency of the old plan.
select
    currency,
    decimals,
    minor_unit,
    if(cash_budget is null, null, in_minor(cash_budget, decimals)) as budget_minor,
    if(min_delivery is null, null, in_minor(min_delivery, decimals)) as min_delivery_minor
from old_currencies
