-- Every IBAN and BIC in the register is valid. Where the operator pays, every member has an IBAN.
with judged as (
    select
        listed.file_no,
        listed.line,
        known_enterprises.enterprise,
        unnest([
            case
                when listed.iban is not null then iban_fault(listed.iban)
                when getvariable('net_payments') or getvariable('operator_iban') is not null
                    then 'no IBAN, so the bank file cannot pay it'
            end,
            bic_fault(listed.bic)
        ]) as fault
    from staged_enterprises as listed
    inner join known_enterprises using (enterprise_no)
    where listed.problem is null and not listed.is_copy
)

select place(raw_files.file, judged.line) || judged.enterprise || ' has ' || judged.fault as cause
from judged
inner join raw_files using (file_no)
where judged.fault <> ''
order by file_no, judged.line, judged.fault
