// One maneuver, and the evidence for it.
import { get, route } from "../api.js";
import { deltaVText, hasSureEpoch, isUnresolved, windowText } from "../certainty.js";
import { epochChart, missChart, regionChart } from "../charts/diagnosis.js";
import { chart } from "../charts/plot.js";
import {
  KINDS,
  MISSING,
  counted,
  duration,
  fixed,
  measured,
  minute,
  percent,
  sentence,
  signed,
  speed,
} from "../format.js";
import { habitComparison } from "../parts/habit-comparison.js";
import { planeChangeDeg, windowCell } from "../parts/maneuver-table.js";
import { maneuverBadges } from "../ui/badges.js";
import { columns, empty, h, message, note } from "../ui/dom.js";
import { objectLink, sensorLink, trackLink } from "../ui/links.js";
import { detailPage, figures, figuresPanel, heading, live, panel } from "../ui/panel.js";
import { table, timeCell } from "../ui/table.js";

const MEANINGS = {
  suspected: "Not yet confirmed by later tracks",
  confirmed: "Later tracks bear it out",
  retracted: "Later tracks showed that it did not happen",
};

export function maneuverPage(view) {
  const concerns = (event) => event.maneuver_id === view.id || event.type === "catalog.restored";
  const source = view.source(() => get(route`maneuvers/${view.id}`), concerns);
  const drawMisses = chart(view, "Residuals with and without the maneuver; the table below lists the same", "short");
  const drawEpochs = chart(view, "Probability of the maneuver's time", "square");
  const drawRegion = chart(view, "The admissible region in range and range rate, with sampled orbits", "square");
  return detailPage(source, "Maneuver", summary, (first) => [
    columns(
      panel(
        "Why it was raised",
        live(source, (maneuver) => evidence(drawMisses, maneuver)),
      ),
      panel(
        "When it happened",
        live(source, (maneuver) => timing(drawEpochs, maneuver)),
      ),
    ),
    panel("Burns", live(source, burns)),
    columns(
      panel(
        "Admissible region",
        live(source, (maneuver) => region(drawRegion, maneuver)),
      ),
      panel("Against its habits", habitComparison(view, source, first.object_id)),
    ),
  ]);
}

const size = (burn) => Math.hypot(...burn.dv_rtn_mps);
const largest = (all) => all.toSorted((a, b) => size(b) - size(a))[0];

/** Along each burn's own direction, with the components and the burns taken as independent. */
function deltaVSigma(all) {
  return Math.hypot(
    ...all.flatMap((burn) =>
      burn.dv_rtn_mps.map((part, axis) => (part * burn.dv_sigma_rtn_mps[axis]) / (size(burn) || 1)),
    ),
  );
}

function whenFigure(maneuver) {
  const { resolved, epoch, epoch_probability, burns: all } = maneuver;
  if (!resolved) return ["When (UTC)", windowCell(maneuver), "The tracks settle no more than this window"];
  const spread = `± ${duration(1000 * largest(all).epoch_sigma_s)}`;
  const doubt = `, but only ${percent(epoch_probability)} likely; else ${windowText(maneuver)}`;
  return ["When (UTC)", minute(epoch), spread + (hasSureEpoch(maneuver) ? "" : doubt)];
}

function deltaVFigure(maneuver) {
  const { resolved, burns: all, change } = maneuver;
  if (!all.length && change?.least_delta_v_mps == null) return ["Δv", MISSING, "Not estimated by this method"];
  const bound = change?.least_delta_v_mps == null ? "On one reading" : "The least that makes this change of orbit";
  const detail = resolved ? `± ${deltaVSigma(all).toPrecision(2)} m/s, in ${counted(all.length, "burn")}` : bound;
  return ["Δv", `${deltaVText(maneuver)} m/s`, detail];
}

function summary(maneuver) {
  const { kind, object_id, rival, status } = maneuver;
  const title = `${kind === "other" ? "Maneuver" : `${KINDS[kind]} maneuver`} of ${object_id}`;
  return [
    heading(title, [maneuverBadges(maneuver), objectLink(object_id, "Open the object")]),
    rival &&
      message(
        "warn",
        h("strong", {}, `It may be no maneuver (${percent(rival.probability)}). `),
        sentence(rival.text),
        rival.sensor_id && [" See ", sensorLink(rival.sensor_id), "."],
      ),
    maneuver.habit_breaks.map((text) => message("warn", h("strong", {}, "Break of habit. "), sentence(text))),
    figuresPanel(
      ["Probability", percent(maneuver.probability), MEANINGS[status]],
      whenFigure(maneuver),
      deltaVFigure(maneuver),
      [
        "Raised at track",
        trackLink(maneuver.raised_at_id, maneuver.raised_at),
        ["First track after it: ", trackLink(maneuver.first_track_id, maneuver.first_track)],
      ],
    ),
  ];
}

