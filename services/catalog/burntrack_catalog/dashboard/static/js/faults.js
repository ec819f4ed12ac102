// The status's faults, as the frame and the overview show them.
import { sentence } from "./format.js";

const TITLES = {
  database_unavailable: "Database down",
  database_frozen: "Database frozen",
  database_read_only: "Database read-only",
  database_full: "Disk full",
  broker_unreachable: "Broker down",
  no_worker: "No worker",
  stalled: "Stalled",
  no_progress: "No progress",
  follow_up_failing: "Background task failing",
  earth_orientation_stale: "Old Earth orientation",
  leap_seconds_stale: "Old leap seconds",
};

export const faultTitle = ({ code }) => TITLES[code] ?? "Fault";
export const faultWords = ({ detail, advice }) => `${sentence(detail)} ${sentence(advice)}`;

/** A new system's worker compiles before it signs on, which is no cause for alarm. */
export const isFirstStart = ({ code }, { latest_track }) => code === "no_worker" && !latest_track;
