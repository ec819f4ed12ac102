// An operator's decisions on a track.
import { route, send } from "../api.js";
import { h } from "../ui/dom.js";
import { ask, buttonFor } from "../ui/forms.js";
import { objectField } from "./object-actions.js";

export function trackActions(track) {
  const path = route`tracks/${track.id}`;
  const action = (text, explanation, submit, extra) => {
    const title = `${text} track ${track.track_id}`;
    return buttonFor("operate", `${text}…`, () => ask(title, [h("p", {}, explanation), extra?.()], text, submit), {
      "aria-label": title,
    });
  };
  const owner = () => {
    const hint = "Leave it empty to say that the track is of no catalogued object.";
    return objectField("object", "Object", { value: track.object_id ?? track.label, hint, required: false });
  };
  const assign = ({ object }) => send("PUT", `${path}/assignment`, { json: { object_id: object.trim() || null } });
  const actions =
    track.status === "withdrawn"
      ? [action("Restore", "It counts again.", () => send("POST", `${path}/restore`))]
      : [
          track.status === "failed" &&
            action("Retry", "It gets a fresh set of attempts.", () => send("POST", `${path}/retry`)),
          track.assigned &&
            action("Unassign", "The catalog decides again whose it is.", () => send("DELETE", `${path}/assignment`)),
          action("Assign", "Your choice overrules the catalog's, and what follows is recomputed.", assign, owner),
          action("Withdraw", "The catalog is recomputed without it. It stays stored, and you can restore it.", () =>
            send("DELETE", path),
          ),
        ];
  return h("div", { class: "row actions" }, actions);
}
