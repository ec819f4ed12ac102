// Close approaches as a list, for the overview, an object's page and their own.
import { LARGEST_PAGE, get } from "../api.js";
import { counted, decimalsFor, fixed, minute, percent, whole } from "../format.js";
import { about } from "../source.js";
import { badge } from "../ui/badges.js";
import { empty, joined, note, row } from "../ui/dom.js";
import { link, objectLink, pairLink } from "../ui/links.js";
import { live, panel } from "../ui/panel.js";
import { pagedTable, timeCell } from "../ui/table.js";

const ROWS_A_PAGE = 7;
// A screening that changes little raises no event, so a list that lags is asked for again.
const LAGGING_POLL_MS = 5000;
// From here on a near miss is marked.
const NEAR_MISS_PROBABILITY = 0.01;

export const relativeSpeed = (mps) => (mps < 100 ? fixed(mps, mps < 10 ? 2 : 1) : whole(Math.round(mps)));

/** However rough the orbits, 0.4 km must not read as none. */
export function distance({ distance_km, distance_sigma_km }) {
  const decimals = Math.max(decimalsFor(distance_sigma_km), distance_km < 10 ? 1 : 0);
  return `${fixed(distance_km, decimals)} ± ${fixed(distance_sigma_km, decimals)}`;
}

export function approachSource(view, query = {}) {
  const concerns = about("approach", "track", "object", "plan", "catalog", "settings");
  const source = view.source(() => get("approaches", { ...query, limit: LARGEST_PAGE }), concerns);
  view.every(LAGGING_POLL_MS, () => source.data?.current === false && source.reload());
  return source;
}

export const mayNearlyMiss = ({ routine, near_miss_probability, expected }) =>
  !routine && Math.max(near_miss_probability, expected?.near_miss_probability ?? 0) >= NEAR_MISS_PROBABILITY;

export function approachBadges(approach) {
  const { kind, routine, cause } = approach;
  return [
    mayNearlyMiss(approach) && badge("bad", "near miss possible"),
    routine ? badge("quiet", "neighbours") : badge(kind === "stay" ? "warn" : "info", kind),
    cause && !routine && badge("info", `${cause.kind} maneuver`),
  ];
}

/** With `objectId`, the list is that object's and names only the other. */
export function approachColumns(within_km, objectId = null) {
  const others = ({ object_ids }) => object_ids.filter((id) => id !== objectId);
  const when = (approach) => {
    const [first, second] = objectId ? [objectId, ...others(approach)] : approach.object_ids;
    return pairLink(first, second, timeCell(approach.time));
  };
  const names = (approach) => others(approach).map((id) => objectLink(id));
  return [
    { title: "Closest (UTC)", cell: when },
    { title: objectId ? "With" : "Pair", cell: (approach) => joined(names(approach), " and "), prose: true },
    { title: "Distance (km)", cell: distance, number: true },
    { title: "Speed (m/s)", cell: (each) => relativeSpeed(each.relative_speed_mps), number: true, minor: true },
    { title: `Within ${within_km} km`, cell: (each) => percent(each.probability), number: true, minor: true },
    { title: "Kind", cell: (approach) => row(approachBadges(approach)), minor: true },
  ];
}

export function screenedNote({ start, end, within_km, current }) {
  const lag = current ? "" : " Newer tracks are still being screened.";
  return start && note(`Screened to ${within_km} km, from ${minute(start)} to ${minute(end)} UTC.${lag}`);
}

export const nothingScreened = () =>
  empty("Pairs appear here once objects have orbits, and a worker has screened them.");
export const nearestFirst = (approaches) => approaches.toSorted((a, b) => a.distance_km - b.distance_km);

/** The nearest first. The catalog's panel only counts the neighbours in a slot; an object's lists them last. */
export function approachesPanel(source, objectId, ...controls) {
  const drawTable = pagedTable(ROWS_A_PAGE);
  const content = (page) => {
    if (!page.start) return nothingScreened();
    const [notable, routine] = [false, true].map((is) =>
      nearestFirst(page.items.filter((each) => each.routine === is)),
    );
    const shown = objectId ? [...notable, ...routine] : notable;
    const neighbours = link("approaches", `${counted(routine.length, "pair")} of neighbours`, { show: "neighbours" });
    return [
      shown.length
        ? drawTable(approachColumns(page.within_km, objectId), shown)
        : empty(routine.length ? "None but neighbours in their slots." : "None in the days that were screened."),
      row(screenedNote(page), !objectId && routine.length > 0 && note("Left out: ", neighbours, " that share a slot.")),
    ];
  };
  return panel("Close approaches", live(source, content), ...controls);
}
