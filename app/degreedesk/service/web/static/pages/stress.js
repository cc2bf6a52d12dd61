// A stored quote under changed assumptions, and on its station's past.

import { addressOf, here, note, parameter, visit } from "../kit/address.js";
import { get, MARKET_FIELDS, pick, route } from "../kit/api.js";
import { link, offer, paged, quiet, show, small, table, titled } from "../kit/dom.js";
import { listed, moment } from "../kit/format.js";
import { onSubmit, readForm } from "../kit/forms.js";
import { create, resume } from "../kit/jobs.js";
import { loadSetsOf } from "../kit/lookup.js";
import { toldApart } from "../kit/names.js";
import { deleter, ifStillThere, startPage } from "../kit/shell.js";
import { backtestView, describeTrial } from "../views/backtest.js";
import { bestEstimate, likelyRange, ON_HISTORY } from "../views/price.js";
import { describeVariations, studyView } from "../views/study.js";
import {
  contractOf,
  describeContract,
  describeDetails,
  describeModels,
  describePlace,
  placeOf,
} from "../views/terms.js";

const STUDY_FIELDS = [...MARKET_FIELDS, "contract", "tolerance", "paths", "seed", "risk_level", "method"];

// The page's two halves. A `name` is that of its form, its view, its list, and its result's place in the address.
const STUDY = {
  name: "study",
  path: "/v1/sensitivities",
  caption: "Studies",
  obstacle: (quote) =>
    (quote.basket && "A study is of one station, and this quote is on a basket.") ||
    (quote.status === "settled" && "The contract has settled, so no assumption moves its price.") ||
    (ON_HISTORY.includes(quote.request.method) &&
      "A study varies a model, and this quote was priced on past years alone."),
  request: (quote, asked) => ({ ...pick(quote.request, STUDY_FIELDS), valuation_date: quote.valuation_date, ...asked }),
  view: (study) => [titled("Study"), studyView(study)],
  contract: (study) => study.contract,
  describe: (study) =>
    `${describeModels(study)}; valued on ${study.valuation_date}; ${describeVariations(study.request.vary)}`,
};
const BACKTEST = {
  name: "backtest",
  path: "/v1/backtests",
  caption: "Backtests",
  obstacle: (quote) => !quote.station_id && "A backtest needs one station.",
  request: ({ station_id, contract, request, history }, { struck, ...asked }) => {
    const written = { ...request.contract.payoff, currency: contract.payoff.currency };
    const payoff = struck === "anew" ? written : contract.payoff;
    return { station_id, contract: { ...contract, payoff }, adjustments: history?.adjustments, ...asked };
  },
  view: (backtest) => [
    titled(
      "Backtest",
      deleter("this backtest", "It goes for good.", route`/v1/backtests/${backtest.id}`, () =>
        visit(here({ backtest: null })),
      ),
    ),
    backtestView(backtest),
  ],
  contract: (backtest) => backtest.request.contract,
  describe: (backtest) => describeTrial(backtest.request),
};

async function startTest(test, quote) {
  const { name, path } = test;
  const form = document.getElementById(`${name}-form`);
  const obstacle = quote && test.obstacle(quote);
  const display = async (result) => {
    note({ [name]: result.id });
    await Promise.all([loadSetsOf([result]), listTests(test, quote)]);
    show(`${name}-view`, test.view(result));
  };
  form.hidden = !quote || Boolean(obstacle);
  onSubmit(form, async () => display(await create(form, path, test.request(quote, readForm(form)))));
  resume(form, display);
  show(`${name}-view`, obstacle && quiet(obstacle));
  const result = await ifStillThere(name, (id) => get(path + route`/${id}`));
  await (result ? display(result) : listTests(test, quote));
}

async function listTests(test, quote) {
  const row = (each) => {
    const open = link("", describeContract(test.contract(each)));
    // The other half's result may have changed since this list was drawn.
    const lead = () => (open.href = addressOf("stress", here({ [test.name]: each.id })));
    open.addEventListener("click", lead);
    lead();
    return [
      [open, small(describeDetails(test.contract(each)))],
      [describePlace(each), small(test.describe(each))],
      moment(each.created_at),
    ];
  };
  const fetchPage = async (cursor) => {
    const page = await get(test.path, { station_id: quote?.station_id, limit: 10, cursor });
    await loadSetsOf(page.items);
    return page;
  };
  const caption = `${test.caption} of ${quote?.station_id ? "this station" : "all stations"}`;
  const draw = (items) =>
    table(caption, ["Contract", "On", "Made"], items.map(row), {
      words: 2,
      strong: items.findIndex(({ id }) => id === parameter(test.name)),
    });
  show(`${test.name}-list`, await paged(fetchPage, draw));
}

/** `items` are the latest quotes, and any other is reached from the list of them. */
async function startMenu(items, quote) {
  const places = new Map(items.map((each) => [each.id, placeOf(each)]));
  await loadSetsOf([...places.values()]);
  const names = toldApart(
    items,
    (each) => `${describeContract(contractOf(each))}, ${describePlace(places.get(each.id))}`,
    (each) => describeDetails(contractOf(each)),
    (each) => `valued on ${each.valuation_date}`,
    (each) => describeModels(places.get(each.id)),
    (each) => `premium ${listed(each.premium_total)}`,
  );
  if (quote && !names.has(quote.id))
    names.set(quote.id, `${describeContract(quote.contract)}, made ${moment(quote.created_at)}`);
  const menu = document.getElementById("quote");
  offer(menu, [...names, ["none", "None: see all earlier tests"]], quote?.id ?? "none");
  menu.addEventListener("change", () => visit(menu.value === "none" ? { all: "yes" } : { quote: menu.value }));
}

function summary(quote) {
  const range = likelyRange(quote) ? `, likely ${likelyRange(quote)}` : "";
  return [
    titled(describeContract(quote.contract), link(addressOf("price", { quote: quote.id }), "Open")),
    quiet(
      `${describePlace(quote)}. ${describeDetails(quote.contract)}. `,
      `Valued on ${quote.valuation_date}, with an expected payoff of ${bestEstimate(quote)}${range}.`,
    ),
  ];
}

await startPage(async () => {
  const { items } = await get("/v1/quotes", { limit: 50 });
  if (!location.search && items.length) note({ quote: items[0].id });
  const quote = await ifStillThere("quote", (id) => get(route`/v1/quotes/${id}`));
  await startMenu(items, quote);
  const advice = items.length
    ? quiet("Choose a quote to test it.")
    : quiet("There is no stored quote to test. ", link(addressOf("price"), "Price a contract"), ", and press Quote.");
  show("quote-summary", quote ? summary(quote) : advice);
  const written = quote?.request.contract.payoff;
  document.getElementById("struck").closest(".field").hidden = !(
    written?.strike_quantile ?? written?.lower_strike_quantile
  );
  await Promise.all([STUDY, BACKTEST].map((test) => startTest(test, quote)));
});
