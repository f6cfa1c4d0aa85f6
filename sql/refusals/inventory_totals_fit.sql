-- The inventory's total in each currency fits 64-bit arithmetic.
-- Floats serve here only to size a product that could overflow any exact type.
with sized as (
    select
        stock.*,
        money.minor_unit,
        if(stock.is_quoted, null, coalesce(stock.catalogue_price, stock.own_price)) as price,
        abs(stock.stated_minor)
        + coalesce(abs(stock.quantity_e9::double * price::double), 0)
        * pow(10, money.decimals - 9)
            as size_minor
    from staged_inventory as stock
    inner join raw_currencies as money using (currency)
    where stock.problem is null
)

select
    arg_max(place(raw_files.file, sized.line), sized.size_minor) || format(
        'the inventory in {} adds up to more than the largest total of {}; this is its largest row',
        sized.currency,
        getvariable('max_total_minor') * sized.minor_unit
    ) as cause
from sized
inner join raw_files using (file_no)
group by sized.currency, sized.minor_unit
having sum(sized.size_minor) > getvariable('max_total_minor')
