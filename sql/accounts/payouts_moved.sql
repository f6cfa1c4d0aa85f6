-- One row per payout that left or came back.
select * from entries
where cause in ('sent', 'returned') and reverses is null
