// Submit files, and follow what becomes of them.
import { get, send } from "../api.js";
import { pollNow } from "../feed.js";
import { counted, iso, sentence, whole } from "../format.js";
import { may } from "../session.js";
import { about } from "../source.js";
import { stateBadge } from "../ui/badges.js";
import { choice, wired } from "../ui/controls.js";
import { button, empty, h, message, note, refill, row, stack } from "../ui/dom.js";
import { objectLink, sensorLink } from "../ui/links.js";
import { live, panel } from "../ui/panel.js";
import { pagedTable } from "../ui/table.js";
import { LONGEST_GAP_MS, maneuverColumns } from "./maneuver-table.js";
import { trackColumns } from "./track-table.js";

const KINDS = {
  tracks: ["Tracks", "TDM, IOD, MPC, ADES, B3, UDL or a table; zipped too. Sending a track twice does no harm."],
  objects: ["Orbits", "TLE, OMM, OPM, OEM, JSON or a table of aliases. Another orbit for a known object corrects it."],
  "planned-maneuvers": ["Plans", "Planned maneuvers, as JSON or in an OPM. A new OPM replaces its object's earlier plans."],
  sensors: ["Sensors", "A table, JSON, ObsCodes or sites.txt. Other values for a known sensor correct it."],
};
const ROWS_A_PAGE = 8;
// Ids in one request, which keeps its address within what proxies allow.
const IDS_A_REQUEST = 100;
const MOST_FOLLOWED = 1000;

// Kept while the dashboard is open, so that one can look at a track and come back.
const submissions = [];
let onProgress = () => {};

export function uploadPanel(view) {
  if (!may("submit"))
    return panel("Submit files", empty("This key may only read. Sign in with one that has the role submit."));
  const kind = choice(
    view,
    "holds",
    "The files hold",
    Object.entries(KINDS).map(([name, [text]]) => [name, text]),
  );
  const hint = note(KINDS[kind.value][1]);
  const outcomes = view.source(loadOutcomes, about("track", "maneuver"));
  const files = h("div", { class: "stack", role: "status" });
  const [drawTracks, drawManeuvers, drawRegistered] = Array.from({ length: 3 }, () => pagedTable(ROWS_A_PAGE));
  const showFiles = () => {
    const clear = button("Clear this list", () => submissions.splice(0) && onProgress());
    refill(files, submissions.map(fileOutcome), submissions.length > 0 && row(clear)).hidden = !submissions.length;
  };
  onProgress = () => {
    if (view.signal.aborted) return;
    showFiles();
    outcomes.reload();
  };
  showFiles();
  const tables = ({ tracks, maneuvers, unfollowed, registered }) => [
    maneuvers.length > 0 && [
      h("h3", {}, `${counted(maneuvers.length, "maneuver")} seen in these tracks`),
      drawManeuvers(maneuverColumns(), maneuvers),
    ],
    tracks.length > 0 && [
      h("h3", {}, `Tracks: ${tally(tracks)}`),
      drawTracks(trackColumns({ withActions: false }), tracks),
    ],
    unfollowed > 0 && note(`${whole(unfollowed)} more are stored too: find them in the list below.`),
    registered.length > 0 && drawRegistered(REGISTERED_COLUMNS, registered),
  ];
  const zone = dropZone(view, hint, (chosen) => submit(chosen, kind.value));
  const controls = wired([kind], () => (hint.textContent = KINDS[kind.value][1]));
  return panel(
    "Submit files",
    stack(
      zone,
      files,
      live(outcomes, tables, () => null),
    ),
    controls,
  );
}

function dropZone(view, hint, take) {
  const onchange = () => {
    take([...input.files]);
    input.value = "";
  };
  const input = h("input", { type: "file", multiple: true, hidden: true, onchange });
  const choose = button("Choose files", () => input.click(), { class: "primary" });
  const zone = h("div", { class: "drop" }, row("Drop files on this page, or", choose), hint, input);
  const { signal } = view;
  addEventListener("dragover", (event) => zone.classList.toggle("over", event.dataTransfer.types.includes("Files")), {
    signal,
  });
  addEventListener("dragleave", () => zone.classList.remove("over"), { signal });
  const drop = (event) => {
    zone.classList.remove("over");
    take([...event.dataTransfer.files]);
  };
  addEventListener("drop", drop, { signal });
  return zone;
}

