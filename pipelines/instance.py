"""Where Dagster keeps the history of runs, from the command line and the UI alike."""

import glob
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
import yaml
from filelock import FileLock

from barter_core.plans.durable import write_whole
from barter_core.plans.store import Store

_SETTINGS = "dagster.yaml"
_USUAL_SETTINGS = Path(__file__).with_name(_SETTINGS)


@contextmanager
def open_instance(store: Store) -> Iterator[dg.DagsterInstance]:
    try:
        with dagster_home(store) as home, _for_one_run(home) as instance:
            yield instance
    except Exception as error:
        cause = error.__cause__ or error
        if isinstance(cause, sqlite3.OperationalError):
            raise OSError(f"Dagster's history of runs cannot be written: {cause}") from None
        raise


@contextmanager
def dagster_home(store: Store) -> Iterator[Path]:
    """DAGSTER_HOME if it is set, or else a folder beside the plans."""
    store.create()
    with _without_pattern(Path(os.getenv("DAGSTER_HOME") or _own_home(store))) as home:
        yield home


@contextmanager
def _without_pattern(folder: Path) -> Iterator[Path]:
    """Dagster reads its settings' path as a pattern, and brackets there would drop them all."""
    if glob.escape(str(folder)) == str(folder):
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="barter-") as scratch:
        (link := Path(scratch, "dagster")).symlink_to(folder.absolute())
        yield link


def _own_home(store: Store) -> Path:
    home, unfinished = store.root / ".dagster", store.work / "dagster"
    # Dagster cannot share or resume the creation of its databases.
    with FileLock(store.work / "dagster.lock"):
        if not home.exists():
            shutil.rmtree(unfinished, ignore_errors=True)
            unfinished.mkdir()
            shutil.copyfile(_USUAL_SETTINGS, unfinished / _SETTINGS)
            with _without_pattern(unfinished) as folder, _for_one_run(folder) as instance:
                instance.get_runs_count()
                instance.all_asset_keys()
                instance.all_instigator_state()
            unfinished.rename(home)
        if "run_monitoring" not in _sections(home):  # as in a folder of format 1
            usual = yaml.safe_load(_USUAL_SETTINGS.read_bytes())
            section = yaml.safe_dump({"run_monitoring": usual["run_monitoring"]})
            write_whole(home / _SETTINGS, f"{_settings(home)}\n{section}")
    return home


def _settings(home: Path) -> str:
    file = home / _SETTINGS
    return file.read_text(encoding="utf-8") if file.exists() else ""


def _sections(home: Path) -> list[str]:
    return list(map(str, yaml.safe_load(_settings(home)) or ()))


def _for_one_run(home: Path) -> dg.DagsterInstance:
    """Dagster's instance, with the quicker event log, unless the operator has chosen a storage."""
    if any(section.endswith("storage") for section in _sections(home)):
        return dg.DagsterInstance.from_config(str(home))
    runs = {"base_dir": str(home / "history" / "runs")}
    log = {"module": "pipelines.event_log", "class": "OpenEventLog", "config": runs}
    return dg.DagsterInstance.local_temp(str(home), {"event_log_storage": log})
