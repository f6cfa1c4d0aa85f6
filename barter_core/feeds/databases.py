"""One query's rows, all of them or none, and exactly as the database has them."""

import datetime as dt
import os
import re
import threading
import tomllib
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, quote_plus

import polars as pl
import pyarrow as pa
import sqlalchemy as sa

from barter_core.errors import Refused
from barter_core.settings import QuerySource

_ROWS_AT_ONCE = 20_000
_SECONDS_TO_CONNECT = 30
_MOST_DIGITS, _FLOAT_DIGITS = 38, 15


class Unavailable(Exception):
    """The source is down, was cut off, or would not run the query. Its text holds no password."""


@dataclass(frozen=True)
class _Dialect:
    driver: str | None = None
    extra: str | None = None
    connect_timeout: str | None = None
    before: list[str] = field(default_factory=list)
    coarse_types: list[int] = field(default_factory=list)


def fetch(source: QuerySource, night: dt.date, folder: Path) -> pl.DataFrame:
    """A fault of the settings is refused. A relative path to SQLite starts from the `folder`."""
    url = _url(source, folder)
    engine, done, links = _engine(url), Future[pl.DataFrame](), list[Any]()

    def work() -> None:
        try:
            done.set_result(_rows(engine, source, night, links))
        except BaseException as error:
            done.set_exception(error)

    # No driver's own limit covers a network that falls silent, so nothing waits for this thread.
    threading.Thread(target=work, daemon=True).start()
    try:
        return done.result(source.timeout_seconds)
    except TimeoutError:
        for link in links:
            threading.Thread(target=_call_off, args=[link], daemon=True).start()
        raise Unavailable(
            f"it has not answered in full within {source.timeout_seconds} s"
        ) from None
    except Exception as error:  # each driver has its own
        cause = " ".join(str(getattr(error, "orig", None) or error).split())
        raise Unavailable(_without_password(cause, url)[:300]) from None


def _rows(engine: sa.Engine, source: QuerySource, night: dt.date, links: list[Any]) -> pl.DataFrame:
    dialect = _dialect(engine.url)
    # No other word after a colon is a parameter.
    text = re.sub(r"(?<![:\w\\]):(?!night\b)(?=\w)", r"\\:", source.query)
    query = sa.text(text.replace(":night::", "(:night)::"))
    if "night" in query.compile().params:
        query = query.bindparams(sa.bindparam("night", night, sa.Date()))
    if engine.name == "sqlite" and not Path(engine.url.database or "").is_file():
        raise Unavailable("there is no such database file")  # connecting would make one
    with engine.connect() as connection:
        links.append(connection.connection.dbapi_connection)
        for statement in dialect.before:
            connection.exec_driver_sql(statement.format(seconds=source.timeout_seconds + 1))
        with connection.execute(query, execution_options={"stream_results": True}) as result:
            return _frame(result, dialect)


def _frame(result: sa.CursorResult[Any], dialect: _Dialect) -> pl.DataFrame:
    names, described = list(result.keys()), result.cursor and result.cursor.description
    for name, kind, *_ in described or ():
        if kind in dialect.coarse_types:
            raise Unavailable(f'"{name}" is a 32-bit float, which keeps only seven digits or so')
    if twice := [name for name in names if names.count(name) > 1]:
        raise Unavailable(f'the query has two columns "{twice[0]}"')
    columns = [_Column(name) for name in names]
    while chunk := result.fetchmany(_ROWS_AT_ONCE):
        for column, values in zip(columns, zip(*chunk, strict=True), strict=True):
            column.add(values)
    return pl.DataFrame([column.series() for column in columns])


class _Column:
    """One column of a query's rows.

    It is kept as text until its last value is known, since no earlier one shows its type.
    """

    def __init__(self, name: str) -> None:
        self._name, self._kinds, self._chunks = name, set[type](), list[pa.Array]()

    def add(self, values: Sequence[Any]) -> None:
        kinds = set(map(type, values)) - {type(None)}
        self._kinds |= kinds
        if not kinds <= {str}:
            write = str if kinds <= {int, float, dt.date} else _as_text
            values = [None if each is None else write(each) for each in values]
        self._chunks.append(pa.array(values, pa.large_utf8()))

    def series(self) -> pl.Series:
        """Numbers stay numbers, so that 1.500 is not read as fifteen hundred."""
        text = pl.Series(self._name, pa.chunked_array(self._chunks, pa.large_utf8()))
        if not self._kinds or not self._kinds <= {int, float, Decimal}:
            return text
        parts = text.str.extract_groups(r"^-?(\d+)(?:\.(\d+))?$").struct.unnest()
        whole, scale = parts.select(pl.all().str.len_bytes().max().fill_null(0)).row(0)
        if float in self._kinds:
            return text.cast(pl.Float64) if whole <= _FLOAT_DIGITS else text
        is_plain = parts["1"].null_count() == text.null_count()
        fits = is_plain and whole + scale <= _MOST_DIGITS
        return text.cast(pl.Decimal(_MOST_DIGITS, scale)) if fits else text


def _as_text(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, bytes | memoryview):
        is_bit = bytes(value) in (b"\0", b"\1")
        return str(bytes(value)[0]) if is_bit else bytes(value).decode(errors="replace")
    return value.date().isoformat() if isinstance(value, dt.datetime) else str(value)


def _url(source: QuerySource, folder: Path) -> sa.URL:
    text = source.url.get_secret_value() if source.url else os.getenv(source.url_from or "")
    if not text:
        raise Refused("the environment variable that url_from names is not set")
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise Refused("its url is not one such as postgresql://user:password@host/db") from None
    if "@" in (url.host or "") or (text.count("@") > 1 and "@" in (url.database or "")):
        raise Refused("its url has a second @; in a password, write that as %40")
    if url.get_backend_name() == "sqlite":
        url = url.set(database=str(folder / (url.database or "")))
    driver = _dialect(url).driver
    return (
        url.set(drivername=f"{url.drivername}+{driver}")
        if driver and "+" not in url.drivername
        else url
    )


def _engine(url: sa.URL) -> sa.Engine:
    dialect = _dialect(url)
    timeout = {dialect.connect_timeout: _SECONDS_TO_CONNECT} if dialect.connect_timeout else {}
    try:
        return sa.create_engine(url, poolclass=sa.NullPool, connect_args=timeout)
    except ImportError as error:
        package = f"barter[{dialect.extra}]" if dialect.driver == error.name else error.name
        raise Refused(f"its driver is not installed; pip install '{package}'") from None
    except (sa.exc.ArgumentError, ValueError):
        known = ", ".join(_dialects())
        raise Refused(f"SQLAlchemy cannot use its url; one starts with {known}") from None


def _call_off(link: object) -> None:
    for name in ("cancel", "interrupt"):
        with suppress(Exception):
            getattr(link, name)()


def _without_password(text: str, url: sa.URL) -> str:
    hidden = [
        url.password,
        *(v for k, v in url.query.items() if re.search("pass|pwd|secret|token|odbc", k, re.I)),
    ]
    for secret in (each for each in hidden if isinstance(each, str) and each):
        for form in (quote(secret, safe=""), quote_plus(secret), secret):
            text = text.replace(form, "***")
    return text


def _dialect(url: sa.URL) -> _Dialect:
    return _dialects().get(url.get_backend_name(), _Dialect())


@cache
def _dialects() -> dict[str, _Dialect]:
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {name: _Dialect(**facts) for name, facts in listed.items()}
