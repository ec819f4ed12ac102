"""An object's hypotheses, where it was and will be, and where to point."""

from datetime import UTC, datetime
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.slots import slot_figures
from burntrack.astro.time import to_iso
from burntrack.beliefs.belief import Belief
from burntrack.cataloging.reports import sensor_in_force
from burntrack.errors import InputError
from burntrack.formats.documents.base import Document, Matrix
from burntrack.formats.documents.estimates import (
    HypothesisDocument,
    PointingDocument,
    PredictedHypothesisDocument,
    PredictionDocument,
)
from burntrack.formats.export.ephemeris import LONGEST_REACH_S, check_reach, check_span, smoothed_states
from burntrack.formats.parsing.values import at
from burntrack.outlook.expected.mixture import Maneuvers, expected_mixture, pointing_of, predictions_of
from burntrack.outlook.prediction import Prediction, pointing, predict, sample_particles
from burntrack.store.lookup import current_belief, current_settings, sensor_row
from burntrack_catalog.named_objects import ObjectInPath
from burntrack_catalog.paging import Page, time_parameter
from burntrack_catalog.stored_object import StoredObject
from burntrack_web.service import Served

router = APIRouter(tags=["objects"])

# Bounds the work of one request.
_MOST_EPOCHS = 1500

Assuming = Annotated[
    Maneuvers, Query(description="What to assume after the latest track: none, or those of its habits and plans.")
]


class SampledHypothesis(HypothesisDocument):
    particles: Matrix
    """States drawn from it, of equal weight."""
    particle_figures: Matrix
    """For each: longitude (deg), drift (deg/day), inclination (deg), eccentricity and semi-major axis (km)."""


class Ephemeris(Document):
    object_id: str
    hypotheses: list[PredictedHypothesisDocument]
    """In the order of each item's `by_hypothesis`, which is empty for a time before the latest track."""
    items: list[PredictionDocument]


class ObjectPointing(PointingDocument):
    object_id: str
    sensor_id: str
    hypotheses: list[PredictedHypothesisDocument]
    """In the order of `by_hypothesis`."""


@router.get("/objects/{id}/hypotheses")
def list_hypotheses(
    id: ObjectInPath,
    service: Served,
    particles: Annotated[int, Query(ge=1, le=5000, description="How many to draw from each.")] = 100,
) -> Page[SampledHypothesis]:
    """The live hypotheses after the latest track, the most probable first."""
    with service.reading() as db:
        belief = current_belief(db, id)
    items = [
        dict(hypothesis) | {"particles": states, "particle_figures": slot_figures(belief.epoch, states)}
        for hypothesis, states in zip(_hypotheses(belief), sample_particles(belief, particles), strict=True)
    ]
    return Page[SampledHypothesis].model_validate({"items": items, "next": None})


@router.get("/objects/{id}/ephemeris")
def get_ephemeris(
    id: ObjectInPath,
    service: Served,
    start: Annotated[str | None, Query(max_length=100, description="By default, the latest track's time.")] = None,
    end: Annotated[str | None, Query(max_length=100, description="By default, a day after the start.")] = None,
    step_s: Annotated[float, Query(ge=0.001, le=LONGEST_REACH_S)] = 900.0,
    hypotheses: Annotated[int, Query(ge=0, description="How many of the most probable to give one by one.")] = 3,
    maneuvers: Assuming = "none",
) -> Ephemeris:
    """Where it was, with hindsight, and where it will be, overall and by hypothesis. With `maneuvers=expected` the
    hypotheses are the ways in which it may maneuver next."""
    with service.reading() as db:
        source, settings = StoredObject.of(db, id), current_settings(db)
        belief = source.belief
        first = belief.epoch if start is None else _within_span(source, "start", start)
        last = first + DAY_S if end is None else _within_span(source, "end", end)
        epochs = _epochs(first, last, step_s)
        items = [Prediction(estimate, ()) for estimate in smoothed_states(source, epochs)]
        ahead, plans = epochs[len(items) :], source.plans()
    if maneuvers == "expected":
        components = expected_mixture(belief, ahead, settings.tracking, plans)
        items += predictions_of(components, hypotheses)
        listed = [PredictedHypothesisDocument.of_component(each, belief.epoch) for each in components[:hypotheses]]
    else:
        items += predict(belief, ahead, settings.tracking, hypotheses)
        listed = _hypotheses(belief)[:hypotheses]
    return Ephemeris.model_validate({"object_id": id, "hypotheses": listed, "items": items})


@router.get("/objects/{id}/pointing")
def get_pointing(
    id: ObjectInPath,
    service: Served,
    sensor_id: Annotated[str, Query(alias="sensor")],
    time: Annotated[str | None, Query(max_length=100, description="By default, now.")] = None,
    maneuvers: Assuming = "none",
) -> ObjectPointing:
    """Where a sensor should look, and how far around, overall and by hypothesis. With `maneuvers=expected` the
    hypotheses are the few places to search, by the ways in which it may have maneuvered since its latest track."""
    with service.reading() as db:
        source, settings, sensor = StoredObject.of(db, id), current_settings(db), sensor_row(db, sensor_id)
        belief, plans = source.belief, source.plans()
    epoch = time_parameter("time", datetime.now(UTC).isoformat() if time is None else time)
    with at("time"):
        check_reach(belief.epoch, epoch)
    used = sensor_in_force(sensor.sensor, sensor.report, epoch)
    if maneuvers == "expected":
        components = expected_mixture(belief, np.array([epoch]), settings.tracking, plans)
        aims = pointing_of(components, used)
        listed = [PredictedHypothesisDocument.of_component(each, belief.epoch) for each in components]
    else:
        aims, listed = pointing(belief, used, epoch, settings.tracking), _hypotheses(belief)
    return ObjectPointing.model_validate(vars(aims) | {"object_id": id, "sensor_id": sensor_id, "hypotheses": listed})


def _hypotheses(belief: Belief) -> list[PredictedHypothesisDocument]:
    return [PredictedHypothesisDocument.of(summary, belief.epoch) for summary in belief.summaries()]


def _epochs(first: float, last: float, step_s: float) -> Floats:
    if last < first:
        raise InputError(f"end: it lies before the start, {to_iso(first)}")
    if (count := int((last - first + 1e-6) / step_s) + 1) > _MOST_EPOCHS:
        raise InputError(
            f"that makes {count:,} states, and the limit is {_MOST_EPOCHS:,}: raise step_s, or ask in parts"
        )
    return first + step_s * np.arange(count, dtype=np.float64)


def _within_span(source: StoredObject, name: str, text: str) -> float:
    epoch = time_parameter(name, text)
    with at(name):
        check_span(source, epoch)
    return epoch
