// The evidence for one maneuver.
import { fixed, minute, percent, speed } from "../format.js";
import { address } from "../ui/links.js";
import { kindLegendItems, maneuverMarkers } from "./kinds.js";
import { TIME_AXIS, legend, markers, swatch } from "./plot.js";

// Keeps a perfect fit on a logarithmic axis.
const LEAST_MISS_ARCSEC = 0.01;
const LEAST_OUTLINED = 0.001;
// Plotly writes the minor ticks of a logarithmic axis with inline styles, so these are named.
const LOG_TICKS = [-3, -2, -1, 0, 1, 2, 3, 4, 5, 6]
  .map((power) => 10 ** power)
  .map((tick) => Number(tick.toPrecision(1)));

function logAxis(title, values) {
  const powers = values.map(Math.log10);
  const range = [Math.floor(Math.min(...powers)) - 0.3, Math.max(...powers) + 0.5];
  return { title, type: "log", range, tickvals: LOG_TICKS, ticktext: LOG_TICKS.map(String) };
}

export function missChart(draw, residuals) {
  const misses = (field) =>
    residuals.map((track, index) => ({
      x: index + 1,
      y: Math.max(Math.hypot(...track[field]), LEAST_MISS_ARCSEC),
      href: address("tracks", track.id),
      tip: [`${minute(track.epoch)} UTC`, `${fixed(Math.hypot(...track[field]), 2)}″ from the orbit`],
    }));
  const [without, including] = [misses("without_arcsec"), misses("with_arcsec")];
  const describe = (paint) => ({
    traces: [
      markers(paint, 1, without, { marker: { size: 11 } }),
      markers(paint, 0, including, { marker: { size: 10 } }),
    ],
    layout: {
      xaxis: { title: "Track", dtick: 1, showgrid: false, range: [0.5, residuals.length + 0.5] },
      yaxis: logAxis(
        "Residual (″)",
        [...without, ...including].map((point) => point.y),
      ),
      shapes: without.map(({ x, y }, index) => {
        return {
          type: "line",
          x0: x,
          x1: x,
          y0: y,
          y1: including[index].y,
          layer: "below",
          line: { color: paint.edge, width: 1 },
        };
      }),
    },
  });
  return [draw(describe), legend([swatch(1), "Without the maneuver"], [swatch(0), "With it"])];
}

export function epochChart(draw, { earliest, latest, diagnosis: { epochs, epoch_probabilities: probabilities } }) {
  const describe = (paint) => ({
    traces: [
      {
        type: "bar",
        x: epochs,
        y: probabilities.map((each) => 100 * each),
        // The outline keeps a narrow peak in a long gap visible.
        marker: {
          color: paint.series(0),
          line: { color: paint.series(0), width: probabilities.map((each) => Number(each > LEAST_OUTLINED)) },
        },
        hoverinfo: "none",
        customdata: epochs.map((epoch, index) => ({ tip: [`${minute(epoch)} UTC`, percent(probabilities[index])] })),
      },
    ],
    layout: {
      xaxis: TIME_AXIS,
      bargap: 0,
      yaxis: { title: "Probability (%)", rangemode: "tozero" },
      hovermode: "x",
      shapes: [earliest, latest].map((x) => {
        return {
          type: "line",
          x0: x,
          x1: x,
          yref: "paper",
          y0: 0,
          y1: 1,
          line: { color: paint.edge, width: 1.5, dash: "dash" },
        };
      }),
    },
  });
  return [
    draw(describe),
    legend([swatch(0, "▮"), "That it was at this time (UTC)"], [swatch(5, "╎"), "The tracks on either side"]),
  ];
}

export function regionChart(draw, region) {
  const grid = {
    type: "contour",
    x: region.range_km,
    y: region.range_rate_mps,
    z: region.control_distance_mps,
    hoverinfo: "skip",
    showscale: false,
  };
  const describe = (paint) => ({
    traces: [
      {
        ...grid,
        ncontours: 8,
        contours: { coloring: "none", showlabels: true, labelfont: { size: 10, color: paint.muted } },
        line: { color: paint.edge, width: 0.6 },
      },
      // Plotly shades where a constraint does not hold.
      {
        ...grid,
        contours: { type: "constraint", operation: ">", value: region.admissible_mps },
        fillcolor: paint.faint(paint.series(0), 0.14),
        line: { color: paint.series(0), width: 2 },
      },
      markers(
        paint,
        1,
        region.samples.map(([x, y]) => ({ x, y })),
        { marker: { size: 4.5, opacity: 0.75 } },
      ),
    ],
    layout: {
      xaxis: { title: "Range from the centroid (km)", zeroline: false, showgrid: false },
      yaxis: { title: "Range rate (m/s)", zeroline: false, showgrid: false },
    },
  });
  const key = legend(
    [swatch(0, "━"), `Admissible: up to ${speed(region.admissible_mps)} m/s`],
    [swatch(5, "─"), "Control distance (m/s)"],
    [swatch(1), "Sampled orbits"],
  );
  return [draw(describe), key];
}

const hourOf = (epoch) => (Date.parse(epoch) / 3_600_000) % 24;

/** The object's maneuvers by time of day and size, with `chosen` ringed. */
export function habitChart(draw, maneuvers, chosen) {
  const place = (maneuver) => ({ x: hourOf(maneuver.epoch), y: maneuver.delta_v_mps });
  const describe = (paint) => ({
    traces: [
      ...maneuverMarkers(paint, maneuvers, place, { cliponaxis: false }),
      markers(paint, 5, [place(chosen)], {
        cliponaxis: false,
        marker: { symbol: "circle-open", size: 20, color: paint.text },
      }),
    ],
    layout: {
      xaxis: { title: "Hour of the day (UTC)", range: [0, 24], dtick: 3, zeroline: false },
      yaxis: logAxis("Δv (m/s)", [chosen, ...maneuvers].map((each) => each.delta_v_mps).filter(Boolean)),
    },
  });
  return [draw(describe), legend(...kindLegendItems(maneuvers), [swatch(5, "◯"), "This one"])];
}
