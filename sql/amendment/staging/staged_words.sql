-- One row per invoice of the old plan and party that has words of its own for it.
select
    own.enterprise_no,
    other.enterprise_no as counterparty_no,
    words.* exclude (plan_id, enterprise, counterparty)
    replace (nullif(words.own_counterparty, words.counterparty) as own_counterparty)
from old_own_words as words
inner join known_enterprises as own on words.enterprise = own.enterprise
inner join known_enterprises as other on words.counterparty = other.enterprise
