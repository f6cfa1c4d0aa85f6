-- One row per enterprise that any feed names, with what the register says of it.
select
    known.enterprise,
    known.name,
    known.zone,
    known.latitude,
    known.longitude,
    known.is_excluded,
    known.is_registered,
    known.sits_out,
    known.tax_id,
    known.iban,
    known.bic,
    known.home_currency,
    known.street,
    known.postcode,
    known.town,
    known.country,
    known.email,
    stock_extracts.fingerprint as stock_fingerprint
from known_enterprises as known
left join stock_extracts using (enterprise_no)
order by enterprise_no
