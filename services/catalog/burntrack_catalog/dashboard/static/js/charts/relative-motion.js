// One object as another sees it: their distance over time, and its path on the other's axes.
import { measured, minute, signed } from "../format.js";
import { TIME_AXIS, legend, markers, swatch } from "./plot.js";

const BAND_SIGMAS = 2;
const [PAST, PREDICTED, CLOSEST, ORIGIN] = [0, 1, 3, 5];
const ACROSS = {
  transverse: { axis: 1, title: "Along the track (km, east)" },
  normal: { axis: 2, title: "Across the plane (km, north)" },
};
// A path that comes from afar is shown up to so many times the screened distance.
const NEAR_FACTOR = 4;
// Fewer points than this are a fast pass, of which a close view would show nothing.
const LEAST_NEAR_POINTS = 24;

/** The two share a point, so that the line is unbroken. */
function pastAndPredicted({ items, present }) {
  const count = items.filter((item) => item.epoch < present).length;
  return [items.slice(0, count && count + 1), items.slice(count)];
}

const tipOf = ({ epoch, distance_km, distance_sigma_km, rtn_km }) => [
  `${minute(epoch)} UTC`,
  `${measured(distance_km, distance_sigma_km)} km apart`,
  `Radial ${signed(rtn_km[0], 1)}, along ${signed(rtn_km[1], 1)}, across ${signed(rtn_km[2], 1)} km`,
];

function lines(paint, motion, place) {
  return pastAndPredicted(motion).map((items, series) => {
    const points = items.map((item) => ({ ...place(item), tip: tipOf(item) }));
    const line = { width: 1.4, color: paint.series(series), dash: series === PREDICTED ? "3px,2px" : "solid" };
    return markers(paint, series, points, { mode: "lines", line });
  });
}

function closestMarker(paint, approach, point) {
  const tip = [
    "Closest approach",
    `${minute(approach.time)} UTC`,
    `${measured(approach.distance_km, approach.distance_sigma_km)} km`,
  ];
  return markers(paint, CLOSEST, [{ ...point, tip }], { marker: { size: 11 }, cliponaxis: false });
}

/** The items about which to draw: the near ones, if the pair lingers there. */
function nearItems({ items, within_km }) {
  const near = items.filter((item) => item.distance_km <= NEAR_FACTOR * within_km);
  return near.length >= LEAST_NEAR_POINTS ? near : items;
}

export function distanceChart(draw, motion) {
  const { items, approach, within_km, present, revision } = motion;
  const highest = Math.max(...nearItems(motion).map((item) => item.distance_km + BAND_SIGMAS * item.distance_sigma_km));
  const edge = (sign) => ({
    x: items.map((item) => item.epoch),
    y: items.map((item) => Math.max(0, item.distance_km + sign * BAND_SIGMAS * item.distance_sigma_km)),
    mode: "lines",
    line: { width: 0 },
    hoverinfo: "skip",
  });
  return draw((paint) => {
    const guide = { type: "line", line: { width: 1, dash: "dot", color: paint.edge }, layer: "below" };
    return {
      traces: [
        edge(-1),
        { ...edge(1), fill: "tonexty", fillcolor: paint.faint(paint.series(PREDICTED), 0.18) },
        ...lines(paint, motion, (item) => ({ x: item.epoch, y: item.distance_km })),
        ...(approach ? [closestMarker(paint, approach, { x: approach.time, y: approach.distance_km })] : []),
      ],
      layout: {
        xaxis: { ...TIME_AXIS, showgrid: false, range: [items[0].epoch, items.at(-1).epoch] },
        yaxis: { title: "Distance (km)", range: [0, 1.08 * highest] },
        shapes: [
          { ...guide, xref: "paper", x0: 0, x1: 1, y0: within_km, y1: within_km },
          { ...guide, yref: "paper", x0: present, x1: present, y0: 0, y1: 1 },
        ],
        uirevision: revision,
      },
    };
  });
}

/** The radial axis is up, and `across` is "transverse" or "normal". */
export function planeChart(draw, motion, across) {
  const { axis, title } = ACROSS[across];
  const { approach, object_id, revision } = motion;
  const place = (rtn) => ({ x: rtn[axis], y: rtn[0] });
  // An approach's offset is that of its second object, and near each other the two have the same axes.
  const offset = approach?.offset_rtn_km.map((km) => (approach.object_ids[0] === object_id ? km : -km));
  const range = (index) => {
    const values = [0, offset?.[index] ?? 0, ...nearItems(motion).map((item) => item.rtn_km[index])];
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const margin = 0.08 * (high - low) || 1;
    return [low - margin, high + margin];
  };
  return draw((paint) => ({
    traces: [
      ...lines(paint, motion, (item) => place(item.rtn_km)),
      markers(paint, ORIGIN, [{ x: 0, y: 0, tip: [object_id] }], { marker: { size: 11 } }),
      ...(approach ? [closestMarker(paint, approach, place(offset))] : []),
    ],
    layout: {
      xaxis: { title, range: range(axis) },
      yaxis: { title: "Radial (km, up)", range: range(0) },
      uirevision: revision,
    },
  }));
}

export const relativeLegend = (motion) =>
  legend(
    [swatch(ORIGIN), motion.object_id],
    pastAndPredicted(motion)[PAST].length > 0 && [swatch(PAST, "━"), `${motion.other_object_id}, with hindsight`],
    [swatch(PREDICTED, "┅"), `${motion.other_object_id}, if neither maneuvers again`],
    [swatch(PREDICTED, "░"), `±${BAND_SIGMAS}σ`],
    motion.approach && [swatch(CLOSEST), "Closest approach"],
  );
