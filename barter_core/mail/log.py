"""Who was told what, and when: a file for each plan, with a line for each attempt."""

import datetime as dt
import os
from contextlib import suppress

from pydantic import BaseModel, ValidationError

from barter_core.plans.durable import flush
from barter_core.plans.events import State
from barter_core.plans.store import Store


class MailAttempt(BaseModel):
    plan_id: str
    enterprise: str
    state: State
    address: str | None
    sent_at: dt.datetime
    refusal: str | None = None


def has_attempts(store: Store, plan_id: str) -> bool:
    return (store.mail / f"{plan_id}.jsonl").exists()


def attempts(store: Store, plan_id: str) -> list[MailAttempt]:
    path, found = store.mail / f"{plan_id}.jsonl", []
    for line in path.read_bytes().splitlines() if path.exists() else ():
        with suppress(ValidationError):  # a kill cut it short, and that mail is sent again
            found.append(MailAttempt.model_validate_json(line))
    return found


def record(store: Store, attempt: MailAttempt) -> None:
    """Each line starts with its line break, so that one which was cut short spoils no other."""
    path = store.mail / f"{attempt.plan_id}.jsonl"
    with path.open("ab") as file:
        is_new = not file.tell()
        file.write(b"\n" * (not is_new) + attempt.model_dump_json().encode())
        file.flush()
        os.fsync(file.fileno())
    if is_new:
        flush(store.mail)
