// Announces maneuvers, approaches, breakups and discoveries on whatever page is open.
import { listen } from "./feed.js";
import { counted } from "./format.js";
import { button, h } from "./ui/dom.js";
import { eventLink, link } from "./ui/links.js";

const ANNOUNCED = new Set([
  "maneuver.suspected",
  "maneuver.confirmed",
  "maneuver.retracted",
  "approach.appeared",
  "object.discovered",
]);
// These never go under in a heap of other news.
const GRAVE = new Set(["breakup.confirmed", "breakup.retracted"]);
const MOST_AT_ONCE = 3;
const SHOWN_MS = 20_000;

export function notices() {
  const list = h("ul", { class: "notices", "aria-live": "polite", "aria-label": "News" });
  const bySubject = new Map();

  const announce = (subject, content) => {
    const dismiss = () => notice.remove();
    const notice = h("li", { class: "panel notice" }, content, button("×", dismiss, { "aria-label": "Dismiss" }));
    content.addEventListener("click", dismiss);
    bySubject.get(subject)?.remove();
    bySubject.set(subject, notice);
    list.append(notice);
    if (list.children.length > MOST_AT_ONCE) list.firstChild.remove();
    const expire = () => {
      if (document.hidden || notice.matches(":hover, :focus-within")) return setTimeout(expire, SHOWN_MS);
      dismiss();
      if (bySubject.get(subject) === notice) bySubject.delete(subject);
    };
    setTimeout(expire, SHOWN_MS);
  };

  listen(({ events }) => {
    const wanted = events.filter((event) => ANNOUNCED.has(event.type));
    const subjectOf = (event) => event.maneuver_id ?? [event.object_id, event.other_object_id].join();
    const latest = new Map(wanted.map((event) => [subjectOf(event), event]));
    if (latest.size > MOST_AT_ONCE) {
      announce(
        "many",
        link("activity", `News of ${counted(latest.size, "maneuver or object", "maneuvers or objects")}`),
      );
    } else {
      for (const [subject, event] of latest) announce(subject, eventLink(event));
    }
    for (const event of events.filter((each) => GRAVE.has(each.type))) {
      announce(`breakup of ${event.object_id}`, eventLink(event));
    }
  });
  return list;
}
