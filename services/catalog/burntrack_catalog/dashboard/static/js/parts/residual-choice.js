// Which residual of a track is shown.
import { choice } from "../ui/controls.js";
import { note } from "../ui/dom.js";

const MEANINGS = {
  mean_arcsec: "Each track's mean, against the orbit that it has updated.",
  innovation_arcsec: "Each track against the prediction from earlier ones. Maneuvers show as spikes.",
};

export const residualChoice = (view) =>
  choice(view, "residuals", "Residuals", [
    ["mean_arcsec", "After the fit"],
    ["innovation_arcsec", "Before it"],
  ]);

export const residualNote = (control) => note(MEANINGS[control.value]);
