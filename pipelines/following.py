"""Keeps Dagster's assets in step with the history, whoever has added to it."""

import datetime as dt
from typing import Any

import dagster as dg
from filelock import FileLock

from barter_core.accounts.postings import posting_files
from barter_core.plans.manifest import REPORT_FILE
from barter_core.plans.plan_state import PlanState
from pipelines.lineage import POSTINGS, PUBLISHED
from pipelines.market import NIGHT_TAG, OUT_TAG, MarketFolders
from pipelines.web.address import pages_url, report_url

_SECONDS_BETWEEN_LOOKS = 5
_MOST_NIGHTS_AFRESH = 31


def history_sensor(market: MarketFolders) -> dg.SensorDefinition:
    @dg.sensor(
        name=market.own("history_moved"),
        minimum_interval_seconds=_SECONDS_BETWEEN_LOOKS,
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Shows each approval, amendment, cancellation and posting on the assets.",
    )
    def history_moved(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        if not market.store.plans.is_dir():
            return dg.SkipReason("There is no plan yet.")
        follow_postings(market, context.instance)
        history, address = market.store.history(), pages_url(market.store)
        length, _, known_address = (context.cursor or "").partition(" ")
        if known_address == address and int(length) <= history.length:
            events = history.events_after(int(length))
            nights = {PlanState(each.plan_id).date for each in events if each.plan_id}
        else:
            every_night = sorted({plan.date for plan in history.plans.values()})
            nights = set(every_night[-_MOST_NIGHTS_AFRESH:])
        busy = [day for day in sorted(nights) if not follow_night(market, context.instance, day)]
        if not busy:
            context.update_cursor(f"{history.length} {address}")
        return dg.SkipReason(f"The history has {history.length:,} events.")

    return history_moved


def follow_night(market: MarketFolders, instance: dg.DagsterInstance, night: dt.date) -> bool:
    """Report a night's steps to Dagster.

    False while a run of that night is at work, which will report its own plan. An earlier night's
    change of state is only an observation, so that booking an old plan does not make it the asset's
    latest.
    """
    tags = {OUT_TAG: str(market.store.root), NIGHT_TAG: str(night)}
    if instance.get_runs_count(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED], tags=tags)):
        return False
    with _lock(market):
        history = market.store.history()
        own = [plan for plan in history.oldest_first() if plan.date == night]
        plan = max(own, key=_to_be_shown)
        key, facts = market.key(PUBLISHED), plan_metadata(market, plan)
        shown = _shown(instance, key, night)
        now = {"plan_id": plan.plan_id, "state": plan.state, "report": facts["report"].value}
        if any(shown.get(name) != value for name, value in now.items()):
            is_another = shown.get("plan_id") != plan.plan_id
            is_another |= (shown.get("state") == "cancelled") != (plan.state == "cancelled")
            is_tonights = night == history.up_to_now()[-1].date
            is_made = is_another or (is_tonights and shown.get("state") != plan.state)
            event = dg.AssetMaterialization if is_made else dg.AssetObservation
            instance.report_runless_asset_event(event(key, metadata=facts, partition=str(night)))
    return True


def follow_postings(market: MarketFolders, instance: dg.DagsterInstance) -> None:
    """One materialisation for each file that Dagster has not yet been told of."""
    key = market.key(POSTINGS)
    with _lock(market):
        latest = instance.get_latest_materialization_event(key)
        told: Any = latest and latest.asset_materialization
        last = told.metadata["sequence"].value if told and "sequence" in told.metadata else 0
        for number, file in posting_files(market.store).items():
            if number > last:
                facts: dict[str, Any] = {"sequence": number, "file": dg.MetadataValue.path(file)}
                instance.report_runless_asset_event(dg.AssetMaterialization(key, metadata=facts))


def plan_metadata(market: MarketFolders, plan: PlanState) -> dict[str, Any]:
    """The UI plots only floats. A cancelled plan clears nothing."""
    folder = market.store.folder(plan.plan_id)
    facts: dict[str, Any] = {
        "plan_id": plan.plan_id,
        "state": plan.state,
        "folder": dg.MetadataValue.path(folder),
        "report": dg.MetadataValue.url(report_url(market.store, plan.plan_id)),
        "report_file": dg.MetadataValue.path(folder / REPORT_FILE),
    }
    if folder.is_dir():
        manifest = market.store.manifest(plan.plan_id)
        facts["rejected_rows"] = manifest.rejected_rows
        facts |= {
            f"{figure} {currency}": float(getattr(totals, figure)) * (plan.state != "cancelled")
            for currency, totals in manifest.currencies.items()
            for figure in ("debt_cleared", "cleared_share", "goods_exchanged")
        }
    return facts


def _to_be_shown(plan: PlanState) -> tuple[bool, int, int]:
    """The rank by which, of a night's plans that stand, the one that took the last step is
    shown.
    """
    last_step = plan.last_event.sequence if plan.last_event else 0
    return plan.state != "cancelled", last_step, plan.last_proposed


def _shown(instance: dg.DagsterInstance, key: dg.AssetKey, night: dt.date) -> dict[str, Any]:
    """The metadata of the night's latest event."""
    own = dg.AssetRecordsFilter(key, asset_partitions=[str(night)])
    fetches = instance.fetch_materializations, instance.fetch_observations
    records = [record for fetch in fetches for record in fetch(own, limit=1).records]
    if not records:
        return {}
    event: Any = max(records, key=lambda each: each.storage_id).asset_event
    return {name: entry.value for name, entry in event.metadata.items()}


def _lock(market: MarketFolders) -> FileLock:
    return FileLock(market.store.work / "following.lock")
