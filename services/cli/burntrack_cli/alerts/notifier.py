"""One receiver's way through the feed.

The feed is the queue. A receiver's place moves on only when a message was taken, so an outage on either side delays
alerts and loses none. Each receiver has a place and a thread of its own.
"""

import math
import queue
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import msgspec

from burntrack.errors import InputError
from burntrack_cli.alerts.receiver import DeliveryError, Receiver
from burntrack_cli.alerts.selection import Filters, Selector, warnings_after
from burntrack_cli.alerts.wording import Alert, Message, alerts_for, single
from burntrack_cli.client import Client, UnavailableError
from burntrack_cli.errors import CommandError
from burntrack_cli.feed import Place, place_of, read_news
from burntrack_cli.results import Json
from burntrack_cli.unattended import Condition, SavedState, log, saved_state, until_stopped

POLL_INTERVAL_S = 2.0
# While the catalog computes, more news is on its way, and some of it will be revised. It waits for this long.
BUSY_HOLD_S = 60.0
# More alerts than this at once become a digest.
MOST_SINGLE_ALERTS = 5
# A backfill may also come a night at a time. After this many messages, one more is allowed in each interval.
MESSAGE_BURST, MESSAGE_INTERVAL_S = 10, 300.0
# Longer than a restart or an upgrade takes.
STALLED_AFTER_S = 120.0
# The pause after a failed delivery doubles from the first to the second.
RETRY_BOUNDS_S = (2.0, 60.0)

# A message that is on its way when the command is stopped gets this long, so that it is not sent again.
_STOP_GRACE_S = 8.0
_PROGRESS = b"progress"


class Progress(msgspec.Struct):
    place: Place | None = None
    """None until the server has answered once."""
    sensor_warnings: dict[str, str] = {}
    is_stalled: bool = False
    system_alerts: list[Alert] = []
    """Those not yet delivered. The feed does not hold them."""


