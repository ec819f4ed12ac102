// One track: whose it is, and how it fits.
import { get, route } from "../api.js";
import { chart } from "../charts/plot.js";
import { pointResidualsChart } from "../charts/residuals.js";
import { counted, duration, fixed, minute, percent, second, sentence, signed } from "../format.js";
import { trackActions } from "../parts/track-actions.js";
import { rmsArcsec } from "../parts/track-table.js";
import { about } from "../source.js";
import { badge, stateBadge } from "../ui/badges.js";
import { columns, empty, message } from "../ui/dom.js";
import { objectLink, sensorLink } from "../ui/links.js";
import { detailPage, figuresPanel, heading, live, panel } from "../ui/panel.js";
import { pagedTable, timeCell } from "../ui/table.js";

const POINTS_A_PAGE = 10;

export function trackPage(view) {
  const source = view.source(() => get(route`tracks/${view.id}`), about("track", "catalog"));
  const draw = chart(view, "Each point's residual", "square");
  const drawTable = pagedTable(POINTS_A_PAGE);
  const residuals = ({ fit, observations }) =>
    fit
      ? pointResidualsChart(draw, observations.times, fit)
      : empty("Residuals appear once the track is fitted to an orbit.");
  const points = ({ fit, observations: { times, ra_deg, dec_deg } }) => {
    const listed = [
      { title: "Time (UTC)", cell: (row) => timeCell(times[row], second) },
      { title: "RA (°)", cell: (row) => fixed(ra_deg[row], 6), number: true },
      { title: "Dec (°)", cell: (row) => signed(dec_deg[row], 6), number: true },
      fit?.rejected_points.length > 0 && {
        title: "Use",
        cell: (row) => fit.rejected_points.includes(row) && badge("warn", "rejected"),
      },
    ];
    return drawTable(listed, [...times.keys()]);
  };
  return detailPage(source, "Track", summary, () =>
    columns(panel("Residuals", live(source, residuals)), panel("Observations", live(source, points))),
  );
}

function summary(track) {
  const { fit, status } = track;
  const length = duration(Date.parse(track.end) - Date.parse(track.start));
  const label = track.label ? `labelled ${track.label}` : "unlabelled";
  const retry = track.retry_at && ` It will be tried again at ${second(track.retry_at)} UTC.`;
  return [
    heading(
      `Track ${track.track_id}`,
      [stateBadge(status), track.assigned && badge("info", "assigned by an operator")],
      trackActions(track),
    ),
    track.reason && message({ failed: "bad", correlated: "quiet" }[status] ?? "warn", sentence(track.reason), retry),
    figuresPanel(
      [
        "Object",
        objectLink(track.object_id),
        track.object_id ? `Probability ${percent(track.probability)}; ${label}` : `It is ${label}`,
      ],
      ["Sensor", sensorLink(track.sensor_id), `Received ${minute(track.received_at)} UTC`],
      ["Start (UTC)", second(track.start), `${counted(track.points, "point")} over ${length}`],
      fit && [
        "RMS residual",
        `${fixed(rmsArcsec(fit), 2)}″`,
        `${counted(fit.rejected_points.length, "point")} rejected`,
      ],
      fit && [
        "From the prediction",
        `${fixed(Math.hypot(...fit.innovation_arcsec.slice(0, 2)), 2)}″`,
        "Without a new maneuver",
      ],
    ),
  ];
}
