-- One row per set-off or delivery end of an earlier plan that the lists show as booked for the
-- first time, with what each source has left of the invoice.
select * from newly_booked
order by held_by, kind, enterprise, counterparty, reference
