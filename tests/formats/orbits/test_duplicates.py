"""One satellite under two ids."""

from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.astro.propagation import propagate
from burntrack.formats.orbits.duplicates import find_duplicates
from tests.formats.samples import read, tle

(CATALOGUED,) = read(tle()).orbits
PRIVATE = replace(CATALOGUED, object_id="OURS", name=None, designator=None)


def moved(orbit, along_km=0.0, eccentricity_km=0.0, days=1.0, **names):
    """The orbit some days later, with an error."""
    epoch = orbit.epoch + days * 86400
    later = elements.from_state(propagate(orbit.state[None], np.array([0.02]), orbit.epoch, np.array([epoch]))[0, 0])
    later[[elements.LONGITUDE, 1]] += np.array([along_km, eccentricity_km]) / 42164
    return replace(orbit, epoch=epoch, state=elements.to_state(later), **names)


@pytest.mark.parametrize(
    ("new", "known", "joined"),
    [
        (moved(PRIVATE, 5000, object_id="2020-001A"), CATALOGUED, True),
        (moved(PRIVATE, 5000, object_id="Simsat-1"), CATALOGUED, True),
        (CATALOGUED, moved(PRIVATE, 5000, object_id="Simsat-1"), True),
        (moved(PRIVATE, 10, 2), CATALOGUED, True),
        (moved(PRIVATE, object_id="THEIRS"), PRIVATE, True),
        (moved(PRIVATE, 10, 2, object_id="THEIRS"), PRIVATE, False),
        (moved(CATALOGUED, object_id="4321", designator="2021-002A"), CATALOGUED, False),
        (moved(CATALOGUED, 5000, object_id="4321"), CATALOGUED, None),
        (moved(PRIVATE, 0, 12), CATALOGUED, None),
        (moved(PRIVATE, days=10), CATALOGUED, None),
    ],
    ids=[
        "by designator",
        "by name",
        "by name, the other way",
        "within an element set's errors",
        "a copy",
        "two private ids close together",
        "docked",
        "another number, whatever its names",
        "a neighbour in the slot",
        "too far apart in time",
    ],
)
def test_joined_flagged_or_distinct(new, known, joined):
    found = [(each.object_id, each.of, each.joined) for each in find_duplicates([new], [known])]
    assert found == ([] if joined is None else [(new.object_id, known.object_id, joined)])


def test_of_new_objects_the_one_with_a_catalog_number_lives_on():
    orbits = [PRIVATE, replace(PRIVATE, object_id="2020-001A"), CATALOGUED]
    assert {each.object_id: each.of for each in find_duplicates(orbits)} == {"OURS": "1234", "2020-001A": "1234"}
