// An object's planned maneuvers, and what became of them.
import { route, send } from "../api.js";
import { KINDS, MISSING, duration, fixed, sentence, speed } from "../format.js";
import { badge } from "../ui/badges.js";
import { h, muted } from "../ui/dom.js";
import { ask, buttonFor } from "../ui/forms.js";
import { maneuverLink } from "../ui/links.js";
import { live, panel } from "../ui/panel.js";
import { pagedTable, timeCell } from "../ui/table.js";

const PLANS_A_PAGE = 6;
const TONES = { pending: "info", flown: "good", not_flown: "warn" };
// Plans are quoted to the minute.
const ON_TIME_S = 60;

/** `plans` is a source. An object without any gets no panel. */
export function plansPanel(plans) {
  const drawTable = pagedTable(PLANS_A_PAGE);
  return live(
    plans,
    (all) => all.length > 0 && panel("Planned maneuvers", drawTable(COLUMNS, all)),
    () => null,
  );
}

const COLUMNS = [
  { title: "When (UTC)", cell: (plan) => timeCell(plan.epoch) },
  { title: "Plan", cell: (plan) => plan.id, minor: true },
  { title: "Kind", cell: (plan) => KINDS[plan.kind], minor: true },
  { title: "Δv (m/s)", cell: (plan) => speed(plan.delta_v_mps), number: true },
  { title: "Outcome", cell: ({ status }) => badge(TONES[status] ?? "quiet", status.replace("_", " ")) },
  { title: "Against the plan", cell: comparison, prose: true },
  { title: "Action", cell: (plan) => (plan.status === "flown" ? MISSING : cancelButton(plan)) },
];

function comparison({ status, reason, flown, delta_v_mps, maneuver_ids }) {
  if (status !== "flown") return muted(sentence(reason));
  if (!flown) return maneuverLink(maneuver_ids[0], "Its maneuver");
  const size = `${fixed(100 * flown.size_ratio, 1)} ± ${fixed((100 * flown.delta_v_sigma_mps) / delta_v_mps, 1)}%`;
  const onTime = Math.abs(flown.delay_s) < Math.max(ON_TIME_S, 2 * flown.delay_sigma_s);
  const timing = onTime ? "on time" : `${duration(1000 * flown.delay_s)} ${flown.delay_s > 0 ? "late" : "early"}`;
  return maneuverLink(maneuver_ids[0], `${size} of its size, ${timing}`);
}

function cancelButton({ id, object_id }) {
  const warning = h("p", {}, "Predictions will no longer assume it. Submit it again to bring it back.");
  const cancel = () => send("DELETE", route`objects/${object_id}/planned-maneuvers/${id}`);
  return buttonFor("submit", "Cancel…", () => ask(`Cancel plan ${id}`, [warning], "Cancel the plan", cancel));
}
