// A contract priced in each past year on earlier data alone, beside what it paid.

import { stationName } from "../kit/catalog.js";
import { axis, BLUE, band, chart, dots, leftOutYears, line, ORANGE, yearAxis } from "../kit/chart.js";
import { notices, quiet, table } from "../kit/dom.js";
import { number, percent, significant } from "../kit/format.js";
import { describeContract, MODELS } from "./terms.js";

const FORECASTERS = {
  ...MODELS,
  burn: "Burn, as it fell",
  burn_detrended: "Burn, detrended",
  normal_fit: "Normal fit",
  gamma_fit: "Gamma fit",
};

export function backtestView({ request, station_id, scores, years, warnings }) {
  const name = (forecaster) => FORECASTERS[forecaster] ?? forecaster;
  const row = (score) => [
    name(score.forecaster),
    String(score.years),
    significant(score.crps),
    percent(score.outside_band, 0),
    significant(score.priced),
    significant(score.paid),
    number(score.paid_over_priced),
    String(score.payouts),
  ];
  const shown = (scores.find(({ forecaster }) => forecaster === "two_factor") ?? scores[0])?.forecaster;
  const header = ["Forecaster", "Years", "CRPS", "Outside band", "Priced", "Paid", "Paid / priced", "Payouts"];
  return [
    quiet(
      `${stationName(station_id)}: ${describeContract(request.contract)}, moved to each year, and valued ${request.lead_days} days ahead on the ${request.history_years} years before.`,
    ),
    notices(warnings),
    shown && bandChart(years, shown, name(shown)),
    table("Scores, with money a year", header, scores.map(row)),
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
