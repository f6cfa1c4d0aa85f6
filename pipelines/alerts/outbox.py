"""Keeps each alert in the output folder until the webhook has taken it."""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from time import time, time_ns

from filelock import FileLock

from barter_core.errors import Refused
from barter_core.plans.durable import write_whole
from pipelines.alerts import webhook
from pipelines.alerts.chat_formats import Message
from pipelines.market import MarketFolders

Warn = Callable[[str], None]

_LONGEST_PAUSE_SECONDS = 3600


def send(market: MarketFolders, message: Message, warn: Warn) -> bool:
    """Post it, after any that wait. False if it could neither be delivered nor kept."""
    if market.current_operations().webhook_url is None:
        return True
    try:
        market.store.create()
        _folder(market).mkdir(exist_ok=True)
        with _lock(market):
            write_whole(_folder(market) / f"{time_ns()}.json", json.dumps(asdict(message)))
    except (OSError, Refused):  # a folder that cannot be written may be just what it has to tell of
        return not _failure(market, message, warn)
    _deliver(market, warn, is_patient=False)
    return True


def send_again(market: MarketFolders, warn: Warn) -> None:
    """The pauses double, since a webhook that answers too late may yet show every post."""
    if any(_folder(market).glob("*.json")):
        _deliver(market, warn, is_patient=True)


def _deliver(market: MarketFolders, warn: Warn, is_patient: bool) -> None:
    with suppress(FileNotFoundError), _lock(market):
        for file in sorted(_folder(market).glob("*.json")):
            if is_patient and not _is_due(file):
                continue
            if not (failure := _failure(market, Message(**json.loads(file.read_bytes())), warn)):
                file.unlink()
                continue
            warn("That alert is kept, and will be sent again.")
            if isinstance(failure, webhook.Rejected):
                _note_try(file)
            else:  # each further one would wait for the same timeout
                for each in _folder(market).glob("*.json"):
                    _note_try(each)
                return


def _failure(market: MarketFolders, message: Message, warn: Warn) -> webhook.Undelivered | None:
    """Post it. Trouble is logged, and never hides what the alert was to report."""
    operations = market.current_operations()
    try:
        if operations.webhook_url:
            webhook.post(operations.webhook_url, operations.webhook_format, message)
    except webhook.Undelivered as error:
        warn(f"The webhook could not be told: {error}")
        return error
    return None


def _is_due(file: Path) -> bool:
    """Whether the alert is to be tried again.

    Its name is the time when it was made, and its own time is that of the last try.
    """
    first, last = int(file.stem) / 1e9, file.stat().st_mtime
    return time() - last >= min(last - first, _LONGEST_PAUSE_SECONDS)


def _note_try(file: Path) -> None:
    with suppress(PermissionError):  # it is another user's
        os.utime(file, (time(), time()))


def _lock(market: MarketFolders) -> FileLock:
    return FileLock(_folder(market) / ".lock")


def _folder(market: MarketFolders) -> Path:
    return market.store.root / ".alerts"
