// Forms and dialogs. What the server refuses is shown in the form, which keeps what was typed.
import { pollNow } from "../feed.js";
import { sentence } from "../format.js";
import { may } from "../session.js";
import { button, fill, h, message, note, row } from "./dom.js";

let fieldCount = 0;

export function field(label, control, hint) {
  control.id = `field-${++fieldCount}`;
  const remark = hint && Object.assign(note(hint), { id: `${control.id}-hint` });
  if (remark) control.setAttribute("aria-describedby", remark.id);
  return h("div", { class: "field" }, h("label", { for: control.id }, label), control, remark);
}

export const fields = (...children) => h("div", { class: "fields" }, children);

/** `submit` gets the fields' values by name, and may throw. */
export function form(content, action, submit, ...otherButtons) {
  const outcome = h("div", { role: "alert", hidden: true });
  const go = h("button", { class: "primary" }, action);
  let busy = false;
  const onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = outcome.hidden = true;
    try {
      await submit(Object.fromEntries(new FormData(event.target)));
    } catch (error) {
      fill(outcome, message("bad", sentence(error.message))).hidden = false;
    }
    busy = false;
  };
  return h("form", { class: "stack", onsubmit }, content, outcome, row(go, otherButtons));
}

/** Asks before a change to the catalog. */
export function ask(title, content, action, submit) {
  const confirm = async (values) => {
    await submit(values);
    dialog.close();
    pollNow();
  };
  const body = form(
    content,
    action,
    confirm,
    button("Cancel", () => dialog.close()),
  );
  const attributes = { class: "panel", "aria-label": title, onclose: () => dialog.remove() };
  const dialog = h("dialog", attributes, h("h2", {}, title), body);
  document.body.append(dialog);
  dialog.showModal();
}

/** Disabled, with the reason, for a key without the role. */
export function buttonFor(role, text, onclick, attributes) {
  const refusal = may(role) ? {} : { disabled: true, title: `This needs a key with the role ${role}.` };
  return button(text, onclick, { ...attributes, ...refusal });
}
