// Signs in, then shows the page that the address names.
import { startFeed } from "./feed.js";
import { frame } from "./frame.js";
import { activityPage } from "./pages/activity.js";
import { approachesPage } from "./pages/approaches.js";
import { beltPage } from "./pages/belt.js";
import { maneuverPage } from "./pages/maneuver.js";
import { maneuversPage } from "./pages/maneuvers.js";
import { objectPage } from "./pages/object.js";
import { overviewPage } from "./pages/overview.js";
import { pairPage } from "./pages/pair.js";
import { sensorPage } from "./pages/sensor.js";
import { sensorsPage } from "./pages/sensors.js";
import { signIn } from "./pages/sign-in.js";
import { trackPage } from "./pages/track.js";
import { tracksPage } from "./pages/tracks.js";
import { onKeyChangedElsewhere, takeKeyFromAddress } from "./session.js";
import { fill, h } from "./ui/dom.js";
import { heading } from "./ui/panel.js";
import { View } from "./view.js";

const LISTS = new Map([
  ["", overviewPage],
  ["objects", overviewPage],
  ["maneuvers", maneuversPage],
  ["approaches", approachesPage],
  ["belt", beltPage],
  ["tracks", tracksPage],
  ["sensors", sensorsPage],
  ["activity", activityPage],
]);
const DETAILS = new Map([
  ["objects", objectPage],
  ["maneuvers", maneuverPage],
  ["approaches", pairPage],
  ["tracks", trackPage],
  ["sensors", sensorPage],
]);

const missingPage = () => heading("There is no such page", h("a", { href: "#/" }, "Go to the overview"));

let view = null;
let shown = null;

function show() {
  view?.leave();
  view = new View(location.hash);
  document.querySelector("dialog")?.close();
  const page = (view.id ? DETAILS : LISTS).get(view.section) ?? missingPage;
  fill(shown.main, page(view));
  shown.markSection(view.section === "objects" ? "" : view.section);
  scrollTo(0, 0);
}

addEventListener("hashchange", () => {
  if (location.hash.startsWith("#key=")) return location.reload();
  if (!shown) return;
  show();
  shown.main.querySelector("h1").focus({ preventScroll: true });
});
onKeyChangedElsewhere(() => location.reload());
// A file that misses the drop zone must not replace the dashboard.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}

const key = await signIn(takeKeyFromAddress());
await startFeed();
shown = frame(key);
show();
