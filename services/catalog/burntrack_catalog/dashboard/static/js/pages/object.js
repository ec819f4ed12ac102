// One object: its orbit over time, its maneuvers, and what to expect of it.
import { LARGEST_PAGE, get, getAll, route } from "../api.js";
import { historyChart } from "../charts/history.js";
import { chart } from "../charts/plot.js";
import { trackResidualsChart } from "../charts/residuals.js";
import { spendingChart, sum } from "../charts/spending.js";
import {
  DAY_MS,
  MISSING,
  counted,
  decimalsFor,
  fixed,
  iso,
  longitude,
  minute,
  relative,
  signed,
  speed,
  whole,
} from "../format.js";
import { approachSource, approachesPanel } from "../parts/approaches.js";
import { breakupPanels } from "../parts/breakups.js";
import { downloads } from "../parts/downloads.js";
import { forcesPanel } from "../parts/forces.js";
import { forecast } from "../parts/forecast.js";
import { hypothesesPanel } from "../parts/hypotheses.js";
import { maneuverColumns } from "../parts/maneuver-table.js";
import { objectActions } from "../parts/object-actions.js";
import { plansPanel } from "../parts/plans.js";
import { pointing } from "../parts/pointing.js";
import { residualChoice, residualNote } from "../parts/residual-choice.js";
import { about } from "../source.js";
import { objectBadges, stateBadge } from "../ui/badges.js";
import { choice, wired } from "../ui/controls.js";
import { columns, empty, h, message, note, row, stack, unevenColumns } from "../ui/dom.js";
import { address, beltLink, link, objectLink } from "../ui/links.js";
import { detailPage, figuresPanel, heading, live, panel } from "../ui/panel.js";
import { pagedTable, table, timeCell } from "../ui/table.js";

const SPANS = [
  ["14", "14 days"],
  ["90", "90 days"],
  ["365", "Year"],
  ["all", "All"],
];
const ESTIMATES = [
  ["smoothed", "Smoothed"],
  ["online", "Online"],
];
const MANEUVERS_A_PAGE = 8;

export function objectPage(view) {
  // An address may hold any of its names, but events and links know it by its id.
  const load = async () => {
    const found = await get(route`objects/${view.id}`);
    if (found.id !== view.id) location.replace(address("objects", found.id));
    return found;
  };
  const concerns = (event) => event.object_id === view.id || event.type === "catalog.restored";
  // Its custody also changes when only other objects are seen.
  const object = view.ageing(view.source(load));
  const standing = (data) => Boolean(data.estimate) && !data.merged_into;
  // The panels need an orbit, which an object may gain or lose while it is shown.
  const body = () => {
    const notes = view.source(() => get("notes", { object: view.id }), concerns);
    let panels = null;
    const waiting = empty("It has no orbit of its own at present. This page fills in when it has.");
    return [
      live(notes, ({ items }) => items.map(({ text }) => message("info", text))),
      live(object, (data) => (standing(data) ? (panels ??= orbitPanels(view, object, concerns)) : waiting)),
    ];
  };
  return detailPage(object, view.id, summary, body);
}

function summary(object) {
  const { id, name, designator, aliases, figures, last_seen, merged_into } = object;
  const otherNames = [...new Set([name, designator, ...aliases])].filter((each) => each && each !== id);
  const figure = (title, value, sigma, unit, format = fixed) => {
    const decimals = decimalsFor(sigma);
    return [title, format(value, decimals) + (format === longitude ? "" : unit), `± ${fixed(sigma, decimals)}${unit}`];
  };
  return [
    heading(id, [otherNames.length > 0 && h("span", {}, otherNames.join(" · ")), objectBadges(object)], objectActions(object)),
    merged_into && message("info", "It was merged into ", objectLink(merged_into), ", which has its tracks."),
    figures &&
      !merged_into &&
      figuresPanel(
        figure("Longitude", figures.longitude_deg, figures.longitude_sigma_deg, "°", longitude),
        figure("Drift", figures.drift_deg_day, figures.drift_sigma_deg_day, "°/day", signed),
        figure("Inclination", figures.inclination_deg, figures.inclination_sigma_deg, "°"),
        figure("Eccentricity", figures.eccentricity, figures.eccentricity_sigma, ""),
        figure("Semi-major axis", figures.semi_major_axis_km, figures.semi_major_axis_sigma_km, " km"),
        last_seen
          ? [
              "Last seen (UTC)",
              minute(last_seen),
              [
                `${relative(last_seen)}; `,
                link("tracks", counted(object.track_count, "track"), { show: "all", object: id }),
              ],
            ]
          : ["Last seen", "Never", "This is its registered orbit"],
      ),
  ];
}

