// Adding a stored quote to a book, with what it would do to the book's risk.

import { addressOf, here, visit } from "../kit/address.js";
import { pick, price, route, store } from "../kit/api.js";
import { actions, figures, link, quiet, show } from "../kit/dom.js";
import { counted, listed, term } from "../kit/format.js";
import { fieldRefusal, fillForm, oneAtATime, onSubmit, overrider, readForm } from "../kit/forms.js";
import { legsOf, loadForecasts } from "../kit/lookup.js";
import { warningList } from "../kit/messages.js";
import { hasOwnErrors } from "../views/forecast.js";
import { marginalFigure } from "../views/price.js";
import { describeContract, describeDetails, describePlace } from "../views/terms.js";
import { needsValuing, readValuation, form as valuationForm } from "./form.js";

const form = document.getElementById("position-form");
const view = document.getElementById("marginal-view");
const VALUE_FIRST = "Press Value first. Its marginal risk is then measured on that valuation.";

/** Returns the function that shows it, given the book's positions. */
export function offerQuote(book, quote) {
  let edits = 0;
  const measure = oneAtATime(async () => {
    const at = edits;
    const body = await marginalView(book, quote).catch(unmeasured);
    if (at !== edits) return;
    show(view, body);
    view.setAttribute("aria-busy", false);
  });
  const measureAnew = () => {
    edits += 1;
    view.setAttribute("aria-busy", true);
    return measure();
  };
  fillForm(form, { premium: String(Number(quote.premium.total.toFixed(Math.abs(quote.premium.total) < 1 ? 6 : 2))) });
  form.addEventListener("input", ({ target }) => target.name !== "premium" && measureAnew());
  valuationForm.addEventListener("input", measureAnew);
  onSubmit(form, async () => {
    const { side, quantity, premium } = readPosition();
    await store(route`/v1/books/${book.id}/positions`, {
      quote_id: quote.id,
      quantity: side === "sell" ? quantity : -quantity,
      premium,
    });
    await visit(here({ quote: null, valuation: null }));
  });
  return (positions) => {
    const numbers = positions.filter((each) => each.quote_id === quote.id).map((each) => `#${each.number}`);
    document.getElementById("addition").hidden = false;
    show(
      "addition-terms",
      quiet(
        link(addressOf("price", { quote: quote.id }), describeContract(quote.contract)),
        `, on ${describePlace(quote)}. ${describeDetails(quote.contract)}.`,
      ),
      warningList([numbers.length > 0 && `The book already holds this quote, as ${numbers.join(" and ")}.`]),
    );
    return measureAnew();
  };
}

function readPosition() {
  const position = readForm(form);
  if (!(position.quantity > 0)) throw fieldRefusal("quantity", "Give a number of contracts above 0.");
  return position;
}

function unmeasured(refusal) {
  if (refusal.code === "too_much_work") return quiet(VALUE_FIRST);
  const cause = { lead: "Its marginal risk cannot be measured. ", message: refusal.message };
  return [warningList([cause]), actions(overrider(valuationForm, refusal))];
}

async function marginalView(book, quote) {
  const { side, quantity } = readPosition();
  if (side === "buy") return quiet("Marginal risk is that of selling. For a purchase, add it and value the book.");
  if (needsValuing()) return quiet(VALUE_FIRST);
  const { forecasts, accept = [], scenarios: _, ...valuation } = readValuation();
  if (!valuation.valuation_date) return quiet("Give the day that the book is valued on.");
  const legs = await Promise.all(
    legsOf(quote).map(async (leg) => {
      const own = forecasts.length ? await loadForecasts(leg.station_id) : [];
      const forecast = forecasts.find(({ id }) => own.some((each) => each.id === id));
      return { ...pick(leg, ["parameter_set_id", "station_id", "weight"]), forecast };
    }),
  );
  const { tick, limit } = quote.contract.payoff;
  // So many contracts are one with so many times the money, and risk does not grow in proportion.
  const payoff = { ...quote.contract.payoff, tick: tick && tick * quantity, limit: limit && limit * quantity };
  const priced = await price({
    ...valuation,
    ...(quote.basket ? { basket: legs } : legs[0]),
    accept: [...new Set([...accept, ...(quote.request.accept ?? [])])],
    book_id: book.id,
    contract: { ...quote.contract, payoff },
  });
  const level = `${term(100 * priced.risk.level)}%`;
  const forecastsUsed = priced.forecast_ids.length;
  const hasOwnView =
    quote.valuation_date === priced.valuation_date &&
    (String(quote.forecast_ids ?? quote.forecast?.id ?? "") !== String(priced.forecast_ids) ||
      legsOf(quote.request).some((leg) => hasOwnErrors(leg.forecast)));
  return [
    figures([
      marginalFigure(priced, "cvar", `Adds to CVaR ${level}`),
      marginalFigure(priced, "var", `Adds to VaR ${level}`),
      ["Its CVaR alone", listed(priced.risk.cvar)],
      ["Its expected payout", listed(priced.expected_payoff), `quoted at ${listed(quantity * quote.expected_payoff)}`],
    ]),
    quiet(
      `On the terms under “Value the book”: as of ${priced.valuation_date}, with ${forecastsUsed ? counted(forecastsUsed, "forecast") : "no forecast"} for this contract.`,
      hasOwnView && " The quote took another view of the forecast, which a position does not keep.",
    ),
    warningList(priced.warnings),
  ];
}
