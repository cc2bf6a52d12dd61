// Building the page. Text only ever goes in as text nodes, so no name or message can become markup.

import { stationName } from "./catalog.js";

const MOST_COLUMNS_ON_A_PHONE = 5;
const SEVERITIES = ["serious", "caution", "info"];

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...present(children));
  return node;
}

/** `container` is an element or its id. */
export function show(container, ...children) {
  (typeof container === "string" ? document.getElementById(container) : container).replaceChildren(
    ...present(children),
  );
}

function present(children) {
  return children.flat(Infinity).filter(Boolean);
}

export function link(href, ...children) {
  return element("a", { href }, ...children);
}

export function button(label, onClick, attributes = {}) {
  const node = element("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", onClick);
  return node;
}

export function actions(...children) {
  return element("div", { class: "actions" }, ...children);
}

export function titled(title, ...children) {
  return element("div", { class: "titled" }, element("h2", {}, title), actions(...children));
}

export function pair(...children) {
  return element("div", { class: "pair" }, ...children);
}

export function stack(...children) {
  return element("div", { class: "stack" }, ...children);
}

export function quiet(...children) {
  return element("p", { class: "quiet" }, ...children);
}

/** Each row is [label, value, note]. */
export function figures(rows, kind = "") {
  const figure = ([label, value, note]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, value, note && element("small", {}, note)));
  return element("dl", { class: `figures ${kind}` }, rows.filter(Boolean).map(figure));
}

/** The first `words` columns hold text and may wrap; the others hold figures. */
export function table(caption, header, rows, { strong = -1, words = 1 } = {}) {
  const cells = (tag, row) =>
    row.map((cell, place) =>
      element(tag, place < words ? { class: "words" } : { "data-label": header?.[place] ?? "" }, cell),
    );
  const body = rows.map((row, place) => element("tr", place === strong ? { class: "strong" } : {}, cells("td", row)));
  const head = header && element("thead", {}, element("tr", {}, cells("th", header)));
  const whole = element(
    "table",
    header?.length > MOST_COLUMNS_ON_A_PHONE ? { class: "broad" } : {},
    element("caption", {}, caption),
    head,
    element("tbody", {}, body),
  );
  return element("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": caption }, whole);
}

/** Each is a warning of the API's, or what to show for one of the page's own. The gravest come first. */
export function notices(warnings) {
  const severity = (warning) => warning.severity ?? "caution";
  const item = (warning) =>
    element(
      "li",
      { class: severity(warning) },
      severity(warning) === "serious" && element("strong", {}, "Likely wrong. "),
      warning.message ? inWords(warning.message) : warning,
    );
  const items = SEVERITIES.flatMap((each) => warnings.filter((warning) => warning && severity(warning) === each)).map(
    item,
  );
  return items.length > 0 && element("ul", { class: "notices" }, items);
}

/** A message for programs, with stations by name and fields in plain words. */
export function inWords(message) {
  return message
    .replace(/`([^`]+)`/g, (_, name) => `“${name.replace(/(?<=[a-z])[_.](?=[a-z])/g, " ")}”`)
    .replace(/\bstn_\w+/g, stationName);
}

/** `options` are [value, text]. It keeps its choice if that is still among them, and otherwise takes the first. */
export function offer(select, options, chosen = select.value) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value, false, value === chosen)));
}

/** Resolves to whether the user pressed `action`. */
export function confirmed(question, action, ...body) {
  const dialog = element("dialog", { "aria-label": question });
  const cancel = button("Cancel", () => dialog.close(), { autofocus: "" });
  const accept = button(action, () => dialog.close("yes"), { class: "danger" });
  show(dialog, stack(element("h2", {}, question), body, actions(accept, cancel)));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}
