"""Workers hand each other beliefs as bytes, and must go on from them exactly as from memory."""

from dataclasses import is_dataclass

import numpy as np
from msgspec import Struct

from burntrack.beliefs.belief import Belief
from burntrack.cataloging.execution import step_cache
from burntrack.cataloging.offline import keep_catalog
from burntrack.codec import decode, encode
from burntrack.settings.cataloging import Settings
from burntrack_worker.shared_work import decode_result
from tests.support.api import fleet, inputs_of


def transposed_arrays(value, path="belief"):
    if isinstance(value, np.ndarray):
        return set() if value.flags.c_contiguous else {path}
    if is_dataclass(value) or isinstance(value, Struct):
        parts = [(getattr(value, name), f"{path}.{name}") for name in value.__match_args__]
    else:
        parts = [(each, path) for each in value] if isinstance(value, tuple | list) else []
    return set().union(*(transposed_arrays(*part) for part in parts))


def by_way_of_bytes(jobs):
    return [decode_result(job, encode(decode(encode(job), type(job)).run())) for job in jobs]


def test_a_step_from_stored_values_gives_the_same_bits(monkeypatch):
    real, checked = step_cache.filter_step, []

    def twice(belief, track, sensor, settings, run_jobs):
        from_memory = real(belief, track, sensor, settings, run_jobs)
        reloaded = real(decode(encode(belief), Belief), track, sensor, settings, by_way_of_bytes)
        same = encode(reloaded) == encode(from_memory)
        assert same, f"sums follow the memory layout, which storing changes: see {transposed_arrays(belief)}"
        checked.append(from_memory[1])
        return from_memory

    monkeypatch.setattr(step_cache, "filter_step", twice)
    keep_catalog(inputs_of(fleet(20)), Settings())
    assert any(outcome.maneuvers for outcome in checked)
