-- One row per alias that applies in one member's rows only.
-- Key: kind, user_key, alias_key, id
select
    aliases.kind,
    users.id_key as user_key,
    aliases.alias_key,
    min(aliases.alias) as alias,
    min(aliases.id) as id,
    min(aliases.factor) as factor,
    is_contested(aliases.id, aliases.factor, aliases.problem) as is_contested
from staged_aliases as aliases
inner join shared_resolved_names as users
    on users.kind = 'enterprise' and aliases.used_by = users.spelling
group by aliases.kind, users.id_key, aliases.alias_key
