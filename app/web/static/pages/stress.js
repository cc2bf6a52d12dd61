// A stored quote under changed assumptions, and on its station's past.

import { addressOf, note, parameter, visit } from "../kit/address.js";
import { get, MARKET_FIELDS, pick, route } from "../kit/api.js";
import { link, offer, quiet, show, table, titled } from "../kit/dom.js";
import { known, moment } from "../kit/format.js";
import { onSubmit, readForm } from "../kit/forms.js";
import { create, resume } from "../kit/jobs.js";
import { startPage } from "../kit/shell.js";
import { backtestView } from "../views/backtest.js";
import { doubtOf, likelyRange, ON_HISTORY } from "../views/price.js";
import { studyView } from "../views/study.js";
import { describeContract, describeListed, describePlace, strikes } from "../views/terms.js";

const STUDY_FIELDS = [...MARKET_FIELDS, "contract", "tolerance", "paths", "seed", "risk_level", "method"];

/** One half of the page. `name` is that of its form, its view and its result's place in the address. */
async function startTest(name, path, view, terms, obstacle) {
  const form = document.getElementById(`${name}-form`);
  const display = (result) => {
    note({ [name]: result.id });
    show(`${name}-view`, view(result));
  };
  form.hidden = Boolean(obstacle);
  if (obstacle) return show(`${name}-view`, quiet(obstacle));
  onSubmit(form, async () => display(await create(form, path, { ...terms, ...readForm(form) })));
  resume(form, display);
  if (parameter(name)) display(await get(path + route`/${parameter(name)}`));
}

function startStudy(quote) {
  const obstacle =
    (quote.basket && "A study is of one station, and this quote is on a basket.") ||
    (quote.status === "settled" && "The contract has settled, so no assumption moves its price.") ||
    (ON_HISTORY.includes(quote.request.method) &&
      "A study varies a model, and this quote was priced on past years alone.");
  const terms = { ...pick(quote.request, STUDY_FIELDS), valuation_date: quote.valuation_date };
  return startTest("study", "/v1/sensitivities", studyView, terms, obstacle);
}

function startBacktest(quote) {
  // The index as priced, and the payoff as written: a quantile is then taken anew in each year.
  const contract = { ...quote.contract, payoff: { ...quote.request.contract.payoff, currency: quote.currency } };
  const terms = { station_id: quote.station_id, contract, adjustments: quote.history?.adjustments };
  return startTest(
    "backtest",
    "/v1/backtests",
    backtestView,
    terms,
    !quote.station_id && "A backtest needs one station.",
  );
}

async function listBacktests(quote) {
  const { items } = await get("/v1/backtests", { station_id: quote.station_id, limit: 10 });
  const row = (each) => [
    link(
      addressOf("stress", { quote: quote.id, study: parameter("study"), backtest: each.id }),
      describeContract(each.request.contract),
    ),
    moment(each.created_at),
  ];
  show(
    "backtest-list",
    items.length > 0 && table("Earlier backtests of this station", ["Contract", "Made"], items.map(row)),
  );
}

await startPage(async () => {
  const { items } = await get("/v1/quotes", { limit: 50 });
  const id = parameter("quote") ?? items[0]?.id;
  if (!id)
    return show(
      "content",
      quiet("There is no stored quote to test. ", link(addressOf("price"), "Price a contract"), ", and press Quote."),
    );
  const menu = document.getElementById("quote");
  const options = items.map((each) => [
    each.id,
    `${describeListed(each)}, ${each.station_name ?? "no single station"}, ${moment(each.created_at)}`,
  ]);
  offer(menu, items.some((each) => each.id === id) ? options : [[id, id], ...options], id);
  menu.addEventListener("change", () => visit({ quote: menu.value }));
  const quote = await get(route`/v1/quotes/${id}`);
  note({ quote: id });
  const range = likelyRange(quote) ? `, likely ${likelyRange(quote)}` : "";
  const summary = `${describePlace(quote)}. Struck at ${strikes(quote)}, with an expected payoff of ${known(quote.expected_payoff, doubtOf(quote))}${range}.`;
  show(
    "quote-summary",
    titled(describeContract(quote.contract), link(addressOf("price", { quote: id }), "Open")),
    quiet(summary),
  );
  await Promise.all([startStudy(quote), startBacktest(quote), quote.station_id && listBacktests(quote)]);
});
