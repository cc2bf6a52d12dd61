// The stored quotes.

import { addressOf, parameters, sheetAddress, visit } from "../kit/address.js";
import { get, query, route } from "../kit/api.js";
import { lowered } from "../kit/catalogue.js";
import { actions, link, offer, quiet, show, small, table } from "../kit/dom.js";
import { listed, moment } from "../kit/format.js";
import { fillForm, onSubmit, readForm } from "../kit/forms.js";
import { loadForecasts, loadSetsOf, stations } from "../kit/lookup.js";
import { forecastName, named, stationName } from "../kit/names.js";
import { exporter, ifStillThere, startPage } from "../kit/shell.js";
import { METHODS } from "../views/price.js";
import {
  contractOf,
  describeContract,
  describeDetails,
  describeModels,
  describePlace,
  placeOf,
} from "../views/terms.js";

const PAGE_SIZE = 25;
const form = document.getElementById("filter-form");

function row(quote) {
  const [contract, place] = [contractOf(quote), placeOf(quote)];
  const forecast = quote.forecast_id && `forecast ${lowered(forecastName(quote.forecast_id))}`;
  const how = [describeModels(place), METHODS[quote.method].toLowerCase(), forecast];
  return [
    [link(addressOf("price", { quote: quote.id }), describeContract(contract)), small(describeDetails(contract))],
    [describePlace(place), small(how.filter(Boolean).join("; "))],
    [quote.valuation_date, small(quote.status)],
    listed(quote.expected_payoff),
    listed(quote.premium_total),
    String(quote.warning_codes.length),
    [moment(quote.created_at).slice(0, 10), small(moment(quote.created_at).slice(11))],
    link(sheetAddress(quote.id), "Sheet"),
  ];
}

await startPage(async () => {
  await ifStillThere("station_id", (id) => get(route`/v1/stations/${id}`));
  const { cursor, ...given } = Object.fromEntries(parameters());
  offer(form.elements.station_id, [["", "All, and baskets"], ...named(stations(), stationName)]);
  fillForm(form, given);
  onSubmit(form, () => visit(readForm(form)));
  const filter = readForm(form);
  const page = await get("/v1/quotes", { ...filter, cursor, limit: PAGE_SIZE });
  if (!page.items.length)
    return show(
      "quote-list",
      quiet("No stored quote matches. ", link(addressOf("price"), "Price a contract"), ", and press Quote."),
    );
  await loadSetsOf(page.items.map(placeOf));
  await Promise.all(page.items.map((each) => each.forecast_id && loadForecasts(each.station_id)));
  const header = ["Contract", "Station", "Valued on", "Expected", "Premium", "Warnings", "Made", "Print"];
  show(
    "quote-list",
    table("Newest first", header, page.items.map(row), { words: 2 }),
    actions(
      cursor && link(addressOf("quotes", filter), "Newest"),
      page.next_cursor && link(addressOf("quotes", { ...filter, cursor: page.next_cursor }), "Older"),
      exporter("Export all as CSV", `/v1/quotes.csv${query(filter)}`, "quotes"),
    ),
  );
});
