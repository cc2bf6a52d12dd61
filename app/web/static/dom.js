// Building the page. Text only ever goes in as text nodes, so no name or message can become markup.

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter(present));
  return node;
}

export function show(container, ...children) {
  container.replaceChildren(...children.filter(present));
}

function present(child) {
  return child !== null && child !== undefined && child !== false;
}

/** Each row is [label, value, note]. */
export function figures(rows, kind = "") {
  const figure = ([label, value, note]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, value, note ? element("small", {}, note) : null));
  return element("dl", { class: `figures ${kind}` }, ...rows.filter(Boolean).map(figure));
}

export function table(caption, header, rows, strongRow = -1) {
  const cells = (tag, row) => row.map((cell) => element(tag, {}, cell));
  const body = rows.map((row, place) => element("tr", place === strongRow ? { class: "strong" } : {}, ...cells("td", row)));
  const head = header && element("thead", {}, element("tr", {}, ...cells("th", header)));
  const whole = element("table", {}, element("caption", {}, caption), head, element("tbody", {}, ...body));
  return element("div", { class: "scroll" }, whole);
}

export function notices(warnings) {
  return element("ul", { class: "notices" }, ...warnings.map((warning) => element("li", {}, warning.message)));
}

export function pair(...children) {
  return element("div", { class: "pair" }, ...children);
}

export function quiet(...children) {
  return element("p", { class: "quiet" }, ...children);
}

export function number(value, decimals = 2) {
  if (value === null || value === undefined) return "–";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" };
  return value.toLocaleString("en-US", digits);
}

export function significant(value, digits = 3) {
  return value === null || value === undefined ? "–" : value.toLocaleString("en-US", { maximumSignificantDigits: digits });
}

export function percent(share, decimals = 1) {
  return share === null || share === undefined ? "–" : `${number(100 * share, decimals)}%`;
}
