-- One row per enterprise that any feed names, with what the register says of it.
select
    enterprise,
    name,
    zone,
    latitude,
    longitude,
    is_excluded,
    is_registered,
    sits_out,
    tax_id,
    iban,
    bic,
    home_currency,
    street,
    postcode,
    town,
    country,
    email,
    credit_limit,
    credit_cap
from known_enterprises
order by enterprise_no
