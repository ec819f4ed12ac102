// Files to download. A plain link cannot carry the key, so each is fetched and then saved.
import { request, route } from "../api.js";
import { sentence } from "../format.js";
import { button, fill, h, message, note, row, stack } from "../ui/dom.js";

const FORMATS = {
  oem: "Ephemeris (OEM)",
  opm: "State and maneuvers (OPM)",
  tle: "TLE",
  omm: "Mean elements (OMM)",
  tdm: "Tracks (TDM)",
  "states-csv": "States (CSV)",
  "maneuvers-csv": "Maneuvers (CSV)",
};
// Long enough for the browser to have begun saving.
const KEPT_MS = 60_000;

export const downloads = (objectId) => downloadButtons(route`objects/${objectId}/export`, FORMATS);

/** A button for each of `formats`, an object of a route's `format` to the button's text. */
export function downloadButtons(path, formats, query = () => ({})) {
  const outcome = h("div", { class: "stack", role: "status" });
  const download = async (format) => {
    fill(outcome, note("Preparing…"));
    try {
      fill(outcome, note(await save(await request("GET", path, { query: { ...query(), format } }))));
    } catch (error) {
      fill(outcome, message("bad", sentence(error.message)));
    }
  };
  return stack(row(Object.entries(formats).map(([format, text]) => button(text, () => download(format)))), outcome);
}

async function save(response) {
  const [, name] = response.headers.get("Content-Disposition").match(/filename="(.*)"/);
  const href = URL.createObjectURL(await response.blob());
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
  const misfit = response.headers.get("X-Fit-RMS-Km");
  const standIn = response.headers.get("X-Stand-In-Catalog-Number");
  return [
    `Saved ${name}.`,
    misfit && `Its elements fit the prediction to ${misfit} km rms.`,
    standIn && `Catalog number ${standIn} is a stand-in: add the true one as an alias.`,
  ]
    .filter(Boolean)
    .join(" ");
}
