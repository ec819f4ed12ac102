"""Generators that depend on what is being computed, never on where or when."""

import numpy as np

from burntrack.codec import fingerprint


def seed_for(seed: int, object_id: str, epoch: float, purpose: str) -> str:
    """A seed, in hexadecimal, for one purpose at one object's track.

    The track enters by its epoch to the second, which no way of saving it changes.
    """
    return fingerprint(str(seed), object_id, round(epoch + 0.25), purpose)


def generator(seed: str, stream: int = 0) -> np.random.Generator:
    """One of the independent streams of a seed."""
    return np.random.default_rng([int(seed, 16), stream])
