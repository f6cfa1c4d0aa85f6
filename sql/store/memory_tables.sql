-- The shape of the memory's files.
create table if not exists new_promises (
    held_by varchar,
    row_no integer,
    kind varchar,
    enterprise varchar,
    counterparty varchar,
    reference varchar,
    currency varchar,
    amount decimal(28, 8),
    quantity decimal(34, 6),
    has_generated_id boolean,
    is_credit_note boolean,
    has_credit_notes boolean,
    due_date date,
    invoice_amount decimal(28, 8),
    reported decimal(28, 8),
    unheld decimal(28, 8),
    by_debtor decimal(28, 8),
    by_creditor decimal(28, 8),
    by_other decimal(28, 8),
    look_alikes varchar[],
    other_ids varchar[],
    settlement_currency varchar,
    value decimal(28, 8),
    pair_balance decimal(28, 8),
    pair_credit decimal(28, 8),
    unit varchar,
    listed_quantity decimal(34, 9),
    free_quantity decimal(34, 9)
);

create table if not exists new_sales (
    held_by varchar,
    kind varchar,
    debtor varchar,
    creditor varchar,
    invoice_id varchar,
    currency varchar,
    due_date date,
    invoice_amount decimal(28, 8),
    paid decimal(28, 8),
    paid_by varchar,
    failure_id varchar,
    value decimal(28, 8)
);

create table if not exists new_spellings (
    kind varchar, id varchar, spelling varchar, used_by varchar
);

create table if not exists new_senders (
    enterprise varchar, list varchar, is_file boolean, first_night date
);

create table if not exists new_sightings (
    seen_in varchar,
    held_by varchar,
    kind varchar,
    enterprise varchar,
    counterparty varchar,
    reference varchar,
    by_debtor decimal(28, 8),
    by_creditor decimal(28, 8),
    by_other decimal(28, 8)
);
