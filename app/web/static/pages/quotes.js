// The stored quotes.

import { addressOf, parameters, sheetAddress, visit } from "../kit/address.js";
import { download, get, query } from "../kit/api.js";
import { stationOptions } from "../kit/catalog.js";
import { actions, button, inWords, link, offer, quiet, show, table } from "../kit/dom.js";
import { moment, significant, term } from "../kit/format.js";
import { fillForm, onSubmit, readForm } from "../kit/forms.js";
import { reporting, startPage } from "../kit/shell.js";
import { describeListed, describePlace, strikes } from "../views/terms.js";

const PAGE_SIZE = 25;
const form = document.getElementById("filter-form");

function row(quote) {
  return [
    link(addressOf("price", { quote: quote.id }), describeListed(quote)),
    quote.basket ? inWords(quote.basket) : describePlace(quote),
    strikes(quote),
    quote.limit === null ? "None" : term(quote.limit),
    significant(quote.expected_payoff),
    `${significant(quote.premium_total)} ${quote.currency ?? ""}`,
    String(quote.warning_codes.length),
    moment(quote.created_at),
    link(sheetAddress(quote.id), "Sheet"),
  ];
}

await startPage(async () => {
  const { cursor, ...given } = Object.fromEntries(parameters());
  offer(form.elements.station_id, [["", "All, and baskets"], ...stationOptions()]);
  fillForm(form, given);
  onSubmit(form, () => visit(readForm(form)));
  const filter = readForm(form);
  const page = await get("/v1/quotes", { ...filter, cursor, limit: PAGE_SIZE });
  if (!page.items.length)
    return show(
      "quote-list",
      quiet("No stored quote matches. ", link(addressOf("price"), "Price a contract"), ", and press Quote."),
    );
  const header = ["Contract", "Station", "Strike", "Limit", "Expected", "Premium", "Warnings", "Made", "Print"];
  show(
    "quote-list",
    table("Newest first, with money to three digits", header, page.items.map(row), { words: 2 }),
    actions(
      cursor && link(addressOf("quotes", filter), "Newest"),
      page.next_cursor && link(addressOf("quotes", { ...filter, cursor: page.next_cursor }), "Older"),
      button("Export all as CSV", () => reporting(() => download(`/v1/quotes.csv${query(filter)}`, "quotes.csv"))),
    ),
  );
});
