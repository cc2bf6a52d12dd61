// Building the page. Text only ever goes in as text nodes, so no name or message can become markup.

import { number } from "./format.js";

const MOST_COLUMNS_ON_A_PHONE = 5;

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

export function small(...children) {
  return children.some(Boolean) && element("small", {}, ...children);
}

/** Each row is [label, value, note]. */
export function figures(rows, kind = "") {
  const figure = ([label, value, note]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, value, small(note)));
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
    header?.length > MOST_COLUMNS_ON_A_PHONE || words > 1 ? { class: "broad" } : {},
    element("caption", {}, caption),
    head,
    element("tbody", {}, body),
  );
  return element("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": caption }, whole);
}

/** What `draw` makes of the items that have come, and a button for more. `fetchPage` takes a cursor, as lists do. */
export async function paged(fetchPage, draw) {
  const [container, items] = [stack(), []];
  async function extend(cursor) {
    const page = await fetchPage(cursor);
    items.push(...page.items);
    const more = ({ target }) => {
      target.disabled = true;
      extend(page.next_cursor).then(
        () => container.querySelector(".scroll").focus({ preventScroll: true }),
        () => (target.disabled = false),
      );
    };
    show(container, items.length > 0 && draw(items), page.next_cursor && actions(button("Show more", more)));
  }
  await extend(null);
  return items.length > 0 && container;
}

/** The same for a list that is at hand, of which the first `most` are drawn until all are asked for. */
export function abridged(items, most, draw) {
  const showAll = () => {
    show(container, draw(items));
    container.querySelector(".scroll").focus({ preventScroll: true });
  };
  const rest = items.length > most && actions(button(`Show all ${number(items.length, 0)}`, showAll));
  const container = stack(draw(items.slice(0, most)), rest);
  return container;
}

/** `options` are [value, text]. It keeps its choice if that is still among them, and otherwise takes the first. */
export function offer(select, options, chosen = select.value) {
  // An open menu would close if its options were made anew.
  if (String(options) !== String([...select.options].map(({ value, text }) => [value, text])))
    select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  select.value = options.some(([value]) => value === chosen) ? chosen : options[0]?.[0];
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
