-- One plan's invoices and set-offs as its markets see them: in the settlement currency, where they
-- are converted. The figures in their own currencies start with own_.
create view valued_invoices as
select
    * replace (
        coalesce(settlement_currency, currency) as currency,
        coalesce(open_value, open_amount) as open_amount,
        coalesce(min_value, min_setoff) as min_setoff,
        coalesce(max_value, max_setoff) as max_setoff
    ),
    currency as own_currency,
    open_amount as own_open_amount
from invoices;

create view valued_setoffs as
select
    * replace (
        coalesce(settlement_currency, currency) as currency, coalesce(value, set_off) as set_off
    ),
    currency as own_currency,
    set_off as own_set_off
from setoffs;
