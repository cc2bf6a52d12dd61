// A parameter set, and how well it fits its station.

import { axis, BLUE, bars, chart, dots, GREY, line, ORANGE } from "../kit/chart.js";
import { figures, pair, quiet, table } from "../kit/dom.js";
import { daysAfter, moment, number, significant } from "../kit/format.js";
import { warningList } from "../kit/messages.js";
import { describeOptions } from "../kit/names.js";
import { behindData, describeSet } from "./terms.js";

const DAYS_A_DECADE = 3650;

export function fitView(set) {
  const { parameters, standard_errors: errors, diagnostics } = set;
  const estimate = (label, value, error, scale = 1) =>
    typeof value === "number" && [label, significant(value * scale), error && `± ${significant(error * scale, 2)}`];
  const options = describeOptions(set).join("; ");
  return [
    quiet(`${describeSet(set)}.`, set.station_id && ` With ${options}.`),
    warningList([behindData(set), ...set.warnings]),
    figures([
      estimate("Trend, °C a decade", parameters.beta0, errors?.beta0, DAYS_A_DECADE),
      estimate("Summer wander, °C", parameters.wander?.level),
      estimate("Reversion κ", parameters.kappa, errors?.kappa),
      estimate("Slow reversion", parameters.slow?.gamma0 ? parameters.slow.kappa : null, errors?.slow?.kappa),
      estimate("Var. reversion K", parameters.eta2 ? parameters.K : null, errors?.K),
      estimate("Vol. of variance η²", parameters.eta2 || null, errors?.eta2),
      estimate("Correlation ρ", parameters.eta2 ? parameters.rho : null, errors?.rho),
      diagnostics && [
        "Days fitted",
        number(diagnostics.observations, 0),
        `${number(diagnostics.missing_days, 0)} missing`,
      ],
    ]),
    diagnostics && [
      seriesChart(diagnostics.recent_days),
      pair(dailySpreadChart(diagnostics.annual_cycle), monthlySpreadChart(diagnostics.months)),
      pair(quantileChart(diagnostics.quantile_plot), seasonTable(diagnostics.seasons)),
    ],
    quiet(`Model ${set.id}, made ${moment(set.created_at)}.`),
  ];
}

function seriesChart({ start, observed, model_mean }) {
  const days = observed.map((_, place) => daysAfter(start, place));
  return chart(
    "The last two years and the seasonal mean",
    [line("Observed", days, observed, BLUE, { width: 1 }), line("Seasonal mean", days, model_mean, ORANGE)],
    { xaxis: axis(""), yaxis: axis("°C") },
  );
}

// Prices rest on these spreads. The variance of one day's shock is not drawn: `two_factor` is fitted to whole
// stretches of days, so that strays even where the fit is good.
function dailySpreadChart({ day_of_year: days, observed_std, model_std }) {
  const months = { tickvals: [1, 91, 182, 274], ticktext: ["Jan", "Apr", "Jul", "Oct"] };
  return chart(
    "A day's spread about the seasonal mean",
    [dots("Observed", days, observed_std, BLUE), line("Model", days, model_std, ORANGE)],
    {
      xaxis: axis("", months),
      yaxis: axis("Standard deviation, °C", { rangemode: "tozero" }),
    },
  );
}

function monthlySpreadChart(months) {
  const column = (name) => months.map((month) => month[name]);
  return chart(
    "A month's spread between years",
    [
      bars("Observed", column("name"), column("historical_std"), BLUE),
      bars("Model", column("name"), column("model_std"), ORANGE),
    ],
    { xaxis: axis(""), yaxis: axis("Standard deviation, °C") },
  );
}

function quantileChart({ observed, model }) {
  const ends = [model[0], model.at(-1)];
  return chart("Residual quantiles", [line("Perfect fit", ends, ends, GREY), dots("Observed", model, observed, BLUE)], {
    xaxis: axis("Model, standard deviations"),
    yaxis: axis("Observed"),
  });
}

function seasonTable(seasons) {
  const row = (each) => [
    each.name,
    ...[each.historical_mean, each.model_mean, each.historical_std, each.model_std].map((value) => number(value)),
  ];
  return table("Seasons, detrended, in °C", ["Months", "Mean", "Model's", "Spread", "Model's"], seasons.map(row));
}
