// The contract form: from its controls to a request, and from an address back to them.

import { books } from "../kit/catalog.js";
import { offer } from "../kit/dom.js";
import { controls, fieldRefusal, fillForm, oneAtATime, readForm, showRelevantFields } from "../kit/forms.js";
import { ON_HISTORY } from "../views/price.js";
import { LADDERS, PERIOD, PRESETS, proposals, QUANTILES, sideOf } from "./defaults.js";
import { legs, loadLegs, settleLegs } from "./legs.js";

export const form = document.getElementById("quote-form");
const control = (name) => form.elements.namedItem(name);
const value = (name) => control(name).value;
const side = () => sideOf(value("contract.payoff.type"), value("contract.payoff.direction"));
/** What was last proposed, and the choices that other terms last followed. */
const last = {};
/** A period that was typed or stored stays, even if it is the season that would be proposed. */
let periodIsGiven = false;

for (const name of PERIOD) control(name).addEventListener("input", () => (periodIsGiven = true));

/** `values` are text by control name. What they leave out is proposed. */
export async function loadForm(values, { keepPeriod = false } = {}) {
  offer(control("book_id"), [["", "None"], ...(await books()).map(({ id, name }) => [id, name])]);
  form.reset();
  loadLegs(values);
  fillForm(form, Object.fromEntries(Object.entries(values).filter(([name]) => !name.startsWith("basket."))));
  if (!("contract.payoff.strike_quantile" in values))
    control("contract.payoff.strike_quantile").value = QUANTILES[side()];
  periodIsGiven = keepPeriod;
  noteChoices();
  await propose((name) => !(name in values));
}

/** Brings the proposed terms and the menus into line with what has been entered. */
export const settle = oneAtATime(async () => {
  followPreset();
  followSide();
  noteChoices();
  const isAsProposed = (group) => Object.keys(group).every((name) => value(name) === last.proposed[name]);
  await propose((name, group) => isAsProposed(group) && !(periodIsGiven && PERIOD.includes(name)));
});

async function propose(isFree) {
  const apply = () => {
    const proposed = {};
    for (const group of proposals(value, legs())) {
      for (const name of Object.keys(group).filter((each) => isFree(each, group))) control(name).value = group[name];
      Object.assign(proposed, group);
    }
    last.proposed = proposed;
  };
  // The daily value decides which models are offered, and the model in which hemisphere the seasons lie.
  apply();
  await settleLegs(() => value("contract.index.element"));
  apply();
  control("contract.payoff.limit").labels[0].textContent =
    value("contract.payoff.type") === "binary" ? "Pays, money" : "Limit, money";
  showRelevantFields(form);
}

function noteChoices() {
  Object.assign(last, { side: side(), preset: value("contract.preset") });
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
  const namesLeg = ({ name }) => /^basket\..*_id$/.test(name);
  const overridesProposal = (each) => each.name in last.proposed && each.value !== last.proposed[each.name];
  const isSaid = (each) => namesLeg(each) || each.value !== initial(each) || overridesProposal(each);
  return Object.fromEntries(
    controls(form)
      .filter(isSaid)
      .map((each) => [each.name, each.value]),
  );
}

/** The terms that have been entered, without those that were only proposed. */
export function enteredTerms() {
  const { accept: _, ...terms } = formState(); // that was a choice about one contract
  return Object.fromEntries(Object.entries(terms).filter(([name, text]) => last.proposed[name] !== text));
}

export function readRequest() {
  const { strike_as: _, load, basket, contract, ...request } = readForm(form);
  const { index, payoff } = contract;
  const onHistory = ON_HISTORY.includes(request.method);
  if (payoff.type === "binary" && payoff.limit === undefined)
    throw fieldRefusal("contract.payoff.limit", "Give the sum that the binary pays.");
  if (payoff.type !== "binary" && payoff.tick === undefined)
    throw fieldRefusal("contract.payoff.tick", "Give the money that a point pays.");
  // Celsius is only the menu's first choice. Stated, it would vouch for a base of 65.
  if (index.unit === "C") delete index.unit;
  if (payoff.currency) payoff.currency = payoff.currency.toUpperCase();
  if (load === "marginal") request.premium = { ...request.premium, capital: "marginal" };
  if (request.premium && !request.premium.discount_rate) delete request.premium.trade_date;
  for (const [place, [, set]] of legs().entries()) {
    if (!set && !onHistory)
      throw fieldRefusal(`basket.${place}.parameter_set_id`, "Choose a model, or the method Burn.");
  }
  const known =
    request.valuation_date ??
    legs()
      .map(([station]) => station?.last_date ?? "")
      .toSorted()[0];
  if (!request.ladder?.strikes && known < index.end && !["collar", "strangle"].includes(payoff.type)) {
    request.ladder = { ...request.ladder, strike_quantiles: LADDERS[side()] };
  }
  return { ...request, contract, ...placeOf(Object.values(basket ?? {})) };
}

/** One station with no weight is no basket. */
function placeOf(basket) {
  return basket.length === 1 && control("basket.0.weight").closest("[hidden]") ? basket[0] : { basket };
}
