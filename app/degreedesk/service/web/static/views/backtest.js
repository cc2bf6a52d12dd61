// A contract priced in each past year on earlier data alone, beside what it paid.

import { CHOICES, PAYOFFS } from "../kit/catalogue.js";
import { axis, BLUE, band, chart, dots, leftOutYears, line, ORANGE, yearAxis } from "../kit/chart.js";
import { quiet, table } from "../kit/dom.js";
import { listed, number, percent, significant } from "../kit/format.js";
import { inWords, warningList } from "../kit/messages.js";
import { describeMoves, stationName } from "../kit/names.js";
import { describeContract, describeDetails } from "./terms.js";

const FORECASTERS = { ...CHOICES.model, ...CHOICES.baseline };

/** How its years were priced. */
export function describeTrial(request) {
  const moves = describeMoves(request) && `, adjusted for ${describeMoves(request)}`;
  const years = `${request.first_year} to ${request.last_year}`;
  return `${years}, each valued ${request.lead_days} days ahead on the ${request.history_years} years before${moves}`;
}

export function backtestView({ request, station_id, scores, years, warnings }) {
  const { payoff } = request.contract;
  const isStruckAnew = PAYOFFS[payoff.type].strikes.some((each) => payoff[`${each}_quantile`]);
  const name = (forecaster) => FORECASTERS[forecaster] ?? forecaster;
  const silent = new Map(years.flatMap((year) => year.no_forecast.map((each) => [each.forecaster, each.reason])));
  const row = (score) => [
    name(score.forecaster),
    String(score.years),
    significant(score.crps),
    percent(score.outside_band, 0),
    listed(score.priced),
    listed(score.paid),
    number(score.paid_over_priced),
    String(score.payouts),
  ];
  const shown = (scores.find(({ forecaster }) => forecaster === "two_factor") ?? scores[0])?.forecaster;
  const header = ["Forecaster", "Years", "CRPS", "Outside band", "Priced", "Paid", "Paid / priced", "Payouts"];
  return [
    quiet(
      `${stationName(station_id)}: ${describeContract(request.contract)}. ${describeDetails(request.contract)}. `,
      `Moved to ${describeTrial(request)}. `,
      isStruckAnew
        ? "Each forecaster strikes it anew each year, at its own quantile."
        : "The strike is the same in every year.",
    ),
    warningList(warnings),
    shown && bandChart(years, shown, name(shown)),
    table("Scores, with money a year", header, scores.map(row)),
    [...silent].map(([forecaster, reason]) =>
      quiet(`${name(forecaster)} had no answer in some years. `, inWords(reason)),
    ),
    quiet(
      "A lower CRPS is better. A fair forecaster has 20% of years outside its 80% band, and pays 1 times its price.",
    ),
  ];
}

function bandChart(years, forecaster, name) {
  const forecasts = years.flatMap((year) =>
    year.forecasts.filter((each) => each.forecaster === forecaster).map((each) => ({ ...each, year: year.year })),
  );
  const column = (field) => forecasts.map((each) => each[field]);
  return chart(
    `The index as it fell, and as the forecaster “${name}” had it`,
    [
      band("80% band", column("year"), column("band_low"), column("band_high"), 0.15),
      line("Expected", column("year"), column("mean"), BLUE),
      dots(
        "As it fell",
        years.map((year) => year.year),
        years.map((year) => year.index),
        ORANGE,
      ),
    ],
    {
      xaxis: yearAxis(),
      yaxis: axis("Index points"),
      shapes: leftOutYears(years.filter((year) => year.index === null).map((year) => year.year)),
    },
  );
}
