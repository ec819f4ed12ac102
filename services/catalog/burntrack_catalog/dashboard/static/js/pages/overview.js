// What moved, what needs attention, the belt and the catalog.
import { get, getAll } from "../api.js";
import { beltChart } from "../charts/belt.js";
import { chart } from "../charts/plot.js";
import { catalogTime } from "../feed.js";
import { DAY_MS, counted, iso, minute, relative, whole } from "../format.js";
import { approachSource, approachesPanel } from "../parts/approaches.js";
import { attentionList, isSilent } from "../parts/attention.js";
import { catalogPanel } from "../parts/catalog.js";
import { LONGEST_GAP_MS, maneuverColumns } from "../parts/maneuver-table.js";
import { about } from "../source.js";
import { choice, wired } from "../ui/controls.js";
import { empty, h, note } from "../ui/dom.js";
import { link } from "../ui/links.js";
import { heading, live, panel } from "../ui/panel.js";
import { pagedTable } from "../ui/table.js";

const SPANS = [
  ["1", "24 hours"],
  ["3", "3 days"],
  ["7", "7 days"],
  ["30", "30 days"],
];
const MOST_MANEUVERS = 1000;
const MANEUVERS_A_PAGE = 7;

export function overviewPage(view) {
  const span = choice(view, "days", "Period", SPANS, "3");
  const against = choice(view, "belt", "Height", [
    ["inclination", "Inclination"],
    ["drift", "Drift"],
  ]);
  const status = view.ageing(view.status());
  const news = view.source(() => loadNews(Number(span.value)), about("maneuver", "track", "catalog"));
  const objects = view.source(() => getAll("objects"), about("object", "track", "catalog"));
  const sensors = view.source(() => getAll("sensors"), about("sensor", "track", "catalog"));
  const breakups = view.source(() => getAll("breakups"), about("breakup", "catalog"));
  const approaches = approachSource(view);
  const drawTable = pagedTable(MANEUVERS_A_PAGE);
  const drawBelt = chart(view, "Every object by longitude; the catalog below lists the same");

  const spanText = () => SPANS.find(([days]) => days === span.value)[1];
  const top = heading(
    "Overview",
    " ",
    wired([span], () => news.reload()),
  );
  const headline = () => {
    if (!news.data || !status.data) return;
    top.querySelector("h1").textContent = summary(news.data, status.data, spanText());
    top.querySelector(".muted").textContent = freshness(status.data);
  };
  news.watch(headline);
  status.watch(headline);

  const maneuvers = ({ recent, cut }) => {
    if (!recent.length) return empty("None in this period. New ones appear here as their tracks arrive.");
    return [drawTable(maneuverColumns(), recent), cut && note(`From the latest ${whole(MOST_MANEUVERS)} only.`)];
  };
  const belt = (all, { recent }) => {
    const placed = all.filter((object) => object.figures);
    if (!placed.length) return empty("Objects appear here once they have an orbit.");
    return beltChart(drawBelt, placed, new Set(recent.map((each) => each.object_id)), against.value);
  };
  return [
    top,
    h(
      "div",
      { class: "columns uneven overview" },
      panel("What moved", live(news, maneuvers), link("maneuvers", "All maneuvers")),
      panel("Needs attention", live([status, news, objects, sensors, breakups, approaches], attentionList)),
      panel(
        "The belt",
        live([objects, news], belt),
        wired([against], () => objects.notify()),
      ),
    ),
    approachesPanel(approaches, null, link("approaches", "All approaches")),
    catalogPanel(view, objects),
  ];
}

/** Maneuvers first seen in the period, the unusual and the suspected first; and earlier ones that are still suspected. */
async function loadNews(days) {
  const since = catalogTime() - days * DAY_MS;
  const latest = { order: "desc", limit: MOST_MANEUVERS };
  const [confirmed, suspected] = await Promise.all([
    get("maneuvers", { ...latest, status: "confirmed", start: iso(since - LONGEST_GAP_MS) }),
    get("maneuvers", { ...latest, status: "suspected" }),
  ]);
  const isNew = (maneuver) => Date.parse(maneuver.latest) >= since;
  const recent = [...suspected.items, ...confirmed.items].filter(isNew);
  const urgency = (maneuver) => 2 * (maneuver.habit_breaks.length > 0) + (maneuver.status === "suspected");
  recent.sort((a, b) => urgency(b) - urgency(a) || b.epoch.localeCompare(a.epoch));
  const cut = [confirmed, suspected].some((page) => page.next && isNew(page.items.at(-1)));
  return { recent, cut, undecided: suspected.items.filter((maneuver) => !isNew(maneuver)) };
}

function summary({ recent, cut }, status, length) {
  if (!status.latest_track) return "No tracks yet";
  const span = isSilent(status.latest_track) ? `the ${length} to ${minute(status.latest_track).slice(0, 10)}` : length;
  const confirmed = recent.filter((maneuver) => maneuver.status === "confirmed").length;
  const suspected = recent.length - confirmed;
  if (!recent.length) return status.idle ? `No maneuver seen in ${span}` : `No maneuver seen so far in ${span}`;
  const sure = confirmed ? `${cut ? "At least " : ""}${counted(confirmed, "maneuver")}` : "No maneuver";
  return `${sure} confirmed${suspected ? ` and ${whole(suspected)} suspected` : ""} in ${span}`;
}

function freshness({ latest_track, simulated }) {
  if (!latest_track && simulated) return "If this is the demo, its fleet is being simulated and will appear here.";
  if (!latest_track) return "Register a sensor, then submit orbits and tracks.";
  return `Up to the newest track, ${minute(latest_track)} UTC (${relative(latest_track)})`;
}
