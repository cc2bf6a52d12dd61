// The way from a quote to its book.

import { addressOf, lastFields } from "../kit/address.js";
import { asTyped } from "../kit/forms.js";

/** It keeps what was chosen for that book's valuation, but for what the quote was expressly priced on. */
export function addingAddress({ id, request, marginal, valuation_date }) {
  const { valuation: _valuation, job: _job, ...last } = lastFields("books");
  const book = request.book_id ?? last.book;
  // Its marginal risk was shown on the book's valuation of that day, whose other terms are then proposed.
  const kept = marginal || book !== last.book ? {} : last;
  return addressOf("books", {
    ...kept,
    ...((marginal || request.valuation_date) && { valuation_date }),
    ...(marginal && { risk_level: asTyped({ dataset: { percent: "" } }, request.risk_level) }),
    book,
    quote: id,
  });
}
