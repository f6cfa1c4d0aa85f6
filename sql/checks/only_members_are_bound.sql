-- Everyone whom the plan binds is in the register, or has sent a list of its own.
select
    'the plan binds ' || enterprise || ', which is not in the register and has sent nothing'
        as cause
from known_enterprises
semi join movements using (enterprise_no)
where
    not is_registered and not is_sender
    and getvariable('members_only') is null
    -- A plain ledger makes no claim about who belongs.
    and exists (
        select 1 from known_enterprises as members
        where members.is_registered or members.is_sender
    )
order by enterprise_no
