// An operator's corrections to an object.
import { get, route, send } from "../api.js";
import { fill, h, row } from "../ui/dom.js";
import { ask, buttonFor, field } from "../ui/forms.js";

const SUGGESTIONS = 20;

export function objectActions({ id, custody, aliases }) {
  const action = (text, explanation, method, what, extra) => {
    const submit = (values) => send(method, `${route`objects/${id}`}/${what}`, { json: extra && values });
    return buttonFor("operate", `${text}…`, () =>
      ask(`${text} ${id}`, [h("p", {}, explanation), extra?.()], text, submit),
    );
  };
  if (custody === "merged") return action("Unmerge", "It gets its own tracks back.", "DELETE", "merge");
  if (custody === "retired") return action("Reinstate", "It takes tracks again.", "DELETE", "retirement");
  const addAlias = () => {
    const input = h("input", { name: "alias", required: true, autocomplete: "off", maxlength: 128 });
    const hint = "Labels, search and addresses take it as this object's name.";
    ask(`Add an alias of ${id}`, [field("Alias", input, hint)], "Add", (json) =>
      send("PUT", route`objects/${id}/aliases`, { json }),
    );
  };
  const removeAlias = () =>
    ask(`Remove an alias of ${id}`, [aliasChoice(aliases)], "Remove", ({ alias }) =>
      send("DELETE", route`objects/${id}/aliases`, { query: { alias } }),
    );
  return row(
    buttonFor("operate", "Add alias…", addAlias),
    aliases.length > 0 && buttonFor("operate", "Remove alias…", removeAlias),
    action(
      "Merge",
      "The other object gets its tracks, and is recomputed. You can take this back.",
      "PUT",
      "merge",
      () => objectField("into", "Into object"),
    ),
    action("Retire", "It takes no more tracks, and its history stays. You can take this back.", "PUT", "retirement"),
  );
}

function aliasChoice(aliases) {
  const options = aliases.map((alias) => h("option", { value: alias }, alias));
  return field("Alias", h("select", { name: "alias" }, options), "If it was an object's id, that object comes back.");
}

/** A field that suggests objects of the catalog as one types. */
export function objectField(name, label, { value, hint, required = true } = {}) {
  const suggestions = h("datalist", { id: "object-suggestions" });
  const suggest = async () => {
    const search = input.value;
    // Suggestions are a convenience: without them the field still works.
    const page = await get("objects", { search, limit: SUGGESTIONS }).catch(() => ({ items: [] }));
    if (search === input.value)
      fill(
        suggestions,
        page.items.map((object) => h("option", { value: object.id }, object.name)),
      );
  };
  const input = h("input", {
    name,
    value,
    required,
    list: suggestions.id,
    autocomplete: "off",
    maxlength: 200,
    oninput: suggest,
  });
  suggest();
  return [field(label, input, hint), suggestions];
}
