// The contract: its one state, and the request that it makes.

import { price } from "../kit/api.js";
import { INDICES, PAYOFFS, paysFixedSum } from "../kit/catalogue.js";
import { offer } from "../kit/dom.js";
import { fieldRefusal, oneAtATime, readForm, showRelevantFields } from "../kit/forms.js";
import { books } from "../kit/lookup.js";
import { bookName, named } from "../kit/names.js";
import { FormState } from "../kit/state.js";
import { ON_HISTORY } from "../views/price.js";
import { legs, loadLegs, showLegs } from "./legs.js";
import { contractProposals, LADDERS, LEFT_TO_THE_SERVICE, sideOf } from "./proposals.js";

export const form = document.getElementById("quote-form");
/** All but the stations, each of which has its own. */
export const terms = FormState.of(
  form,
  contractProposals(() => terms, legs),
);

form.addEventListener("input", showTerms);

/** `values` are text by control name, and are all taken as chosen. */
export async function loadForm(values) {
  const gone = values.book_id && !books().some(({ id }) => id === values.book_id) ? [{ id: values.book_id }] : [];
  offer(form.elements.book_id, [["", "None"], ...named([...books(), ...gone], bookName)]);
  terms.load(values);
  await loadLegs(values, terms);
  showTerms();
  terms.unfold((name) => terms.value(name) !== terms.proposal(name) && terms.value(name) !== "");
}

function showTerms() {
  showLegs();
  terms.show();
  showRelevantFields(form);
}

/** Text by control name, for the page's address. */
export function choices() {
  return Object.assign({}, ...legs.map((leg) => leg.choices()), terms.choices());
}

/** Fetches what the terms now need. The form then holds a whole contract. */
export const settle = oneAtATime(async () => {
  await Promise.all(legs.map((leg) => leg.load()));
  showTerms();
  await fixStrikes();
});

/** Strikes that are wanted in points start where their quantiles lie, and stay there. */
async function fixStrikes() {
  const names = PAYOFFS[terms.value("contract.payoff.type")].strikes;
  const open = () => names.filter((name) => terms.choice(`contract.payoff.${name}`) === undefined);
  if (terms.value("strike_as") !== "points" || !open().length) return;
  const { ladder: _ladder, premium: _premium, book_id: _book, ...request } = readRequest();
  for (const name of names) {
    const quantile = Number(terms.value(`contract.payoff.${name}_quantile`));
    Object.assign(request.contract.payoff, { [name]: null, [`${name}_quantile`]: quantile });
  }
  const before = JSON.stringify(choices());
  // Where no quantile can be had, the strike stays blank and is asked for.
  const priced = await price(request).catch((refusal) => {
    if (!["already_settled", "too_much_work"].includes(refusal.code)) throw refusal;
  });
  if (!priced || before !== JSON.stringify(choices())) return;
  // A count or an extreme comes in steps, and a strike that was rounded could fall on the other side of one.
  const decimals = INDICES[request.contract.index.type].is_sum ? 2 : 9;
  for (const name of open()) terms.choose(`contract.payoff.${name}`, Number(priced[name].toFixed(decimals)));
  showTerms();
}

/** Valuing a stored quote on another day marks it, so its strikes stay, unless a quantile was expressly asked for. */
export function keepStrikes({ contract: { payoff } }) {
  if (terms.choice("strike_as") !== undefined) return;
  terms.choose("strike_as", "points");
  for (const name of PAYOFFS[payoff.type].strikes) terms.choose(`contract.payoff.${name}`, payoff[name]);
  showTerms();
}

export function readRequest() {
  const unsaid = LEFT_TO_THE_SERVICE.filter((name) => terms.choice(name) === undefined);
  const { strike_as: _, load, basket, contract, ...request } = readForm(form, unsaid);
  const { index, payoff } = contract;
  const { strikes } = PAYOFFS[payoff.type];
  if (paysFixedSum(payoff) && payoff.limit === undefined)
    throw fieldRefusal("contract.payoff.limit", `Give the sum that the ${payoff.type} pays.`);
  if (!paysFixedSum(payoff) && payoff.tick === undefined)
    throw fieldRefusal("contract.payoff.tick", "Give the money that a point pays.");
  if (index.unit === "C" && !contract.preset) delete index.unit; // it would vouch for a base of 65
  if (payoff.currency) payoff.currency = payoff.currency.toUpperCase();
  if (load === "marginal") request.premium = { ...request.premium, capital: "marginal" };
  if (request.premium && !request.premium.discount_rate) delete request.premium.trade_date;
  for (const [place, leg] of legs.entries())
    if (!leg.state.value("parameter_set_id") && !ON_HISTORY.includes(request.method))
      throw fieldRefusal(`basket.${place}.parameter_set_id`, "Choose a model, or the method Burn.");
  const known = request.valuation_date ?? legs.map((leg) => leg.lastDay).toSorted()[0];
  if (!request.ladder?.strikes && known < index.end && strikes.length === 1)
    request.ladder = { ...request.ladder, strike_quantiles: LADDERS[sideOf(payoff)] };
  const places = Object.values(basket ?? {});
  // One station with no weight is no basket.
  return { ...request, contract, ...(places.length === 1 && !legs[0].isWeighted ? places[0] : { basket: places }) };
}
