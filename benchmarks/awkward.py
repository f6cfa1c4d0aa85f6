"""Markets whose shape, not their size, is hard on a solver or on a reader."""

from collections.abc import Callable

import numpy as np
import polars as pl

from benchmarks.synthetic import SEED, SIZES, Array, Feeds, decimals, ids, invoice_cents, market

DEBTS = 100_000
CHAIN_LENGTH = 1_000
PRIORITIES = 5_000
TRANSPORT_ROWS = 1_000_000


def ring() -> Feeds:
    debtor = np.arange(DEBTS)
    return {"ledger": _ledger(debtor, np.roll(debtor, 1))}


def chains() -> Feeds:
    debtor = np.flatnonzero(np.arange(1, DEBTS + 1) % CHAIN_LENGTH)
    return {"ledger": _ledger(debtor, debtor + 1)}


def hub() -> Feeds:
    """Everyone owes one enterprise, and is owed by it."""
    others, centre = np.arange(1, DEBTS + 1), np.zeros(DEBTS, np.int64)
    return {"ledger": _ledger(np.concatenate([others, centre]), np.concatenate([centre, others]))}


def priorities() -> Feeds:
    feeds = market(SIZES["M"], "none", extras=False)
    hundredths = np.random.default_rng(SEED).integers(1, PRIORITIES + 1, len(feeds["ledger"]))
    return feeds | {"ledger": feeds["ledger"].with_columns(priority=decimals(hundredths))}


def per_pair() -> Feeds:
    """Size M with no zones, and a transport row for each of a million possible deliveries."""
    feeds, random = market(SIZES["M"], "none", extras=False), np.random.default_rng(SEED)
    stock = feeds["inventory"]
    sellers = stock.filter(demand="0.00").select("good", origin="enterprise")
    buyers = stock.filter(supply="0.00").select("good", destination="enterprise")
    pairs = sellers.join(buyers, "good").sort("good", "origin", "destination")
    chosen = pairs[np.sort(random.choice(len(pairs), TRANSPORT_ROWS, replace=False))]
    shares = decimals(random.integers(50, 3_000, TRANSPORT_ROWS), places=4)
    return feeds | {"transport": chosen.with_columns(cost_share=shares)}


def many_files() -> Feeds:
    """Size M, with the ledger as each enterprise's own export of its receivables."""
    feeds = market(SIZES["M"], "none", extras=False)
    ledger = feeds.pop("ledger").rename({"debtor": "counterparty"})
    exports = ledger.partition_by("creditor", as_dict=True, include_key=False)
    nothing = ledger.drop("creditor").clear()
    return feeds | {
        f"ledger/receivables/{name}": exports.get((name,), nothing)
        for name in ids("E", np.arange(SIZES["M"].enterprises))
    }


def many_exports() -> Feeds:
    """The same, with a status and a balance beside each total, so that each file is studied."""
    headers = {"counterparty": "Customer", "invoice_id": "Invoice No", "amount": "Total"}
    extra = {"Balance": pl.col("Total"), "Status": pl.lit("Overdue")}
    return {
        name: rows.rename(headers).with_columns(**extra) if "receivables" in name else rows
        for name, rows in many_files().items()
    }


def three_invoices() -> Feeds:
    return {"ledger": _ledger(np.array([0, 1, 2]), np.array([1, 2, 0]))}


def _ledger(debtor: Array, creditor: Array) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "invoice_id": ids("INV-", np.arange(len(debtor))),
            "debtor": ids("E", debtor),
            "creditor": ids("E", creditor),
            "amount": decimals(invoice_cents(np.random.default_rng(SEED), len(debtor))),
            "currency": "EUR",
        }
    )


SHAPES: dict[str, Callable[[], Feeds]] = {
    "three-invoices": three_invoices,
    "ring": ring,
    "chains": chains,
    "hub": hub,
    "priorities": priorities,
    "per-pair": per_pair,
    "many-files": many_files,
    "many-exports": many_exports,
}
