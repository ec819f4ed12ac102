// What surrounds every page: navigation, the state of the connection, banners and notices.
import { feed, listen } from "./feed.js";
import { faultTitle, faultWords, isFirstStart } from "./faults.js";
import { counted, minute, sentence } from "./format.js";
import { notices } from "./notices.js";
import { forgetKey } from "./session.js";
import { badge } from "./ui/badges.js";
import { button, fill, h } from "./ui/dom.js";

const SECTIONS = {
  "": "Overview",
  maneuvers: "Maneuvers",
  approaches: "Approaches",
  belt: "Belt",
  tracks: "Tracks",
  sensors: "Sensors",
  activity: "Activity",
};
const THEMES = { "": "Auto", light: "Light", dark: "Dark", red: "Red" };
const CAUSES = { upgrade: "after an upgrade", settings: "with new settings", operator: "at an operator's request" };

export function frame(key) {
  const main = h("main");
  const tabs = new Map(Object.entries(SECTIONS).map(([name, text]) => [name, h("a", { href: `#/${name}` }, text)]));
  const clock = h("span", { class: "muted minor" });
  const pulse = h("span");
  const warning = h("span", { class: "minor", title: "The overview says what to do" });
  const alarm = h("p", { class: "banner bad", role: "alert", hidden: true });
  const simulated = h("p", { class: "banner info" }, "Simulated data: nothing here is real.");
  const reprocessing = h("p", { class: "banner info", hidden: true });
  const tools = [clock, warning, pulse, themeChooser(), button("Sign out", signOut, { title: `${key.name} (${key.role})` })];
  const bar = h(
    "div",
    { class: "bar" },
    button("Skip to the page", () => main.querySelector("h1").focus(), { class: "skip" }),
    h("a", { class: "brand", href: "#/" }, "burntrack"),
    h("nav", { "aria-label": "Pages" }, [...tabs.values()], h("a", { href: "docs" }, "API")),
    h("div", { class: "tools" }, tools),
  );
  fill(document.body, h("header", { class: "top" }, bar, alarm, simulated, reprocessing), main, notices());

  const update = () => {
    // The sign-in page says that the key was refused.
    if (feed.failure?.status === 401) return location.reload();
    clock.textContent = `${minute(Date.now())} UTC`;
    fill(pulse, pulseBadge());
    const warned = feed.status?.faults.find((each) => !each.stops_work);
    fill(warning, warned && badge("warn", faultTitle(warned)));
    warning.hidden = !warned;
    simulated.hidden = !feed.status?.simulated;
    reprocessing.hidden = !feed.status?.reprocessing;
    if (!reprocessing.hidden) reprocessing.textContent = reprocessingText(feed.status.reprocessing);
    document.body.classList.toggle("stale", Boolean(feed.failure));
    const text = feed.failure ? staleText() : stoppedText();
    alarm.hidden = !text;
    // An alert is read aloud each time it is written.
    if (text && alarm.textContent !== text) alarm.textContent = text;
  };
  listen(update);
  update();
  addEventListener("keydown", focusSearch);

  const markSection = (section) => {
    for (const [name, tab] of tabs) tab.ariaCurrent = name === section ? "page" : null;
  };
  return { main, markSection };
}

function pulseBadge() {
  if (feed.failure) return badge("bad", "Stale");
  const { idle, faults, pending_tracks } = feed.status;
  const gravest = faults.find((each) => each.stops_work);
  if (gravest) return badge("bad", faultTitle(gravest));
  if (idle) return badge("good", "Live");
  return badge("info", pending_tracks ? counted(pending_tracks, "to do", "to do") : "Computing");
}

function reprocessingText({ cause, reached, fraction }) {
  const progress = `${Math.floor(100 * fraction)} % done, up to ${minute(reached)} UTC`;
  return `The catalog is being computed again ${CAUSES[cause]}: ${progress}. New tracks wait until then.`;
}

function stoppedText() {
  const fault = feed.status.faults.find((each) => each.stops_work && !isFirstStart(each, feed.status));
  return fault && `New tracks are not being computed. ${faultWords(fault)}`;
}

function staleText() {
  const since = feed.heardAt ? ` This is the catalog as of ${minute(feed.heardAt)} UTC.` : "";
  return `${sentence(feed.failure.message)}${since} Retrying; if it lasts, check the network and that burntrack is up.`;
}

function themeChooser() {
  const onchange = (event) => {
    localStorage.setItem("burntrack.theme", event.target.value);
    dispatchEvent(new Event("themechosen"));
  };
  const options = Object.entries(THEMES).map(([value, text]) => h("option", { value }, text));
  const select = h("select", { "aria-label": "Theme", onchange }, options);
  const follow = () => (select.value = localStorage.getItem("burntrack.theme") ?? "");
  addEventListener("themeapplied", follow);
  follow();
  return select;
}

function signOut() {
  forgetKey();
  location.reload();
}

function focusSearch(event) {
  const search = document.querySelector("input[type=search]");
  if (event.key !== "/" || !search || event.target.matches("input, select")) return;
  event.preventDefault();
  search.focus();
}
