-- One row: none, lanes or distance.
select kind from transport_kind
