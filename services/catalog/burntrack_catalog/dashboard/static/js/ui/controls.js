// Filters and switches whose value is part of the address.
import { button, h } from "./dom.js";

// Browsers limit how often the address may change, and a list need not follow every key.
const TYPING_PAUSE_MS = 120;

/** One of `options`, a list of [value, text]. `.value` is the chosen one; `.onchange` may be set. */
export function choice(view, name, label, options, usual = options[0][0]) {
  const control = {
    value: options.some(([value]) => value === view.get(name)) ? view.get(name) : usual,
    onchange: () => {},
  };
  const press = () => buttons.forEach((each, index) => (each.ariaPressed = options[index][0] === control.value));
  const choose = (value) => {
    control.value = value;
    view.set(name, value === usual ? "" : value);
    press();
    control.onchange();
  };
  const buttons = options.map(([value, text]) => button(text, () => choose(value)));
  press();
  control.element = h("div", { class: "choice", role: "group", "aria-label": label }, buttons);
  return control;
}

/** The same for text. */
export function searchBox(view, name, label) {
  const control = { value: view.get(name), onchange: () => {} };
  let timer;
  const settle = () => {
    if (view.signal.aborted) return;
    control.value = control.element.value.trim();
    view.set(name, control.value);
    control.onchange();
  };
  const oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(settle, TYPING_PAUSE_MS);
  };
  control.element = h("input", {
    type: "search",
    value: control.value,
    placeholder: label,
    "aria-label": label,
    oninput,
  });
  return control;
}

/** Calls `listener` when any of the controls changes, and returns their elements. */
export function wired(controls, listener) {
  for (const control of controls) control.onchange = listener;
  return controls.map((control) => control.element);
}
