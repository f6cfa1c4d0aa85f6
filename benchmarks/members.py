"""Time the members' pages and the mail: `python -m benchmarks.members TASK MARKET`.

It prints the seconds as JSON. The pages are served by this process, and asked by others.
"""

import datetime as dt
import json
import random
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import httpx
import polars as pl

from barter_core.feeds.register import Member
from barter_core.plans.store import Store
from barter_core.portal.links import invite
from barter_core.settings import load_settings
from benchmarks import measure
from pipelines.market import MarketFolders
from pipelines.ui import serve_members

AT_ONCE, ROUNDS = 20, 9
INVOICES = 10_000

Seconds = dict[str, float]


def notices(folder: Path, store: Store) -> Seconds:
    """In each round, the slowest of members drawn at random. And the one with the most lines."""
    journal = pl.read_parquet(next(store.plans.glob("*/journal.parquet")), columns=["enterprise"])
    by_lines = journal["enterprise"].value_counts().sort("count", "enterprise")["enterprise"]
    drawn = random.Random(7).sample(list(by_lines), AT_ONCE * ROUNDS)
    with _served(folder, store) as link_of:
        links, largest = list(map(link_of, drawn)), link_of(by_lines[-1])
        indexing = _fetch(largest)
        asked = measure.timed(sys.executable, "-m", __spec__.name, "ask", *links)
        slowest = json.loads(asked.output)
        return {"indexing": indexing, "largest": _fetch(largest), **slowest}


def ask(links: list[str]) -> Seconds:
    with ThreadPoolExecutor(AT_ONCE) as pool:
        rounds = [max(pool.map(_fetch, links[n::ROUNDS])) for n in range(ROUNDS)]
    return {"median": median(rounds), "worst": max(rounds)}


def upload(folder: Path, store: Store) -> Seconds:
    """An export with a title, a system's headers and a decimal comma."""
    members = pl.read_parquet(next(store.plans.glob("*/enterprises.parquet")))["enterprise"]
    day, rng = dt.date.fromisoformat(measure.DATE), random.Random(7)
    rows = [
        f"{rng.choice(members[1:])};R-{n};{day - dt.timedelta(n % 90):%d.%m.%Y};{n % 977 + 1},50"
        for n in range(INVOICES)
    ]
    export = "\n".join(["Offene Posten", "Kunde;Rechnungsnummer;Fälligkeit;Betrag", *rows])
    total, taken = f"{sum(n % 977 + 1 for n in range(INVOICES)) + INVOICES // 2:,}.00", []
    with _served(folder, store) as link_of, httpx.Client(trust_env=False, timeout=600) as client:
        client.get(link := link_of(members[0]))
        page = f"{link.partition('/in/')[0]}/lists/receivables"
        for _ in range(3):
            time.sleep(5)  # the next reader starts meanwhile
            [token, *_] = re.findall(r'name="token" value="([^"]+)"', client.get(page).text)
            form = {"data": {"token": token}, "files": {"file": ("op.csv", export.encode())}}
            started = time.perf_counter()
            shown = client.post(f"{page}/upload", follow_redirects=True, **form)  # type: ignore[arg-type]
            taken.append(time.perf_counter() - started)
            assert total in shown.text, shown.text
    return {"median": median(taken)}


def mail(folder: Path, store: Store) -> Seconds:
    members = pl.read_parquet(next(store.plans.glob("*/enterprises.parquet")))
    addresses = members.select("enterprise", email=pl.col("enterprise") + "@firm.example")
    addresses.write_csv(folder / "enterprises.csv")
    port = _free_port()
    _add_settings(folder, f'[mail]\nhost = "127.0.0.1"\nport = {port}\nsecurity = "none"')
    _add_settings(folder, 'sender = "house@valley.example"')
    sink = "-m", "aiosmtpd", "-n", "-l", f"127.0.0.1:{port}", "-c", "aiosmtpd.handlers.Sink"
    with subprocess.Popen([sys.executable, *sink]) as server:
        try:
            time.sleep(2)
            sent = measure.timed(measure.BARTER, "send", folder, "--out", store.root)
        finally:
            server.kill()
    assert "Not told" not in sent.output, sent.output
    [count] = re.findall(r"([\d,]+) notices", sent.output)
    return {"seconds": sent.seconds, "notices": int(count.replace(",", ""))}


@contextmanager
def _served(folder: Path, store: Store) -> Iterator[Callable[[str], str]]:
    port = _free_port()
    _add_settings(folder, f'[portal]\nurl = "http://127.0.0.1:{port}"\nport = {port}')
    settings = load_settings(folder)
    assert settings.portal
    with serve_members(MarketFolders(folder, store), settings.portal, "Valley", 0):
        yield lambda member: invite(store, settings, Member(member))


def _fetch(link: str) -> float:
    started = time.perf_counter()
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(link) as answer:
        assert b"Settlement notice" in answer.read()
    return time.perf_counter() - started


def _add_settings(folder: Path, lines: str) -> None:
    with (folder / "settings.toml").open("a") as file:
        file.write(f"\n{lines}\n")


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def main(task: str, *arguments: str) -> Seconds:
    if task == "ask":
        return ask(list(arguments))
    market = measure.market(arguments[0])
    with measure.scratch_folder() as scratch:
        folder, store = shutil.copytree(market, Path(scratch, "input")), Store(Path(scratch, "out"))
        measure.timed(measure.BARTER, "run", folder, "--out", store.root, "--date", measure.DATE)
        tasks = {"pages": (notices, upload), "mail": (mail,)}[task]
        (file := folder / "settings.toml").touch()
        original = file.read_bytes()
        found: Seconds = {}
        for each in tasks:
            file.write_bytes(original)
            found |= {f"{each.__name__} {name}": v for name, v in each(folder, store).items()}
        return found


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
