-- One row per row of the register. Repeated rows must agree on the place, the account and credit.
-- Key: file_no, line
with numbered as (
    select
        raw_enterprises.* exclude (given),
        identifiers.id_no as enterprise_no,
        row(match_key(raw_enterprises.zone), raw_enterprises.latitude, raw_enterprises.longitude)
            as figures,
        row(coalesce(raw_enterprises.credit_limit, 0), coalesce(raw_enterprises.credit_cap, 0))
            as credit
    from raw_enterprises
    left join identifiers
        on
            identifiers.kind = 'enterprise'
            and match_key(raw_enterprises.enterprise) = identifiers.id_key
)

select
    * exclude (enterprise, figures, credit, currency, names_currency) replace (
        case
            when problem is not null then problem
            when count(distinct figures) over repeats > 1
                then 'enterprise ' || enterprise || ' is listed more than once, in different places'
            when count(distinct tax_key(iban)) over repeats > 1
                then
                    'enterprise ' || enterprise || ' is listed more than once, with different IBANs'
            when count(distinct credit) over repeats > 1
                then
                    'enterprise ' || enterprise || ' is listed more than once, with other credit'
        end as problem
    ),
    if(names_currency, currency, null) as home_currency,
    row_number() over (
        repeats order by
            name, zone, iban, bic, tax_id, currency, street, postcode, town, country, email,
            file_no, line
    ) > 1 as is_copy
from numbered
window repeats as (partition by enterprise_no, problem)
