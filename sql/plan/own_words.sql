-- One row per invoice and party that lists it, where that party's words for a partner or its
-- invoices are not all the plan's.
select
    own.enterprise,
    other.enterprise as counterparty,
    words.is_debtor,
    words.invoice_id,
    words.own_reference,
    words.own_document_no,
    coalesce(words.own_counterparty, other.enterprise) as own_counterparty
from staged_words as words
inner join known_enterprises as own on words.enterprise_no = own.enterprise_no
inner join known_enterprises as other on words.counterparty_no = other.enterprise_no
order by words.enterprise_no, words.counterparty_no, words.is_debtor, words.invoice_id
