"""Time a market whose ledger is in PostgreSQL: `python -m benchmarks.databases MARKET TURNS`.

It prints, for each turn, the seconds of the baseline, of a run from the file, and of one by query.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import psycopg

from benchmarks import measure
from cluster.servers import postgres

_TYPES = {"amount": "numeric(18, 2)", "due_date": "date"}


def turns(name: str, count: int) -> list[list[float]]:
    market, taken = measure.market(name), []
    with tempfile.TemporaryDirectory(prefix="barter-") as scratch, postgres(Path(scratch)) as url:
        _load(market / "ledger.csv", url)
        by_query = Path(scratch, "input")
        shutil.copytree(market, by_query, ignore=shutil.ignore_patterns("ledger.csv"))
        with (by_query / "settings.toml").open("a") as settings:
            settings.write(f'[sources.ledger]\nurl = "{url}"\nquery = "select * from ledger"\n')
        for _ in range(count):
            against = measure.baseline.__wrapped__(name).whole.seconds
            (file, expected), (query, found) = _run(market), _run(by_query)
            assert found == expected, "the plans differ"
            taken.append([against, file, query])
    return taken


def _load(file: Path, url: str) -> None:
    with file.open("rb") as rows, psycopg.connect(url, autocommit=True) as connection:
        names = rows.readline().decode().strip().split(",")
        columns = ", ".join(f"{name} {_TYPES.get(name, 'text')}" for name in names)
        connection.execute(f"create table ledger ({columns})")
        with connection.cursor().copy("copy ledger from stdin (format csv)") as copy:
            while block := rows.read(2**20):
                copy.write(block)
        connection.execute("vacuum analyze ledger")


def _run(folder: Path) -> tuple[float, str]:
    with measure.scratch_folder() as out:
        options = "--out", out, "--date", measure.DATE, "--json"
        whole = measure.timed(measure.BARTER, "run", folder, *options)
    return whole.seconds, json.loads(whole.output)["plan_id"]


if __name__ == "__main__":
    print(json.dumps(turns(sys.argv[1], int(sys.argv[2]))))
