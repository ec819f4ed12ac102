// Asks for a key, unless a link or an earlier visit gave a good one.
import { ApiError, send } from "../api.js";
import { sentence } from "../format.js";
import { forgetKey, setRole, storeKey, storedKey } from "../session.js";
import { empty, fill, h, message, note } from "../ui/dom.js";
import { field, form } from "../ui/forms.js";
import { heading } from "../ui/panel.js";

const RETRY_MS = 2000;

/** Resolves with what the API says of the key. The address stays, so a shared link opens once signed in. */
export async function signIn(linkedKey) {
  const known = linkedKey || storedKey();
  while (known) {
    try {
      return await accept(known);
    } catch (error) {
      if (!error.mayPass) {
        if (known === storedKey()) forgetKey();
        return askForKey(error);
      }
      fill(document.body, h("main", {}, empty(sentence(error.message), " Retrying; check that burntrack is up.")));
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
  return askForKey(null);
}

async function accept(secret) {
  // A header can hold nothing else.
  if (!/^[ -~]+$/.test(secret)) throw new ApiError(401, "this is not a key: copy it again, whole");
  const key = await send("GET", "key", { key: secret });
  storeKey(secret);
  setRole(key.role);
  return key;
}

function askForKey(refusal) {
  return new Promise((resolve) => {
    const input = h("input", { name: "key", type: "password", required: true, autocomplete: "current-password" });
    const code = (text) => h("code", {}, text);
    const content = [
      heading("Sign in"),
      refusal && message("warn", sentence(refusal.message)),
      field("Key", input),
      note(
        "Open the link that ",
        code("burntrack up"),
        " printed, or make a key with ",
        code("burntrack keys create"),
        ".",
      ),
      note("This browser keeps the key until you sign out."),
    ];
    const signing = form(content, "Sign in", async ({ key }) => resolve(await accept(key.trim())));
    const brand = h("span", { class: "brand" }, "burntrack");
    fill(document.body, h("main", { class: "sign-in" }, brand, h("div", { class: "panel" }, signing)));
    input.focus();
  });
}
