// A breakup, on the pages of its parent and of its pieces.
import { counted, duration, measured, minute, percent, speed } from "../format.js";
import { message, note, stack } from "../ui/dom.js";
import { objectLink } from "../ui/links.js";
import { figures, panel } from "../ui/panel.js";
import { pagedTable } from "../ui/table.js";

const PIECES_A_PAGE = 8;
// Below this, the page says that the parent's id may be on one of the pieces.
const SURE_OF_REMNANT = 0.99;

const speedOf = (piece) => Math.hypot(...piece.dv_rtn_mps);
const axisColumn = (title, axis) => ({
  title,
  cell: (piece) => measured(piece.dv_rtn_mps[axis], piece.dv_sigma_rtn_mps[axis]),
  number: true,
  minor: true,
});
const COLUMNS = [
  { title: "Piece", cell: (piece) => objectLink(piece.object_id) },
  { title: "Left at (m/s)", cell: (piece) => speed(speedOf(piece)), number: true },
  ...["Radial", "Along the track", "Normal"].map(axisColumn),
];

/** Returns a function that draws the breakups in which this object had a part. */
export function breakupPanels(objectId) {
  const drawTable = pagedTable(PIECES_A_PAGE);
  return (breakups) =>
    breakups.map((breakup) =>
      breakup.parent_id === objectId ? ofParent(breakup, drawTable) : ofPiece(breakup, objectId),
    );
}

function ofParent({ epoch, epoch_sigma_s, parent_probability, rival_id, pieces, remnant_probability }, drawTable) {
  const slowestFirst = pieces.toSorted((a, b) => speedOf(a) - speedOf(b));
  return panel(
    "Breakup",
    stack(
      figures(
        ["When (UTC)", minute(epoch), `± ${duration(1000 * epoch_sigma_s)}`],
        ["Pieces", pieces.length, "found so far"],
        ["It was this object", percent(parent_probability), rival_id && ["or else ", objectLink(rival_id)]],
      ),
      remnantNote(remnant_probability),
      drawTable(COLUMNS, slowestFirst),
    ),
  );
}

function remnantNote(probability) {
  if (probability == null) return note("What is left of this object has not been seen since.");
  const how = "Angles cannot tell what is left of it from a piece, so its id went to the body that recoiled little";
  return (
    probability < SURE_OF_REMNANT &&
    note(`${how} and kept its area over mass. That is right with probability ${percent(probability)}.`)
  );
}

function ofPiece({ parent_id, epoch, pieces }, objectId) {
  const own = pieces.find((piece) => piece.object_id === objectId);
  const how = ` on ${minute(epoch)} UTC, which it left at ${speed(speedOf(own))} m/s.`;
  return message("info", `One of ${counted(pieces.length, "piece")} from the breakup of `, objectLink(parent_id), how);
}
