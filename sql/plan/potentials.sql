-- One row per node of the network: the proof that no better plan exists.
select
    nodes.currency,
    nodes.node,
    known_enterprises.enterprise,
    known_goods.good,
    nodes.potential,
    nodes.gain_step
from node_potentials as nodes
left join known_enterprises using (enterprise_no)
left join known_goods using (good_no)
order by nodes.currency, nodes.node, nodes.good_no, nodes.enterprise_no
