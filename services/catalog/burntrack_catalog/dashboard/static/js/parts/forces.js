// What has been learned of the forces on an object: radiation pressure, random forces, and whether it can maneuver.
import { srpChart } from "../charts/history.js";
import { chart } from "../charts/plot.js";
import { decimalsFor, fixed, percent } from "../format.js";
import { figures, live, panel } from "../ui/panel.js";

const MM_PER_M = 1000;

/** `past` holds the object's states, and `estimate` is the choice between smoothed and online ones. */
export function forcesPanel(view, object, past, estimate) {
  const draw = chart(view, "Radiation pressure coefficient over time");
  const history = ({ states, revision }) => states.length > 0 && srpChart(draw, states, estimate.value, revision);
  return panel("Forces", [live(object, learned), live(past, history)]);
}

function learned({ estimate, pattern }) {
  if (!estimate) return null;
  const { srp_m2_kg: srp, srp_sigma_m2_kg: sigma } = estimate;
  const { noise, active_probability: active } = pattern ?? {};
  const decimals = decimalsFor(sigma);
  const items = [["B", `${fixed(srp, decimals)} m²/kg`, `± ${fixed(sigma, decimals)}; reflectivity × area / mass`]];
  if (noise) {
    const impulses = noise.impulses_rtn_mps_sqrt_day.map((each) => fixed(each * MM_PER_M, 1)).join(", ");
    items.push(
      ["B varies", `${fixed(noise.srp_variation_m2_kg, decimals)} m²/kg`, "in a day, beyond the usual"],
      ["Random forces", `${impulses} mm/s`, "in a day: radial, transverse, normal"],
    );
  }
  if (active != null) items.push(["Able to maneuver", percent(active), "from its type and its past"]);
  return figures(...items);
}
