-- One row per payment. It keeps the replaced plan's reference, so that a bank knows it again.
with payments as (
    select
        currency,
        coalesce(giver_no, taker_no) as enterprise_no,
        if(giver_no is null, 'is paid', 'pays') as direction
    from circulation
    where kind = 'cash'
)

select
    enterprise_no,
    currency,
    coalesce(agreed_payments.reference, payment_references.reference) as reference
from payment_references
inner join payments using (enterprise_no, currency)
inner join known_enterprises using (enterprise_no)
left join agreed_payments using (enterprise, currency, direction)
