// The contract form: from its controls to a request, and from an address or a stored quote back to them.

import { books } from "../kit/catalog.js";
import { offer } from "../kit/dom.js";
import { asTyped, controls, fieldRefusal, fillForm, oneAtATime, readForm, showRelevantFields } from "../kit/forms.js";
import { ON_HISTORY } from "../views/price.js";
import { PRESETS, QUANTILES, proposals, sideOf } from "./defaults.js";
import { legs, loadLegs, settleLegs } from "./legs.js";

const LADDERS = { high: [0.5, 0.6, 0.7, 0.8, 0.9, 0.95], low: [0.05, 0.1, 0.2, 0.3, 0.4, 0.5], both: [0.3, 0.4, 0.5, 0.6, 0.7] };
// A stored request has these to reproduce itself. Terms that are edited are priced on the latest data.
const PINNED = /(^|\.)(revision|valuation_id|record|capital)(\.|$)/;

export const form = document.getElementById("quote-form");
const control = (name) => form.elements.namedItem(name);
const value = (name) => control(name).value;
const side = () => sideOf(value("contract.payoff.type"), value("contract.payoff.direction"));
/** What was last proposed, and the choices that other terms last followed. */
let last;

/** `values` are text by control name. What they leave out is proposed. */
export async function loadForm(values) {
  offer(control("book_id"), [["", "None"], ...(await books()).map(({ id, name }) => [id, name])]);
  form.reset();
  loadLegs(values);
  fillForm(form, Object.fromEntries(Object.entries(values).filter(([name]) => !name.startsWith("basket."))));
  if (!("contract.payoff.strike_quantile" in values)) control("contract.payoff.strike_quantile").value = QUANTILES[side()];
  await propose((name) => !(name in values));
}

/** Brings the proposed terms and the menus into line with what has been entered. */
export const settle = oneAtATime(async () => {
  followPreset();
  followSide();
  await propose((name, group) => Object.keys(group).every((each) => value(each) === last.proposed[each]));
});

async function propose(isFree) {
  const apply = () => {
    const proposed = {};
    // Group by group, since the trade date follows the period.
    for (const place of proposals(value, legs()).keys()) {
      const group = proposals(value, legs())[place];
      for (const name of Object.keys(group).filter((each) => isFree(each, group))) control(name).value = group[name];
      Object.assign(proposed, group);
    }
    last = { proposed, side: side(), preset: value("contract.preset") };
  };
  // The daily value decides which models are offered, and the model in which hemisphere the seasons lie.
  apply();
  await settleLegs(() => value("contract.index.element"));
  apply();
  control("contract.payoff.limit").labels[0].textContent = value("contract.payoff.type") === "binary" ? "Pays, money" : "Limit, money";
  showRelevantFields(form);
}

function followPreset() {
  const terms = PRESETS[value("contract.preset")];
  if (!terms) return;
  if (value("contract.preset") !== last.preset) fillForm(form, terms);
  else if (value("contract.index.unit") !== terms["contract.index.unit"]) control("contract.preset").value = "";
}

/** A call at 0.8 becomes the put that is as far out of the money. */
function followSide() {
  const quantile = control("contract.payoff.strike_quantile");
  if (side() === last.side) return;
  const isMirrored = ![side(), last.side].includes("both") && quantile.value !== "";
  quantile.value = isMirrored ? Number((1 - quantile.value).toFixed(12)) : QUANTILES[side()];
}

/** Text by control name, for the page's address: all that a new form would not have by itself. */
export function formState() {
  const initial = (each) => (each.options ? each.options[0]?.value : each.defaultValue);
  const isSaid = (each) => each.name.endsWith("_id") && each.name !== "book_id" || each.value !== initial(each) || (last.proposed[each.name] ?? each.value) !== each.value;
  return Object.fromEntries(controls(form).filter(isSaid).map((each) => [each.name, each.value]));
}

/** The terms that have been entered, without those that were only proposed. */
export function enteredTerms() {
  return Object.fromEntries(Object.entries(formState()).filter(([name, text]) => last.proposed[name] !== text));
}

