-- One row per party that is neither in the register nor a sender, and currency, largest first.
-- `counterpart` is a member that lists the same invoices from the other side.
with unknown as (
    select enterprise_no, enterprise, sits_out from known_enterprises
    where
        not is_registered
        and (exists (select 1 from raw_enterprises) or not is_sender)
        and exists (
            select 1 from known_enterprises as members
            where members.is_registered or members.is_sender
        )
),

sides as not materialized (
    select
        unnest([debtor_no, creditor_no]) as enterprise_no,
        unnest([creditor_no, debtor_no]) as partner_no,
        unnest([true, false]) as owes,
        invoice_id,
        currency,
        face_minor,
        reported_minor
    from staged_invoices
),

own_sides as materialized (
    select * from sides
    semi join unknown using (enterprise_no)
),

amounts (enterprise_no, currency, amount_minor) as (
    select enterprise_no, currency, reported_minor from own_sides
    union all
    select enterprise_no, currency, abs(surplus_minor) from positions
),

counterparts as (
    select own_sides.enterprise_no, min(members.enterprise) as counterpart
    from own_sides
    inner join sides using (partner_no, owes, currency, face_minor)
    inner join known_enterprises as members on sides.enterprise_no = members.enterprise_no
    where
        bare_key(own_sides.invoice_id) = bare_key(sides.invoice_id)
        and members.enterprise_no not in (select unknown.enterprise_no from unknown)
    group by own_sides.enterprise_no
    having count(distinct members.enterprise) = 1
),

numbers as (
    select
        resolved_names.id_no as enterprise_no,
        min(resolved_names.spelling) as number,
        min(writers.id) as used_by
    from resolved_names
    inner join identifiers as writers
        on writers.kind = 'enterprise' and resolved_names.writer_key = writers.id_key
    where resolved_names.kind = 'enterprise' and resolved_names.method = 'own number'
    group by resolved_names.id_no
)

select
    coalesce(numbers.number, unknown.enterprise) as spelling,
    numbers.used_by,
    currency,
    sum(amounts.amount_minor) as amount_minor,
    money.decimals,
    unknown.sits_out is not null as sits_out,
    counterparts.counterpart
from unknown
inner join amounts using (enterprise_no)
inner join raw_currencies as money using (currency)
left join numbers using (enterprise_no)
left join counterparts using (enterprise_no)
group by
    numbers.number,
    unknown.enterprise,
    numbers.used_by,
    currency,
    money.decimals,
    unknown.sits_out,
    counterparts.counterpart
order by
    sum(amounts.amount_minor) * power_of_ten(8 - money.decimals) desc,
    spelling asc,
    used_by asc,
    currency asc
