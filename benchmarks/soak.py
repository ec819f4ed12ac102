"""Lose no accepted track, in any order, through any fault: python -m benchmarks.soak [--kills N] [--freezes N]

Several clients send a simulated belt to `burntrack up`, shuffled and with repeats, while its parts are killed and
frozen. The seed fixes the scenario, the order and the victims; where each strike lands is left to timing. For every
other strike, and the first on each victim, results are held back until it comes, so that no machine is too quick.
"""

import argparse
import json
import math
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import psycopg
from sqlalchemy import select

from burntrack.evaluation.simulation import simulate_preset, write_scenario
from burntrack.store.locks import Lock, holders
from burntrack_cli.client import Client
from tests.support.processes import alive, frozen
from tests.support.system import KEY, PATIENCE_S, Up, burntrack, kill_and_wait

VICTIMS = ("a worker", "the pool", "the broker", "the database", "the API", "everything")
FREEZABLE = VICTIMS[:-1]
PART_OF = {"the pool": "worker", "the broker": "valkey", "the database": "postgres", "the API": "api"}
COORDINATORS = str(select(holders(Lock.COORDINATOR)).compile(compile_kwargs={"literal_binds": True}))
CLIENTS = 4
# Shortened, so that a freeze which the system has to end takes seconds.
SILENCE_LIMIT_S = 2.0
# Longer than any timeout of a client's, now and then.
LONGEST_FREEZE_S = 8.0
REPEATED_SHARE = 0.4


@dataclass
class Outcome:
    tracks: int = 0
    maneuvers: int = 0
    strikes: Counter = field(default_factory=Counter)
    """By kind and victim."""
    strikes_with_work_left: Counter = field(default_factory=Counter)
    farthest_m: float = 0.0
    identical: bool = False
    """The whole of result.json, to the last bit."""
    faults: list[str] = field(default_factory=list)
    """Each way in which the promise was broken."""


class Submitters:
    """Notes what every 202 promised. A later repeat would hide a lost track, so it is checked as it comes."""

    def __init__(self, url, outcome):
        self._url, self._outcome = url, outcome
        self.accepted, self._new = set(), set()

    def send(self, message):
        promised = set(self.accepted)
        with Client(self._url, KEY, PATIENCE_S) as client:
            receipts = client.request("POST", "/v1/tracks", content=message)["tracks"]
        for receipt in receipts:
            if not receipt["repeat"]:
                if receipt["id"] in promised or receipt["id"] in self._new:
                    self._outcome.faults.append(f"{receipt['track_id']} was taken as new twice")
                self._new.add(receipt["id"])
            self.accepted.add(receipt["id"])

    def withdraw_and_restore(self, which):
        """Work for a turn whose messages may all be repeats."""
        if accepted := sorted(set(self.accepted)):
            path = f"/v1/tracks/{accepted[int(which * len(accepted))]}"
            with Client(self._url, KEY, PATIENCE_S) as client:
                client.request("DELETE", path)
                client.request("POST", f"{path}/restore")


def soak(scratch, seed, kills, freezes, objects, days):
    chance, scenario, outcome = random.Random(seed), scratch / "scenario", Outcome()
    write_scenario(simulate_preset("belt", seed, days=days, objects=objects), scenario)
    burntrack("run", scenario, "--out", scratch / "offline.json")
    plan = [("kill", each) for each in islice(cycle(VICTIMS), kills)]
    plan += [("freeze", each) for each in islice(cycle(FREEZABLE), freezes)]
    chance.shuffle(plan)
    messages = shuffled_messages((scenario / "tracks.tdm").read_text(), chance, count=len(plan) * CLIENTS)
    with Up(scratch, BURNTRACK_SILENCE_LIMIT_S=str(SILENCE_LIMIT_S)) as system, ThreadPoolExecutor(CLIENTS) as clients:
        burntrack("submit", scenario / "sensors.csv", scenario / "objects", **system.client_variables)
        submitters, heard, sending = Submitters(system.url, outcome), [], []
        for turn, (kind, victim) in enumerate(plan):
            eventually(lambda: _has_pool(system) and _count(system, "SELECT 1"), "the system is back")
            heard += events_after(system, heard[-1]["id"] if heard else 0)
            pause_s, which = chance.uniform(0.0, 1.0) ** 2, chance.random()
            with ExitStack() as held_back:
                if outcome.strikes[kind, victim] % 2 == 0:
                    held_back.enter_context(results_held_back(system))
                sending += [clients.submit(submitters.send, message) for message in messages[turn :: len(plan)]]
                if not _has_pending(system):
                    submitters.withdraw_and_restore(which)
                if victim != "the API":  # That one is to be struck with requests in hand.
                    eventually(partial(_is_replaying_or_done, system, sending), "a worker is on the tracks")
                time.sleep(pause_s / 10 if victim == "the API" else pause_s)
                outcome.strikes_with_work_left[kind, victim] += _has_pending(system)
                if kind == "kill":
                    kill(system, victim, which)
                else:
                    freeze(system, victim, which, chance, held_back)
            outcome.strikes[kind, victim] += 1
            print(f"{turn + 1} of {len(plan)}: {kind} {victim}", file=sys.stderr)
        for each in sending:
            each.result()
        served = system.settled_result()
        heard += events_after(system, heard[-1]["id"] if heard else 0)
        if heard != events_after(system, 0):
            outcome.faults.append("the poller missed an event, or heard of one that is gone")
    compare(served, json.loads((scratch / "offline.json").read_text()), outcome)
    return outcome


