-- One row per chosen enterprise and currency: its statement, all that it gives and gets, its credit
-- and its fee.
select
    statements.*,
    payables_before - payables_after + goods_received + cash_paid_out + coalesce(credit_gained, 0)
        as settled,
    credit.balance_before as credit_before,
    credit.balance_after as credit_after,
    fees.basis as fee_basis,
    fees.fee
from statements
left join credit using (enterprise, currency)
left join fees using (enterprise, currency)
where enterprise in (select unnest(getvariable('enterprises')::varchar[]))
order by enterprise, currency
