"""What the service does between runs: it mails notices, and readies the members' pages."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic

from barter_core.errors import Refused
from barter_core.mail.sending import Mailing, plans_to_tell, send_notices
from barter_core.portal.shelf import Shelf
from barter_core.settings import load_settings
from pipelines.alerts.messages import post_unmailed
from pipelines.market import MarketFolders
from pipelines.terminal import tell

SECONDS_BETWEEN_LOOKS = 3
SECONDS_TO_RETRY = 300


class Chores:
    def __init__(self, market: MarketFolders, shelf: Shelf | None = None) -> None:
        self._market, self._shelf, self.has_portal = market, shelf, shelf is not None
        self._next_try: dict[object, float] = {}  # by plan and its last step
        self._troubles: dict[str, str] = {}  # by plan

    def troubles(self) -> list[str]:
        return list(self._troubles.values())

    @contextmanager
    def running(self) -> Iterator[None]:
        """Each has a thread, since a large plan takes minutes to mail."""
        stop = threading.Event()
        for work in (self.mail, *([self._shelf.latest] if self._shelf else ())):
            threading.Thread(target=_repeat, args=[work, stop], daemon=True).start()
        try:
            yield
        finally:
            stop.set()

    def mail(self) -> None:
        """A mailing that is not complete is tried again. A refused address is the operator's."""
        store = self._market.store
        due = (
            plans_to_tell(store, store.history())
            if load_settings(self._market.input_folder).mail
            else {}
        )
        self._troubles = {id_: each for id_, each in self._troubles.items() if id_ in due}
        for plan_id, step in due.items():
            if monotonic() >= self._next_try.get((plan_id, step), 0):
                self._next_try[plan_id, step] = monotonic() + SECONDS_TO_RETRY
                with suppress(Refused, OSError):
                    if self.send(plan_id).is_complete:
                        self._next_try[plan_id, step] = float("inf")

    def send(self, plan_id: str) -> Mailing:
        try:
            done = send_notices(self._market.input_folder, self._market.store, plan_id)
        except (Refused, OSError) as error:
            self._note(plan_id, f"The notices of plan {plan_id} have not all gone: {error}")
            raise
        first = "; ".join(f"{member}: {why}" for member, why in list(done.refused.items())[:5])
        self._note(
            plan_id, f"Not told of plan {plan_id} ({len(done.refused):,}): {first}" if first else ""
        )
        return done

    def _note(self, plan_id: str, trouble: str) -> None:
        if not trouble:
            self._troubles.pop(plan_id, None)
        elif self._troubles.get(plan_id) != trouble:
            self._troubles[plan_id] = trouble
            tell(trouble)
            post_unmailed(self._market, plan_id, trouble, tell)


def _repeat(work: Callable[[], object], stop: threading.Event) -> None:
    while True:
        try:
            work()
        except (Refused, OSError):
            pass  # broken settings or a damaged folder are for the sensors to report
        except Exception:
            logging.getLogger(__name__).exception("A chore of the service failed")
            stop.wait(SECONDS_TO_RETRY)
        if stop.wait(SECONDS_BETWEEN_LOOKS):
            return
