// A maneuver's time and size, no more exactly than its tracks settle them.
import { MISSING, minute, percent, speed } from "./format.js";

const SURE_EPOCH_PROBABILITY = 0.9;

/** Burns were sought, and many patterns of them fit. */
export const isUnresolved = ({ resolved, burns }) => !resolved && burns.length > 0;

export const hasSureEpoch = ({ resolved, epoch_probability }) =>
  resolved && epoch_probability >= SURE_EPOCH_PROBABILITY;

export const windowText = ({ window: [start, end] }) => `${minute(start)} to ${minute(end)}`;

/** What must be said beside the epoch of a resolved maneuver, if anything. */
export const epochDoubt = (maneuver) =>
  hasSureEpoch(maneuver) ? "" : ` (${percent(maneuver.epoch_probability)} likely)`;

export const whenText = (maneuver) =>
  maneuver.resolved ? minute(maneuver.epoch) + epochDoubt(maneuver) : windowText(maneuver);

/** In m/s. */
export function deltaVText({ resolved, delta_v_mps, change }) {
  if (resolved) return speed(delta_v_mps);
  if (change?.least_delta_v_mps != null) return `≥ ${speed(change.least_delta_v_mps)}`;
  return delta_v_mps == null ? MISSING : `about ${speed(delta_v_mps)}`;
}
