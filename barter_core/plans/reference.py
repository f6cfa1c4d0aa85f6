"""Prints docs/tables.md from the columns' meanings and the queries' comments."""

import sys
from collections.abc import Mapping

from barter_core.plans.columns import EXTENDS, sections
from barter_core.warehouse.catalog import queries, query

_INTRODUCTION = """\
# Tables

Every published table and view, column by column. [Outputs](outputs.md) says where the files are,
and [Analysis](analysis.md) how to query them. `make reference` writes this page from
`barter_core/plans/columns.toml`.

Every table but `balances` and `income` also has `plan_id`. The `all_` views add these:"""


def page() -> str:
    parts = [_INTRODUCTION, _table(sections()["all"])]
    grains = _grains()
    for name in (name for name in sections() if name in grains):
        inherited = f" It also has the columns of `{EXTENDS[name]}`." if name in EXTENDS else ""
        parts += [f"## {name}", grains[name] + inherited, _table(sections()[name])]
        if in_views := sections().get(f"{name} views"):
            parts += ["Its views add:", _table(in_views)]
    return "\n\n".join(parts) + "\n"


def _grains() -> dict[str, str]:
    """Each query's comment says what one row is."""
    of_views = (query(f"views/{name}") for name in ("entries", "postings", "mail"))
    described = (*queries("plan"), query("amendment/ceilings"), query("reports/cycles"), *of_views)
    grains = {each.name.removeprefix("solved_"): each.description for each in described}
    several = "\n".join(query(f"views/{name}").text for name in ("plans", "balances"))
    for block in several.split("\n\n"):
        comment, _, rest = block.partition("\ncreate or replace view ")
        if rest:
            grains[rest.split()[0]] = " ".join(comment.replace("--", "").split())
    return grains


def _table(meanings: Mapping[str, str]) -> str:
    rows = (f"| `{column}` | {words} |" for column, words in meanings.items())
    return "\n".join(["| column | meaning |", "| --- | --- |", *rows])


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
