"""Where Dagster keeps the history of runs, from the command line and the UI alike."""

import glob
import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
from filelock import FileLock

from barter_core.plans.store import Store


@contextmanager
def open_instance(store: Store) -> Iterator[dg.DagsterInstance]:
    try:
        with _for_one_run(dagster_home(store)) as instance:
            yield instance
    except Exception as error:
        cause = error.__cause__ or error
        if isinstance(cause, sqlite3.OperationalError):
            raise OSError(f"Dagster's history of runs cannot be written: {cause}") from None
        raise


def dagster_home(store: Store) -> Path:
    """DAGSTER_HOME if it is set, or else a folder beside the plans."""
    store.create()
    if chosen := os.getenv("DAGSTER_HOME"):
        return Path(chosen)
    home, unfinished = store.root / ".dagster", store.work / "dagster"
    # Dagster cannot share or resume the creation of its databases.
    with FileLock(store.work / "dagster.lock"):
        if not home.exists():
            shutil.rmtree(unfinished, ignore_errors=True)
            unfinished.mkdir()
            shutil.copyfile(Path(__file__).with_name("dagster.yaml"), unfinished / "dagster.yaml")
            with _for_one_run(unfinished) as instance:
                instance.get_runs_count()
                instance.all_asset_keys()
                instance.all_instigator_state()
            unfinished.rename(home)
    return home


def _for_one_run(home: Path) -> dg.DagsterInstance:
    """With the quicker event log, unless the operator has chosen a storage."""
    file = home / "dagster.yaml"
    settings = dg.config_from_files([glob.escape(str(file))]) if file.exists() else {}
    if any(key.endswith("storage") for key in settings or {}):
        return dg.DagsterInstance.from_config(str(home))
    runs = {"base_dir": str(home / "history" / "runs")}
    log = {"module": "pipelines.event_log", "class": "OpenEventLog", "config": runs}
    return dg.DagsterInstance.local_temp(str(home), {"event_log_storage": log})
