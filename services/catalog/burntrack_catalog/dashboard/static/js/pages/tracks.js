// Submit files, and work through the tracks that need a decision.
import { get } from "../api.js";
import { trackColumns } from "../parts/track-table.js";
import { uploadPanel } from "../parts/upload.js";
import { about } from "../source.js";
import { choice, searchBox, wired } from "../ui/controls.js";
import { empty, row } from "../ui/dom.js";
import { link } from "../ui/links.js";
import { heading, live, panel } from "../ui/panel.js";
import { growingList, table } from "../ui/table.js";

const OPEN = ["uncorrelated", "doubtful", "failed"];
const FILTERS = [
  ["open", "To decide"],
  ["uncorrelated", "Uncorrelated"],
  ["doubtful", "Doubtful"],
  ["failed", "Failed"],
  ["pending", "Waiting"],
  ["withdrawn", "Withdrawn"],
  ["all", "All"],
];

export function tracksPage(view) {
  const filter = choice(view, "show", "Show", FILTERS);
  const search = searchBox(view, "id", "Find by exact track id");
  const owners = { object: view.get("object"), sensor: view.get("sensor") };
  const load = (limit) => {
    const status = search.value || filter.value === "all" ? null : filter.value === "open" ? OPEN : filter.value;
    return get("tracks", { ...owners, status, track_id: search.value, order: "desc", limit });
  };
  const { source, more } = growingList(view, load, about("track", "catalog"));
  const nothing = () => {
    if (search.value) return "No track has exactly this id.";
    if (filter.value === "all") return "There are no tracks yet. Submit a file above.";
    return filter.value === "open"
      ? "No track needs a decision. Choose All to see the others."
      : "No track is in this state.";
  };
  const list = (page) =>
    page.items.length ? [table(trackColumns({ withActions: true }), page.items), more(page)] : empty(nothing());
  const only = owners.object || owners.sensor;
  return [
    heading("Tracks", only && row(`Of ${only} only.`, link("tracks", "Show all", { show: "all" }))),
    !only && uploadPanel(view),
    panel(
      "Stored tracks",
      live(source, list),
      wired([filter, search], () => source.reload()),
    ),
  ];
}
