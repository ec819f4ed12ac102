// Elements from values. Strings become text nodes, so no name is ever read as markup.

/** Attributes that start with "on" are listeners. Children may be nested lists; null, false and "" are left out. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  const wanted = children.flat(Infinity).filter((child) => child != null && child !== false && child !== "");
  const present = [...element.childNodes];
  // Putting the same nodes back would interrupt someone who types in them.
  if (wanted.length !== present.length || wanted.some((child, index) => child !== present[index])) {
    element.replaceChildren(...wanted);
  }
  return element;
}

/** Like `fill`, but the keyboard's focus and sideways scrolling stay where they were. */
export function refill(element, ...children) {
  const focused = element.contains(document.activeElement) ? document.activeElement : null;
  const twins = () =>
    [...element.querySelectorAll(focused.tagName)].filter((each) => identity(each) === identity(focused));
  const place = focused && twins().indexOf(focused);
  const scrollers = () => [...element.querySelectorAll(".scroll")];
  const offsets = scrollers().map((each) => each.scrollLeft);
  fill(element, children);
  scrollers().forEach((each, index) => offsets[index] && each.scrollTo(offsets[index], 0));
  if (focused) twins()[place]?.focus({ preventScroll: true });
  return element;
}

const identity = (element) => element.getAttribute("href") ?? element.ariaLabel ?? element.textContent;

export const button = (text, onclick, attributes) => h("button", { type: "button", onclick, ...attributes }, text);
export const row = (...children) => h("div", { class: "row" }, children);
export const stack = (...children) => h("div", { class: "stack" }, children);
export const columns = (...children) => h("div", { class: "columns" }, children);
export const unevenColumns = (wide, narrow) => h("div", { class: "columns uneven" }, wide, narrow);
export const muted = (...children) => h("span", { class: "muted" }, children);
export const note = (...children) => h("p", { class: "note" }, children);
export const empty = (...children) => h("p", { class: "empty" }, children);
export const message = (tone, ...children) => h("p", { class: `message ${tone}` }, children);
export const joined = (items, separator = ", ") => items.flatMap((item, index) => (index ? [separator, item] : [item]));