function evidence(draw, { diagnosis: { residuals } }) {
  if (!residuals.length) return empty("No residuals were kept for this maneuver.");
  const worst = (field) => fixed(Math.max(...residuals.map((track) => Math.hypot(...track[field]))), 2);
  const pair = (field) => (track) => track[field].map((part) => signed(part, 2)).join(", ");
  const listed = [
    { title: "Track", cell: (_, index) => String(index + 1) },
    { title: "Time (UTC)", cell: (track) => trackLink(track.id, timeCell(track.epoch)) },
    { title: "Without: RA, Dec (″)", cell: pair("without_arcsec"), number: true },
    { title: "With: RA, Dec (″)", cell: pair("with_arcsec"), number: true },
  ];
  return [
    h(
      "p",
      {},
      `Without it, the orbit misses by up to ${worst("without_arcsec")}″. With it, by ${worst("with_arcsec")}″.`,
    ),
    missChart(draw, residuals),
    table(listed, residuals),
  ];
}

function timing(draw, maneuver) {
  const { earliest, latest, diagnosis } = maneuver;
  const gap = duration(Date.parse(latest) - Date.parse(earliest));
  return [
    h("p", {}, `Most likely it began in the ${gap} between the tracks of ${minute(earliest)} and ${minute(latest)} UTC.`),
    diagnosis.epochs?.length ? epochChart(draw, maneuver) : empty("The time within that gap was not estimated."),
  ];
}

function burns(maneuver) {
  const { burns: best, alternatives, change } = maneuver;
  const rest = 1 - alternatives.reduce((sum, each) => sum + each.probability, 0);
  const readings = [{ burns: best, probability: rest }, ...alternatives];
  const rows = readings.flatMap((reading, index) =>
    reading.burns.map((burn, place) => ({ ...burn, reading, index, place })),
  );
  const component = (title, axis) => ({
    title: `${title} (m/s)`,
    cell: (burn) => measured(burn.dv_rtn_mps[axis], burn.dv_sigma_rtn_mps[axis]),
    number: true,
  });
  const listed = [
    {
      title: "Reading",
      cell: ({ index, place }) => !place && (index ? `Alternative ${index}` : h("strong", {}, "Best")),
    },
    alternatives.length > 0 && {
      title: "Probability",
      cell: ({ reading, index, place }) => !place && `${index ? "" : "up to "}${percent(reading.probability)}`,
      number: true,
    },
    { title: "Time (UTC)", cell: (burn) => `${minute(burn.epoch)} ± ${duration(1000 * burn.epoch_sigma_s)}` },
    best.some((burn) => burn.duration_s) && {
      title: "Length",
      cell: (burn) => (burn.duration_s ? `about ${duration(1000 * burn.duration_s)}` : MISSING),
    },
    ...["Radial", "Transverse", "Normal"].map(component),
  ];
  return [
    isUnresolved(maneuver) &&
      message(
        "info",
        h("strong", {}, "The tracks do not single out the burns. "),
        "These readings are examples of many that fit. Rely on the window and on the change of orbit.",
      ),
    rows.length
      ? table(listed, rows, { cards: true })
      : empty("This method estimates the orbit after a maneuver, not its burns."),
    rows.length > 0 &&
      note(
        "Uncertainties are 1σ, given the reading.",
        alternatives.length > 0 && " Alternatives leave nearly the same orbit, so the tracks hardly tell them apart.",
      ),
    change && orbitChange(change),
  ];
}

const leastDeltaV = ({ least_delta_v_mps, least_delta_v_sigma_mps }) => [
  "Least Δv for this",
  `${speed(least_delta_v_mps)} m/s`,
  `± ${least_delta_v_sigma_mps.toPrecision(2)} m/s`,
];

function orbitChange(change) {
  const [axis, eccentricity] = change.covariance.map((row, index) => Math.sqrt(row[index]));
  return figures(
    ["Drift changed by", `${signed(change.drift_deg_day, 4)}°/day`],
    ["Semi-major axis by", `${signed(change.semi_major_axis_km, 3)} km`, `± ${fixed(axis, 3)} km`],
    ["Eccentricity by", signed(change.eccentricity, 6), `± ${fixed(eccentricity, 6)}`],
    ["Plane turned by", `${fixed(planeChangeDeg(change), 4)}°`],
    ...(change.least_delta_v_mps == null ? [] : [leastDeltaV(change)]),
  );
}

function region(draw, { diagnosis }) {
  if (!diagnosis.region) return empty("No region was mapped for this maneuver.");
  return [
    regionChart(draw, diagnosis.region),
    note(
      "Angles leave range and range rate open. The region holds the orbits through the first track after the maneuver that a plausible Δv could reach.",
    ),
  ];
}
