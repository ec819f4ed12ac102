"""Lose no accepted track, in any order, through any crash: python -m benchmarks.soak [--seed N] [--kills N]

Several clients send a simulated belt to `burntrack up`, shuffled and with repeats, while its parts are killed.
The seed fixes the scenario, the order and the random victims; where each kill lands is left to timing. In the first
round of victims, and every other one, results are held back until the kill, so that no machine is too quick for it.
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
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import psycopg
from sqlalchemy import select

from burntrack.evaluation.simulation import simulate_preset, write_scenario
from burntrack.store.locks import Lock, holders
from burntrack_cli.client import Client
from tests.support.system import KEY, PATIENCE_S, Up, burntrack, eventually, kill_and_wait

VICTIMS = ("a worker", "the pool", "the broker", "the database", "the API", "everything")
PART_OF = {"the pool": "worker", "the broker": "valkey", "the database": "postgres", "the API": "api"}
COORDINATORS = str(select(holders(Lock.COORDINATOR)).compile(compile_kwargs={"literal_binds": True}))
CLIENTS = 4
REPEATED_SHARE = 0.4
TOLERANCE_M = 1.0


@dataclass
class Outcome:
    tracks: int = 0
    maneuvers: int = 0
    kills: Counter = field(default_factory=Counter)
    kills_with_work_left: Counter = field(default_factory=Counter)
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


def soak(scratch, seed, kills, objects, days):
    chance, scenario, outcome = random.Random(seed), scratch / "scenario", Outcome()
    write_scenario(simulate_preset("belt", seed, days=days, objects=objects), scenario)
    burntrack("run", scenario, "--out", scratch / "offline.json")
    messages = shuffled_messages((scenario / "tracks.tdm").read_text(), chance, count=kills * CLIENTS)
    victims = [victim for _ in range(kills) for victim in chance.sample(VICTIMS, len(VICTIMS))][:kills]
    with Up(scratch) as system, ThreadPoolExecutor(CLIENTS) as clients:
        burntrack("submit", scenario / "sensors.csv", scenario / "objects", **system.client_variables)
        submitters, heard, sending = Submitters(system.url, outcome), [], []
        for turn, victim in enumerate(victims):
            eventually(lambda: _count(system, "SELECT 1") and _has_pool(system), "the system is back")
            heard += events_after(system, heard[-1]["id"] if heard else 0)
            pause_s, which = chance.uniform(0.0, 1.0) ** 2, chance.random()
            with nullcontext() if turn // len(VICTIMS) % 2 else results_held_back(system):
                sending += [clients.submit(submitters.send, message) for message in messages[turn::kills]]
                if victim != "the API":  # That one is to die with requests in hand.
                    eventually(partial(_is_folding_or_done, system, sending), "a worker is on the tracks")
                time.sleep(pause_s / 10 if victim == "the API" else pause_s)
                outcome.kills_with_work_left[victim] += _has_pending(system)
                strike(system, victim, which)
            outcome.kills[victim] += 1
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


def strike(system, victim, which):
    if victim == "everything":
        system.kill_everything()
        system.start()
    elif victim == "a worker":
        children = system.processes("worker")[1:]
        kill_and_wait([children[int(which * len(children))]], victim)
    else:
        eventually(lambda: system.processes(PART_OF[victim]), f"{victim} runs")
        kill_and_wait(system.processes(PART_OF[victim]), victim)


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
    if outcome.farthest_m > TOLERANCE_M:
        outcome.faults.append(f"an estimate is {outcome.farthest_m:.1f} m from the offline one")
    if [each["id"] for each in served["maneuvers"]] != [each["id"] for each in offline["maneuvers"]]:
        outcome.faults.append("the maneuvers are not the offline ones")


def _has_pool(system):
    return len(system.processes("worker")) > 1


def _has_pending(system):
    return _count(system, "SELECT count(*) FROM tracks WHERE status = 'pending'") > 0


def _is_folding_or_done(system, sending):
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
    for name, default in (("seed", 1), ("kills", 30), ("objects", 40), ("days", 7)):
        parser.add_argument(f"--{name}", type=int, default=default)
    with tempfile.TemporaryDirectory() as scratch:
        outcome = soak(Path(scratch), **vars(parser.parse_args()))
    print(f"{outcome.tracks} simulated tracks, {outcome.maneuvers} maneuvers")
    print(f"{outcome.kills.total()} kills: {dict(outcome.kills)}")
    print(f"{outcome.kills_with_work_left.total()} of them with tracks pending")
    print(f"farthest from `burntrack run`: {outcome.farthest_m:.3g} m; result.json identical: {outcome.identical}")
    print(*outcome.faults or ["no track lost or doubled, and no event missed"], sep="\n")
    sys.exit(bool(outcome.faults))


if __name__ == "__main__":
    main()
