"""Where Dagster keeps the history of runs, from the command line and the UI alike."""

import os
import shutil
from pathlib import Path

import dagster as dg
from filelock import FileLock

from barter_core.plans.store import Store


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
            with dg.DagsterInstance.from_config(str(unfinished)) as instance:
                instance.get_runs_count()
                instance.all_asset_keys()
                instance.all_instigator_state()
            unfinished.rename(home)
    return home