export function readRequest() {
  const { strike_as: _, load, basket, contract, ...request } = readForm(form);
  const { index, payoff } = contract;
  const onHistory = ON_HISTORY.includes(request.method);
  if (payoff.type === "binary" && payoff.limit === undefined) throw fieldRefusal("contract.payoff.limit", "Give the sum that the binary pays.");
  if (payoff.type !== "binary" && payoff.tick === undefined) throw fieldRefusal("contract.payoff.tick", "Give the money that a point pays.");
  if (payoff.currency) payoff.currency = payoff.currency.toUpperCase();
  if (load === "marginal") request.premium = { ...request.premium, capital: "marginal" };
  if (request.premium && !request.premium.discount_rate) delete request.premium.trade_date;
  for (const [place, [, set]] of legs().entries()) {
    if (!set && !onHistory) throw fieldRefusal(`basket.${place}.parameter_set_id`, "Choose a model, or the method Burn.");
  }
  const known = request.valuation_date ?? legs().map(([station]) => station?.last_date ?? "").toSorted()[0];
  if (!request.ladder?.strikes && known < index.end && !["collar", "strangle"].includes(payoff.type)) {
    request.ladder = { ...request.ladder, strike_quantiles: LADDERS[side()] };
  }
  return { ...request, contract, ...placeOf(Object.values(basket ?? {})) };
}

/** One station with no weight is no basket. */
function placeOf(basket) {
  return basket.length === 1 && control("basket.0.weight").closest("[hidden]") ? basket[0] : { basket };
}

/** Returns the fields of the quote's request that the form has no control for. */
export async function loadQuote(quote) {
  const { parameter_set_id, forecast, station_id: _, basket, ...request } = quote.request;
  const written = request.contract;
  const { tick, limit, currency, direction } = quote.contract.payoff;
  const contract = {
    preset: written.preset,
    index: { ...quote.contract.index, daily_mean: written.index.daily_mean },
    payoff: { ...written.payoff, tick, limit, currency, direction },
  };
  const places = (basket ?? [{ parameter_set_id, forecast }]).map((leg, place) => ({ ...leg, station_id: (quote.basket?.[place] ?? quote).station_id }));
  const { std_share, cost_of_capital, capital } = request.premium ?? {};
  const values = {
    ...Object.fromEntries(["contract.payoff.limit", "contract.payoff.currency", "premium.trade_date"].map((name) => [name, ""])),
    ...Object.fromEntries(places.flatMap((_, place) => ["station_id", "parameter_set_id"].map((name) => [`basket.${place}.${name}`, ""]))),
    strike_as: written.payoff.strike_quantile || written.payoff.lower_strike_quantile ? "quantile" : "points",
    load: cost_of_capital ? capital : std_share ? "std" : "",
  };
  const isOwnLadder = String(request.ladder?.strike_quantiles) === String(LADDERS[sideOf(written.payoff.type, direction)]);
  const lost = [];
  for (const [name, given] of leaves({ ...request, contract, basket: { ...places } })) {
    if (PINNED.test(name) || (isOwnLadder && name === "ladder.strike_quantiles")) continue;
    const target = name.startsWith("basket.") ? { dataset: {} } : control(name);
    if (!target || (Array.isArray(given) && (!("numbers" in target.dataset) || given.includes(null)))) lost.push(name);
    else if (!isUnsaid(name, given)) values[name] = asTyped(target, given);
  }
  await loadForm(values);
  return lost;
}

/** The API writes its defaults into a stored request. */
function isUnsaid(name, given) {
  return (given === 0 && /^(premium\.|seed)/.test(name)) || (name === "method" && given === "auto") || (name === "risk_level" && given === 0.99);
}

/** Each is [dotted path, value]. An array is one value. */
function leaves(object, prefix = "") {
  return Object.entries(object).flatMap(([name, each]) => {
    if (each === null || each === undefined) return [];
    return typeof each === "object" && !Array.isArray(each) ? leaves(each, `${prefix}${name}.`) : [[prefix + name, each]];
  });
}
