-- No enterprise has the id under which the operator's own accounts are kept.
select 'the id (operator) is kept for the operator; give that enterprise another' as fault
from known_enterprises
where enterprise = '(operator)'
