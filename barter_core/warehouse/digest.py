"""A digest of rows that does not depend on their order."""

import hashlib
import json
from collections.abc import Mapping

from duckdb import DuckDBPyRelation as Relation


def digest(tables: Mapping[str, Relation], *facts: object) -> str:
    """`facts` are anything else that it should cover, as JSON can write it."""
    total = "coalesce(sum(hash(hash(*columns(*)), 1)), 0)"
    sums = {name: rows.aggregate(total).fetchall()[0][0] for name, rows in tables.items()}
    return hashlib.sha256(json.dumps([sums, facts], sort_keys=True).encode()).hexdigest()
