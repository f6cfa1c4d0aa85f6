"""A query is a feed, on SQLite and on real PostgreSQL and MariaDB servers."""

import json
import tempfile
import threading
import time
from decimal import Decimal
from pathlib import Path

import pytest
import sqlalchemy as sa

from barter_core.errors import Refused
from barter_core.feeds.register import read_register
from barter_core.settings import load_settings
from barter_core.stages.arrival import arrival
from cluster import servers
from tests.markets import NIGHT, House, night, own, slow
from tests.money import Centre
from tests.post_office import free_port

ITEMS = "select partner as counterparty, number as invoice_id, amount from items"
SERVERS = [slow(each) for each in ("postgres", "mariadb")]
DRIVERS = {"postgresql": "+psycopg", "mariadb": "+pymysql", "sqlite": ""}
MANY = "select a.n * 300 + b.n as n from numbers as a, numbers as b"


class Database:
    def __init__(self, url):
        self.url, (self.kind, _, rest) = url, url.partition("://")
        self._engine = sa.create_engine(
            f"{self.kind}{DRIVERS[self.kind]}://{rest}",
            isolation_level="AUTOCOMMIT",
            poolclass=sa.NullPool,
        )
        self.do("create table numbers (n integer)")
        self.do("insert into numbers values " + ", ".join(f"({n})" for n in range(300)))

    def do(self, statement):
        with self._engine.connect() as connection:
            result = connection.execute(sa.text(statement))
            return result.all() if result.returns_rows else None

    def hold(self, *rows, amount="decimal(20, 3)"):
        text = " character set utf8mb4" * (self.kind == "mariadb")
        self.do("drop table if exists items")
        self.do(f"create table items (partner text, number text, amount {amount}, due date){text}")
        for row in rows:
            self.do(f"insert into items values ({row})")

    def source(self, query=ITEMS, place="ledger/payables/A", more=""):
        own = f'url = "{self.url}"\nquery = {json.dumps(query)}\n{more}'
        return f'default_currency = "EUR"\n[sources."{place}"]\n{own}'


@pytest.fixture(scope="module", params=["sqlite", *SERVERS])
def database(request):
    with tempfile.TemporaryDirectory(prefix="barter-") as name:
        if request.param == "sqlite":
            yield Database(f"sqlite:///{name}/books.db")
        else:
            with getattr(servers, request.param)(Path(name)) as url:
                yield Database(url)


def assert_missing(plan, cause):
    assert plan.rows("senders", "enterprise list state")[0] == "A payables missing"
    assert plan.debts == []
    assert cause in " ".join(plan.warnings)


@pytest.mark.slow
def test_values_are_exact_wherever_the_first_fraction_comes(house, database):
    database.hold("'B', '007', 1.500, null", "'Žluť', 'x', 1234567890123.45, null")
    assert house.settle(settings=database.source()).debts == ["A B 1.5", "A Žluť 1234567890123.45"]
    late = "case when n < 89999 then 10 else 10.55 end"
    query = f"select 'B' as counterparty, n as invoice_id, {late} as amount from ({MANY}) as m"
    query += " order by n"
    plan = House(house.input.parent / "large").settle(settings=database.source(query))
    assert plan.totals.debt_open == Decimal("900000.55")


@pytest.mark.slow
def test_the_night_is_a_parameter_and_an_empty_result_is_an_empty_list(house, database):
    database.hold(f"'B', '1', 10, '{night(1)}'")
    query = f"{ITEMS.replace(' from', ', due as due_date from')} where due <= :night"
    house.receive(settings=database.source(query), ledger__receivables__B=own("A,1,10"))
    assert arrival(house.input, NIGHT).waiting_for.startswith("ledger/receivables/B.csv changed")
    plan = house.run()
    assert (plan.debts, plan.manifest.senders.reported) == ([], ("A", "B"))
    assert house.run(night(1)).rows("invoices", "due_date open_amount") == [f"{night(1)} 10"]


@pytest.mark.slow
def test_a_night_is_repeated_from_its_snapshots(tmp_path, database):
    house = Centre(tmp_path)
    database.hold("'B', '1', 10, null")
    plan = house.settle(settings=database.source(), ledger__payables__B=own("A,2,7"))
    database.hold("'B', '1', 3, null")
    assert house.run().totals.debt_cleared == 6
    again = "run", house.input, "--date", NIGHT, "--snapshots-of", plan.id, "--dry-run"
    assert f"Plan {plan.id}: " in house.barter(*again).stdout
    [read] = (each for each in plan.manifest.inputs if each.origin == "query")
    (house.store.snapshots / f"{read.sha256}.parquet").write_bytes(b"")
    assert "has changed" in house.barter(*again).stderr


@pytest.mark.slow
def test_a_list_of_which_a_part_fails_is_missing_in_whole(house, database):
    database.hold("'B', '1', 10, null")
    failing = database.source("select * from gone", "ledger/payables/A/credits").partition("\n")[2]
    working = database.source(f"{ITEMS} -- :all of them", "ledger/payables/A/invoices")
    lists = {
        "ledger__receivables__B": own("A,1,10", "A,2,5"),
        "ledger__payables__A__old": own("B,2,5"),
    }
    assert house.settle(settings=working, **lists).debts == ["A B 15"]
    assert_missing(house.settle(settings=working + failing, **lists), "is of one list with")


