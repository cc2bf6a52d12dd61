// Observed, forecast and modelled days on one time line.

import { ELEMENTS } from "../kit/catalogue.js";
import { axis, BLUE, band, chart, dots, GREY, line, ORANGE } from "../kit/chart.js";

export function fanChart({ observed, days, forecast, element, unit }) {
  const dates = days.map((day) => day.date);
  const column = (name) => days.map((day) => day[name]);
  const quantile = (probability) => days.map((day) => day.quantiles[probability]);
  const past = line(
    "Observed",
    observed.map((day) => day.date),
    observed.map((day) => day.temperature),
    "#1b2430",
  );
  return chart(
    `Observed${forecast ? ", forecast" : ""} and modelled ${ELEMENTS[element]}`,
    [
      { ...past, mode: "lines+markers" },
      band("90% band", dates, quantile("0.05"), quantile("0.95"), 0.12),
      band("50% band", dates, quantile("0.25"), quantile("0.75"), 0.22),
      line("Expected", dates, column("mean"), BLUE),
      forecast && dots("Forecast", dates, column("forecast"), ORANGE),
      forecast && line("Model alone", dates, column("mean_without_forecast"), GREY, { dash: "dot" }),
    ],
    { xaxis: axis("", { type: "date" }), yaxis: axis(`°${unit}`), hovermode: "x" },
    320,
  );
}
