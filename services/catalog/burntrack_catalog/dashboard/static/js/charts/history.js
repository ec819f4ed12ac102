// An object's longitude, drift, inclination and eccentricity over time, with its maneuvers; and its B.
import { measured, minute, wrapped } from "../format.js";
import { address } from "../ui/links.js";
import { KIND_SERIES, kindLegendItems, maneuverMarkers } from "./kinds.js";
import { axisOf, legend, markers, rowsLayout, swatch } from "./plot.js";

const ROWS = [
  { title: "Longitude (° east)", value: "longitude_deg", sigma: "longitude_sigma_deg" },
  { title: "Drift (°/day)", value: "drift_deg_day", sigma: "drift_sigma_deg_day" },
  { title: "Inclination (°)", value: "inclination_deg", sigma: "inclination_sigma_deg" },
  { title: "Eccentricity", value: "eccentricity", sigma: "eccentricity_sigma" },
];
const SRP_ROW = { title: "B (m²/kg)", value: "srp_m2_kg", sigma: "srp_sigma_m2_kg" };
const MEANINGS = { smoothed: "With hindsight, from later tracks too", online: "As known after each track" };
const BAND_SIGMAS = 2;
const ROW_GAP = 0.055;
const FLAG_AXIS = axisOf(ROWS.length);

/** `estimate` is "smoothed" or "online". */
export function historyChart(draw, { states: given, estimate, maneuvers, thrustPeriods, slot, revision }) {
  const states = chosen(given, estimate);
  const times = states.map((state) => state.epoch);
  const shown = maneuvers.filter((maneuver) => maneuver.epoch >= times[0]);
  const periods = thrustPeriods.filter((period) => period.end >= times[0]);
  const series = ROWS.map((row, index) => {
    const values = states.map((state) => state.figures[row.value]);
    return { values: index ? values : unwrapped(values), sigmas: states.map((state) => state.figures[row.sigma]) };
  });
  const describe = (paint) => {
    const axes = ROWS.map(({ title }, index) => ({ title, range: range(series[index]), zeroline: index === 1 }));
    const layout = rowsLayout(paint, axes, ROW_GAP);
    return {
      traces: [
        ...ROWS.flatMap((row, index) => rowTraces(paint, states, row, series[index], axisOf(index))),
        ...flags(paint, shown),
      ],
      layout: {
        ...layout,
        xaxis: { ...layout.xaxis, showgrid: false },
        [FLAG_AXIS.replace("y", "yaxis")]: { domain: [0.995, 1], visible: false, fixedrange: true, range: [-1, 1] },
        shapes: [
          ...periods.map((period) => thrustShape(paint, period, times[0])),
          ...shown.map((maneuver) => maneuverLine(paint, maneuver)),
          ...(slot ? slotEdges(paint, slot, series[0].values.at(-1)) : []),
        ],
        margin: { l: 56, r: 14, t: 12, b: 34 },
        uirevision: revision,
      },
    };
  };
  const key = legend(
    [swatch(0, "━"), `${MEANINGS[estimate]}, ±${BAND_SIGMAS}σ`],
    ...kindLegendItems(shown),
    periods.length > 0 && [swatch(1, "░"), "Thrusting"],
    slot && [swatch(5, "╌"), "Edges of its slot"],
  );
  return [draw(describe), key];
}

export function srpChart(draw, given, estimate, revision) {
  const states = chosen(given, estimate).map((state) => ({ ...state, figures: state }));
  const [values, sigmas] = [SRP_ROW.value, SRP_ROW.sigma].map((name) => states.map((state) => state[name]));
  return draw((paint) => ({
    traces: rowTraces(paint, states, SRP_ROW, { values, sigmas }, axisOf(0)),
    layout: {
      ...rowsLayout(paint, [{ title: SRP_ROW.title, range: range({ values, sigmas }) }], ROW_GAP),
      margin: { l: 56, r: 14, t: 20, b: 34 },
      uirevision: revision,
    },
  }));
}

function chosen(states, estimate) {
  return estimate === "smoothed" ? states.map((state) => ({ ...state, ...state.smoothed })) : states;
}

/** An object that crosses 180° goes on, and does not jump across the chart. */
function unwrapped(longitudes) {
  let last = longitudes[0];
  return longitudes.map((each) => (last += wrapped(each - last)));
}

/** From the typical uncertainty: that of the first tracks would flatten the rest. */
function range({ values, sigmas }) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = 0.1 * (high - low) + BAND_SIGMAS * sigmas.toSorted((a, b) => a - b)[sigmas.length >> 1];
  return [low - margin, high + margin];
}

function rowTraces(paint, states, row, { values, sigmas }, yaxis) {
  const x = states.map((state) => state.epoch);
  const edge = (sign) => {
    const y = values.map((value, index) => value + sign * BAND_SIGMAS * sigmas[index]);
    return { x, y, yaxis, mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  };
  const points = states.map((state, index) => ({
    x: state.epoch,
    y: values[index],
    href: address("tracks", state.id),
    tip: [
      `${minute(state.epoch)} UTC`,
      `${row.title}: ${measured(state.figures[row.value], sigmas[index])}`,
      `Track ${state.track_id}, ${state.sensor_id}`,
    ],
  }));
  const line = { yaxis, mode: "lines+markers", line: { width: 1.3, color: paint.series(0) }, marker: { size: 3.5 } };
  return [
    edge(-1),
    { ...edge(1), fill: "tonexty", fillcolor: paint.faint(paint.series(0), 0.2) },
    markers(paint, 0, points, line),
  ];
}

function flags(paint, maneuvers) {
  return maneuverMarkers(paint, maneuvers, ({ epoch }) => ({ x: epoch, y: 0 }), {
    yaxis: FLAG_AXIS,
    cliponaxis: false,
  });
}

const FULL_HEIGHT = { xref: "x", yref: "paper", y0: 0, y1: 0.99, layer: "below" };

function maneuverLine(paint, { epoch, kind }) {
  const line = { width: 1, dash: "dot", color: paint.faint(paint.series(KIND_SERIES[kind]), 0.7) };
  return { ...FULL_HEIGHT, type: "line", x0: epoch, x1: epoch, line };
}

function thrustShape(paint, { start, end }, firstShown) {
  const fillcolor = paint.faint(paint.series(1), 0.08);
  return {
    ...FULL_HEIGHT,
    type: "rect",
    x0: start > firstShown ? start : firstShown,
    x1: end,
    fillcolor,
    line: { width: 0 },
  };
}

function slotEdges(paint, slot, latestLongitude) {
  const centre = latestLongitude + wrapped(slot.longitude_deg - latestLongitude);
  return [-1, 1].map((side) => {
    const y = centre + side * slot.half_width_deg;
    const line = { width: 1, dash: "dash", color: paint.edge };
    return { type: "line", xref: "paper", x0: 0, x1: 1, yref: "y", y0: y, y1: y, line, layer: "below" };
  });
}