@pytest.mark.slow
def test_a_query_cannot_write(house, database):
    database.hold("'B', '1', 10, null")
    deleting = "delete from items returning partner as counterparty, amount"
    plan = house.settle(settings=database.source(deleting), ledger__receivables__B=own("A,1,10"))
    assert_missing(plan, "its database cannot be read")
    assert len(database.do("select * from items")) == 1


@pytest.mark.slow
def test_a_query_that_takes_too_long_is_a_missing_list(house, database):
    endless = "select 'B' as counterparty, sum(a.n * b.n % 7) as amount from (many) a, (many) b"
    settings = database.source(endless.replace("many", MANY), more="timeout_seconds = 1")
    plan = house.settle(settings=settings, ledger__receivables__B=own("A,1,10"))
    assert_missing(plan, "within 1 s")


@pytest.mark.slow
def test_a_source_that_is_cut_off_is_missing_and_never_short(house, database):
    if database.kind == "sqlite":  # which has no connection to lose, but can fail half way
        amount = "case when n < 50000 then 1 else abs(-9223372036854775807 - 1) end"
    else:
        sleep = "pg_sleep(60)::text = ''" if database.kind == "postgresql" else "sleep(60) = 0"
        amount = f"case when n < 50000 then 1 when {sleep} then 1 end"
        threading.Thread(target=cut_off, args=[database], daemon=True).start()
    query = f"select 'B' as counterparty, n as invoice_id, {amount} as amount from ({MANY}) as m"
    plan = house.settle(settings=database.source(query), ledger__receivables__B=own("A,1,1"))
    assert_missing(plan, "its database cannot be read")


def cut_off(database):
    asleep, ending = {
        "postgresql": (
            "pid from pg_stat_activity where wait_event = 'PgSleep'",
            "select pg_terminate_backend({})",
        ),
        "mariadb": ("id from information_schema.processlist where state = 'User sleep'", "kill {}"),
    }[database.kind]
    for _ in range(600):
        for (number,) in database.do(f"select {asleep}"):
            return database.do(ending.format(number))
        time.sleep(0.1)
    return None


@pytest.mark.slow
def test_a_narrow_float_is_never_taken_for_money(house, database):
    database.hold("'B', '1', 1234567.89, null", amount="float(24)")
    plan = house.settle(settings=database.source(), ledger__receivables__B=own("A,1,1234567.89"))
    if database.kind == "sqlite":  # whose floats are all wide
        assert plan.debts == ["A B 1234567.89"]
    else:
        assert_missing(plan, "32-bit float")


def test_the_register_may_be_a_query(house, database):
    house.receive(
        settings=database.source("select 'A' as enterprise, 'a@b.example' as email", "enterprises")
    )
    assert read_register(house.input, load_settings(house.input))["a"].email == "a@b.example"


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["postgresql", "mariadb"])
def test_a_source_that_is_down_stops_only_its_member_and_shows_no_password(tmp_path, scheme):
    house, url = Centre(tmp_path), f"{scheme}://me:hush%21@127.0.0.1:{free_port()}/books"
    settings = f'[sources."ledger/payables/A"]\nurl = "{url}"\nquery = "{ITEMS}"'
    assert_missing(house.settle(settings=settings, ledger__receivables__B=own("A,1,10")), "refused")
    house.receive(settings=settings.replace("ledger/payables/A", "ledger"))
    failed = house.barter("run", house.input)
    assert (failed.exit_code, "hush" in failed.output) == (3, False)
    assert not any(b"hush" in each.read_bytes() for each in house.out.rglob("*") if each.is_file())


@pytest.mark.parametrize(
    ("place", "keys", "cause"),
    [
        ("ledger/A", 'url = "me:hush@nowhere"', "its url is not one such as"),
        ("ledger/A", 'url = "postgres://me:hush@127.0.0.1/x"', "starts with postgresql"),
        ("ledger/A", 'url = "postgresql://me:p@hush@127.0.0.1/x"', "second @"),
        ("ledger/A", 'url = ["postgresql://me:hush@127.0.0.1/x"]', "valid string"),
        ("ledger/A", 'url_from = "postgresql://me:hush@127.0.0.1/x"', "is not set"),
        ("ledger/A", 'url = "sqlite:///hush"\nurl_from = "X"', "either url or url_from"),
        ("ledger/A", 'url = "sqlite:///none.db"', "no such database file"),
        ("ledgers/A", 'url = "sqlite:///none.db"', "is no place of a feed"),
        ("ledger/payables", 'url = "sqlite:///none.db"', "is no place of a feed"),
        ("ledger/payables/b", 'url = "sqlite:///none.db"', "may hold the same rows"),
    ],
)
def test_a_slip_in_the_settings_is_refused_without_the_password(house, place, keys, cause):
    settings = f'[sources."{place}"]\n{keys}\nquery = "select 1"'
    with pytest.raises(Refused, match=cause) as refusal:
        house.settle(settings=settings, ledger__payables__B=own("A,1,10"))
    assert "hush" not in str(refusal.value)
    assert not (house.input / "none.db").exists()
