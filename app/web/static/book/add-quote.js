// Adding a stored quote to a book, with what it would do to the book's risk.

import { addressOf, visit } from "../kit/address.js";
import { get, pick, post, price, route } from "../kit/api.js";
import { figures, link, notices, quiet, show } from "../kit/dom.js";
import { significant, term } from "../kit/format.js";
import { fieldRefusal, fillForm, oneAtATime, onSubmit, readForm } from "../kit/forms.js";
import { marginalFigure } from "../views/price.js";
import { describeContract, describePlace, strikes } from "../views/terms.js";

const form = document.getElementById("position-form");
const view = document.getElementById("marginal-view");

/** `positions` are the book's. */
export async function offerQuote(book, positions, quoteId) {
  const quote = await get(route`/v1/quotes/${quoteId}`);
  const isBooked = positions.some((each) => each.quote_id === quote.id);
  document.getElementById("addition").hidden = false;
  show(
    "addition-terms",
    quiet(
      link(addressOf("price", { quote: quote.id }), describeContract(quote.contract)),
      `, struck at ${strikes(quote)}, on ${describePlace(quote)}`,
    ),
    notices([isBooked && "The book already holds this quote."]),
  );
  fillForm(form, { premium: String(Number(quote.premium.total.toFixed(Math.abs(quote.premium.total) < 1 ? 6 : 2))) });

  const measure = oneAtATime(async () => {
    const terms = form.elements.side.value + form.elements.quantity.value;
    const body = await marginalView(book, quote).catch((refusal) =>
      notices([{ message: `Its marginal risk cannot be measured. ${adviceOn(refusal, quote)}` }]),
    );
    if (terms !== form.elements.side.value + form.elements.quantity.value) return;
    show(view, body);
    view.setAttribute("aria-busy", false);
  });
  form.addEventListener("input", ({ target }) => {
    if (target.name === "premium") return;
    view.setAttribute("aria-busy", true);
    measure();
  });
  onSubmit(form, async () => {
    const { side, quantity, premium } = readPosition();
    await post(route`/v1/books/${book.id}/positions`, {
      quote_id: quote.id,
      quantity: side === "sell" ? quantity : -quantity,
      premium,
    });
    visit({ book: book.id });
  });
  await measure();
}

function readPosition() {
  const position = readForm(form);
  if (!(position.quantity > 0)) throw fieldRefusal("quantity", "Give a number of contracts above 0.");
  return position;
}

function adviceOn(refusal, quote) {
  return refusal.code === "too_much_work" ? `Value the book on ${quote.valuation_date} first.` : refusal.message;
}

async function marginalView(book, quote) {
  const { side, quantity } = readPosition();
  if (side === "buy") return quiet("Marginal risk is that of selling. For a purchase, add it and value the book.");
  const { basket, risk_level } = quote.request;
  const { tick, limit } = quote.contract.payoff;
  // So many contracts are one with so many times the money, and risk does not grow in proportion.
  const payoff = { ...quote.contract.payoff, tick: tick && tick * quantity, limit: limit && limit * quantity };
  const priced = await price({
    ...pick(quote.request, ["parameter_set_id", "station_id", "forecast", "risk_level", "accept"]),
    valuation_date: quote.valuation_date,
    book_id: book.id,
    basket: basket?.map((leg) => ({ ...leg, revision: null })),
    contract: { ...quote.contract, payoff },
  });
  const level = `${term(100 * risk_level)}%`;
  return [
    figures([
      marginalFigure(priced, `Adds to CVaR ${level}`),
      [
        `Adds to VaR ${level}`,
        significant(priced.marginal.var),
        `of ${significant(priced.marginal.book_var)}; ± ${significant(priced.marginal.var_standard_error, 2)} numerical`,
      ],
      ["Its CVaR alone", significant(priced.risk.cvar)],
      ["Its expected payout", significant(priced.expected_payoff), `on ${quote.valuation_date}`],
    ]),
    notices(priced.warnings),
  ];
}
