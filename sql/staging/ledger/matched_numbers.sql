-- One row per invoice number that another source writes differently, or leaves out, with the number
-- under which the invoice goes. Each round tries one identity key on what is still apart: two
-- for the number, then the invoice's amount, its open amount, and last its due date alone.
-- Key: debtor_no, creditor_no, invoice_key
with recursive pairs as (
    select debtor_no, creditor_no, bool_or(reporter = 'other') as has_third_source
    from staged_ledger
    semi join irregular_pairs using (debtor_no, creditor_no)
    where problem is null
    group by debtor_no, creditor_no
    having min(source_hash) <> max(source_hash)
),

reports as not materialized (
    select staged_ledger.*, pairs.has_third_source
    from staged_ledger
    inner join pairs using (debtor_no, creditor_no)
    where staged_ledger.problem is null
),

-- Most numbers are listed alike by both parties, and need no more work.
loose_ends as (
    select debtor_no, creditor_no, invoice_key
    from reports
    group by debtor_no, creditor_no, invoice_key
    having bool_or(has_third_source) or min(source_hash) = max(source_hash)
),

marked as (
    select
        reports.*,
        1::hugeint << (
            dense_rank() over (partition by debtor_no, creditor_no order by source_hash) % 126
        ) as source_bit
    from reports
    semi join loose_ends using (debtor_no, creditor_no, invoice_key)
),

rounds as (
    select
        1 as round_no,
        debtor_no,
        creditor_no,
        [invoice_key] as invoice_keys,
        if(bool_and(has_generated_id), null, invoice_key) as number_key,
        min(currency) as currency,
        min(amount_minor) as amount_minor,
        min(open_minor) as open_minor,
        min(due_date) as due_date,
        bit_or(source_bit) as source_bits,
        bit_or(bit_or(source_bit)) over (partition by debtor_no, creditor_no) as all_bits,
        false as is_uneven
    from marked
    group by debtor_no, creditor_no, invoice_key
    union all
    (
        with keyed as (
            select
                *,
                case round_no when 3 then amount_minor when 4 then open_minor end as figure_minor,
                case
                    when round_no < 5 or (due_date is not null and digits(number_key) <> '')
                        then
                            identity_keys(number_key, currency, figure_minor, due_date)[
                                least(round_no, 3)
                            ]
                end as identity_key
            from rounds
            where round_no <= 5 and source_bits <> all_bits and not is_uneven
        ),

        counted as (
            select
                *,
                row_number() over (same_source order by invoice_keys) as place,
                count(*) over same_source as twins,
                min(open_minor) over same_source < max(open_minor) over same_source as twins_differ
            from keyed
            window same_source as (partition by debtor_no, creditor_no, identity_key, source_bits)
        ),

        -- Rows without numbers are paired off in order, if every source has as many and it cannot
        -- matter which is which. If one has more, their open amounts prove nothing either.
        ordered as (
            select
                * exclude (is_uneven),
                bool_or(number_key is null) over same_key as lacks_numbers,
                min(twins) over same_key = max(twins) over same_key as is_even,
                bool_or(twins_differ) over same_key as any_differ,
                identity_key is not null and lacks_numbers and not is_even as is_uneven,
                if(lacks_numbers and is_even and not any_differ, place, 0) as twin_no
            from counted
            window same_key as (partition by debtor_no, creditor_no, identity_key)
        ),

        compared as (
            select
                *,
                sum(bit_count(source_bits)) over alike as listings,
                bit_or(source_bits) over alike as listed_by_bits,
                min(number_key) over alike as first_number,
                max(number_key) over alike as last_number
            from ordered
            window alike as (partition by debtor_no, creditor_no, identity_key, twin_no)
        ),

        -- They merge if no source has two of them, and their numbers allow it.
        grouped as (
            select
                *,
                case
                    when identity_key is null or listings > bit_count(listed_by_bits)
                        then invoice_keys[1]
                    when is_by_number(identity_key) then null
                    when not numbers_agree(first_number, last_number, due_date) then invoice_keys[1]
                end as apart_key
            from compared
        )

        select
            round_no + 1 as round_no,
            debtor_no,
            creditor_no,
            list_sort(flatten(list(invoice_keys))) as invoice_keys,
            min(number_key) as number_key,
            min(currency) as currency,
            min(amount_minor) as amount_minor,
            min(open_minor) as open_minor,
            min(due_date) as due_date,
            bit_or(source_bits) as source_bits,
            all_bits,
            bool_or(is_uneven) as is_uneven
        from grouped
        group by round_no, debtor_no, creditor_no, all_bits, identity_key, twin_no, apart_key
    )
),

members as (
    select
        round_no,
        debtor_no,
        creditor_no,
        unnest(invoice_keys) as invoice_key,
        coalesce(number_key, invoice_keys[1]) as matched_key
    from rounds
    where len(invoice_keys) > 1
)

select debtor_no, creditor_no, invoice_key, matched_key
from members
qualify
    round_no = max(round_no) over (partition by debtor_no, creditor_no, invoice_key)
    and invoice_key <> matched_key
