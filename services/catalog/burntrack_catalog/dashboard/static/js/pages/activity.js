// The end of the event feed: what happened while nobody was looking.
import { LARGEST_PAGE, get } from "../api.js";
import { feed } from "../feed.js";
import { second, whole } from "../format.js";
import { about } from "../source.js";
import { choice, wired } from "../ui/controls.js";
import { empty, h, muted } from "../ui/dom.js";
import { eventLink } from "../ui/links.js";
import { heading, live, panel } from "../ui/panel.js";
import { pagedTable, timeCell } from "../ui/table.js";

const ROWS_A_PAGE = 50;
const ROUTINE = new Set(["track.correlated", "track.revised", "object.revised", "maneuver.refined", "thrust.revised"]);
const FILTERS = {
  notable: ["Notable", (event) => !ROUTINE.has(event.type)],
  maneuvers: ["Maneuvers", about("maneuver", "plan", "thrust")],
  approaches: ["Approaches", about("approach")],
  objects: ["Objects", about("object", "breakup")],
  tracks: ["Tracks", about("track")],
  sensors: ["Sensors", about("sensor")],
};
const byKey = ({ key }) => key && h("span", { class: "muted", title: `Key ${key.id}` }, ` · by ${key.name}`);
const COLUMNS = [
  { title: "Recorded (UTC)", cell: (event) => timeCell(event.recorded_at, second) },
  { title: "Event", cell: (event) => muted(event.type), minor: true },
  { title: "What happened", cell: (event) => [eventLink(event), byKey(event)], prose: true },
];

export function activityPage(view) {
  const filter = choice(
    view,
    "show",
    "Show",
    Object.entries(FILTERS).map(([name, [text]]) => [name, text]),
  );
  const source = view.source(() =>
    get("events", { after: Math.max(0, (feed.status?.event_cursor ?? 0) - LARGEST_PAGE), limit: LARGEST_PAGE }),
  );
  const drawTable = pagedTable(ROWS_A_PAGE);
  const list = ({ items }) => {
    const events = items.filter(FILTERS[filter.value][1]).reverse();
    return events.length
      ? drawTable(COLUMNS, events)
      : empty("Nothing of this sort lately. Events appear here as they happen.");
  };
  const startOver = () => {
    drawTable.rewind();
    source.notify();
  };
  return [
    heading("Activity", `From the latest ${whole(LARGEST_PAGE)} events.`),
    panel("Latest first", live(source, list), wired([filter], startOver)),
  ];
}
