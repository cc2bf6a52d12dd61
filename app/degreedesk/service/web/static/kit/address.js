// A page's state is its address, so a reload, a link or the Back button finds the work again.

import { query, ROOT } from "./api.js";

const PAGE = document.body.dataset.page;
const LAST = "degreedesk-address-";
const CONTRACT = "degreedesk-contract";

export function parameters() {
  return new URLSearchParams(location.search);
}

export function parameter(name) {
  return parameters().get(name);
}

/** This page's fields, with these changes; null removes one. */
export function here(changes) {
  return { ...Object.fromEntries(parameters()), ...changes };
}

export function addressOf(page, fields = {}) {
  return `${ROOT}/${page === "price" ? "" : `desk/${page}`}${query(fields)}`;
}

export function sheetAddress(quoteId) {
  return addressOf("price", { sheet: quoteId });
}

/** This page with other fields, as a step that Back undoes. It never resolves, so what awaits it cannot act again. */
export function visit(fields) {
  location.assign(addressOf(PAGE, fields));
  return new Promise(() => {});
}

/** Changes some fields of the address in place; null removes one. */
export function note(changes) {
  const next = parameters();
  for (const [name, value] of Object.entries(changes)) value === null ? next.delete(name) : next.set(name, value);
  replace(next);
}

export function replace(fields) {
  const text = String(new URLSearchParams(fields));
  history.replaceState(null, "", addressOf(PAGE) + (text && `?${text}`));
  remember();
}

/** So that the menu leads back to each page as it was left, in this tab. */
export function remember() {
  sessionStorage.setItem(LAST + PAGE, location.search);
}

export function lastAddress(page) {
  return addressOf(page) + (sessionStorage.getItem(LAST + page) ?? "");
}

export function lastFields(page) {
  return Object.fromEntries(new URLSearchParams(sessionStorage.getItem(LAST + page) ?? ""));
}

/** The menu no longer leads to this thing, once it is deleted. */
export function forget(id) {
  for (const name of Object.keys(sessionStorage))
    if (name.startsWith(LAST) && name !== `${LAST}price` && sessionStorage.getItem(name).includes(id))
      sessionStorage.removeItem(name);
}

/** What the user chose of a contract, for another station. An override was a choice about that one alone. */
export function rememberContract(choices) {
  const terms = Object.entries(choices).filter(([name]) => !/^(basket\.|accept$)/.test(name));
  sessionStorage.setItem(CONTRACT, JSON.stringify(Object.fromEntries(terms)));
}

/** The contract that was last worked on, on another station, model or forecast. */
export function pricingAddress({ station, set, forecast }) {
  const terms = JSON.parse(sessionStorage.getItem(CONTRACT)) ?? {};
  // A model says which daily value is meant, and a forecast which days.
  if (set) delete terms["contract.index.element"];
  if (forecast) for (const name of ["contract.index.start", "contract.index.end", "valuation_date"]) delete terms[name];
  const leg = { station_id: station?.id, parameter_set_id: set?.id, "forecast.id": forecast?.id };
  for (const [name, id] of Object.entries(leg)) if (id) terms[`basket.0.${name}`] = id;
  return `${addressOf("price")}?${new URLSearchParams(terms)}`;
}
