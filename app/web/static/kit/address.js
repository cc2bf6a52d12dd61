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

export function addressOf(page, fields = {}) {
  return `${ROOT}/${page === "price" ? "" : `desk/${page}`}${query(fields)}`;
}

export function sheetAddress(quoteId) {
  return addressOf("price", { sheet: quoteId });
}

/** This page with other fields, as a step that Back undoes. */
export function visit(fields) {
  location.assign(addressOf(PAGE, fields));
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

export function lastParameter(page, name) {
  return new URLSearchParams(sessionStorage.getItem(LAST + page) ?? "").get(name);
}

/** For pages whose last address may name something that has been deleted. */
export function forget(...pages) {
  for (const page of pages) sessionStorage.removeItem(LAST + page);
}

export function rememberContract(fields) {
  const terms = Object.entries(fields).filter(([name]) => !name.startsWith("basket."));
  sessionStorage.setItem(CONTRACT, JSON.stringify(Object.fromEntries(terms)));
}

/** The contract that was last worked on, on another station, model or forecast. */
export function pricingAddress({ station, set, forecast }, terms = {}) {
  const leg = {
    "basket.0.station_id": station.id,
    "basket.0.parameter_set_id": set?.id,
    "basket.0.forecast.id": forecast?.id,
  };
  const fields = {
    ...JSON.parse(sessionStorage.getItem(CONTRACT)),
    "contract.index.element": set?.element,
    ...leg,
    ...terms,
  };
  return `${addressOf("price")}?${new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined))}`;
}
