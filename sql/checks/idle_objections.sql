-- One row per standing objection whose subject tonight's input does not have.
select
    format(
        'objection {} stands, but the input lacks {}; barter withdraw {} ends it',
        number, subject, number
    ) as cause
from numbered_objections
group by number, subject, kind
having
    not bool_or(case kind
        when 'enterprise' then enterprise_no is not null
        when 'delivery' then enterprise_no + counterparty_no + good_no is not null
        else subject in (select excluded_invoices.given from excluded_invoices)
    end)
order by number
