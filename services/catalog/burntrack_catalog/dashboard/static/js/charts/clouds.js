// The particles of an object's hypotheses.
import { wrapped } from "../format.js";
import { markers } from "./plot.js";

// Columns of `particle_figures`.
const PLANES = {
  drift: [
    { column: 0, title: "Longitude (° east)" },
    { column: 1, title: "Drift (°/day)" },
  ],
  shape: [
    { column: 2, title: "Inclination (°)" },
    { column: 3, title: "Eccentricity" },
  ],
};

export function cloudsChart(draw, hypotheses, plane) {
  const [across, up] = PLANES[plane];
  const centre = hypotheses[0].particle_figures[0][0];
  const coordinate = (figures, { column }) => (column ? figures[column] : centre + wrapped(figures[0] - centre));
  const cloud = (paint) => (hypothesis, series) => {
    const points = hypothesis.particle_figures.map((each) => ({
      x: coordinate(each, across),
      y: coordinate(each, up),
    }));
    return markers(paint, series, points, {
      marker: { size: 4.5, opacity: 0.3 + 0.6 * Math.sqrt(hypothesis.probability) },
    });
  };
  return draw((paint) => ({
    // The most probable is drawn last, on top.
    traces: hypotheses.map(cloud(paint)).reverse(),
    layout: {
      xaxis: { title: across.title, zeroline: false, nticks: 5 },
      yaxis: { title: up.title, zeroline: false },
      uirevision: plane,
    },
  }));
}