function orbitPanels(view, object, concerns) {
  const span = choice(view, "days", "Period", SPANS, "90");
  const estimate = choice(view, "estimate", "Estimate", ESTIMATES);
  const measure = residualChoice(view);
  const loadPast = async () => {
    // There is no estimate while the object is merged, or is being computed again.
    const end = object.data.estimate?.epoch;
    const start = span.value === "all" || !end ? null : iso(Date.parse(end) - span.value * DAY_MS);
    const latest = { start, order: "desc", limit: LARGEST_PAGE };
    const [states, residuals] = await Promise.all([
      get(route`objects/${view.id}/states`, latest),
      get("residuals", { ...latest, object: view.id }),
    ]);
    return {
      states: states.items.reverse(),
      residuals: residuals.items,
      cut: Boolean(states.next),
      revision: span.value,
    };
  };
  const past = view.source(loadPast, concerns);
  const loadBurning = () =>
    Promise.all([getAll(route`objects/${view.id}/maneuvers`), getAll("thrust-periods", { object: view.id })]);
  const burning = view.source(loadBurning, concerns);
  const plans = view.source(() => getAll("planned-maneuvers", { object: view.id }), concerns);
  const breakups = view.source(() => getAll("breakups", { object: view.id }), about("breakup", "catalog"));
  const drawHistory = chart(view, "Longitude, drift, inclination and eccentricity over time", "tall");
  const drawResiduals = chart(view, "Residuals over time, by sensor", "square");
  const noTracks = () => empty("It has no tracks yet. ", link("tracks", "Submit some"), ".");

  const history = ({ states, cut, revision }, [maneuvers, thrustPeriods]) => {
    if (!states.length) return noTracks();
    const slot = object.data.pattern?.slot;
    return [
      historyChart(drawHistory, { states, estimate: estimate.value, maneuvers, thrustPeriods, slot, revision }),
      cut && note(`The latest ${whole(LARGEST_PAGE)} tracks.`),
    ];
  };
  const residuals = (data) => {
    if (!data.residuals.length) return noTracks();
    return [
      trackResidualsChart(drawResiduals, data.residuals, measure.value, measure.value + data.revision),
      residualNote(measure),
    ];
  };
  const [whereToPoint, placesToSearch] = pointing(view, concerns);
  return [
    live(breakups, breakupPanels(view.id), () => null),
    unevenColumns(
      panel(
        "Orbit over time",
        live([past, burning], history),
        wired([estimate], () => past.notify()),
        wired([span], () => past.reload()),
      ),
      stack(panel("Next maneuver", live([object, plans], forecast)), whereToPoint),
    ),
    placesToSearch,
    plansPanel(plans),
    approachesPanel(
      approachSource(view, { object: view.id }),
      view.id,
      beltLink(object.data.figures.longitude_deg, "Its stretch of the belt"),
    ),
    maneuverHistory(view, burning),
    forcesPanel(view, object, past, estimate),
    columns(
      hypothesesPanel(view, concerns),
      stack(
        panel(
          "Residuals",
          live(past, residuals),
          wired([measure], () => past.notify()),
        ),
        panel("Downloads", downloads(view.id)),
      ),
    ),
  ];
}

function maneuverHistory(view, burning) {
  const drawSpending = chart(view, "Cumulative delta-v over time");
  const drawTable = pagedTable(MANEUVERS_A_PAGE);
  const thrustColumns = [
    { title: "Thrusting from (UTC)", cell: (period) => timeCell(period.start) },
    { title: "To", cell: (period) => timeCell(period.end) },
    { title: "Direction", cell: (period) => period.direction ?? MISSING },
    { title: "Least Δv (m/s)", cell: (period) => speed(period.delta_v_mps), number: true },
    { title: "Status", cell: (period) => stateBadge(period.status) },
  ];
  const content = ([maneuvers, periods]) => {
    if (!maneuvers.length && !periods.length) return empty("No maneuver has been seen.");
    const sized = maneuvers.filter((maneuver) => maneuver.delta_v_mps != null);
    const total = sum([...sized, ...periods].map((each) => each.delta_v_mps));
    return columns(
      stack(
        periods.length > 0 && table(thrustColumns, periods.toReversed()),
        maneuvers.length > 0 && drawTable(maneuverColumns({ ofOneObject: true }), maneuvers.toReversed()),
      ),
      total > 0 &&
        stack(row(h("strong", {}, `${speed(total)} m/s`), "in all"), spendingChart(drawSpending, sized, periods)),
    );
  };
  return panel("Maneuver history", live(burning, content));
}
