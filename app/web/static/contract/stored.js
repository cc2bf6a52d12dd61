// From a stored quote back to the contract form.

import { asTyped } from "../kit/forms.js";
import { LADDERS, sideOf } from "./defaults.js";
import { form, loadForm } from "./form.js";

// A stored request has these to reproduce itself. Terms that are edited are priced on the latest data.
const PINNED = /(^|\.)(revision|valuation_id|record|capital|use_forecast)(\.|$)/;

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
  const places = (basket ?? [{ parameter_set_id, forecast }]).map((leg, place) => ({
    ...leg,
    forecast: isOwnChoice(leg.forecast, request) ? leg.forecast : null,
    station_id: (quote.basket?.[place] ?? quote).station_id,
  }));
  const { std_share, cost_of_capital, capital } = request.premium ?? {};
  const values = {
    ...Object.fromEntries(
      ["contract.payoff.limit", "contract.payoff.currency", "premium.trade_date"].map((name) => [name, ""]),
    ),
    ...Object.fromEntries(
      places.flatMap((_, place) => ["station_id", "parameter_set_id"].map((name) => [`basket.${place}.${name}`, ""])),
    ),
    strike_as: written.payoff.strike_quantile || written.payoff.lower_strike_quantile ? "quantile" : "points",
    load: cost_of_capital ? capital : std_share ? "std" : "",
  };
  const isOwnLadder =
    String(request.ladder?.strike_quantiles) === String(LADDERS[sideOf(written.payoff.type, direction)]);
  const lost = [];
  for (const [name, given] of leaves({ ...request, contract, basket: { ...places } })) {
    if (PINNED.test(name) || (isOwnLadder && name === "ladder.strike_quantiles")) continue;
    const target = name.startsWith("basket.") ? { dataset: {} } : form.elements.namedItem(name);
    if (
      !target ||
      (Array.isArray(given) && (!("numbers" in target.dataset || "words" in target.dataset) || given.includes(null)))
    )
      lost.push(name);
    else if (!isUnsaid(name, given)) values[name] = asTyped(target, given);
  }
  await loadForm(values, { keepPeriod: true });
  return lost;
}

/** A price for today moves on to the latest forecast, as it does to the latest days. */
function isOwnChoice(forecast, request) {
  return Boolean(request.valuation_date) || (forecast?.bias ?? forecast?.error_sd ?? null) !== null;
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
