// A stored quote, as both the desk and the printed sheet show it.

import { MARKET_FIELDS, pick, post } from "../kit/api.js";
import { parameterSet, stationName } from "../kit/catalog.js";
import { notices, pair, quiet, stack, table } from "../kit/dom.js";
import { counted, known, moment, number, percent, term, withError } from "../kit/format.js";
import { fanChart } from "./fan-chart.js";
import { doubtOf, headline, ladderTable, methodLine, ON_HISTORY, premiumTable } from "./price.js";
import { distributionChart, indexByYearChart, payoutByYearChart } from "./quote-charts.js";
import { describeSet, olderThanData, termFigures } from "./terms.js";

const SO_FAR = {
  SPELL_ABOVE: "with a longest spell of",
  SPELL_BELOW: "with a longest spell of",
  MAXIMUM: "with a highest of",
  MINIMUM: "with a lowest of",
};

export async function quoteView(quote) {
  const { history, request } = quote;
  const legs = (quote.basket ?? [quote]).filter((leg) => leg.parameter_set_id);
  const [sets, outlook] = await Promise.all([
    Promise.all(legs.map((leg) => parameterSet(leg.parameter_set_id))),
    outlookOf(quote),
  ]);
  const hasYears = history?.years.length > 0;
  return [
    headline(quote, history?.burn?.detrended, history?.burn && describeBurn(history)),
    notices([
      ...quote.warnings,
      ...(quote.method === "settlement" || ON_HISTORY.includes(quote.method) ? [] : fitNotices(quote, legs, sets)),
    ]),
    termFigures(quote.contract),
    methodLine(quote, `Valued on ${quote.valuation_date}.`, describeAccrued(quote), describeForecast(quote)),
    quote.basket && basketTable(quote.basket),
    outlook && fanChart(outlook),
    pair(quote.status !== "settled" && distributionChart(quote), hasYears && indexByYearChart(quote)),
    pair(history?.years.some(hasPaid) && payoutByYearChart(quote), history && yearsTable(history)),
    pair(premiumTable(quote, request.premium, quote.valuation_date), history?.burn && baselineTable(quote)),
    quote.ladder && ladderTable(quote.ladder),
    provenance(quote, sets),
  ];
}

/** The days that a forecast shaped, on the data and the record that the quote pinned. */
function outlookOf({ forecast, contract, valuation_date, request }) {
  if (!forecast?.days.length) return null;
  const terms = { ...pick(request, MARKET_FIELDS), valuation_date, unit: contract.index.unit };
  return post("/v1/outlooks", terms).catch(() => null); // the quote stands without its picture
}

/** A quote repeats only the warnings of its calibration that bear on it. */
function fitNotices(quote, legs, sets) {
  const said = new Set(quote.warnings.map((warning) => warning.code));
  const each = sets.flatMap((set, place) => [
    set.station_id === legs[place].station_id &&
      !said.has("fitted_days_changed") &&
      olderThanData(set, legs[place].revision),
    ...set.warnings
      .filter(({ code }) => !said.has(code))
      .map(({ message }) => `From the calibration${quote.basket ? ` of ${set.station_id}` : ""}: ${message}`),
  ]);
  return [...new Set(each.filter(Boolean))].map((message) => ({ message }));
}

function describeBurn({ burn, years, trend }) {
  const raw = known(burn.raw.expected_payoff, burn.raw.standard_error);
  return `burn on ${counted(years.length, "year")}${trend === null ? "" : `, detrended; raw ${raw}`}`;
}

function describeAccrued({ index, contract }) {
  const unreported = index.unreported_days > 0 ? `; ${number(index.unreported_days, 0)} more not yet reported` : "";
  return (
    index.observed_days > 0 &&
    `${counted(index.observed_days, "day")} observed, ${SO_FAR[contract.index.type] ?? "adding"} ${number(index.accrued)}${unreported}.`
  );
}

function describeForecast(quote) {
  const which = quote.forecast ? `the forecast of ${quote.forecast.issued}` : "forecasts";
  return (
    quote.without_forecast &&
    `Priced on ${which}; on the model alone the expected payoff is ${known(quote.without_forecast.expected_payoff, doubtOf(quote))}.`
  );
}

function basketTable(basket) {
  const row = (leg) => [
    stationName(leg.station_id) + (leg.forecast ? `, on the forecast of ${leg.forecast.issued}` : ""),
    term(leg.weight),
    number(leg.index_mean, 1),
    percent(leg.variance_share, 0),
  ];
  return table(
    "A weighted sum of the stations' indices",
    ["Station", "Weight", "Index mean", "Share of variance"],
    basket.map(row),
  );
}

function hasPaid(year) {
  return year.payoff !== 0 || year.detrended_payoff !== 0;
}

function yearsTable({ years, left_out: leftOut }) {
  const paid = years.filter(hasPaid);
  const largest = Math.max(...paid.flatMap((year) => [year.payoff, year.detrended_payoff]).map(Math.abs));
  const amount = (value) => number(value, largest < 100 ? 2 : 0);
  const row = (year) => [
    `${year.year}${year.filled_days ? "*" : ""}`,
    number(year.index, 1),
    amount(year.payoff),
    number(year.detrended_index, 1),
    amount(year.detrended_payoff),
  ];
  const count = (name) => years.filter((year) => year[name] !== 0).length;
  const caption = `Of ${counted(years.length, "year")}, ${count("payoff")} paid as they fell, and ${count("detrended_payoff")} detrended`;
  const gaps = leftOut.map((year) => `${year.year} (${counted(year.missing_days, "day")})`).join(", ");
  return stack(
    paid.length
      ? table(caption, ["Year", "Index", "Payout", "Detrended", "Its payout"], paid.map(row))
      : quiet(`${caption}.`),
    paid.some((year) => year.filled_days) && quiet("* Some days were interpolated."),
    gaps && quiet(`Left out for missing days: ${gaps}.`),
  );
}

function baselineTable(quote) {
  const { history, index } = quote;
  const baselines = [
    ["Burn, as it fell", history.burn.raw],
    ["Burn, detrended", history.burn.detrended],
    ["Normal fit", history.index_fit?.normal],
    ["Gamma fit", history.index_fit?.gamma],
  ].filter(([, baseline]) => baseline);
  const rows = [
    ["This quote", known(quote.expected_payoff, doubtOf(quote)), number(index.mean, 1), number(index.std, 1)],
    ...baselines.map(([name, each]) => [
      name,
      withError(each.expected_payoff, each.standard_error),
      number(each.index_mean, 1),
      number(each.index_std, 1),
    ]),
  ];
  const adjusted = history.adjustments?.length ? ", adjusted for the station's moves" : "";
  return table(
    `Beside ${history.years.length} years of history${adjusted}`,
    ["Basis", "Payoff", "Index", "Spread"],
    rows,
    { strong: 0 },
  );
}

function provenance(quote, sets) {
  const parts = [
    `Quote ${quote.id}, made ${moment(quote.created_at)}${quote.created_by ? ` by ${quote.created_by}` : ""}.`,
    ...(quote.basket ?? [quote]).map(
      (leg) => leg.station_id && `Station ${leg.station_id}, data revision ${leg.revision}.`,
    ),
    ...sets.map((set) => `${set.id}: ${describeSet(set)}.`),
    quote.marginal && `Book ${quote.request.book_id}, valuation ${quote.marginal.valuation_id}.`,
    quote.paths > 0 && `Seed ${quote.seed}.`,
  ];
  return quiet(parts.filter(Boolean).join(" "));
}