class Notifier:
    def __init__(self, client: Client, receiver: Receiver, filters: Filters, state: SavedState, history: bool) -> None:
        self._client, self._receiver, self._filters, self._state = client, receiver, filters, state
        self._selector = Selector(client, filters)
        self._progress = state.load(_PROGRESS, Progress) or Progress(Place() if history else None)
        self._server = Condition(f"{receiver.name}: the system is well again")
        self._delivery = Condition(f"{receiver.name} takes messages again")
        self._is_simulated = False
        self._well_at = self._caught_up_at = math.inf
        self._retry_at, self._retry_pause_s = -math.inf, RETRY_BOUNDS_S[0]
        self._allowance, self._allowance_at = float(MESSAGE_BURST), -math.inf

    def poll(self, now: float) -> None:
        """`now` is in seconds, by a clock that never jumps."""
        self._tell_system_alerts(now)  # Before the news, which must not keep them from being tried again.
        try:
            status = self._client.status()
            self._is_simulated = status["simulated"]
            self._tell_news(status, now)
            faults = (each for each in status["faults"] if each["stops_work"])
            trouble = "; ".join(f"{each['detail']} ({each['advice']})" for each in faults)
        except (CommandError, InputError) as error:
            trouble = error.trouble if isinstance(error, UnavailableError) else str(error)
        self._note_health(trouble, now)
        self._tell_system_alerts(now)

    def _tell_system_alerts(self, now: float) -> None:
        while self._progress.system_alerts and self._send(single(self._progress.system_alerts[0]), now):
            del self._progress.system_alerts[0]
            self._save()

    def _tell_news(self, status: Json, now: float) -> None:
        if self._progress.place is None:
            self._progress.place = place_of(self._client, status["event_cursor"])
            self._save()
            log(f"{self._receiver.name} is new, and hears what happens from now on")
        earned = (now - self._allowance_at) / MESSAGE_INTERVAL_S
        self._allowance, self._allowance_at = min(self._allowance + earned, MESSAGE_BURST), now
        if status["event_cursor"] == self._progress.place.cursor:
            self._caught_up_at = now
            return
        self._caught_up_at = min(self._caught_up_at, now)
        has_waited = status["idle"] or now - self._caught_up_at >= BUSY_HOLD_S
        if has_waited and self._allowance >= 1.0 and now >= self._retry_at:
            news = read_news(self._client, self._progress.place, status["event_cursor"], self._filters.types_to_read)
            if self._deliver(news.events, now):
                self._move_on(news.end, news.events)
                self._caught_up_at = now

    def _deliver(self, events: Sequence[Json], now: float) -> bool:
        chosen = self._selector.select(events, self._progress.sensor_warnings)
        as_digest = len(chosen) > min(MOST_SINGLE_ALERTS, self._allowance)
        alerts = alerts_for(self._client, chosen, with_sizes=not as_digest)
        if as_digest:
            return self._send(self._receiver.digest_of(alerts), now)
        for event, alert in zip(chosen, alerts, strict=True):
            if not self._send(single(alert), now):
                return False
            self._move_on(Place.of(event), [each for each in events if each["id"] <= event["id"]])
        return True

    def _note_health(self, trouble: str, now: float) -> None:
        self._server.report(f"{self._receiver.name}: {trouble}" if trouble else None)
        self._well_at = min(self._well_at, now) if trouble else now
        was_stalled = self._progress.is_stalled
        is_stalled = bool(trouble) and (was_stalled or now - self._well_at >= STALLED_AFTER_S)
        if is_stalled != was_stalled:
            when = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() - (now - self._well_at)))
            alert = (
                Alert("system.stalled", f"The system has been stalled since {when}: {trouble}.")
                if is_stalled
                else Alert("system.recovered", f"The system has been working again since {when}.")
            )
            self._progress.is_stalled = is_stalled
            self._progress.system_alerts += [alert] if alert.type in self._filters.types else []
            self._save()

    def _send(self, message: Message, now: float) -> bool:
        if now < self._retry_at:
            return False
        try:
            self._receiver.send(message, self._is_simulated)
        except DeliveryError as error:
            self._delivery.report(f"{self._receiver.name} fails, and its alerts wait: {error}")
            self._retry_at = now + self._retry_pause_s
            self._retry_pause_s = min(2.0 * self._retry_pause_s, RETRY_BOUNDS_S[1])
            return False
        self._delivery.report(None)
        log(f"{self._receiver.name} was told: {message.title}")
        self._allowance, self._retry_pause_s = max(self._allowance - 1.0, 0.0), RETRY_BOUNDS_S[0]
        return True

    def _move_on(self, place: Place, events: Sequence[Json]) -> None:
        self._progress.place = place
        self._progress.sensor_warnings = warnings_after(events, self._progress.sensor_warnings)
        self._save()

    def _save(self) -> None:
        self._state.save({_PROGRESS: self._progress})


def notify_until_stopped(
    client: Client, receivers: Sequence[Receiver], filters: Filters, state_dir: Path | None, history: bool
) -> None:
    with until_stopped(), ExitStack() as stack:
        # A wrong key is an error now. A server that is down is not: that is one of the things to tell.
        with suppress(UnavailableError):
            client.status()
            for name in (each for each in filters.objects if not Selector(client, filters).id_of(each)):
                log(f"warning: no object is called {name!r} yet")
        notifiers = []
        for receiver in receivers:
            state = saved_state(state_dir, "notify", client.url, receiver.identity, name=receiver.name)
            notifiers.append(Notifier(client, receiver, filters, stack.enter_context(state), history))
        log(f"following {client.url} for {', '.join(receiver.name for receiver in receivers)}")
        _poll_side_by_side(notifiers)


def _poll_side_by_side(notifiers: Sequence[Notifier]) -> None:
    stop, failures = threading.Event(), queue.Queue[Exception]()

    def keep_polling(notifier: Notifier) -> None:
        try:
            while not stop.is_set():
                notifier.poll(time.monotonic())
                stop.wait(POLL_INTERVAL_S)
        except Exception as error:
            failures.put(error)

    threads = [threading.Thread(target=keep_polling, args=[each], daemon=True) for each in notifiers]
    for thread in threads:
        thread.start()
    try:
        raise failures.get()
    finally:
        stop.set()
        deadline = time.monotonic() + _STOP_GRACE_S
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0.0))
