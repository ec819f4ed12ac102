"""Give, replace and cancel planned maneuvers."""

from http import HTTPStatus

from fastapi import APIRouter, Response

from burntrack.errors import InputError
from burntrack.formats.documents.base import Document
from burntrack.formats.documents.input_schemas import PLANS_SCHEMA
from burntrack.store import plans
from burntrack.store.names import id_for
from burntrack_ingest.submissions import Answer, Submitter, registering
from burntrack_ingest.uploads import Uploads, parse_uploads, read_uploads
from burntrack_ingest.writing import Writing
from burntrack_web.access import SUBMIT
from burntrack_web.middleware import PathId

router = APIRouter(prefix="/v1", tags=["submit"], dependencies=[SUBMIT])


class PlanReceiptDocument(Document):
    id: str
    object_id: str
    status: plans.PlanReceiptStatus
    note: str


class PlansAnswer(Answer):
    planned_maneuvers: list[PlanReceiptDocument]
    """Those given, and those that an OPM has cancelled."""


@router.post("/planned-maneuvers", **registering(PlansAnswer, PLANS_SCHEMA))
def register_plans(key: Submitter, uploads: Uploads, writer: Writing, response: Response) -> PlansAnswer:
    """Announce maneuvers, as JSON or in an OPM. A plan replaces that of the same object and id, and an OPM all of its
    object's from its epoch on. That takes the key that gave them, or an operator's."""
    parsed = parse_uploads(uploads)
    found = [each for _, parts in parsed for _, each in parts]
    if not any(each.plans for each in found) and (notes := [note for each in found for note in each.notes]):
        raise InputError(f"no planned maneuvers were given: {notes[0]}")
    inputs = read_uploads(parsed, "planned-maneuvers")
    with writer.change() as change:
        receipts = plans.register_plans(change, inputs.plans, key)
    is_new = any(each.status == "registered" for each in receipts)
    response.status_code = HTTPStatus.CREATED if is_new else HTTPStatus.OK
    return PlansAnswer.model_validate({"planned_maneuvers": receipts, "notes": inputs.notes})


@router.delete("/objects/{id}/planned-maneuvers/{plan_id}")
def cancel_plan(id: PathId, plan_id: PathId, key: Submitter, writer: Writing) -> PlanReceiptDocument:
    """It takes the key that gave the plan, or an operator's. Giving the plan again brings it back."""
    with writer.change() as change:
        return PlanReceiptDocument.model_validate(plans.cancel_plan(change, id_for(change.db, id), plan_id, key))
