-- One row per dispute that stands and number under which its invoice is listed, in lower case.
select distinct debtor, creditor, number_key as invoice_id, disputed_by
from standing_disputes
order by all
