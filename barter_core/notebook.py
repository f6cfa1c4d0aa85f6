"""`settle()`: the night's pipeline on frames, with nothing held and nothing published."""

import datetime as dt
import tempfile
import warnings
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from barter_core.errors import Refused
from barter_core.plans.manifest import Totals, read_manifest
from barter_core.reports.summary import describe_currencies, quality
from barter_core.settings import parse_settings
from barter_core.stages.run import Request, Run
from barter_core.stages.sequence import perform, require_sound

Frame = Any  # a Polars frame, or anything that Polars reads as Arrow


@dataclass(frozen=True, repr=False)
class Plan:
    """A proved plan. The tables are those of a published one."""

    plan_id: str
    currencies: dict[str, Totals]
    setoffs: pl.DataFrame
    deliveries: pl.DataFrame
    cash: pl.DataFrame
    statements: pl.DataFrame
    journal: pl.DataFrame
    invoices: pl.DataFrame
    rejects: pl.DataFrame
    mismatches: pl.DataFrame
    payments: pl.DataFrame
    prices: pl.DataFrame = field(default_factory=pl.DataFrame)
    listings: pl.DataFrame = field(default_factory=pl.DataFrame)
    credit: pl.DataFrame = field(default_factory=pl.DataFrame)
    fees: pl.DataFrame = field(default_factory=pl.DataFrame)

    def __repr__(self) -> str:
        return "\n".join(
            [
                f"Plan {self.plan_id}: {quality(self.currencies)}",
                *describe_currencies(self.currencies),
            ]
        )


def settle(
    ledger: Frame | None = None,
    inventory: Frame | None = None,
    *,
    goods: Frame | None = None,
    enterprises: Frame | None = None,
    transport: Frame | None = None,
    liquidity: Frame | None = None,
    aliases: Frame | None = None,
    rates: Frame | None = None,
    offers: Frame | None = None,
    wants: Frame | None = None,
    units: Frame | None = None,
    alpha: Decimal | float | str = 1,
    beta: Decimal | float | str = 1,
    date: dt.date | None = None,
    **settings: Any,
) -> Plan:
    """Find the plan that settles the most. Further keywords are the keys of `settings.toml`.

    Raises `Refused` for bad input, and `Infeasible` if the required set-offs cannot be met.
    """
    feeds = {
        "ledger": ledger,
        "inventory": inventory,
        "goods": goods,
        "enterprises": enterprises,
        "transport": transport,
        "liquidity": liquidity,
        "aliases": aliases,
        "rates": rates,
        "offers": offers,
        "wants": wants,
        "units": units,
    }
    if all(frame is None for frame in (ledger, inventory, offers, wants)):
        raise Refused("settle() needs a ledger, an inventory or both")
    frames = {feed: _as_polars(frame) for feed, frame in feeds.items() if frame is not None}
    overrides = settings | {"alpha": alpha, "beta": beta}
    night = date or parse_settings(overrides).operations.today()
    request = Request(frames, night, overrides=overrides)
    with Run(request, Path(tempfile.mkdtemp(prefix="barter-"))) as run:
        try:
            perform(run, "audit")
        finally:
            for finding in run.state.findings.values():
                if not finding.passed:
                    warnings.warn("\n".join(finding.lines(5)), stacklevel=2)
        require_sound(run.state, with_verdict=True)
        manifest = read_manifest(run.draft)
        tables = {
            name: pl.read_parquet((run.draft / f"{name}.parquet").read_bytes())
            for name, kind in Plan.__annotations__.items()
            if kind is pl.DataFrame
        }
    return Plan(manifest.plan_id, manifest.currencies, **tables)


def _as_polars(frame: Frame) -> pl.DataFrame:
    return frame.collect() if isinstance(frame, pl.LazyFrame) else pl.DataFrame(frame)
