-- One row per payment. It keeps the old plan's reference, so that a bank knows it for the same.
select
    enterprise_no,
    currency,
    coalesce(old_payments.reference, payment_references.reference) as reference
from payment_references
inner join known_enterprises using (enterprise_no)
left join old_payments using (enterprise, currency)