def shuffled_messages(tdm, chance, count):
    header, *segments = tdm.split("META_START")
    segments += chance.choices(segments, k=round(REPEATED_SHARE * len(segments)))
    chance.shuffle(segments)
    return ["META_START".join([header, *segments[first::count]]) for first in range(min(count, len(segments)))]


@contextmanager
def results_held_back(system):
    """Workers compute, but wait inside the transaction that would publish, since it writes a checkpoint."""
    with closing(system.connect()) as connection:
        connection.execute("LOCK TABLE checkpoints IN SHARE MODE")
        yield


def processes_of(system, victim, which):
    def found():
        if victim != "a worker":
            return system.processes(PART_OF[victim])
        children = alive(system.processes("worker")[1:])
        return children[int(which * len(children)) :][:1]

    while not (processes := found()):
        eventually(found, f"{victim} runs")
    return processes


def kill(system, victim, which):
    if victim == "everything":
        system.kill_everything()
        system.start()
    else:
        kill_and_wait(processes_of(system, victim, which), victim)


def freeze(system, victim, which, chance, held_back):
    """Half of the workers are never thawed, so the system has to replace them."""
    with frozen(processes := processes_of(system, victim, which)):
        held_back.close()
        if victim in ("a worker", "the pool") and chance.random() < 0.5:
            eventually(lambda: not alive(processes), f"{victim} was replaced")
        else:
            time.sleep(LONGEST_FREEZE_S * chance.random() ** 3)


def events_after(system, cursor):
    with Client(system.url, KEY, PATIENCE_S) as client:
        feed = client.get("/v1/events", after=cursor)
    return feed["items"] + (events_after(system, feed["next"]) if feed["more"] else [])


def compare(served, offline, outcome):
    outcome.tracks, outcome.maneuvers = len(offline["tracks"]), len(offline["maneuvers"])
    outcome.identical = served == offline
    if [track["id"] for track in served["tracks"]] != [track["id"] for track in offline["tracks"]]:
        outcome.faults.append(
            f"the catalog's {len(served['tracks'])} tracks are not the {outcome.tracks} that were sent"
        )
        return
    for ours, theirs in zip(served["tracks"], offline["tracks"], strict=True):
        verdicts = [(track["status"], track["object_id"], track["state"] is None) for track in (ours, theirs)]
        if verdicts[0] != verdicts[1]:
            outcome.faults.append(f"{ours['track_id']} is {verdicts[0]}, and offline {verdicts[1]}")
        elif ours["state"]:
            outcome.farthest_m = max(outcome.farthest_m, 1e3 * math.dist(ours["state"][:3], theirs["state"][:3]))
    if not outcome.identical:
        outcome.faults.append(
            f"result.json is not the offline one; estimates are up to {outcome.farthest_m:.3g} m apart"
        )
    if [each["id"] for each in served["maneuvers"]] != [each["id"] for each in offline["maneuvers"]]:
        outcome.faults.append("the maneuvers are not the offline ones")


def eventually(condition, what):
    """Asks more seldom than the tests do, since each look costs the system a connection."""
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting until {what}")
        time.sleep(0.15)


def _has_pool(system):
    return len(system.processes("worker")) > 1


def _has_pending(system):
    return _count(system, "SELECT count(*) FROM tracks WHERE status = 'pending'") > 0


def _is_replaying_or_done(system, sending):
    all_sent = all(each.done() for each in sending)
    return _count(system, COORDINATORS) > 0 if _has_pending(system) else all_sent


def _count(system, query):
    """Zero while the database is down."""
    try:
        return system.sql(query)[0][0]
    except psycopg.OperationalError:
        return 0


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name, default in (("seed", 1), ("kills", 180), ("freezes", 120), ("objects", 12), ("days", 7)):
        parser.add_argument(f"--{name}", type=int, default=default)
    with tempfile.TemporaryDirectory() as scratch:
        outcome = soak(Path(scratch), **vars(parser.parse_args()))
    print(f"{outcome.tracks} simulated tracks, {outcome.maneuvers} maneuvers")
    for (kind, victim), count in sorted(outcome.strikes.items()):
        print(f"{kind} {victim}: {count} times, {outcome.strikes_with_work_left[kind, victim]} with tracks pending")
    print(f"{outcome.strikes.total()} in all, {outcome.strikes_with_work_left.total()} with tracks pending")
    print(f"farthest from `burntrack run`: {outcome.farthest_m:.3g} m; result.json identical: {outcome.identical}")
    print(*outcome.faults or ["no track lost or doubled, and no event missed"], sep="\n")
    sys.exit(bool(outcome.faults))


if __name__ == "__main__":
    main()