/** A request for each file, so that a bad one does not hold up the others. */
async function submit(files, kind) {
  const batch = files.map((file) => ({ name: file.name, kind }));
  submissions.unshift(...batch);
  onProgress();
  for (const [index, submission] of batch.entries()) {
    try {
      submission.answer = await send("POST", kind, { body: files[index], query: { filename: submission.name } });
    } catch (error) {
      submission.error = error;
    }
    onProgress();
  }
  pollNow();
}

function fileOutcome({ name, kind, answer, error }) {
  const title = h("strong", {}, name);
  if (error?.mayPass)
    return message("bad", title, ` may not have arrived: ${error.message}. Send it again; nothing counts twice.`);
  if (error)
    return message("bad", title, " was refused, and nothing of it stored. ", sentence(inOurWords(error.message, name)));
  if (!answer) return message("quiet", title, ": sending…");
  const repeats = receiptsIn(answer, kind).filter((each) => each.repeat).length;
  const stored = `: ${counted(receiptsIn(answer, kind).length, kind.slice(0, -1).replace("-", " "))} received${repeats ? `, ${whole(repeats)} known already` : ""}.`;
  return message(
    answer.notes.length ? "warn" : "good",
    title,
    stored,
    answer.notes.map((text) => ` ${sentence(inOurWords(text, name))}`),
  );
}

/** The API names the file, which we have done, and its routes, which are buttons here. */
function inOurWords(text, name) {
  const bare = text.startsWith(`${name}: `) ? text.slice(name.length + 2) : text;
  return bare.replace(
    /which go to POST \/v1\/(tracks|objects|planned-maneuvers|sensors)/,
    (_, kind) => `so choose ${KINDS[kind][0]} above and send it again`,
  );
}

const receiptsIn = (answer, kind) => answer?.[kind.replace("-", "_")] ?? [];
const received = (kind) => submissions.flatMap(({ answer }) => receiptsIn(answer, kind));

async function loadOutcomes() {
  // Of a track sent twice, the newest receipt.
  const receipts = [
    ...new Map(
      received("tracks")
        .reverse()
        .map((each) => [each.id, each]),
    ).values(),
  ].reverse();
  const followed = receipts.slice(0, MOST_FOLLOWED);
  const found = new Map();
  for (let first = 0; first < followed.length; first += IDS_A_REQUEST) {
    const id = followed.slice(first, first + IDS_A_REQUEST).map((each) => each.id);
    for (const track of (await get("tracks", { id, limit: IDS_A_REQUEST })).items) found.set(track.id, track);
  }
  return {
    tracks: followed.filter(({ id }) => found.has(id)).map(({ id, repeat }) => ({ ...found.get(id), repeat })),
    maneuvers: await maneuversSeenIn(found),
    unfollowed: receipts.length - followed.length,
    registered: ["objects", "planned-maneuvers", "sensors"].flatMap((kind) =>
      received(kind).map((each) => ({ ...each, kind })),
    ),
  };
}

async function maneuversSeenIn(tracksById) {
  if (!tracksById.size) return [];
  const ends = [...tracksById.values()].map((track) => track.end).sort();
  const span = { start: iso(Date.parse(ends[0]) - LONGEST_GAP_MS), end: ends.at(-1) };
  const { items } = await get("maneuvers", { ...span, order: "desc", limit: MOST_FOLLOWED });
  return items.filter((each) => tracksById.has(each.raised_at_id) || tracksById.has(each.first_track_id));
}

function tally(tracks) {
  const states = [...new Set(tracks.map((track) => track.status))].sort();
  return states.map((state) => `${whole(tracks.filter((track) => track.status === state).length)} ${state}`).join(", ");
}

function registeredCell({ id, kind, object_id }) {
  if (kind === "planned-maneuvers") return [objectLink(object_id), `, plan ${id}`];
  return kind === "objects" ? objectLink(id) : sensorLink(id);
}

const REGISTERED_COLUMNS = [
  { title: "Object or sensor", cell: registeredCell },
  { title: "Outcome", cell: ({ status }) => stateBadge(status) },
  { title: "Note", cell: (each) => each.note, prose: true },
];
