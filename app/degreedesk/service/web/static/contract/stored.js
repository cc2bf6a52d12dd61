// From a stored quote back to the contract form: that very contract, with its strikes in points.

import { paysFixedSum } from "../kit/catalogue.js";
import { daysAfter } from "../kit/format.js";
import { asTyped } from "../kit/forms.js";
import { loadForecasts } from "../kit/lookup.js";
import { hasOwnErrors } from "../views/forecast.js";
import { isOnModel } from "../views/price.js";
import { form, loadForm } from "./form.js";
import { LADDERS, sideOf } from "./proposals.js";

// A stored request has these to reproduce itself. Terms that are edited are priced on the latest data.
const PINNED = /(^|\.)(revision|valuation_id|record|capital)(\.|$)/;
const UNPROPOSED = ["valuation_date", "contract.payoff.currency"];

/** Returns the fields of the quote's request that the form has no control for. */
export async function loadQuote(quote) {
  const { parameter_set_id, forecast, station_id: _, basket, ...request } = quote.request;
  const { limit, ...payoff } = quote.contract.payoff;
  const quantiles = leaves(request.contract.payoff).filter(([name]) => name.endsWith("_quantile"));
  const places = (basket ?? [{ parameter_set_id, forecast }]).map((leg, place) => ({
    ...leg,
    parameter_set_id: leg.parameter_set_id ?? "",
    station_id: (quote.basket?.[place] ?? quote).station_id ?? "",
  }));
  const { std_share, cost_of_capital, capital } = request.premium ?? {};
  const values = {
    ...Object.fromEntries(UNPROPOSED.map((name) => [name, ""])),
    [paysFixedSum(payoff) ? "payout" : "contract.payoff.limit"]: limit ?? "",
    strike_as: "points",
    load: cost_of_capital ? capital : std_share ? "std" : "",
  };
  const fixed = {
    ...request,
    ...(await chosenForecasts(quote, places)),
    contract: { ...quote.contract, payoff: { ...payoff, ...Object.fromEntries(quantiles) } },
  };
  const isOwnLadder = String(request.ladder?.strike_quantiles) === String(LADDERS[sideOf(payoff)]);
  const lost = [];
  for (const [name, given] of leaves(fixed)) {
    if (PINNED.test(name) || (isOwnLadder && name === "ladder.strike_quantiles")) continue;
    const target = name.startsWith("basket.") ? { dataset: {} } : form.elements.namedItem(name);
    const takesList = target && ("numbers" in target.dataset || "words" in target.dataset);
    if (!target || (Array.isArray(given) && (!takesList || given.includes(null)))) lost.push(name);
    else if (!isUnsaid(name, given)) values[name] = asTyped(target, given);
  }
  await loadForm(values);
  return lost;
}

/**
 * A stored request names its forecasts, or none, whether or not they were chosen. They were if the service would have
 * taken others. Otherwise the terms move on to the latest forecast, as they do to the latest days.
 */
async function chosenForecasts({ request, contract, created_at: made, method, valuation_date }, legs) {
  const lastIssue = daysAfter(request.valuation_date ?? made.slice(0, 10), 1);
  const isUsable = ({ issued, last_date }) =>
    issued <= lastIssue &&
    issued <= contract.index.end &&
    last_date >= contract.index.start &&
    last_date > valuation_date;
  const usable = await Promise.all(
    legs.map(async (leg) => (leg.station_id ? (await loadForecasts(leg.station_id)).filter(isUsable) : [])),
  );
  const latestThen = usable.map((all) => all.find((each) => new Date(each.created_at) <= new Date(made)));
  const isIgnored = isOnModel({ method }) && legs.some((leg, place) => !leg.forecast && latestThen[place]);
  const isChosen = (forecast, place) =>
    isIgnored ||
    hasOwnErrors(forecast) ||
    forecast.id !== latestThen[place]?.id ||
    (request.valuation_date && forecast.id !== usable[place][0].id);
  const own = legs.map((leg, place) => ({
    ...leg,
    forecast: leg.forecast && isChosen(leg.forecast, place) ? leg.forecast : null,
  }));
  return { basket: { ...own }, use_forecast: isIgnored ? false : null };
}

/** The API writes its defaults into a stored request. */
function isUnsaid(name, given) {
  return given === { method: "auto", risk_level: 0.99, seed: 0 }[name] || (given === 0 && name.startsWith("premium."));
}

/** Each is [dotted path, value]. An array is one value. */
function leaves(object, prefix = "") {
  return Object.entries(object).flatMap(([name, each]) => {
    if (each === null || each === undefined) return [];
    return typeof each === "object" && !Array.isArray(each)
      ? leaves(each, `${prefix}${name}.`)
      : [[prefix + name, each]];
  });
}
