// Residuals in right ascension and declination over time.
import { counted, minute, second, signed } from "../format.js";
import { address } from "../ui/links.js";
import { axisOf, legend, markers, rowsLayout, swatch } from "./plot.js";

const AXES = [{ title: "RA cos Dec (″)" }, { title: "Dec (″)" }];
const ROW_GAP = 0.1;

const pair = ([ra, dec]) => `RA ${signed(ra, 2)}″, Dec ${signed(dec, 2)}″`;

/** Each group is { name, series, points }, and each point { x, arcsec: [RA, Dec], tip, href? }. */
function pairChart(draw, groups, uirevision) {
  const describe = (paint) => ({
    traces: groups.flatMap(({ series, points }) =>
      AXES.map((_, axis) => {
        const placed = points.map((point) => ({ ...point, y: point.arcsec[axis] }));
        return markers(paint, series, placed, { yaxis: axisOf(axis), marker: { size: 6, opacity: 0.85 } });
      }),
    ),
    layout: {
      ...rowsLayout(
        paint,
        AXES.map((axis) => ({ ...axis, zerolinecolor: paint.edge })),
        ROW_GAP,
      ),
      uirevision,
    },
  });
  return [draw(describe), legend(...groups.map(({ name, series }) => [swatch(series), name]))];
}

/** A point for each track, by sensor. `field` is mean_arcsec or innovation_arcsec. */
export function trackResidualsChart(draw, residuals, field, revision = field) {
  const sensors = [...new Set(residuals.map((each) => each.sensor_id))].sort();
  const point = (track) => ({
    x: track.epoch,
    arcsec: track[field],
    href: address("tracks", track.id),
    tip: [
      `Track ${track.track_id}`,
      `${track.object_id}, from ${track.sensor_id}`,
      `${minute(track.epoch)} UTC`,
      pair(track[field]),
    ],
  });
  const groups = sensors.map((sensor, series) => {
    const points = residuals.filter((each) => each.sensor_id === sensor).map(point);
    return { name: `${sensor} (${counted(points.length, "track")})`, series, points };
  });
  return pairChart(draw, groups, revision);
}

/** A point for each observation of one track. */
export function pointResidualsChart(draw, times, fit) {
  const rejected = new Set(fit.rejected_points);
  const points = fit.residuals_arcsec.map((arcsec, row) => ({
    x: times[row],
    arcsec,
    tip: [`${second(times[row])} UTC`, pair(arcsec)],
  }));
  const groups = [
    { name: "Used", series: 0, points: points.filter((_, row) => !rejected.has(row)) },
    { name: "Rejected as an outlier", series: 1, points: points.filter((_, row) => rejected.has(row)) },
  ];
  return pairChart(
    draw,
    groups.filter((group) => group.points.length),
  );
}
