// A stored quote, as both the desk and the printed sheet show it.

import { ask, MARKET_FIELDS, pick } from "../kit/api.js";
import { CHOICES } from "../kit/catalogue.js";
import { element, pair, quiet, stack, table } from "../kit/dom.js";
import { counted, known, moment, number, percent, term } from "../kit/format.js";
import { legsOf, loadForecasts, loadSetsOf, stored } from "../kit/lookup.js";
import { warningList } from "../kit/messages.js";
import { bookName, describeOptions, stationName } from "../kit/names.js";
import { fanChart } from "./fan-chart.js";
import { baselineTable, hasPaid, yearsTable } from "./past-years.js";
import { headline, isOnModel, ladderTable, methodLine, premiumTable, uncertaintyOf } from "./price.js";
import { distributionChart, indexByYearChart, payoutByYearChart } from "./quote-charts.js";
import { behindData, describeDetails, describeSet } from "./terms.js";

const LONG_TABLE = 16;

export async function quoteView(quote) {
  const { history, request, contract } = quote;
  const places = legsOf(quote);
  const legs = places.filter((leg) => leg.parameter_set_id);
  const forecasts = places.map((leg) => leg.forecast && loadForecasts(leg.station_id));
  const [outlook] = await Promise.all([outlookOf(quote), loadSetsOf(legs), ...forecasts]);
  const sets = legs.map((leg) => stored(leg.parameter_set_id));
  const premium = { ...request.premium, trade_date: request.premium?.trade_date ?? quote.valuation_date };
  const preset = contract.preset ? `; ${CHOICES.preset[contract.preset]} preset` : "";
  return [
    element("p", {}, `${describeDetails(contract)}${preset}.`),
    headline(quote, history?.burn?.detrended, history?.burn && describeBurn(history)),
    warningList([...quote.warnings, ...(isOnModel(quote) ? fitWarnings(quote, legs, sets) : [])]),
    methodLine(quote, `Valued on ${quote.valuation_date}.`, describeUnreported(quote), describeForecast(quote)),
    quote.basket && basketTable(quote.basket),
    pair(premiumTable(quote, premium), quote.status !== "settled" && distributionChart(quote)),
    quote.ladder && ladderTable(quote.ladder),
    outlook && fanChart(outlook),
    element("div", { class: "stack part" }, history && pastYears(quote), provenance(quote, sets)),
  ];
}

/** In two columns of much the same length. */
function pastYears(quote) {
  const { years, burn } = quote.history;
  const paid = years.filter(hasPaid).length;
  const columns = [
    [years.length > 0 && indexByYearChart(quote), paid > 0 && payoutByYearChart(quote)],
    [yearsTable(quote)],
  ];
  columns[paid > LONG_TABLE ? 0 : 1].push(burn && baselineTable(quote));
  return pair(columns.map((column) => stack(column)));
}

/** The days that a forecast shaped, on the data and the record that the quote pinned. */
function outlookOf({ forecast, contract, valuation_date, request }) {
  if (!forecast?.days.length) return null;
  const terms = { ...pick(request, MARKET_FIELDS), valuation_date, unit: contract.index.unit };
  return ask("/v1/outlooks", terms).catch(() => null); // the quote stands without its picture
}

/** A quote repeats only the warnings of its calibration that bear on it. */
function fitWarnings(quote, legs, sets) {
  const said = new Set(quote.warnings.map((warning) => warning.code));
  const each = sets.flatMap((set, place) => [
    set.revision < legs[place].revision && !said.has("fitted_days_changed") && behindData(set),
    ...set.warnings
      .filter(({ code }) => !said.has(code))
      .map((warning) => ({
        ...warning,
        lead: `From the calibration${quote.basket ? ` of ${stationName(set.station_id)}` : ""}: `,
      })),
  ]);
  return [...new Map(each.filter(Boolean).map((warning) => [JSON.stringify(warning), warning])).values()];
}

function describeBurn({ burn, years, trend }) {
  const raw = known(burn.raw.expected_payoff, burn.raw.standard_error);
  return `burn on ${counted(years.length, "year")}${trend === null ? "" : `, detrended; raw ${raw}`}`;
}

function describeUnreported({ index: { unreported_days: days } }) {
  return days > 0 && `The station has not reported ${counted(days, "day")} up to then, which are modelled.`;
}

function describeForecast(quote) {
  const which = quote.forecast ? `the forecast of ${quote.forecast.issued}` : "forecasts";
  return (
    quote.without_forecast &&
    `Priced on ${which}; on the model alone the expected payoff is ${known(quote.without_forecast.expected_payoff, uncertaintyOf(quote))}.`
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

function provenance(quote, sets) {
  const parts = [
    `Quote ${quote.id}, made ${moment(quote.created_at)}${quote.created_by ? ` by ${quote.created_by}` : ""}.`,
    ...legsOf(quote).map(
      (leg) => leg.station_id && `${stationName(leg.station_id)} was read at revision ${leg.revision}.`,
    ),
    ...sets.map(
      (set) => `${describeSet(set)} (${[set.id, ...(sets.length > 1 ? [] : describeOptions(set))].join("; ")}).`,
    ),
    quote.marginal && `Against the book “${bookName(quote.request.book_id)}”.`,
    quote.paths > 0 && `Seed ${quote.seed}.`,
  ];
  return quiet(parts.filter(Boolean).join(" "));
}
