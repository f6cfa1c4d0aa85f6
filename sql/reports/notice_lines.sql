-- One row per chosen enterprise's side of an invoice or a delivery. An invoice starts from the
-- amount that this enterprise reported. Past the largest 50, untouched ones share one row.
with chosen as (
    select unnest(getvariable('enterprises')::varchar[]) as enterprise
),

unbooked as (
    select
        enterprise as debtor,
        counterparty as creditor,
        reference as invoice_id,
        sum(amount) as amount
    from holds
    where kind = 'set_off'
    group by all
),

sides as (
    select
        unnest(['payables', 'receivables']) as purpose,
        unnest([debtor, creditor]) as enterprise,
        unnest([creditor, debtor]) as counterparty,
        -- What only the creditor lists takes part where the totals agree.
        unnest([
            if(
                invoices.sits_out is null and not invoices.is_credit_note
                and mismatches.reason = 'only the creditor lists it',
                0,
                mismatches.by_debtor
            ),
            mismatches.by_creditor
        ]) as own_figure,
        invoices.* exclude (debtor, creditor),
        coalesce(setoffs.set_off, 0) as amount,
        coalesce(setoffs.value, 0) as value,
        coalesce(unbooked.amount, 0) as unbooked,
        mismatches.reason = 'its reports differ in currency' as has_no_one_amount
    from invoices
    left join setoffs using (debtor, creditor, invoice_id)
    left join mismatches using (debtor, creditor, invoice_id)
    left join unbooked using (debtor, creditor, invoice_id)
    -- A credit note that is used up shows on the invoices that it reduces.
    where
        not (invoices.is_credit_note and invoices.credited = invoices.reported)
        and (invoices.reported > 0 or mismatches.reason is not null)
),

listed as (
    select
        purpose,
        enterprise,
        counterparty,
        currency,
        coalesce(settlement_currency, currency) as settlement_currency,
        invoice_id as reference,
        due_date,
        sits_out,
        if(has_no_one_amount, null, coalesce(own_figure, sides.reported)) as reported,
        -- What only its partner has booked of earlier plans is no difference between them.
        greatest(least(coalesce(own_figure - sides.reported, 0), unbooked - sides.held), 0)
            as lag,
        if(own_figure > sides.reported + lag, sides.reported + lag, null) as agreed,
        credited,
        sides.held + lag as held,
        amount,
        value,
        sits_out is null and amount + value + credited + sides.held + lag = 0 and agreed is null
            as is_untouched
    from sides
    semi join chosen using (enterprise)
),

ranked as (
    select
        *,
        is_untouched and row_number() over (
            partition by enterprise, purpose, currency, is_untouched
            order by reported desc, counterparty asc, reference asc
        ) > 50 as is_folded
    from listed
),

invoice_lines as (
    select * from ranked
    where not is_folded
    union all by name
    select
        purpose,
        enterprise,
        currency,
        settlement_currency,
        format('{:,} more, all untouched', count(*)) as reference,
        sum(reported) as reported,
        sum(credited) as credited,
        sum(held) as held,
        sum(amount) as amount,
        sum(value) as value
    from ranked
    where is_folded
    group by purpose, enterprise, currency, settlement_currency
),

delivery_lines as (
    select
        unnest(['sales', 'purchases']) as purpose,
        unnest([deliveries.seller, deliveries.buyer]) as enterprise,
        unnest([deliveries.buyer, deliveries.seller]) as counterparty,
        currency,
        currency as settlement_currency,
        coalesce(goods.name || ' (' || good || ')', good) as reference,
        deliveries.value as amount,
        deliveries.quantity,
        deliveries.unit,
        coalesce(deliveries.unit_price, supply.unit_price) as unit_price,
        coalesce(deliveries.tax, 0) as tax,
        deliveries.transport_cost
    from deliveries
    inner join goods using (good)
    inner join supply using (good, currency)
    where deliveries.seller = supply.enterprise
),

together as (
    select
        invoice_lines.*,
        rates.rate,
        invoice_lines.reported - invoice_lines.credited - invoice_lines.held - invoice_lines.amount
            as remainder
    from invoice_lines
    left join rates using (currency)
    union all by name
    select * from delivery_lines
    semi join chosen using (enterprise)
)

select * from together
order by enterprise, currency, counterparty, due_date, reference
